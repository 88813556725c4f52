"""Each order of a plan: what it costs, what it covers, and one sentence on why it is that size."""

from dataclasses import dataclass

import numpy as np

from dls import wording
from dls.model import limits
from dls.model.checks import NOISE, RELATIVE_NOISE
from dls.model.options import ALL_UNITS
from dls.model.plan import Plan
from dls.model.problem import Floats, Problem
from dls.solver.needs import needs_of
from dls.wording import price, quantity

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
    reason: str


def orders_of(problem: Problem, plan: Plan) -> list[Order]:
    needs = needs_of(problem)
    explainer = _Explainer(problem, plan, needs.need, needs.step)
    arrivals = np.flatnonzero(plan.deliveries).tolist()
    return [explainer.order(t, following) for t, following in zip(arrivals, [*arrivals[1:], None], strict=False)]


class _Explainer:
    def __init__(self, problem: Problem, plan: Plan, need: Floats, step: float) -> None:
        self.problem, self.plan, self.need, self.step = problem, plan, need, step
        self.delivered = np.cumsum(plan.deliveries)
        # Rounding a need up to its sixth decimal is not worth a word.
        self.noise = min(step / 2, _FINEST) + NOISE + 10 * RELATIVE_NOISE * float(self.delivered[-1])
        if step <= _FINEST:
            self.noise += step

    def when(self, t: int) -> str:
        return wording.period(t, self.problem.periods)

    def order(self, t: int, following: int | None) -> Order:
        problem, size = self.problem, self.plan.deliveries[t]
        placed, have = t - problem.lead_time, float(self.delivered[t]) - size
        first = int(np.searchsorted(self.need, have + self.noise))
        last = int(np.searchsorted(self.need, min(have + size, self.need[-1]) - self.noise))
        covers = (first, max(first, last)) if first < problem.horizon else None
        in_part = bool(self.need[last] > have + size + self.noise)
        needed = max(float(self.need[(following or problem.horizon) - 1]) - have, 0.0)

        if size + self.step > problem.max_order[placed] + NOISE:
            reason = f"Held to the maximum order of {quantity(problem.max_order[placed])}."
        elif covers and first > t and (early := self._why_early(placed, first - problem.lead_time, size)):
            reason = early
        elif size > needed + self.noise:
            reason = self._why_more(t, following, size, needed)
        else:
            reason = self._why_exact(t, size, have, first, last)
        return Order(placed, t, size, problem.tier_of(size), problem.goods_cost(placed, size), covers, in_part, reason)

    def _why_early(self, placed: int, due: int, size: float) -> str | None:
        problem = self.problem
        if problem.max_order[due] == 0:
            return f"Placed early, because no order can be placed in {self.when(due)}."
        if problem.goods_cost(due, size) > problem.goods_cost(placed, size):
            later = problem.goods_cost(due, size) / size
            return f"Bought early, before the price rises to {price(round(later, 6))} in {self.when(due)}."
        if problem.order_cost[due] > problem.order_cost[placed]:
            return f"Placed early, because an order costs {wording.money(problem.order_cost[due])} in {self.when(due)}."
        if problem.max_order[due] < size + self.plan.orders[due]:
            return f"Placed early, because the maximum order leaves no room for it in {self.when(due)}."
        return None

    def _break_reached(self, placed: int, size: float, smaller: float) -> str | None:
        """ "the price of 9.00 at 100", if the order pays a lower price than a smaller one would."""
        problem = self.problem
        tier, prices = problem.tier_of(size), problem.prices[:, placed]
        if prices[tier] >= prices[problem.tier_of(smaller)]:
            return None
        where = "at" if problem.discount == ALL_UNITS else "beyond"
        return f"the price of {price(prices[tier])} {where} {quantity(problem.breaks[tier])}"

    def _why_more(self, t: int, following: int | None, size: float, needed: float) -> str:
        problem, placed, less = self.problem, t - self.problem.lead_time, size - self.step
        rounded = f"Rounded up from {quantity(needed)} to" if needed > self.noise else "Sized to"
        if less < problem.smallest_order - NOISE and needed < problem.smallest_order:
            return f"{rounded} the minimum order of {quantity(problem.smallest_order)}."
        if less < needed - NOISE:
            return f"{rounded} whole packs of {quantity(self.step)}."
        if problem.discount == ALL_UNITS and (reached := self._break_reached(placed, size, less)):
            return f"{rounded} reach {reached}."

        ahead = f"Buys {quantity(size - needed)} ahead of need"
        if following is None:
            return f"{ahead}, the least that the rules allow at this cost."
        next_placed, next_size = following - problem.lead_time, self.plan.deliveries[following]
        if next_size + self.step > problem.max_order[next_placed] + NOISE:
            return f"{ahead}, because the order of {self.when(next_placed)} is at its maximum."
        if (np.array(self.plan.closing_stock[t:following]) + self.step > problem.max_stock[t:following]).any():
            return f"{ahead}, as much as the stock limit allows, because buying it later would cost more."
        return f"{ahead}, because adding it to the order of {self.when(next_placed)} would cost more or break a rule."

    def _why_exact(self, t: int, size: float, have: float, first: int, last: int) -> str:
        problem = self.problem
        if last <= first:
            if t == problem.lead_time and any(self.plan.shortages):
                return f"Covers {self.when(t)} and what ran short before any order could arrive."
            stock_was_left = first > 0 and self.plan.closing_stock[first - 1] > problem.safety_stock[first - 1]
            still = "still " if stock_was_left else ""
            return f"Just what {self.when(first)} {still}needs: buying more now would not pay."
        periods = f"Covers {last - first + 1} periods in one order"
        if reached := self._break_reached(t - problem.lead_time, size, float(self.need[first]) - have):
            return f"{periods}, which reaches {reached}."
        if not problem.max_order[first + 1 - problem.lead_time : last + 1 - problem.lead_time].any():
            return f"{periods}, because no order can arrive in between."
        return f"{periods}: ordering again in between would not pay."
