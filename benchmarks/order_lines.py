"""An export of order lines, from CSV to a plan, against pandas reading and grouping the same file."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.timing import HEADER, Row, agree, megabytes, python, slower, succeeded

LINES, ITEMS = 500_000, 4_000
_PANDAS = """
import sys
import pandas as pd
lines = pd.read_csv(sys.argv[1], parse_dates=["Ship date"])
lines = lines[lines["Status"] != "Cancelled"]
print(lines.groupby(["SKU", lines["Ship date"].dt.to_period("M")])["Quantity"].sum().unstack(fill_value=0).sum().sum())
"""


def write_export(folder: Path) -> None:
    """A year of made-up sales, five lines to an order, and a list with three tiers for each item."""
    random, orders = np.random.default_rng(16), np.arange(LINES) // 5
    items, sizes = random.integers(ITEMS, size=LINES), random.integers(1, 40, LINES)
    codes, prices = np.char.add("SKU-", np.arange(10_000, 10_000 + ITEMS).astype(str)), random.uniform(1, 60, ITEMS)
    lines = {
        "Order": 100_000 + orders,
        "Customer": np.char.add("Shop ", random.integers(900, size=LINES // 5).astype(str))[orders],
        "SKU": codes[items],
        "Description": np.char.add("Article ", items.astype(str)),
        "Ship date": np.datetime64("2027-01-01") + orders * 365 // (LINES // 5),
        "Quantity": sizes,
        "Sales": (sizes * prices[items] * 1.4).round(2),
        "Status": np.where(random.random(LINES // 5) < 0.02, "Cancelled", "Open")[orders],
    }
    pd.DataFrame(lines).to_csv(folder / "lines.csv", index=False)
    tiers = {"SKU": codes.repeat(3), "From quantity": np.tile([0, 250, 1000], ITEMS)}
    pd.DataFrame(tiers | {"Price": np.outer(prices, [1, 0.96, 0.92]).round(2).ravel()}).to_csv(
        folder / "prices.csv", index=False
    )


def measure() -> Iterator[Row]:
    """Both are whole processes that take turns. The first turn, which may compile the solver, is not counted."""
    yield HEADER
    with tempfile.TemporaryDirectory() as name:
        write_export(folder := Path(name))
        files = (folder / "lines.csv", "--prices", folder / "prices.csv")
        command = ("-m", "dls", "plan", *files, *"--period month --order-cost 50 --holding-rate 2% --json".split())
        _, *pairs = [(succeeded(python(*command)), succeeded(python("-c", _PANDAS, files[0]))) for _ in range(6)]
    agree(json.loads(pairs[0][0].out)["reading"]["tables"][0]["quantity"], float(pairs[0][1].out), "The demand")
    ours, theirs = (median(run.seconds for run in runs) for runs in zip(*pairs, strict=True))
    yield slower(f"{LINES:,} order lines for {ITEMS:,} items, from CSV to a plan, against pandas", ours, theirs)
    yield "Its peak memory", *(megabytes(max(run.peak_bytes for run in runs)) for runs in zip(*pairs, strict=True)), ""
