"""Piecewise-linear functions on the whole numbers.

A function is a run of rows in one array, the pool: closed pieces, sorted and disjoint, with gaps where X is out
of reach. Each operation reads runs `[begin, end)`, writes its result from row `out` on and returns the row after
it. The caller makes sure of the room.

A piece holds its value at its own first point, not an intercept. Slopes and values are never negative, so
evaluating one cancels no digits, and a relative tolerance is sound however large a cost is.
"""

import numpy as np

from dls.model.problem import Floats
from dls.solver.jit import leaf

FIRST, LAST, SLOPE, VALUE = range(4)

# `a <= b * TIE` says that cost a is no more than cost b, rounding apart.
TIE = 1.0 + 1e-13


@leaf
def value_at(pool: Floats, piece: int, x: float) -> float:
    return pool[piece, VALUE] + pool[piece, SLOPE] * (x - pool[piece, FIRST])


@leaf
def put(pool: Floats, out: int, first: float, last: float, slope: float, value: float) -> int:
    pool[out, FIRST] = first
    pool[out, LAST] = last
    pool[out, SLOPE] = slope
    pool[out, VALUE] = value
    return out + 1


@leaf
def _join(pool: Floats, begin: int, out: int, first: float, last: float, slope: float, value: float) -> int:
    """Add a piece to the run that starts at `begin`, or lengthen its last piece if both lie on one line."""
    if out > begin and pool[out - 1, SLOPE] <= slope * TIE and slope <= pool[out - 1, SLOPE] * TIE:
        onward = value_at(pool, out - 1, first)
        if pool[out - 1, LAST] + 1.0 == first and onward <= value * TIE and value <= onward * TIE:
            pool[out - 1, LAST] = last
            return out
    return put(pool, out, first, last, slope, value)


@leaf
def envelope(pool: Floats, a: int, a_end: int, b: int, b_end: int, x: float, out: int) -> int:
    """The lower of two functions, from x on. It has at most four pieces for each that comes in."""
    begin = out
    while a < a_end and pool[a, LAST] < x:
        a += 1
    while b < b_end and pool[b, LAST] < x:
        b += 1
    while a < a_end and b < b_end:  # all below x is written, and both pieces reach x or beyond
        a_first, b_first = max(pool[a, FIRST], x), max(pool[b, FIRST], x)
        if a_first < b_first:
            x, last, lower = a_first, min(pool[a, LAST], b_first - 1.0), a
        elif b_first < a_first:
            x, last, lower = b_first, min(pool[b, LAST], a_first - 1.0), b
        else:
            x, last = a_first, min(pool[a, LAST], pool[b, LAST])
            a_left, b_left = value_at(pool, a, x), value_at(pool, b, x)
            a_right, b_right = value_at(pool, a, last), value_at(pool, b, last)
            if a_left <= b_left * TIE and a_right <= b_right * TIE:
                lower = a
            elif b_left <= a_left * TIE and b_right <= a_right * TIE:
                lower = b
            else:
                steep, lower = (a, b) if a_left < b_left else (b, a)
                cross = min(x + np.floor(abs((b_left - a_left) / (pool[a, SLOPE] - pool[b, SLOPE]))), last - 1.0)
                out = _join(pool, begin, out, x, cross, pool[steep, SLOPE], min(a_left, b_left))
                x = cross + 1.0
        out = _join(pool, begin, out, x, last, pool[lower, SLOPE], value_at(pool, lower, x))
        x = last + 1.0
        a += pool[a, LAST] == last
        b += pool[b, LAST] == last
    rest, rest_end = (a, a_end) if a < a_end else (b, b_end)
    for piece in range(rest, rest_end):
        first = max(pool[piece, FIRST], x)
        out = _join(pool, begin, out, first, pool[piece, LAST], pool[piece, SLOPE], value_at(pool, piece, first))
    return out


@leaf
def order_from(pool: Floats, begin: int, end: int, low: float, cost: float, rate: float, most: float, out: int) -> int:
    """F followed by an order of `low` steps or more, for X up to `most`. At most 2n + 1 pieces.

    The result runs along a ray of slope `rate` from the best point so far, or along F itself, shifted by `low`,
    where F is flatter than the ray and lies below it.
    """
    ray_x, ray_value = pool[begin, FIRST], np.inf
    start = np.inf  # where the ray takes over
    for piece in range(begin, end):
        first, last, slope = pool[piece, FIRST], pool[piece, LAST], pool[piece, SLOPE]
        if first + low > most:
            break
        best = last if slope < rate else first
        value = value_at(pool, piece, best)
        if value * TIE < ray_value + rate * (best - ray_x):
            above = pool[piece, VALUE] - (ray_value + rate * (first - ray_x))
            cross = min(first + np.floor(above / (rate - slope)) + 1.0, best) if above > 0 else first
            if start < cross:
                out = put(pool, out, start + low, cross + low - 1.0, rate, ray_value + cost)
            if cross < best:
                out = put(pool, out, cross + low, best + low - 1.0, slope, value_at(pool, piece, cross) + cost)
            start, ray_x, ray_value = best, best, value
    if start + low <= most:
        out = put(pool, out, start + low, most, rate, ray_value + cost)
    return out


@leaf
def order_exactly(
    pool: Floats, begin: int, end: int, size: float, cost: float, rate: float, flat: bool, out: int
) -> int:
    """F followed by an order of one size: its pieces that are flatter than `rate`, or else the others."""
    for piece in range(begin, end):
        if (pool[piece, SLOPE] < rate) == flat:
            first, last = pool[piece, FIRST] + size, pool[piece, LAST] + size
            out = put(pool, out, first, last, pool[piece, SLOPE], pool[piece, VALUE] + cost)
    return out


@leaf
def order_between(
    pool: Floats, begin: int, end: int, low: float, high: float, cost: float, rate: float, out: int
) -> int:
    """The better end of each piece of F, followed by an order of `low` to `high` steps. At most n pieces.

    This is a sliding-window minimum. Each end starts a ray. All rays are equally long and steep, so a ray
    hides earlier ones from its own start on, or else is hidden until they stop.
    """
    bottom = out
    for piece in range(begin, end):
        best = pool[piece, LAST] if pool[piece, SLOPE] < rate else pool[piece, FIRST]
        first, value = best + low, value_at(pool, piece, best) + cost
        while out > bottom and pool[out - 1, LAST] >= first:
            x = max(pool[out - 1, FIRST], first)
            if value_at(pool, out - 1, x) < value + rate * (x - first):
                break
            if pool[out - 1, FIRST] < first:
                pool[out - 1, LAST] = first - 1.0
            else:
                out -= 1
        x = max(pool[out - 1, LAST] + 1.0, first) if out > bottom else first
        out = put(pool, out, x, best + high, rate, value + rate * (x - first))
    return out
