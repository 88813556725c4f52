"""`python -m benchmarks [part ...]` prints the tables of docs/benchmarks.md."""

import argparse
import os
import platform
from importlib.metadata import version

from benchmarks import (
    advice,
    catalogue,
    click,
    formula_calls,
    large_input,
    one_item,
    order_lines,
    replay,
    rules_of_thumb,
    start_up,
    suppliers,
)

PARTS = {
    "one-item": one_item.measure,
    "catalogue": catalogue.measure,
    "order-lines": order_lines.measure,
    "freight": suppliers.against_highs,
    "suppliers": suppliers.at_size,
    "release": suppliers.against_release,
    "start-up": start_up.measure,
    "click": click.measure,
    "formula": formula_calls.measure,
    "limits": large_input.measure,
    "scaling": large_input.scaling,
    "advice": advice.measure,
    "replay": replay.measure,
    "rules-of-thumb": rules_of_thumb.measure,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks")
    parser.add_argument("parts", nargs="*", metavar="part", help=f"any of {', '.join(PARTS)}; all if none is given")
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - PARTS.keys():
        parser.error(f"there is no part {min(unknown)}")
    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "pandas", "xlsxwriter", "highspy", "stockpyl"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {packages}")
    for name in chosen:
        print(f"\n## {name}\n")
        for number, row in enumerate(PARTS[name]()):
            print(f"| {' | '.join(row)} |" + ("" if number else "\n|" + " --- |" * len(row)), flush=True)


if __name__ == "__main__":
    main()
