"""What the solver makes of a problem's demand and stock, in a buyer's quantities and not its own arrays."""

from dataclasses import dataclass

import numpy as np

from dls.model.plan import Plan
from dls.model.problem import DEMAND, Floats, Problem
from dls.solver.ending import EXTRA
from dls.solver.kernel import TOO_MANY_STEPS
from dls.solver.normalise import LEAST, NEED, OWNED, ROOM, outlasting, whole_form
from dls.solver.refusals import past_limit
from dls.solver.units import FINEST, in_units, settings_of


@dataclass(frozen=True)
class Needs:
    """Each row is by period of arrival, and counts all that orders have delivered by then."""

    # What orders must have delivered, and may have.
    need: Floats
    room: Floats
    # `need` in whole steps, rounded up.
    steps: Floats
    # The closing stock if nothing were ordered. It is below 0 where demand has used up the stock.
    owned: Floats
    # Every order is a whole number of these: the order multiple, or else the last decimal.
    step: float
    # A quantity of 1 in its last decimal: 100 where quantities have two decimals.
    scale: float
    # If demand continues, the most that it can pay to buy for later periods.
    later: float

    def in_last_decimal(self, quantity: float) -> float:
        """The quantity as a whole number of the last decimal, rounded up."""
        return float(np.ceil(in_units(quantity, self.scale)))


def needs_of(problem: Problem) -> Needs:
    bounds, _, scale, step, ending = whole_form(problem.rows, problem.breaks, settings_of(problem))
    if step == 0:
        raise past_limit(problem, TOO_MANY_STEPS)
    scale = min(scale, FINEST)
    need, room, owned = bounds[[NEED, ROOM, OWNED]] / scale
    return Needs(need, room, bounds[LEAST], owned, step / scale, scale, float(ending[EXTRA]))


def pace_of(problem: Problem) -> float:
    """The demand of each period after the last."""
    return float(problem.demand.mean()) if problem.demand_continues else 0.0


def outlasting_stock(problem: Problem, plan: Plan) -> float:
    """The most stock that the plan holds past its shelf life, because it is already owned or on order."""
    rows = problem.with_rows(DEMAND, np.array(plan.demand)).rows
    return float(outlasting(rows, settings_of(problem), np.array(plan.deliveries), np.empty(problem.horizon)))
