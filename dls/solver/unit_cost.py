"""The lot of the rule of least unit cost. It weighs every tier for every order, so it is written to be compiled."""

import numpy as np

from dls.model.checks import NOISE
from dls.model.problem import ORDER_COST, PRICES, Floats, goods_in_tier, tier_reached
from dls.solver.jit import entry, leaf

# The rows of `usage`, by period: the need so far, the cost of holding a unit from the start until then, and that of
# holding all the need so far until it is used. A last column is for what is never used, and its need is infinite.
NEED, HELD, ALL_HELD = range(3)
# A rule that stops when a cost rises goes on when it merely stays level.
LEVEL = 1 + 1e-10


@leaf
def first_above(usage: Floats, amount: float) -> int:
    """The first period whose need is above the amount."""
    low, high = 0, usage.shape[1] - 1
    while low < high:
        middle = (low + high) // 2
        if usage[NEED, middle] > amount:
            high = middle
        else:
            low = middle + 1
    return low


@leaf
def _held_until_used(usage: Floats, amount: float) -> float:
    """What holding the first units that are delivered would cost, if they were there from the start."""
    used = first_above(usage, amount)
    if used == 0:
        return 0.0
    return usage[ALL_HELD, used - 1] + (amount - usage[NEED, used - 1]) * usage[HELD, used]


@entry
def least_unit_cost_lot(
    terms: Floats, breaks: Floats, is_incremental: bool, usage: Floats, t: int, have: float, most: float
) -> float:
    """From the need of period t and from each break, cover more while the cost per unit does not rise.

    `terms` is the column of `Problem.rows` in which the order is placed, and `have` what was delivered before it.
    """
    periods, earlier = usage.shape[1] - 1, _held_until_used(usage, have)
    lowest_price = np.inf
    for tier in range(len(breaks)):
        lowest_price = min(lowest_price, terms[PRICES + tier, 0])
    best_cost, best_size = np.inf, 0.0
    for tier in range(len(breaks)):
        start = breaks[tier] if tier else 0.0
        if tier and not usage[NEED, t] - have < start <= min(most, usage[NEED, periods - 1] - have):
            continue
        cost, size, first = np.inf, 0.0, max(t, first_above(usage, have + start + NOISE))
        for last in range(first - 1 if tier else first, periods):
            larger = start if last < first else usage[NEED, last] - have
            holding = max(_held_until_used(usage, have + larger) - earlier - larger * usage[HELD, t], 0.0)
            if tier and last < first and lowest_price + holding / larger > best_cost * LEVEL:
                return best_size  # holding a unit only gets dearer from here on
            reached = tier_reached(breaks, is_incremental, larger)
            goods = goods_in_tier(terms, breaks, is_incremental, 0, reached, larger)
            new_cost = (terms[ORDER_COST, 0] + goods + holding) / larger
            if new_cost > cost * LEVEL:
                break
            cost, size = new_cost, larger
            if last >= first and larger >= most:
                break
        if cost < best_cost:
            best_cost, best_size = cost, size
    return best_size
