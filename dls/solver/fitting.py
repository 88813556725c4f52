"""Fits the quantities of a rule of thumb to the purchasing rules, so that its plan can be compared fairly.

The kernel, run backwards at no cost, finds every X from which the rules can still be kept to the end. An order
is then moved to the nearest size, upwards if possible, that lands on one. So a rule is fitted whenever any plan
exists, short of the limit on work.
"""

import math
from collections.abc import Callable

import numpy as np

from dls.model import limits
from dls.model.checks import RELATIVE_NOISE
from dls.model.plan import Plan
from dls.model.problem import Floats, Problem
from dls.solver.jit import inner, leaf
from dls.solver.kernel import QUICK, SOLVED, WHOLE, all_horizons, forward
from dls.solver.normalise import BOUNDS, HIGH, LARGEST, LEAST, LOW, MOST, OFFERS, SMALLEST, normal_form
from dls.solver.pieces import FIRST, LAST
from dls.solver.units import FINEST, settings_of


@inner
def _mirrored(bounds: Floats, least_end: float, most_end: float) -> tuple[Floats, Floats]:
    """The bounds and offers of the way back from the end, which counts X down from `most_end`."""
    periods = bounds.shape[1]
    mirror, offers = np.zeros((BOUNDS, periods)), np.zeros((periods, 1, 4))
    for back in range(periods):
        t = periods - 1 - back
        mirror[LEAST, back] = max(most_end - bounds[MOST, t], 0.0)
        mirror[MOST, back] = most_end - bounds[LEAST, t]
        offers[back, 0, LOW] = bounds[SMALLEST, t + 1] if back else 1.0
        offers[back, 0, HIGH] = bounds[LARGEST, t + 1] if back else most_end - least_end
        mirror[OFFERS, back] = offers[back, 0, HIGH] > 0
    return mirror, offers


@leaf
def _piece_from(pool: Floats, begin: int, end: int, x: float) -> int:
    """The first piece that reaches x, or `end`."""
    while begin < end:
        middle = (begin + end) // 2
        if pool[middle, LAST] < x:
            begin = middle + 1
        else:
            end = middle
    return begin


@leaf
def _can_wait(pool: Floats, begin: int, end: int, top: float, have: float) -> bool:
    piece = _piece_from(pool, begin, end, top - have)
    return piece < end and pool[piece, FIRST] <= top - have


@leaf
def _nearest(pool: Floats, begin: int, end: int, top: float, low: float, high: float, wanted: float) -> float:
    """The least X from `wanted` on that is in the set and from `low` to `high`; failing that, the largest."""
    wanted = min(max(wanted, low), high)
    piece = _piece_from(pool, begin, end, top - wanted)
    if piece < end and pool[piece, FIRST] <= top - wanted:
        return wanted
    if piece == end or (piece > begin and top - pool[piece - 1, LAST] <= high):
        return top - pool[piece - 1, LAST]
    return top - pool[piece, FIRST]


@leaf
def _ends(bounds: Floats, optimum: float, allow_leftover: bool) -> tuple[float, float]:
    """Where a fitted plan may end: as the cheapest does or, if leftover is allowed, anywhere."""
    return (bounds[LEAST, -1], bounds[MOST, -1]) if allow_leftover else (optimum, optimum)


@inner
def fit_lot_for_lot(bounds: Floats, allow_leftover: bool, deliveries: Floats) -> bool:
    """Replace the cheapest plan's deliveries with the least and latest that the rules allow.

    `bounds` must be tightened. This is `fitted_orders` for a rule that wants nothing, in compiled form.
    """
    periods = len(deliveries)
    have = 0.0
    if bounds[SMALLEST, 0] == 1.0:  # any small order will do, so tightening has said all
        for t in range(periods):
            deliveries[t] = bounds[LEAST, t] - have
            have = bounds[LEAST, t]
        return True
    least_end, top = _ends(bounds, deliveries.sum(), allow_leftover)
    mirror, offers = _mirrored(bounds, least_end, top)
    status, pool, starts, _, _ = forward(mirror, offers, 1.0, np.inf, WHOLE, QUICK)
    if status != SOLVED:
        return False
    for t in range(periods):
        begin, end = starts[periods - t], starts[periods - t + 1]
        deliveries[t] = 0.0
        if not _can_wait(pool, begin, end, top, have):
            low, high = have + bounds[SMALLEST, t], have + bounds[LARGEST, t]
            deliveries[t] = _nearest(pool, begin, end, top, low, high, have) - have
            have += deliveries[t]
    return True


class Fitter:
    """Fits rules of thumb for one problem.

    Each plan ends with the stock of `optimum`, if there is one and the problem asks for the least.
    """

    def __init__(self, problem: Problem, optimum: Plan | None, work: int = limits.PIECES_HANDLED) -> None:
        self._problem = problem
        self._bounds, _, self._scale, self._step = normal_form(problem.rows, problem.breaks, settings_of(problem))
        self.step_size: float = self._step / min(self._scale, FINEST)
        delivered = sum(round(size / self.step_size) for size in optimum.deliveries) if optimum else 0
        is_free = optimum is None or problem.allow_leftover or problem.demand_continues
        least_end, self._top = _ends(self._bounds, float(delivered), is_free)
        mirror, offers = _mirrored(self._bounds, least_end, self._top)
        status, self._pool, starts, _, _ = all_horizons(mirror, offers, 1.0, np.inf, 0, work)
        self._starts: list[int] | None = starts.tolist() if status == SOLVED else None

    def fitted_orders(self, wanted: Callable[[int, float], float]) -> Floats | None:
        """The orders of a rule. Whenever a delivery is due, `wanted(period, delivered so far)` gives its size."""
        if self._starts is None:
            return None
        problem, bounds, periods = self._problem, self._bounds, self._problem.horizon
        deliveries, have = np.zeros(periods), 0.0
        for t in range(periods):
            run = (self._pool, self._starts[periods - t], self._starts[periods - t + 1], self._top)
            if not _can_wait(*run, have):
                steps = wanted(t, have * self.step_size) / self.step_size
                steps = math.ceil(steps - 1e-6 - RELATIVE_NOISE * steps)
                low, high = have + bounds[SMALLEST, t], have + bounds[LARGEST, t]
                deliveries[t] = _nearest(*run, low, high, have + steps) - have
                have += deliveries[t]
        return np.roll(deliveries, -problem.lead_time) * self._step / min(self._scale, FINEST)
