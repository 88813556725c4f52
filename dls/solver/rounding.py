"""Takes a forecast with four or more decimals as rounded, so that three periods of 33.3333 make 100."""

import numpy as np

from dls.model.checks import NOISE
from dls.model.problem import DEMAND, RECEIPTS, SAFETY_STOCK, Floats
from dls.solver.jit import inner, leaf
from dls.solver.units import FINEST, OPENING_STOCK, ORDER_MULTIPLE, add, in_units, widened

# A quantity that takes this scale to become whole is rounded. A total moves by at most this share of itself.
ROUNDED_SCALE, LARGEST_SHIFT = 1e4, 1e-4


@leaf
def _last_digit(quantity: float) -> float:
    """A rounded quantity's last digit in units of the finest decimal, and 0 for an exact one."""
    if quantity == np.floor(quantity):
        return 0.0
    scale = widened(1.0, quantity)
    return FINEST / min(scale, FINEST) if scale >= ROUNDED_SCALE else 0.0


@leaf
def _to_whole(amount: float, doubt: float, total: float) -> float:
    """What makes the amount whole, or infinity if rounding cannot explain that much."""
    shift = np.rint(amount / FINEST) * FINEST - amount
    return shift if abs(shift) <= min(doubt, LARGEST_SHIFT * max(total, total + shift)) + NOISE else np.inf


@inner
def taken(rows: Floats, settings: Floats) -> Floats:
    """The rows with the demand as it is planned: the same array, unless a running total is taken as whole.

    What is left to buy after the stock counts first, so that a stock of 99.9999 meets three periods of 33.3333.
    """
    result, is_copy = rows, False
    total = lost = shift = demand_doubt = 0.0
    supply, supply_doubt = in_units(settings[OPENING_STOCK], FINEST), _last_digit(settings[OPENING_STOCK])
    for t in range(rows.shape[1]):
        demand, safety = in_units(rows[DEMAND, t], FINEST), rows[SAFETY_STOCK, t]
        total, lost = add(total, lost, demand)
        supply += in_units(rows[RECEIPTS, t], FINEST)
        demand_doubt += _last_digit(rows[DEMAND, t])
        supply_doubt += _last_digit(rows[RECEIPTS, t])
        if demand == 0 or demand_doubt + supply_doubt == 0:
            continue
        to_buy = total + in_units(safety, FINEST) - supply
        new = _to_whole(to_buy, demand_doubt + supply_doubt + _last_digit(safety), total)
        if new == np.inf or to_buy < -FINEST / 2:
            new = _to_whole(total, demand_doubt, total)
        if NOISE * FINEST + 1e-15 * total < abs(new - shift) <= demand:
            if not is_copy:
                result, is_copy = rows.copy(), True
            result[DEMAND, t] = (demand + new - shift) / FINEST
            shift = new
    return result


@leaf
def dust_floor(rows: Floats, settings: Floats, scale: float, orders: Floats) -> float:
    """The least that an order of rounded quantities should be, if one of these is less. Otherwise 0."""
    if scale < ROUNDED_SCALE or settings[ORDER_MULTIPLE] > 0:
        return 0.0
    largest, smallest = NOISE, np.inf
    for t in range(len(orders)):
        largest = max(largest, rows[DEMAND, t])
        if orders[t] > 0:
            smallest = min(smallest, orders[t])
    floor = min(0.01, 10.0 ** (np.floor(np.log10(largest)) - 3.0))
    return floor if smallest < floor - NOISE else 0.0
