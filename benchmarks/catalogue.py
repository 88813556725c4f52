"""Many items: from DataFrames, and from CSV files to a workbook. Each case has a process of its own."""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import pandas as pd

import dls
from benchmarks.reference import SAMPLE, by_highs, tables
from benchmarks.timing import HEADER, Process, Row, agree, faster, medians, megabytes, python, slower, succeeded

_FILES = ("demand", "items", "prices")
# The tables that `dls plan` wrote are handed over ready, and loading them is not counted.
_PANDAS = """
import pickle, sys, time
import pandas as pd
folder = sys.argv[1]
start = time.perf_counter()
with open(f"{folder}/tables.pickle", "rb") as file:
    tables = pickle.load(file)
print(time.perf_counter() - start)
for name in ("demand", "items", "prices"):
    pd.read_csv(f"{folder}/{name}.csv")
with pd.ExcelWriter(f"{folder}/pandas.xlsx", engine="xlsxwriter") as writer:
    for name, table in tables.items():
        table.to_excel(writer, sheet_name=name, index=table.index.name is not None)
"""


def _solve_items(count: int, cores: int) -> tuple[float, Process]:
    run = succeeded(python("-m", __name__, str(count), env={"NUMBA_NUM_THREADS": str(cores)}))
    time, costs = json.loads(run.out)
    for ours, theirs in zip(costs, by_highs()[0], strict=True):
        agree(ours, theirs, "solve_items")
    return time, run


def _plan_files(count: int, folder: Path, rounds: int) -> tuple[float, float, float, int]:
    """The time of the first `dls plan`, the median times of later ones and of pandas, and the later ones' memory."""
    frames = tables(count)
    for name, frame in zip(_FILES, frames, strict=True):
        frame.to_csv(folder / f"{name}.csv", index=False)
    plans = dls.solve_items(*frames)
    results = {name: getattr(plans, name) for name in ("summary", "purchase_orders", "orders", "spend", "exceptions")}
    pd.to_pickle(results, folder / "tables.pickle")
    demand, items, prices = (folder / f"{name}.csv" for name in _FILES)
    command = ("-m", "dls", "plan", demand, "--items", items, "--prices", prices, "-o", folder / "dls.xlsx")
    cache = {"NUMBA_CACHE_DIR": str(folder / "machine-code")}
    first = succeeded(python(*command, env=cache))
    pairs = [(succeeded(python(*command, env=cache)), succeeded(python("-c", _PANDAS, folder))) for _ in range(rounds)]
    written = pd.read_excel(folder / "dls.xlsx", "Summary", header=None, nrows=10, index_col=0)
    agree(written.loc["Total"].iloc[0], plans.total_cost, "The written workbook")
    theirs = median(run.seconds - float(run.out) for _, run in pairs)
    return first.seconds, median(run.seconds for run, _ in pairs), theirs, max(run.peak_bytes for run, _ in pairs)


def measure() -> Iterator[Row]:
    yield HEADER
    (many, run), (few, _), (one_core, _) = _solve_items(100_000, 2), _solve_items(10_000, 2), _solve_items(100_000, 1)
    yield faster("`solve_items` on 100,000 items, per item, against HiGHS", many / 100_000, by_highs()[1])
    yield "Its process's peak memory", megabytes(run.peak_bytes), "", ""
    yield faster("Two cores against one", many, one_core)
    yield slower("100,000 items against 10,000", many, few)
    with tempfile.TemporaryDirectory() as folder:
        first, ours, theirs, memory = _plan_files(10_000, Path(folder), 3)
        yield slower("`dls plan` on 10,000 items, CSV to workbook, against pandas", ours, theirs)
        yield "Its peak memory", megabytes(memory), "", ""
        yield slower("The same the first time after an install, which compiles", first, theirs)


if __name__ == "__main__":
    given = tables(int(sys.argv[1]))
    (elapsed,) = medians((lambda frames: dls.solve_items(*frames).summary, [given]), rounds=7)
    print(json.dumps([elapsed, dls.solve_items(*given).summary["total_cost"][:SAMPLE].tolist()]))
