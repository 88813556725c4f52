"""What the recursion knows about every shorter horizon: its least cost G(t), and whether the next order holds."""

from dataclasses import dataclass

import numpy as np

from dls.model import limits
from dls.model.problem import Floats, Problem
from dls.solver.diagnose import refusal
from dls.solver.jit import entry
from dls.solver.kernel import SOLVED, TOO_MANY_STEPS, Ints, all_horizons, end_of, first_window, step_back
from dls.solver.normalise import normal_form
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


def horizons(problem: Problem) -> Horizons:
    bounds, offers, _, step = normal_form(problem.rows, problem.breaks, settings_of(problem))
    if step == 0:
        raise refusal(problem, TOO_MANY_STEPS)
    window, budget = first_window(bounds, offers), limits.PIECES_HANDLED
    while True:
        status, pool, starts, edges, budget = all_horizons(bounds, offers, step, window, 0, budget)
        if status != SOLVED:
            raise refusal(problem, status)
        ends = [end_of(pool, starts, t + 1, problem.allow_leftover) for t in range(problem.horizon)]
        firm_from = _firm_from(bounds, offers, pool, starts, edges, pool[ends, FIRST])
        if firm_from is not None:
            return Horizons(tuple(pool[ends, VALUE].tolist()), firm_from)
        window *= 2.0


def _firm_from(bounds: Floats, offers: Floats, pool: Floats, starts: Ints, edges: Floats, ends: Floats) -> int | None:
    """Read back the plans of all horizons at once. None if one leaves the kernel's window and so is not proven.

    Plans that meet go on as one, known by the longest horizon among them. The whole plan is always first.
    """
    states, longest = np.empty(0), np.empty(0, np.int64)
    differing = 0  # the longest horizon whose plan has other orders, up to the whole plan's first
    for t in range(len(ends) - 1, -1, -1):
        states, longest = np.append(states, ends[t]), np.append(longest, t + 1)
        kept = np.sort(np.unique(states, return_index=True)[1])
        states, longest = states[kept], longest[kept]
        if states.max() > edges[t]:
            return None
        if states[0] > 0:
            differing = t
        if len(states) > 1:
            differing = max(differing, int(longest[1]))
        states = _steps_back(bounds, offers, pool, starts, t, states)
    return differing + 1
