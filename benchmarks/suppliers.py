"""Whole purchase orders on made-up items: against HiGHS, at growing sizes, and against an earlier release.

Each large case has a process of its own.
"""

import json
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import dls
from benchmarks import peers, reference, release
from benchmarks.timing import HEADER, Row, agree, duration, faster, figure, medians, megabytes, python, succeeded
from dls.outputs.frames import CataloguePlan

_FREIGHT, _SMALL_CASES = 100.0, 7
# The budget and the space limit, in what a mean period's demand costs and takes up.
_BUDGET, _SPACE = 1.5, 2.5
# A limit binds if the plan uses at least this share of it in some period.
_BINDING = 0.999


@dataclass(frozen=True)
class _Case:
    """A catalogue of 26 periods with freight."""

    items: int
    suppliers: int = 1
    # The share of the items that can be had from two or three suppliers.
    with_choice: float = 0.0
    has_values: bool = False
    has_budget: bool = False
    has_space: bool = False


_APART, _LINKED = "2,000 items, 40 suppliers", "The same, a fifth of the items with two or three"
_UNSHARED = "20,000 items with no shared terms"
_CASES = {
    "50 items, one supplier": _Case(50),
    "200 items, one supplier": _Case(200),
    "50 items, with order values": _Case(50, has_values=True),
    "50 items, with a budget": _Case(50, has_budget=True),
    "200 items, with a budget and a space limit": _Case(200, has_budget=True, has_space=True),
    _APART: _Case(2000, 40),
    _LINKED: _Case(2000, 40, 0.2),
}


@dataclass(frozen=True)
class _Outcome:
    seconds: float
    cost: float
    bound: float
    memory: int

    @property
    def gap(self) -> str:
        return f"{1 - self.bound / self.cost:.3%}" if self.bound < self.cost else "proven"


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
        pairs.append((medians((partial(_solve, given), [None]), rounds=31)[0], theirs))
    ours, theirs = zip(*pairs, strict=True)
    yield faster(f"10 items and 12 periods with freight, median of {len(cases)}", median(ours), median(theirs))
    yield faster("The case with the smallest lead", *min(pairs, key=lambda pair: pair[1] / pair[0]))


def _solve(given: dict, _: object = None) -> CataloguePlan:
    return dls.solve_items(**given)


def _run(name: str, cores: int = 2, package_in: Path = release.ROOT) -> _Outcome:
    """Measures one case in a new process. A release that must compile its solver does so in a run before."""
    env = {"NUMBA_NUM_THREADS": str(cores), "DLS_COMPILE": "always"} | release.search_path(package_in)
    succeeded(python("-m", __name__, env=env))
    run = succeeded(python("-m", __name__, name, env=env))
    home, seconds, cost, bound = json.loads(run.out)
    if Path(home) != package_in:
        raise RuntimeError(f"{name}: DLS was imported from {home}, not from {package_in}.")
    return _Outcome(seconds, cost, bound, run.peak_bytes)


def at_size() -> Iterator[Row]:
    yield "26 periods, with freight", "Above the bound", "Time", "Memory"
    for name in _CASES:
        found = _run(name)
        yield name, found.gap, duration(found.seconds), megabytes(found.memory)
        if name == _APART:
            alone = _run(name, cores=1)
            agree(found.cost, alone.cost, "The cost on one core")
            agree(found.bound, alone.bound, "The bound on one core")
            ratio = f"{figure(alone.seconds / found.seconds)}x the time"
            yield "The same on one core", "the same", ratio, megabytes(alone.memory)


def against_release() -> Iterator[Row]:
    """The two take turns, and each one's best time counts. It fails if a plan costs less than the other's bound."""
    yield "Catalogue", "Above the bound", f"In {release.COMMIT}", "Time", f"In {release.COMMIT}", "Ratio"
    with release.unpacked() as folder:
        for name in (_APART, _LINKED, _UNSHARED):
            turns = [(_run(name), _run(name, package_in=folder)) for _ in range(7 if name == _UNSHARED else 1)]
            ours, theirs = turns[0]
            if min(ours.cost, theirs.cost) < max(ours.bound, theirs.bound) * (1 - 1e-9):
                raise RuntimeError(f"{name}: a plan costs less than a bound, in {ours} and {theirs}.")
            now, then = (min(each.seconds for each in side) for side in zip(*turns, strict=True))
            yield name, ours.gap, theirs.gap, duration(now), duration(then), f"{figure(now / then)}x the time"


def _tables_of(case: _Case) -> dict:
    given = tables(case.items, 26, case.suppliers, case.with_choice)
    spend = dls.solve_items(**given | {"suppliers": None}).spend["purchase_cost"].mean()
    if case.has_values:
        given["suppliers"] = given["suppliers"].assign(min_order_value=spend, free_freight_from=2 * spend)
    if case.has_budget:
        given["budget"] = _BUDGET * spend
    if case.has_space:
        space = np.random.default_rng(2).lognormal(-4.0, 0.7, case.items).round(4)
        given["items"] = given["items"].assign(space=space)
        given["space_limit"] = _SPACE * (space @ given["demand"].iloc[:, 1:].to_numpy()).mean()
    return given


def _check_both_bind(given: dict, plans: CataloguePlan) -> None:
    """Works out each period's spend and space from the orders, and fails unless each just reaches its limit."""
    demand, orders = given["demand"].iloc[:, 1:].to_numpy(), plans.orders.to_numpy()
    space = given["items"]["space"].to_numpy() @ ((orders - demand).cumsum(axis=1) + demand)
    spend = plans.spend["purchase_cost"].to_numpy()
    for limit, used in (("budget", spend), ("space_limit", space)):
        if not _BINDING <= (share := used.max() / given[limit]) <= 1 + 1e-9:
            raise RuntimeError(f"The plan uses {share:.2%} of the {limit} at most.")


def _measure(name: str) -> tuple[float, CataloguePlan]:
    if name == _UNSHARED:
        frames = reference.tables(20_000)
        return medians((lambda each: dls.solve_items(*each), [frames]), rounds=5)[0], dls.solve_items(*frames)
    given = _tables_of(_CASES[name])
    start = time.perf_counter()
    plans = _solve(given)
    seconds = time.perf_counter() - start
    if _CASES[name].has_space:
        _check_both_bind(given, plans)
    return seconds, plans


if __name__ == "__main__":
    dls.solve_items(*reference.tables(3))  # these two load or compile the machine code
    _solve(tables(6, 8, 2, 0.5))
    for case_name in sys.argv[1:]:
        elapsed, result = _measure(case_name)
        print(json.dumps([str(Path(dls.__file__).parents[1]), elapsed, result.total_cost, result.lower_bound]))
