"""`solve` and `solve_items` against those of version 0.1.0, which is taken from Git's history."""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

import dls
from benchmarks.reference import HOLDING_COST, ORDER_COST, PRICES, SAMPLE, demands, tables
from benchmarks.timing import HEADER, Row, agree, medians, python, slower, succeeded

_ROOT, _RELEASE = Path(__file__).parents[1], "93c4e1b"
_ROUNDS = 5


def _times_and_costs() -> dict[str, tuple[float, float]]:
    sample = demands(SAMPLE).tolist()
    plain = partial(dls.solve, order_cost=ORDER_COST, holding_cost=HOLDING_COST)
    found = {}
    for what, solve in (("`solve`", partial(plain, prices=PRICES)), ("`solve` without discounts", plain)):
        found[what] = medians((solve, sample), rounds=100)[0], solve(sample[0]).total_cost
    for count in (1_000, 100_000):
        given = tables(count)
        (time,) = medians((lambda frames: dls.solve_items(*frames).summary, [given]), rounds=9 if count < 10**4 else 1)
        found[f"`solve_items` on {count:,} items"] = time, dls.solve_items(*tables(SAMPLE)).total_cost
    return found


def _run(home: Path) -> dict[str, list[float]]:
    """With the package `dls` that is in this folder."""
    env = {"PYTHONPATH": f"{home}:{_ROOT}", "PYTHONSAFEPATH": "1", "DLS_COMPILE": "always"}
    used, found = json.loads(succeeded(python("-m", __name__, env=env)).out)
    if not Path(used).is_relative_to(home):
        raise RuntimeError(f"{used} was measured, which is not in {home}.")
    return found


def measure() -> Iterator[Row]:
    yield HEADER
    archive = subprocess.run(["git", "archive", _RELEASE, "dls"], cwd=_ROOT, stdout=subprocess.PIPE, check=True)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        ours, theirs = zip(*((_run(_ROOT), _run(Path(folder))) for _ in range(_ROUNDS)), strict=True)
    for what in ours[0]:
        agree(ours[0][what][1], theirs[0][what][1], what)
        yield slower(what, *(median(run[what][0] for run in runs) for runs in (ours, theirs)), 1.1)


if __name__ == "__main__":
    json.dump([dls.__file__, _times_and_costs()], sys.stdout)
