"""Says why no plan exists: the first period that cannot be served, the rule in the way, and by how much."""

from dataclasses import replace

import numpy as np

from dls.model import limits, wording
from dls.model.errors import DLSError, InfeasibleError
from dls.model.problem import RECEIPTS, Floats, Problem
from dls.solver.kernel import INFEASIBLE, TOO_MUCH_WORK, Ints, all_horizons
from dls.solver.normalise import COST, HOLDING, LEAST, MOST, NEED, OWNED, ROOM, normal_form
from dls.solver.pieces import FIRST, LAST
from dls.solver.refusals import past_limit
from dls.solver.units import FINEST, settings_of


class _Reach:
    """What can have been delivered by each period. With every cost 0, the kernel's pieces are just that."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.bounds, self.offers, scale, self.step = normal_form(problem.rows, problem.breaks, settings_of(problem))
        self.scale = min(scale, FINEST)
        self.bounds[HOLDING] = 0.0
        self.offers[:, :, COST:] = 0.0

    def _run(self, bounds: Floats) -> tuple[Floats, Ints]:
        status, pool, starts, _, _ = all_horizons(bounds, self.offers, self.step, np.inf, 0, limits.PIECES_HANDLED)
        if status == TOO_MUCH_WORK:
            raise past_limit(self.problem, status)
        return pool, starts

    def first_failure(self) -> int | None:
        failures = np.flatnonzero(np.diff(self._run(self.bounds)[1])[1:] == 0)
        return int(failures[0]) if len(failures) else None

    def serves(self, period: int) -> bool:
        starts = self._run(self.bounds[:, : period + 1].copy())[1]
        return bool(starts[-1] > starts[-2])

    def within(self, period: int, least: float, most: float) -> Floats:
        """The reach of the period under other bounds, as rows of first and last units."""
        bounds = self.bounds[:, : period + 1].copy()
        bounds[LEAST, period], bounds[MOST, period] = least, most
        pool, starts = self._run(bounds)
        return pool[starts[-2] : starts[-1], [FIRST, LAST]] * self.step


def refusal(problem: Problem, status: int) -> DLSError:
    """The error behind a status of the kernel."""
    return diagnose(problem) if status == INFEASIBLE else past_limit(problem, status)


def diagnose(problem: Problem) -> DLSError:
    reach = _Reach(problem)
    period = reach.first_failure()
    assert period is not None
    need, room = reach.bounds[NEED, period], reach.bounds[ROOM, period]

    short = reach.within(period, 0.0, min(reach.bounds[MOST, period], reach.bounds[LEAST, period]))
    over = reach.within(period, reach.bounds[LEAST, period], 2 * limits.STEPS)
    facts = []
    if len(short):
        missing = wording.quantity((need - short[-1, 1]) / reach.scale)
        facts.append(f"{missing} would be missing")
    without = problem.without_each_rule()
    if len(over):
        excess = wording.quantity((over[0, 0] - room) / reach.scale)
        expires = problem.shelf_life and room < np.inf and _room(without["shelf_life"], period) > room / reach.scale
        facts.append(
            f"{excess} would expire" if expires else f"its closing stock would be {excess} more than max_stock allows"
        )

    in_force = problem.truncated(period + 1).without_each_rule()
    cures = [rule for rule in in_force if _Reach(without[rule]).serves(period)]
    rules = cures.copy() or list(in_force)
    backlog = _backlog(reach, period)
    if problem.lead_time and _Reach(replace(problem, lead_time=0)).serves(period):
        cures.append("lead_time")
    cure = f"Ease {' or '.join(cures)}" if cures else f"Ease more than one of {', '.join(rules)}"
    return InfeasibleError(
        f"No plan can serve {wording.period(period, problem.periods)} under {' and '.join(rules)}:"
        f" {', or else '.join(facts) or 'no delivery fits'}.{backlog} {cure}.",
        argument=rules[0],
        period=period,
    )


def _room(problem: Problem, period: int) -> float:
    reach = _Reach(problem)
    return float(reach.bounds[ROOM, period] / reach.scale)


def _backlog(reach: _Reach, period: int) -> str:
    """A sentence on the demand that is owed when the first order can arrive, if that is what leaves no plan."""
    problem, lead_time = reach.problem, reach.problem.lead_time
    if not 0 < lead_time <= period or (owed := -reach.bounds[OWNED, lead_time - 1] / reach.scale) <= 0:
        return ""
    made_up = problem.receipts + owed * (np.arange(problem.horizon) == lead_time - 1)
    if not _Reach(problem.with_rows(RECEIPTS, made_up)).serves(period):
        return ""
    return f" The lead_time of {lead_time} leaves a backlog of {wording.quantity(owed)} to be made up first."
