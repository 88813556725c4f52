"""The reference item: 52 periods of demand uniform on 0 to 200, and four tiers."""

from functools import cache
from statistics import median

import numpy as np
import pandas as pd

import dls
from benchmarks import peers
from benchmarks.timing import agree

ORDER_COST, HOLDING_COST = 100, 1
PRICES = [(0, 10.0), (100, 9.5), (200, 9.0), (400, 8.5)]
# How many items the peers solve.
SAMPLE = 31


def demands(count: int, periods: int = 52) -> np.ndarray:
    """A longer catalogue starts with the items of a shorter one."""
    return np.random.default_rng(1).integers(0, 201, (count, periods))


def tables(count: int) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Demand, items and prices, with a ladder of its own for each item."""
    codes = [f"P{number:06}" for number in range(count)]
    demand = pd.DataFrame(demands(count), columns=range(1, 53))
    demand.insert(0, "item", codes)
    items = pd.DataFrame({"item": codes, "order_cost": ORDER_COST, "holding_cost": HOLDING_COST})
    starts, prices = np.tile(np.transpose(PRICES), count)
    ladders = {"item": np.repeat(codes, len(PRICES)), "from_quantity": starts.astype(int), "unit_price": prices}
    return demand, items, pd.DataFrame(ladders)


@cache
def by_highs(max_order: int | None = None) -> tuple[list[float], float]:
    """The sample's costs by HiGHS, which `dls.solve` must match, and its median time."""
    costs, times = [], []
    for demand in demands(SAMPLE).tolist():
        cost, time = peers.highs(demand, ORDER_COST, HOLDING_COST, PRICES, max_order)
        agree(dls.solve(demand, ORDER_COST, HOLDING_COST, PRICES, max_order=max_order).total_cost, cost, "HiGHS")
        costs.append(cost)
        times.append(time)
    return costs, median(times)
