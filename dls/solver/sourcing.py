"""One item under all its offers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dls.model.errors import InfeasibleError
from dls.model.plan import Plan
from dls.model.problem import MAX_ORDER, PRICES, Floats, Problem
from dls.solver.kernel import INFEASIBLE, SOLVED
from dls.solver.refusals import past_limit
from dls.solver.solve import solve_problem
from dls.solver.stages import stages_of
from dls.solver.table import table_deliveries


@dataclass(frozen=True)
class Sourced:
    """`plan` has all offers together, without freight. The arrays are by [offer, period of placing]."""

    plan: Plan
    placed: Floats
    goods: Floats
    fees: Floats


def sourced(offers: Sequence[Problem], placed: Floats, plan: Plan, goods: Floats) -> Sourced:
    return Sourced(plan, placed, goods, np.array([offer.order_cost for offer in offers]) * (placed > 0))


def stock_problem(offers: Sequence[Problem]) -> Problem:
    """The item's demand and stock rules, as if one supplier with the shortest lead time sold any quantity."""
    first = offers[0]
    if len(offers) == 1:
        return first
    rows = first.rows[: PRICES + 1].copy()
    rows[MAX_ORDER] = np.inf
    lead_time = min(offer.lead_time for offer in offers)
    return replace(first, rows=rows, breaks=np.zeros(1), lead_time=lead_time, min_order=0.0, order_multiple=None)


def cheapest_alone(offers: Sequence[Problem], closed: int | None = None) -> Sourced | None:
    """The item's proven cheapest plan with leftover allowed, and perhaps one offer closed. None if no plan exists.

    Raises `LimitError` if the proof is past the limit on work.
    """
    from dls.solver.joint import price_item  # which most plans never need

    if len(offers) == 1:
        try:
            plan = solve_problem(replace(offers[0], allow_leftover=True))
        except InfeasibleError:
            return None
        goods = [offers[0].goods_cost(t, size) if size else 0.0 for t, size in enumerate(plan.orders)]
        return sourced(offers, np.array([plan.orders]), plan, np.array([goods]))
    stages = stages_of(offers)
    if closed is not None:  # the credit for stock stays, so that the costs compare
        rest = [offer.with_rows(MAX_ORDER, 0.0) if n == closed else offer for n, offer in enumerate(offers)]
        stages = replace(stages_of(rest), ending=stages.ending)
    status, _, deliveries = table_deliveries(stages, allow_leftover=True)
    if status == INFEASIBLE:
        return None
    if status != SOLVED:
        raise past_limit(offers[0], status)
    placed = stages.orders(deliveries)
    return sourced(offers, placed, *price_item(offers, placed))
