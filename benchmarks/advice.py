"""The time for one item's reasons and advice, for demand that continues, and for items that are hard to prove."""

import random
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import dls
from benchmarks.timing import HEADER, Row, duration, medians, slower
from dls.model import limits
from dls.model.problem import make_problem
from dls.model.wording import count
from dls.results.explanation import explain
from dls.solver.any_method import plan_problem


def plain(periods: int, tiers: int = 4, seed: int = 0) -> dict[str, Any]:
    draw = random.Random(seed)
    prices = [(tier * 1000 // tiers, 10 - 2 * tier / tiers) for tier in range(tiers)]
    demand = [draw.randint(0, 200) for _ in range(periods)]
    return {"demand": demand, "order_cost": 100, "holding_cost": 0.2, "prices": prices}


def trucks(unit: int = 1) -> dict[str, Any]:
    """A year of days, with a lower price for a full truck, no more than one truck a day, and three price rises."""
    draw = random.Random(0)
    rise = np.repeat([1, 1.03, 1.06, 1.09], 92)[:365]
    return {
        "demand": [draw.randint(600 * unit, 1800 * unit) for _ in range(365)],
        "order_cost": 25 * unit,
        "holding_cost": 0.2 / 365,
        "prices": [(0, 0.8 * rise), (2400 * unit, 0.76 * rise)],
        "max_order": 2400 * unit,
        "min_order": 720 * unit,
    }


def years() -> dict[str, dict[str, Any]]:
    year, noise = plain(365), np.random.default_rng(0).uniform(0.9, 1.1, 365)
    rules = {"min_order": 120, "max_order": 700, "order_multiple": 6, "max_stock": 900, "safety_stock": 30}
    return {
        "four tiers": year,
        "100 tiers": plain(365, 100),
        "every rule": year | rules | {"lead_time": 3, "opening_stock": 400, "shelf_life": 20, "demand_continues": True},
        "a new price each day": year | {"prices": [(start, price * noise) for start, price in year["prices"]]},
        "free holding, 100 tiers": plain(365, 100) | {"holding_cost": 0, "max_stock": 300},
        "a narrow range of sizes": year | {"min_order": 297, "max_order": 301},
        "unrounded demand": year | {"demand": year["demand"] * noise, "max_order": 500},
        "full trucks": trucks(),
        "24 periods, 100 tiers, decimal demand": plain(24, 100) | {"demand": (year["demand"] * noise)[:24].round(2)},
    }


def _seconds(call: Any, *arguments: Any) -> tuple[float, Any]:
    """The least processor time of three calls, so that loading or compiling the solver does not count."""
    times = []
    for _ in range(3):
        start = time.process_time()
        result = call(*arguments)
        times.append(time.process_time() - start)
    return min(times), result


def _continuing(what: str, items: list[dict[str, Any]]) -> Row:
    on, off = medians(
        (lambda item: dls.solve(**item, demand_continues=True), items), (lambda item: dls.solve(**item), items)
    )
    return slower(what, on, off)


def measure() -> Iterator[Row]:
    yield HEADER
    for name, item in years().items():
        problem = make_problem(**item)
        solving, found = _seconds(plan_problem, problem)
        advising, advice = _seconds(explain, problem, found.plan)
        missing = len(advice.left_out) + (problem.horizon <= limits.RECURSION_PERIODS and advice.recursion is None)
        left_out = f"{count(missing, 'part')} left out" if missing else "all given"
        yield f"Advice, against the plan: {name}", duration(advising), duration(solving), left_out
    start = time.process_time()
    found = plan_problem(make_problem(**trucks(unit=1000)))
    gap = f"within {found.plan.total_cost / found.lower_bound - 1:.3%}"
    yield "Full trucks of 2.4 million units: a plan and its bound", duration(time.process_time() - start), "", gap
    items = [plain(52, seed=seed) for seed in range(50)]
    yield _continuing("52 periods with `demand_continues`, against without", items)
    prices = [(start, price * np.repeat([1, 1.03], 26)) for start, price in items[0]["prices"]]
    hoarding = {"holding_cost": 0.001, "max_order": 1000, "prices": prices}
    yield _continuing("The same, with a price rise, `max_order` and nearly free holding", [i | hoarding for i in items])
