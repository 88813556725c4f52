"""What the stock left at the end is worth when demand continues.

After the last period, demand runs on at its mean, under the last period's costs, prices and rules. A unit bought
then costs at least WORTH: the order cost, goods and holding of the best lot, over its size. A unit left over saves
that, less the cost of holding it until it is used. So the credit is concave in the stock, and the cheapest plan is
the one whose cost less its credit is least.
"""

import numpy as np

from dls.model.problem import (
    DEMAND,
    HOLDING_COST,
    MAX_ORDER,
    MAX_STOCK,
    ORDER_COST,
    PRICES,
    RECEIPTS,
    SAFETY_STOCK,
    Floats,
    goods_in_tier,
    tier_reached,
)
from dls.solver.jit import inner, leaf
from dls.solver.units import (
    DEMAND_CONTINUES,
    FINEST,
    HOLDING_RATE,
    IS_INCREMENTAL,
    LEAD_TIME,
    MIN_ORDER,
    OPENING_STOCK,
    ORDER_MULTIPLE,
    SHELF_LIFE,
)

# The entries of an `ending`. All are 0 where demand stops.
(
    PACE,  # the demand of each later period
    WORTH,  # the least that a later unit costs to order, buy and hold
    KEEPING,  # the cost of holding a unit for a later period
    USABLE,  # the most stock that earns a credit
    LOT,  # the lot that costs WORTH a unit
    EXTRA,  # the most that it can pay to buy for later periods, other than to reach a break
    SPARE,  # the last closing stock above the safety stock if nothing were ordered
    SIZE,  # the quantity in a step
    ENDING,
) = range(9)

# Stock earns a credit for this many later periods, or for as many as the plan has if those are more.
FARTHEST = 1_000
_NEARLY = 1e-9


@leaf
def _held(quantity: float, pace: float) -> float:
    """The sum of the closing stocks while demand uses up a quantity."""
    periods = np.floor(quantity / pace)
    return periods * (quantity - pace * (periods + 1.0) / 2.0)


@leaf
def credit(ending: Floats, x: float) -> float:
    """The worth of the last closing stock, when orders have delivered x steps in all."""
    stock = min(ending[SPARE] + x * ending[SIZE], ending[USABLE])
    return ending[WORTH] * stock - ending[KEEPING] * _held(stock, ending[PACE]) if stock > 0 else 0.0


@leaf
def worth_having(ending: Floats, unit_cost: float) -> float:
    """The stock up to which one more unit earns more credit than this."""
    margin = ending[WORTH] * (1.0 - 1e-12) - unit_cost
    if margin <= 0:
        return 0.0
    if ending[KEEPING] == 0:
        return ending[USABLE]
    return min(np.ceil(margin / ending[KEEPING]) * ending[PACE], ending[USABLE])


@leaf
def _choose_lot(rows: Floats, breaks: Floats, settings: Floats, ending: Floats) -> None:
    """Fill in LOT and WORTH. In each tier, the best lot is at an edge or lasts a whole number of periods."""
    last, pace, size, keeping = rows.shape[1] - 1, ending[PACE], ending[SIZE], ending[KEEPING]
    is_incremental = settings[IS_INCREMENTAL] > 0
    open_period = last  # a closed last period does not close the supplier for good
    while open_period > 0 and rows[MAX_ORDER, open_period] == 0:
        open_period -= 1
    most = min(ending[USABLE], rows[MAX_ORDER, open_period], rows[MAX_STOCK, last] - rows[SAFETY_STOCK, last] + pace)
    if settings[SHELF_LIFE] > 0:
        most = min(most, settings[SHELF_LIFE] * pace - rows[SAFETY_STOCK, last])
    least = max(settings[MIN_ORDER], breaks[0] if breaks[0] > 1 else 0.0)
    fewest = max(np.ceil(least / size - _NEARLY), 1.0)
    most = max(np.floor(most / size + _NEARLY), fewest)

    ending[WORTH] = np.inf
    for tier in range(len(breaks)):
        low = np.ceil(breaks[tier] / size - _NEARLY) if tier else fewest
        high = np.ceil(breaks[tier + 1] / size - _NEARLY) - 1.0 if tier + 1 < len(breaks) else most
        fixed = rows[ORDER_COST, last] + goods_in_tier(rows, breaks, is_incremental, last, tier, breaks[tier])
        fixed = max(fixed - rows[PRICES + tier, last] * breaks[tier], 0.0)
        periods = ending[USABLE] / pace if fixed else 1.0
        if keeping:
            periods = np.floor(np.sqrt(2.0 * fixed / (keeping * pace)))
        for trial in range(4):
            steps = np.floor((periods + trial // 2) * pace / size) + trial % 2
            lot = max(min(max(steps, low), high, most), fewest) * size
            goods = goods_in_tier(rows, breaks, is_incremental, last, tier_reached(breaks, is_incremental, lot), lot)
            unit_cost = (rows[ORDER_COST, last] + goods + keeping * _held(lot, pace)) / lot
            if unit_cost < ending[WORTH]:
                ending[WORTH], ending[LOT] = unit_cost, lot


@inner
def ending_of(rows: Floats, breaks: Floats, settings: Floats, scale: float) -> Floats:
    """`scale` is as `normalise` gives it."""
    ending, periods = np.zeros(ENDING), rows.shape[1]
    demand = receipts = 0.0
    for t in range(periods if settings[DEMAND_CONTINUES] else 0):
        demand += rows[DEMAND, t]
        receipts += rows[RECEIPTS, t]
    if demand == 0:
        return ending
    ending[PACE] = pace = demand / periods
    ending[KEEPING] = keeping = rows[HOLDING_COST, -1] + settings[HOLDING_RATE] * rows[PRICES, -1]
    ending[SPARE] = settings[OPENING_STOCK] + receipts - demand - rows[SAFETY_STOCK, -1]
    ending[SIZE] = settings[ORDER_MULTIPLE] if settings[ORDER_MULTIPLE] > 0 else 1.0 / min(scale, FINEST)
    # Where holding is free no lot is too large, so the plan then looks only as far again.
    ending[USABLE] = pace * (max(periods, FARTHEST) if keeping else periods)
    _choose_lot(rows, breaks, settings, ending)
    ending[USABLE] = worth_having(ending, 0.0)

    cheapest, holding, lead_time = np.inf, 0.0, int(settings[LEAD_TIME])
    for t in range(periods - 1, lead_time - 1, -1):
        holding += rows[HOLDING_COST, t] + settings[HOLDING_RATE] * rows[PRICES, t]
        for tier in range(len(breaks)):
            cheapest = min(cheapest, rows[PRICES + tier, t - lead_time] + holding)
    ending[EXTRA] = max(worth_having(ending, cheapest), ending[LOT])
    return ending
