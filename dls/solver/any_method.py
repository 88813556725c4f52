"""Plans one item by any method: exactly where the limit on work allows, and otherwise with a bound on the loss."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from dls.model import limits
from dls.model.errors import DLSError
from dls.model.plan import Plan
from dls.model.problem import Floats, Problem
from dls.solver.audit import price_orders
from dls.solver.diagnose import refusal
from dls.solver.ending import PACE, SIZE, SPARE, credit, worth_having
from dls.solver.fitting import Fitter
from dls.solver.jit import entry
from dls.solver.kernel import INFEASIBLE, SOLVED, TOO_MUCH_WORK, Ints, all_horizons, credited_end, end_of, read_back
from dls.solver.normalise import HOLDING, LEAST, MOST, OFFERS, OWNED, normal_form, tighten, whole_form
from dls.solver.pieces import FIRST, VALUE
from dls.solver.rounding import dust_floor
from dls.solver.solve import Budget, cheapest
from dls.solver.units import FINEST, settings_of

# The work of each of the two thinned recursions, and about how many pieces one piece becomes under one offer.
_WORK, _GROWTH = 100_000_000, 12


@dataclass(frozen=True)
class Bounded:
    """No plan costs less than `lower_bound`. If demand continues, that holds with the same credit for stock."""

    plan: Plan
    lower_bound: float

    @property
    def is_proven(self) -> bool:
        return self.lower_bound == self.plan.total_cost


def plan_problem(problem: Problem, budget: Budget | None = None) -> Bounded:
    """Raises `InfeasibleError` if no plan exists, and `LimitError` if none was found."""
    status, plan = cheapest(problem, budget or Budget())
    if status == TOO_MUCH_WORK:
        return _without_dust(problem, bounded(problem))
    if plan is None:
        raise refusal(problem, status)
    return Bounded(plan, plan.total_cost)


def _without_dust(problem: Problem, found: Bounded) -> Bounded:
    settings = settings_of(problem)
    scale = normal_form(problem.rows, problem.breaks, settings)[2]
    if (floor := dust_floor(problem.rows, settings, scale, np.array(found.plan.orders))) > problem.min_order:
        with suppress(DLSError):
            return bounded(replace(problem, min_order=floor))
    return found


@entry
def _finish(
    bounds: Floats, offers: Floats, pool: Floats, starts: Ints, ending: Floats, is_free: bool, deliveries: Floats
) -> float:
    """The net cost at the best end. Fills in the deliveries, if there is room for them."""
    piece = end_of(pool, starts, bounds.shape[1], is_free)
    x, cost = pool[piece, FIRST], pool[piece, VALUE]
    if ending[PACE]:
        x, cost = credited_end(pool, starts, ending)
    if len(deliveries):
        read_back(bounds, offers, pool, starts, np.full(len(deliveries), np.inf), x, deliveries)
    return cost - credit(ending, x)


def _linear_bound(bounds: Floats, offers: Floats, step: float, ending: Floats) -> float:
    """A bound on the net cost: each step is bought alone, at the least cost a step that any order of its period has."""
    total, landed, before = 0.0, math.inf, 0.0
    for t, (least, holding, owned, count) in enumerate(bounds[[LEAST, HOLDING, OWNED, OFFERS]].T.tolist()):
        low, high, cost, rate = offers[t, : int(count)].T
        at_most = rate + (cost - rate * low) / high
        landed = min(landed, float(np.minimum(cost / low, at_most).min(initial=math.inf)))
        total += (landed * (least - before) if least > before else 0.0) + holding * max(least * step + owned, 0.0)
        landed, before = landed + holding * step, least
    if ending[PACE] and landed < math.inf:
        extra = max((worth_having(ending, landed / ending[SIZE]) - ending[SPARE]) / ending[SIZE] - before, 0.0)
        return total + landed * extra - credit(ending, before + extra)
    return total - credit(ending, before)


def bounded(problem: Problem, groups: int | None = None) -> Bounded:
    """The recursion twice over, with each F_t thinned: to some of its pieces for a plan, to lines below for a bound."""
    bounds, offers, scale, step, ending = whole_form(problem.rows, problem.breaks, settings_of(problem))
    periods, size = problem.horizon, step / min(scale, FINEST)
    tighten(bounds)
    groups = groups or max(min(_WORK // (_GROWTH * len(problem.breaks)), limits.PIECES_KEPT // 8) // periods, 4)
    groups = min(groups, 20_000)

    status, pool, starts, _, _ = all_horizons(bounds, offers, step, np.inf, groups, limits.PIECES_HANDLED)
    orders = None
    if status == SOLVED:
        deliveries = np.empty(periods)
        _finish(bounds, offers, pool, starts, ending, problem.allow_leftover, deliveries)
        orders = np.roll(deliveries, -problem.lead_time) * step / min(scale, FINEST)
    else:  # thinning dropped every way through the rules
        orders = Fitter(problem, None).fitted_orders(lambda period, have: 0.0)
    if orders is not None and not problem.allow_leftover and not problem.demand_continues:
        bounds[MOST] = np.minimum(bounds[MOST], np.rint(orders.sum() / size))

    status, pool, starts, _, _ = all_horizons(bounds, offers, step, np.inf, -groups, limits.PIECES_HANDLED)
    if orders is None:
        raise refusal(problem, INFEASIBLE if status == INFEASIBLE else TOO_MUCH_WORK)
    plan = price_orders(problem, orders)
    least = _linear_bound(bounds, offers, step, ending)
    if status == SOLVED:
        least = max(least, float(_finish(bounds, offers, pool, starts, ending, True, np.empty(0))))
    gap = plan.net_cost - least
    return Bounded(plan, max(plan.total_cost - gap, 0.0) if gap > 1e-11 * plan.total_cost else plan.total_cost)
