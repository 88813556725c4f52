"""Whole purchase orders on made-up items: against HiGHS, and at growing sizes. Each large case has its own process."""

import json
import sys
import time
from collections.abc import Iterator
from functools import partial
from statistics import median

import numpy as np
import pandas as pd

import dls
from benchmarks import peers
from benchmarks.timing import HEADER, Row, agree, duration, faster, medians, megabytes, python, succeeded
from dls.outputs.frames import CataloguePlan

_FREIGHT, _SMALL_CASES = 100.0, 7
# Items, suppliers, the share of items with a choice of two or three, and what is asked besides freight.
_CASES = {
    "50 items, one supplier": (50, 1, 0.0, ""),
    "200 items, one supplier": (200, 1, 0.0, ""),
    "50 items, with order values": (50, 1, 0.0, "values"),
    "50 items, with a budget": (50, 1, 0.0, "budget"),
    "2,000 items, 40 suppliers": (2000, 40, 0.0, ""),
    "The same, a fifth of the items with two or three": (2000, 40, 0.2, ""),
}
_APART = "2,000 items, 40 suppliers"


def tables(count: int, periods: int, suppliers: int = 1, with_choice: float = 0.0, seed: int = 1) -> dict:
    """Prices and mean demand are lognormal. The breaks lie at 2, 5 and 12 periods of mean demand."""
    random, codes = np.random.default_rng(seed), [f"P{number:04}" for number in range(count)]
    means, bases = np.ceil(random.lognormal(3.5, 0.9, count)), random.lognormal(1.2, 0.8, count)
    sizes = np.round(means[:, None] * random.gamma(3.0, 1 / 3.0, (count, periods))).astype(int)
    rows = []
    for number, (code, mean, base) in enumerate(zip(codes, means, bases, strict=True)):
        offers = random.integers(2, 4) if random.random() < with_choice else 1
        others = random.permutation(np.delete(np.arange(suppliers), number % suppliers))
        for supplier in [number % suppliers, *others][:offers]:
            prices = base * random.uniform(0.97, 1.03) * np.cumprod([1, *random.uniform(0.93, 0.99, 3)])
            starts = [0, *(int(mean * cover) for cover in (2, 5, 12))]
            rows += [(code, f"S{supplier}", *tier) for tier in zip(starts, prices.round(3), strict=True)]
    return {
        "demand": pd.DataFrame(sizes, pd.Index(codes, name="item"), range(1, periods + 1)).reset_index(),
        "items": pd.DataFrame({"item": codes, "order_cost": 5.0, "holding_cost": (0.02 * bases).round(4)}),
        "prices": pd.DataFrame(rows, columns=["item", "supplier", "from_quantity", "unit_price"]),
        "suppliers": pd.DataFrame({"supplier": [f"S{number}" for number in range(suppliers)], "freight": _FREIGHT}),
    }


def _by_highs(given: dict) -> tuple[float, float]:
    ladders = given["prices"].groupby("item")[["from_quantity", "unit_price"]]
    items = [
        (demand.tolist(), item.order_cost, item.holding_cost, ladder.to_numpy().tolist())
        for demand, item, (_, ladder) in zip(
            given["demand"].iloc[:, 1:].to_numpy(), given["items"].itertuples(), ladders, strict=True
        )
    ]
    return peers.highs_with_freight(items, _FREIGHT)


def against_highs() -> Iterator[Row]:
    yield HEADER
    cases = [tables(10, 12, seed=seed) for seed in range(_SMALL_CASES)]
    pairs = []
    for given in cases:
        (cost, theirs), plans = _by_highs(given), dls.solve_items(**given)
        agree(plans.total_cost, cost, "HiGHS")
        agree(plans.lower_bound, cost, "The bound")
        pairs.append((medians((partial(_solve, given), [None]), rounds=5)[0], theirs))
    ours, theirs = zip(*pairs, strict=True)
    yield faster(f"10 items and 12 periods with freight, median of {len(cases)}", median(ours), median(theirs))
    yield faster("The case with the smallest lead", *min(pairs, key=lambda pair: pair[1] / pair[0]))


def _solve(given: dict, _: object = None) -> CataloguePlan:
    return dls.solve_items(**given)


def _run(name: str, cores: int) -> tuple[float, float, int]:
    run = succeeded(python("-m", __name__, name, env={"NUMBA_NUM_THREADS": str(cores), "DLS_COMPILE": "always"}))
    return (*json.loads(run.out), run.peak_bytes)


def at_size() -> Iterator[Row]:
    yield "26 periods, with freight", "Above the bound", "Time", "Memory"
    for name in _CASES:
        seconds, gap, memory = _run(name, 2)
        yield name, f"{gap:.3%}" if gap else "proven", duration(seconds), megabytes(memory)
        if name == _APART:
            alone, same_gap, memory = _run(name, 1)
            agree(gap, same_gap, "One core")
            yield "The same on one core", "the same", f"{alone / seconds:.2f}x the time", megabytes(memory)


if __name__ == "__main__":
    count, suppliers, with_choice, extra = _CASES[sys.argv[1]]
    given = tables(count, 26, suppliers, with_choice)
    spend = dls.solve_items(**given | {"suppliers": None}).spend["purchase_cost"].mean()
    if extra == "values":
        given["suppliers"] = given["suppliers"].assign(min_order_value=spend, free_freight_from=2 * spend)
    if extra == "budget":
        given["budget"] = 1.5 * spend
    _solve(tables(3, 4))  # loads the machine code
    start = time.perf_counter()
    plans = _solve(given)
    print(json.dumps([time.perf_counter() - start, 1 - plans.lower_bound / plans.total_cost]))
