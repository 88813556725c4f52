"""What the recursion knows about every shorter horizon: its least cost G(t), and whether the next order holds."""

from dataclasses import dataclass

import numpy as np

from dls.model.problem import Floats, Problem
from dls.solver.jit import entry
from dls.solver.kernel import SOLVED, Ints, all_horizons, end_of, first_window, step_back
from dls.solver.normalise import OFFERS, normal_form
from dls.solver.pieces import FIRST, VALUE
from dls.solver.units import settings_of


@dataclass(frozen=True)
class Horizons:
    # costs[t - 1] is the least cost of planning only the first t periods.
    costs: tuple[float, ...]
    # The shortest horizon from which on every plan starts with the same order as the whole plan.
    firm_from: int


@entry
def _steps_back(bounds: Floats, offers: Floats, pool: Floats, starts: Ints, t: int, states: Floats) -> Floats:
    before = np.empty(len(states))
    for index in range(len(states)):
        before[index] = step_back(bounds, offers, pool, starts, t, states[index])
    return before


@entry
def _first_window(bounds: Floats, offers: Floats) -> float:
    return first_window(bounds, offers)


@entry
def _ends(pool: Floats, starts: Ints, cheapest: bool) -> Ints:
    ends = np.empty(len(starts) - 2, np.int64)
    for t in range(len(ends)):
        ends[t] = end_of(pool, starts, t + 1, cheapest)
    return ends


def horizons_within(problem: Problem, work: int) -> Horizons | None:
    """For a problem that has a plan. None if this takes more work, in pieces of the kernel."""
    bounds, offers, _, step = normal_form(problem.rows, problem.breaks, settings_of(problem))
    window = _first_window(bounds, offers)
    while True:
        status, pool, starts, edges, work = all_horizons(bounds, offers, step, window, 0, work)
        if status != SOLVED:
            return None
        ends = _ends(pool, starts, problem.allow_leftover)
        firm_from, work = _firm_from(bounds, offers, pool, starts, edges, pool[ends, FIRST], work)
        if firm_from is not None:
            return Horizons(tuple(pool[ends, VALUE].tolist()), firm_from)
        if work < 0:
            return None
        window *= 2.0


def _firm_from(
    bounds: Floats, offers: Floats, pool: Floats, starts: Ints, edges: Floats, ends: Floats, work: int
) -> tuple[int | None, int]:
    """Read back the plans of all horizons at once. None if one leaves the kernel's window or the work runs out.

    Plans that meet go on as one, known by the longest horizon among them. The whole plan is always first.
    """
    longest: dict[float, int] = {}
    differing = 0  # the longest horizon whose plan has other orders, up to the whole plan's first
    for t in range(len(ends) - 1, -1, -1):
        longest.setdefault(ends[t], t + 1)
        states = np.array(list(longest))
        work -= len(states) * (20 + int((starts[t + 1] - starts[t]) * bounds[OFFERS, t]) // 4)
        if states.max() > edges[t] or work < 0:
            return None, work
        if states[0] > 0:
            differing = t
        if len(states) > 1:
            differing = max(differing, longest[states[1]])
        known, longest = list(longest.values()), {}
        for state, horizon in zip(_steps_back(bounds, offers, pool, starts, t, states).tolist(), known, strict=True):
            longest.setdefault(state, horizon)
    return differing + 1, work
