"""Turns every rule into bounds on X, the steps delivered so far, and offers. The kernel knows nothing else.

A step is the order multiple, or else one unit (see `units`). A new purchasing rule changes this module alone.
"""

import numpy as np

from dls.model import limits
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
)
from dls.solver.ending import EXTRA, PACE, SIZE, ending_of
from dls.solver.jit import entry, inner, leaf
from dls.solver.rounding import taken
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
    add,
    in_units,
    scale_of,
    slack,
)

# The rows of `bounds`, by period of arrival.
(
    OWNED,  # closing stock in units if nothing were ordered; below 0 where demand has used it up
    NEED,  # the units that orders must have delivered by now
    ROOM,  # the units that they may have delivered
    LEAST,  # NEED in steps
    MOST,  # ROOM in steps, and no more than any cheapest plan buys
    HOLDING,  # the cost of one unit of closing stock
    SMALLEST,  # the smallest delivery in steps
    LARGEST,  # the largest, or 0 if none can arrive
    OFFERS,  # how many offers the period has
    CUTOFF,  # a delivery must leave X below this, as its offer's shelf life asks; 0 where there is no such rule
    BOUNDS,
) = range(11)

# The columns of an offer: any size from LOW to HIGH steps, for COST at LOW and RATE for each further step.
LOW, HIGH, COST, RATE = range(4)


@inner
def normalise(rows: Floats, breaks: Floats, settings: Floats) -> tuple[Floats, Floats, float, float, Floats]:
    """`bounds`, `offers[period, offer]`, the scale, the units in a step (0: too many steps), and the `ending`.

    `rows` must be as `rounding.taken` gives them.
    """
    periods = rows.shape[1]
    bounds = np.empty((BOUNDS, periods))
    offers = np.empty((periods, len(breaks), 4))
    scale = scale_of(rows, breaks, settings)
    step = in_units(settings[ORDER_MULTIPLE], min(scale, FINEST)) if settings[ORDER_MULTIPLE] > 0 else 1.0

    gross = _bound_stock(rows, settings, scale, step, bounds)
    largest_low = _make_offers(rows, breaks, settings, scale, step, bounds, offers, np.empty(len(breaks) + 1))
    ending = ending_of(rows, breaks, settings, scale)
    # With this much left over, the last order could shrink or go, at no more cost.
    spare = largest_low + (np.ceil(ending[EXTRA] / ending[SIZE]) if ending[PACE] else 0.0)
    for t in range(periods):
        bounds[MOST, t] = min(bounds[MOST, t], bounds[LEAST, periods - 1] + spare - 1.0)
    return bounds, offers, scale, step if gross / step + spare <= limits.STEPS else 0.0, ending


@entry
def whole_form(rows: Floats, breaks: Floats, settings: Floats) -> tuple[Floats, Floats, float, float, Floats]:
    """`normalise`, for rows as they were given."""
    return normalise(taken(rows, settings), breaks, settings)


def normal_form(rows: Floats, breaks: Floats, settings: Floats) -> tuple[Floats, Floats, float, float]:
    """`whole_form` without the ending."""
    return whole_form(rows, breaks, settings)[:4]


@leaf
def _room_by_shelf_life(rows: Floats, settings: Floats, finest: float, room: Floats) -> None:
    """Fill in the most that orders may have delivered, if all stock on hand is to be used in time."""
    periods, life = rows.shape[1], settings[SHELF_LIFE]
    supply, supply_lost = in_units(settings[OPENING_STOCK], finest), 0.0
    used, used_lost, counted = 0.0, 0.0, 0
    for t in range(periods):
        supply, supply_lost = add(supply, supply_lost, in_units(rows[RECEIPTS, t], finest))
        while counted < min(t + life, periods):
            used, used_lost = add(used, used_lost, in_units(rows[DEMAND, counted], finest))
            counted += 1
        later = t + life - counted
        room[t] = used + used * later / periods - supply if later == 0 or settings[DEMAND_CONTINUES] else np.inf


@leaf
def outlasting(rows: Floats, settings: Floats, deliveries: Floats, room: Floats) -> float:
    """The most stock that a plan holds past its shelf life, where that limit has yielded. `room` is scratch."""
    if not settings[SHELF_LIFE]:
        return 0.0
    _room_by_shelf_life(rows, settings, FINEST, room)
    delivered = most = 0.0
    for t in range(len(deliveries)):
        delivered += deliveries[t] * FINEST
        most = max(most, delivered - room[t])
    return most / FINEST if most > 1.0 + 1e-12 * delivered else 0.0


@leaf
def _bound_stock(rows: Floats, settings: Floats, scale: float, step: float, bounds: Floats) -> float:
    """Fill the rows from OWNED to HOLDING, and return the size of the sums involved."""
    finest = min(scale, FINEST)
    if settings[SHELF_LIFE]:
        _room_by_shelf_life(rows, settings, finest, bounds[ROOM])
    owned, lost = in_units(settings[OPENING_STOCK], finest), 0.0
    gross = owned
    need = safest = received = 0.0  # `received`: since the need last rose
    for t in range(rows.shape[1]):
        receipt, demand = in_units(rows[RECEIPTS, t], finest), in_units(rows[DEMAND, t], finest)
        safety, limit = in_units(rows[SAFETY_STOCK, t], finest), in_units(rows[MAX_STOCK, t], finest)
        owned, lost = add(owned, lost, receipt - demand)
        received += receipt
        gross += receipt + demand
        safest = max(safest, safety)
        noise = slack(scale, gross + safest)
        if t >= settings[LEAD_TIME] and safety - owned > need:
            need, received = safety - owned, 0.0
        least = max(np.ceil((need - noise) / step), 0.0) + 0.0
        # A limit yields to stock that is already owned or ordered, as far as the need in whole packs.
        room, needed = limit - owned, max(need, least * step)
        if room + noise < 0:
            room = needed
        if settings[SHELF_LIFE]:
            room = min(room, bounds[ROOM, t])
        if least == 0 or received > 0:
            room = max(room, needed)
        if step == 1.0 and scale > FINEST:  # a need with endless decimals is rounded up, so its room is too
            room = max(room, np.ceil(room - noise), least if room + noise >= need else room)
        bounds[OWNED, t] = owned
        bounds[NEED, t] = need
        bounds[ROOM, t] = room
        bounds[LEAST, t] = least
        bounds[MOST, t] = np.floor((room + noise) / step)
        bounds[HOLDING, t] = (rows[HOLDING_COST, t] + settings[HOLDING_RATE] * rows[PRICES, t]) / finest
    return gross + safest


@leaf
def _steps_from(quantity: float, scale: float, step: float) -> float:
    """The fewest steps that reach the quantity."""
    units = in_units(quantity, min(scale, FINEST))
    return np.ceil((units - slack(scale, units)) / step)


@leaf
def _make_offers(
    rows: Floats,
    breaks: Floats,
    settings: Floats,
    scale: float,
    step: float,
    bounds: Floats,
    offers: Floats,
    starts: Floats,
) -> float:
    """Fill `offers` and the rows from SMALLEST to OFFERS, and return the largest LOW. `starts` is scratch."""
    tiers = len(breaks)
    finest = min(scale, FINEST)
    size = step / finest
    smallest = max(_steps_from(max(settings[MIN_ORDER], breaks[0] if breaks[0] > 1 else 0.0), scale, step), 1.0)
    starts[0], starts[tiers] = smallest, np.inf
    for tier in range(1, tiers):
        starts[tier] = max(_steps_from(breaks[tier], scale, step), smallest)

    largest_low = 1.0
    for t in range(rows.shape[1]):
        placed = t - int(settings[LEAD_TIME])
        cap = in_units(rows[MAX_ORDER, placed], finest) if placed >= 0 else 0.0
        if cap < np.inf:
            cap = np.floor((cap + slack(scale, cap)) / step)
        count = 0
        if cap >= smallest:
            # From this tier on prices only fall. Such a tier's offer may run on past the next break, since it
            # never undercuts the true cost there, and an offer without an end is the kernel's quick case.
            falling = tiers - 1
            while falling > 0 and rows[PRICES + falling - 1, placed] >= rows[PRICES + falling, placed]:
                falling -= 1
            for tier in range(tiers):
                low, high = starts[tier], min(starts[tier + 1] - 1.0, cap)
                if low <= high:
                    goods = goods_in_tier(rows, breaks, settings[IS_INCREMENTAL] > 0, placed, tier, low * size)
                    offers[t, count, LOW] = low
                    offers[t, count, HIGH] = cap if tier >= falling else high
                    offers[t, count, COST] = rows[ORDER_COST, placed] + goods
                    offers[t, count, RATE] = rows[PRICES + tier, placed] * size
                    largest_low = max(largest_low, low)
                    count += 1
        bounds[SMALLEST, t] = smallest
        bounds[LARGEST, t] = cap if count else 0.0
        bounds[OFFERS, t], bounds[CUTOFF, t] = count, 0.0
    return largest_low


@leaf
def tighten(bounds: Floats) -> None:
    """Carry the bounds backwards: what later periods cannot deliver, or have no room for, binds earlier ones."""
    for t in range(bounds.shape[1] - 1, 0, -1):
        bounds[LEAST, t - 1] = max(bounds[LEAST, t - 1], bounds[LEAST, t] - bounds[LARGEST, t])
        bounds[MOST, t - 1] = min(bounds[MOST, t - 1], bounds[MOST, t])
