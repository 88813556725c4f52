"""Each order of a plan: what it costs and which periods it covers."""

from dataclasses import dataclass

import numpy as np

from dls.model import limits
from dls.model.checks import NOISE, RELATIVE_NOISE
from dls.model.plan import Plan
from dls.model.problem import Problem
from dls.solver.needs import Needs, needs_of

_FINEST = 10.0**-limits.DECIMALS


@dataclass(frozen=True)
class Order:
    """Periods and the tier count from 0. `covers` is the first and last period that use it, if any does."""

    placed: int
    arrives: int
    quantity: float
    tier: int
    goods_cost: float
    covers: tuple[int, int] | None
    covers_last_in_part: bool
    # What the orders before it deliver, and what more is needed until the next one arrives or the plan ends.
    before: float
    needed: float


def noise_in(plan: Plan, step: float) -> float:
    """The difference in quantity that is not worth a word, such as a need rounded up to its sixth decimal."""
    noise = min(step / 2, _FINEST) + NOISE + 10 * RELATIVE_NOISE * sum(plan.deliveries)
    return noise + step if step <= _FINEST else noise


def orders_of(problem: Problem, plan: Plan, needs: Needs | None = None) -> list[Order]:
    needs = needs or needs_of(problem)
    need, noise, sizes = needs.need, noise_in(plan, needs.step), np.array(plan.deliveries)
    arrivals = np.flatnonzero(sizes)
    after = np.cumsum(sizes)[arrivals]
    before = np.append(0.0, after)[:-1]
    # An order as small as the noise still has a period that needs it.
    firsts = np.searchsorted(need, before + np.minimum(noise, sizes[arrivals] / 100))
    finer = np.searchsorted(need, before + noise)
    lasts = np.searchsorted(need, np.minimum(after, need[-1]) - noise)
    firsts = np.where(sizes[arrivals] > 2 * noise, finer, firsts)
    needed = np.maximum(need[np.append(arrivals, problem.horizon)[1:] - 1] - before, 0.0)
    in_part = need[lasts] > after + noise

    orders = []
    columns = (column.tolist() for column in (arrivals, firsts, lasts, in_part, before, needed))
    for t, first, last, is_part, have, due in zip(*columns, strict=True):
        placed, size = t - problem.lead_time, plan.deliveries[t]
        covers = (first, max(first, last)) if first < problem.horizon else None
        goods = problem.goods_cost(placed, size)
        orders.append(Order(placed, t, size, problem.tier_of(size), goods, covers, is_part, have, due))
    return orders
