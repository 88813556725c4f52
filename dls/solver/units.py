"""Quantities as whole numbers of their last decimal, so that sums and comparisons are exact."""

import numpy as np

from dls.model import limits
from dls.model.checks import NOISE, RELATIVE_NOISE
from dls.model.options import INCREMENTAL
from dls.model.problem import (
    DEMAND,
    MAX_ORDER,
    MAX_STOCK,
    RECEIPTS,
    SAFETY_STOCK,
    Floats,
    Problem,
    goods_in_tier,
    tier_reached,
)
from dls.solver.jit import leaf

# The entries of `settings`: the options that do not vary by period. No order multiple or shelf life is 0.
OPENING_STOCK, MIN_ORDER, ORDER_MULTIPLE, LEAD_TIME, HOLDING_RATE, IS_INCREMENTAL = range(6)
ALLOW_LEFTOVER, DEMAND_CONTINUES, SHELF_LIFE, SETTINGS = range(6, 10)
SETTING_NAMES = (
    "opening_stock",
    "min_order",
    "order_multiple",
    "lead_time",
    "holding_rate",
    "discount",
    "allow_leftover",
    "demand_continues",
    "shelf_life",
)

FINEST = 10.0**limits.DECIMALS

# From here on, compiled code can call these too.
leaf(tier_reached)
leaf(goods_in_tier)


def settings_of(problem: Problem) -> Floats:
    return np.array(
        (
            problem.opening_stock,
            problem.min_order,
            problem.order_multiple or 0.0,
            problem.lead_time,
            problem.holding_rate,
            problem.discount == INCREMENTAL,
            problem.allow_leftover,
            problem.demand_continues,
            problem.shelf_life or 0.0,
        ),
        dtype=np.float64,
    )


@leaf
def in_units(quantity: float, scale: float) -> float:
    """`quantity * scale`, as a whole number if only float noise keeps it from being one."""
    units = quantity * scale
    if units == np.floor(units):  # infinity too
        return units
    whole = np.rint(units)
    return whole if abs(units - whole) <= NOISE * scale + RELATIVE_NOISE * units else units


@leaf
def widened(scale: float, quantity: float) -> float:
    """The first power of ten from `scale` on that makes the quantity whole, or one past FINEST."""
    while scale <= FINEST:
        units = in_units(quantity, scale)
        if units == np.floor(units):
            break
        scale *= 10.0
    return scale


@leaf
def scale_of(rows: Floats, breaks: Floats, settings: Floats) -> float:
    """The units in a quantity of 1. Above FINEST means that six decimals do not write every quantity."""
    scale = 1.0
    for row in (DEMAND, RECEIPTS, SAFETY_STOCK, MAX_ORDER, MAX_STOCK):
        for t in range(rows.shape[1]):
            if rows[row, t] != np.floor(rows[row, t]):
                scale = widened(scale, rows[row, t])
    for tier in range(len(breaks)):
        scale = widened(scale, breaks[tier])
    for setting in (OPENING_STOCK, MIN_ORDER, ORDER_MULTIPLE):
        scale = widened(scale, settings[setting])
    return scale


@leaf
def add(total: float, lost: float, term: float) -> tuple[float, float]:
    """One step of Kahan's summation: the new total, and what rounding took from it."""
    term -= lost
    new_total = total + term
    return new_total, (new_total - total) - term


@leaf
def slack(scale: float, magnitude: float) -> float:
    """The float noise in a sum of units of this size, for a `scale` as `scale_of` gives it."""
    return 0.0 if scale <= FINEST and magnitude <= limits.STEPS else NOISE * FINEST + 1e-15 * magnitude
