"""The forward recursion over F_t(X), the least cost of the first t periods with X steps delivered.

F_t is the rows `starts[t]` to `starts[t + 1]` of the pool, and F_0 is the single point X = 0.

Under a maximum order F_t grows many pieces, nearly all at stock levels that no good plan reaches. So beyond a
window above the least X they are replaced by one line that lies under them all. The recursion then gives a lower
bound; if the plan read back never leaves the window, that plan costs exactly the bound and is proven cheapest.
If it does leave, the window is widened.
"""

import numpy as np
from numpy.typing import NDArray

from dls.model import limits
from dls.model.problem import Floats
from dls.solver.ending import PACE, SIZE, SPARE, credit, worth_having
from dls.solver.jit import entry, inner, leaf, unboxed
from dls.solver.normalise import COST, CUTOFF, HIGH, HOLDING, LEAST, LOW, MOST, OFFERS, OWNED, RATE, tighten
from dls.solver.pieces import (
    FIRST,
    LAST,
    SLOPE,
    TIE,
    VALUE,
    envelope,
    order_between,
    order_exactly,
    order_from,
    put,
    value_at,
)

Ints = NDArray[np.int64]

SOLVED, INFEASIBLE, TOO_MUCH_WORK, TOO_MANY_STEPS, BAD_INPUT, POOL_FULL, DUSTY = range(7)

# The work that the kernel gets before another method is weighed.
QUICK: int = np.int64(2_000_000)  # type: ignore[assignment]
# With no more pieces than this, F_t is kept whole.
FEW_PIECES = 32
# The `groups` that thin nothing. A plain 0 would have Numba compile the recursion once more, for that constant.
WHOLE: int = np.int64(0)  # type: ignore[assignment]


@leaf
def _with_offer(
    pool: Floats, begin: int, end: int, low: float, high: float, cost: float, rate: float, least: float, out: int
) -> tuple[int, int]:
    """The run of F followed by an order under an offer with an end. All this takes at most 14n rows."""
    rays = order_between(pool, begin, end, low, high, cost, rate, out)
    lows = order_exactly(pool, begin, end, low, cost, rate, True, rays)
    highs = order_exactly(pool, begin, end, high, cost + rate * (high - low), rate, False, lows)
    both = envelope(pool, rays, lows, lows, highs, least, highs)
    return both, envelope(pool, out, rays, highs, both, least, both)


@leaf
def _below(pool: Floats, begin: int, end: int, cutoff: float) -> int:
    """Drop what lies at or beyond `cutoff`, and return the run's new end."""
    while end > begin and pool[end - 1, FIRST] >= cutoff:
        end -= 1
    if end > begin:
        pool[end - 1, LAST] = min(pool[end - 1, LAST], cutoff - 1.0)
    return end


@leaf
def _cut_tail(pool: Floats, begin: int, end: int, edge: float, slope: float) -> int:
    """Replace what lies beyond `edge` with a line below it."""
    out, lowest, far, top = end, np.inf, pool[end - 1, LAST], np.inf
    while out > begin and pool[out - 1, LAST] > edge:
        first, last = max(pool[out - 1, FIRST], edge + 1.0), pool[out - 1, LAST]
        left, right = value_at(pool, out - 1, first), value_at(pool, out - 1, last)
        lowest = min(lowest, left - slope * (first - edge - 1.0), right - slope * (last - edge - 1.0))
        top = min(top, left)
        if pool[out - 1, FIRST] > edge:
            out -= 1
        else:
            pool[out - 1, LAST] = edge
    if lowest < 0.0:  # values may not be negative
        slope, lowest = 0.0, top
    return put(pool, out, edge + 1.0, far, slope, lowest)


@leaf
def _thin(pool: Floats, begin: int, end: int, groups: int, relax: bool) -> int:
    """Keep the first and last piece, and one for each group between: its best or, to relax, a line below it."""
    size, out = (end - begin) // groups + 1, begin + 1
    for start in range(begin + 1, end - 1, size):
        stop = min(start + size, end - 1)
        left, right = pool[start, FIRST], pool[stop - 1, LAST]
        slope = max(value_at(pool, stop - 1, right) - pool[start, VALUE], 0.0) / max(right - left, 1.0)
        best, lowest, least = start, np.inf, np.inf
        for piece in range(start, stop):
            x = pool[piece, LAST] if pool[piece, SLOPE] < slope else pool[piece, FIRST]
            value = value_at(pool, piece, x) - slope * (x - left)
            least = min(least, pool[piece, VALUE])
            if value < lowest:
                best, lowest = piece, value
        if not relax:
            left, right, slope, lowest = pool[best, FIRST], pool[best, LAST], pool[best, SLOPE], pool[best, VALUE]
        elif lowest < 0.0:
            slope, lowest = 0.0, least
        out = put(pool, out, left, right, slope, lowest)
    return put(pool, out, pool[end - 1, FIRST], pool[end - 1, LAST], pool[end - 1, SLOPE], pool[end - 1, VALUE])


@leaf
def _forward(
    bounds: Floats,
    offers: Floats,
    step: float,
    window: float,
    groups: int,
    pool: Floats,
    starts: Ints,
    edges: Floats,
    budget: int,
) -> tuple[int, int]:
    """Fill in every F_t. `edges[t]` is where its tail was cut. Returns the status and the budget left.

    With `groups`, F_t is thinned to about that many pieces: to some of its own or, if `groups` is below 0, to lines
    under them.
    """
    starts[:] = 1
    starts[0] = 0
    put(pool, 0, 0.0, 0.0, 0.0, 0.0)
    landed = np.inf  # the least that one more step in stock can cost
    for t in range(bounds.shape[1]):
        begin, end = int(starts[t]), int(starts[t + 1])
        least, most = bounds[LEAST, t], bounds[MOST, t]
        best, best_end, free = begin, end, end
        for offer in range(int(bounds[OFFERS, t])):
            low, high = offers[t, offer, LOW], offers[t, offer, HIGH]
            cost, rate = offers[t, offer, COST], offers[t, offer, RATE]
            if free + 2 * (best_end - best) + 64 * (end - begin) > len(pool):
                return POOL_FULL, budget
            if pool[begin, FIRST] + high >= most:
                new, new_end = free, order_from(pool, begin, end, low, cost, rate, most, free)
                landed = min(landed, rate)
            else:
                new, new_end = _with_offer(pool, begin, end, low, high, cost, rate, least, free)
                landed = min(landed, (cost + rate * (high - low)) / high)
            if bounds[CUTOFF, t]:
                new_end = _below(pool, new, new_end, bounds[CUTOFF, t])
            if new_end + 4 * (new_end - new + best_end - best) > len(pool):
                return POOL_FULL, budget
            free = envelope(pool, best, best_end, new, new_end, least, new_end)
            best, best_end = new_end, free
        if end + best_end - best + 1 > len(pool):
            return POOL_FULL, budget

        out, holding = end, bounds[HOLDING, t]
        for piece in range(best, best_end):
            first, last = max(pool[piece, FIRST], least), min(pool[piece, LAST], most)
            if first <= last:
                value = value_at(pool, piece, first) + holding * max(first * step + bounds[OWNED, t], 0.0)
                out = put(pool, out, first, last, pool[piece, SLOPE] + holding * step, value)
        landed += holding * step
        edges[t] = np.inf
        if out - end > FEW_PIECES and pool[out - 1, LAST] > least + window:
            edges[t] = least + window
            out = _cut_tail(pool, end, out, edges[t], landed)
        if groups and out - end > abs(groups) + 2:
            out = _thin(pool, end, out, abs(groups), groups < 0)
        starts[t + 2] = out
        budget -= free - begin
        if out == end:
            starts[t + 2 :] = out
            return INFEASIBLE, budget
        if budget < 0:
            return TOO_MUCH_WORK, budget
    return SOLVED, budget


@inner
def forward(
    bounds: Floats, offers: Floats, step: float, window: float, groups: int, budget: int
) -> tuple[int, Floats, Ints, Floats, int]:
    """`_forward` in a pool that is large enough: its status, pool, starts, edges and the budget left."""
    periods = bounds.shape[1]
    starts, edges = np.empty(periods + 2, np.int64), np.empty(periods)
    size = min(4 * (offers.shape[1] + 2) * periods + 2048, limits.PIECES_KEPT)
    while True:
        pool = np.empty((size, 4))
        status, budget = _forward(
            unboxed(bounds), unboxed(offers), float(step), window, groups, unboxed(pool), starts, edges, budget
        )
        if status != POOL_FULL:
            return status, pool, starts, edges, budget
        if size == limits.PIECES_KEPT:
            return TOO_MUCH_WORK, pool, starts, edges, budget
        size = min(8 * size, limits.PIECES_KEPT)


@entry
def all_horizons(
    bounds: Floats, offers: Floats, step: float, window: float, groups: int, budget: int
) -> tuple[int, Floats, Ints, Floats, int]:
    return forward(bounds, offers, step, window, groups, budget)


@leaf
def first_window(bounds: Floats, offers: Floats) -> float:
    """Twice the largest order size at which anything changes."""
    size = 1.0
    for t in range(bounds.shape[1]):
        for offer in range(int(bounds[OFFERS, t])):
            high = offers[t, offer, HIGH]
            size = max(size, high if high < bounds[MOST, t] else offers[t, offer, LOW])
    return 2.0 * size


@leaf
def end_of(pool: Floats, starts: Ints, horizon: int, cheapest: bool) -> int:
    """The piece of F_horizon at whose first point a plan ends: the least X, or the least of the cheapest."""
    best = starts[horizon]
    if cheapest:
        for piece in range(best + 1, starts[horizon + 1]):
            if pool[piece, VALUE] * TIE < pool[best, VALUE]:
                best = piece
    return int(best)


@leaf
def credited_end(pool: Floats, starts: Ints, ending: Floats) -> tuple[float, float]:
    """The least X at which the last F less the credit for the stock is least, and F there."""
    best, best_cost, best_credit = 0.0, np.inf, 0.0
    for piece in range(starts[-2], starts[-1]):
        peak = np.floor((worth_having(ending, pool[piece, SLOPE] / ending[SIZE]) - ending[SPARE]) / ending[SIZE])
        for above in range(2):
            x = min(max(peak + above, pool[piece, FIRST]), pool[piece, LAST])
            cost, earned = value_at(pool, piece, x), credit(ending, x)
            if (cost + best_credit) * TIE < best_cost + earned:
                best, best_cost, best_credit = x, cost, earned
    return best, best_cost


@leaf
def step_back(bounds: Floats, offers: Floats, pool: Floats, starts: Ints, t: int, x: float) -> float:
    """The X before period t (from 0) on a cheapest way to x. Among equals the least, which buys later."""
    best, best_cost, count = x, np.inf, 0 if 0 < bounds[CUTOFF, t] <= x else int(bounds[OFFERS, t])
    for piece in range(starts[t], starts[t + 1]):
        first, last = pool[piece, FIRST], pool[piece, LAST]
        if first > x:
            break
        for offer in range(count):
            low, rate = offers[t, offer, LOW], offers[t, offer, RATE]
            left, right = max(first, x - offers[t, offer, HIGH]), min(last, x - low)
            if left <= right:
                y = right if pool[piece, SLOPE] * TIE < rate else left
                cost = value_at(pool, piece, y) + offers[t, offer, COST] + rate * (x - y - low)
                if cost * TIE < best_cost or (y < best and cost <= best_cost * TIE):
                    best, best_cost = y, cost
        if x <= last and value_at(pool, piece, x) * TIE < best_cost:
            best = x
    return best


@leaf
def read_back(
    bounds: Floats, offers: Floats, pool: Floats, starts: Ints, edges: Floats, x: float, deliveries: Floats
) -> bool:
    """Fill in the steps delivered in each period. False if the way back leaves the window."""
    for t in range(bounds.shape[1] - 1, -1, -1):
        if x > edges[t]:
            return False
        before = step_back(unboxed(bounds), unboxed(offers), unboxed(pool), starts, t, float(x))
        deliveries[t] = x - before
        x = before
    return True


@entry
def _search(
    bounds: Floats,
    offers: Floats,
    step: float,
    allow_leftover: bool,
    weigh_leftover: bool,
    budget: int,
    deliveries: Floats,
    ending: Floats,
) -> tuple[int, float, int]:
    """The work of `search`. It is an entry, so that it is compiled once for all the entries that call it."""
    if step == 0:
        return TOO_MANY_STEPS, 0.0, budget
    tighten(bounds)
    periods = bounds.shape[1]
    window = first_window(bounds, offers)
    while True:
        status, pool, starts, edges, budget = forward(bounds, offers, step, window, WHOLE, budget)
        if status != SOLVED:
            return status, 0.0, budget
        chosen = end_of(pool, starts, periods, allow_leftover)
        cheapest = end_of(pool, starts, periods, allow_leftover or weigh_leftover)
        x, saving = pool[chosen, FIRST], pool[chosen, VALUE] - pool[cheapest, VALUE]
        if ending[PACE]:
            x, saving = credited_end(pool, starts, ending)[0], 0.0
        proven = saving == 0 or read_back(bounds, offers, pool, starts, edges, pool[cheapest, FIRST], deliveries)
        if proven and read_back(bounds, offers, pool, starts, edges, x, deliveries):
            return SOLVED, saving, budget
        window *= 2.0


@inner
def search(
    bounds: Floats,
    offers: Floats,
    step: float,
    allow_leftover: bool,
    weigh_leftover: bool,
    budget: int,
    deliveries: Floats,
    ending: Floats,
) -> tuple[int, float, int]:
    """Fill in the cheapest plan's deliveries in steps. This tightens `bounds`.

    Returns the status, what allowing leftover would save (with `weigh_leftover`), and the budget left.
    """
    # The casts keep Numba from compiling it once more for each constant that a caller passes.
    return _search(bounds, offers, step, bool(allow_leftover), bool(weigh_leftover), int(budget), deliveries, ending)
