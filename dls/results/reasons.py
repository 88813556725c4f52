"""Why each order is that size, as data.

The look of an order only suggests a cause. One is given only if solving again without it changes that order.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from dls.model.checks import NOISE
from dls.model.options import ALL_UNITS
from dls.model.plan import Plan
from dls.model.problem import HOLDING_COST, ORDER_COST, PRICES, Problem
from dls.results.orders import Order, noise_in
from dls.results.trials import TooMuchWork, Trials
from dls.solver.needs import Needs


class Cause(Enum):
    """Beside each, what the `figure` and `period` of its `Reason` are."""

    MAX_ORDER = auto()  # the maximum order
    MAX_STOCK = auto()  # the maximum stock, and where it binds
    SHELF_LIFE = auto()  # the shelf life
    MIN_ORDER = auto()  # the minimum order
    PACK = auto()  # the order multiple
    ROUNDED_TO_BREAK = auto()  # the price reached
    REACHES_BREAK = auto()  # the price reached
    CLOSED = auto()  # a later period in which no order can be placed
    LATER_MAX_ORDER = auto()  # the maximum order of a later period
    PRICE_RISE = auto()  # the unit price that this order would pay in a later period
    ORDER_COST_RISE = auto()  # the order cost of a later period
    DEMAND_CONTINUES = auto()  # how much of the order is for after the last period
    ORDER_COST = auto()
    HOLDING_COST = auto()
    # These name no cause, and only say what the order does.
    BACKLOG = auto()
    AHEAD = auto()  # how much more than the need it buys
    NEED = auto()


@dataclass(frozen=True)
class Reason:
    cause: Cause
    figure: float = 0.0
    period: int = 0


# A reason, the plan without its cause, and whether the order must then be larger (1), smaller (-1) or either (0).
_Suspect = tuple[Reason, Callable[[], Plan | None], int]


def reasons_for(trials: Trials, orders: Sequence[Order], needs: Needs) -> tuple[list[Reason], bool]:
    """A reason for each order, and whether the limit on work let every suspected cause be tried."""
    finder = _Finder(trials, needs)
    reasons = [finder.reason(*pair) for pair in zip(orders, [*orders[1:], None], strict=False)]
    return reasons, finder.tried_all


class _Finder:
    def __init__(self, trials: Trials, needs: Needs) -> None:
        self.trials, self.problem, self.plan = trials, trials.problem, trials.plan
        self.need, self.step, self.noise = needs.need, needs.step, noise_in(trials.plan, needs.step)
        self.tried_all = True
        self.is_full = np.cumsum(self.plan.deliveries) + self.step > needs.room + NOISE
        self.is_at_max_stock = np.array(self.plan.closing_stock) + self.step > self.problem.max_stock + NOISE
        self.is_at_max_order = np.array(self.plan.orders) + self.step > self.problem.max_order + NOISE
        self.has_backlog = any(self.plan.shortages)
        self.holding_is_paid = bool(self.problem.full_holding_cost.any())

    def reason(self, order: Order, following: Order | None) -> Reason:
        for reason, plan_without, direction in self._suspects(order, following):
            with suppress(TooMuchWork):
                if self._changes(order, plan_without(), direction):
                    return reason
                continue
            self.tried_all = False
        if order.quantity > order.needed + self.noise or order.covers is None:
            return Reason(Cause.AHEAD, order.quantity - order.needed)
        return Reason(Cause.BACKLOG if self._covers_backlog_only(order) else Cause.NEED)

    def _covers_backlog_only(self, order: Order) -> bool:
        return self.has_backlog and order.placed == 0 and order.covers == (order.arrives, order.arrives)

    def _changes(self, order: Order, other: Plan | None, direction: int) -> bool:
        change = other.orders[order.placed] - order.quantity if other else 0.0
        return abs(change) > self.noise and change * direction >= 0

    def _suspects(self, order: Order, following: Order | None) -> Iterator[_Suspect]:
        problem = self.problem
        is_ahead = order.quantity > order.needed + self.noise
        if self.is_at_max_order[order.placed]:
            yield Reason(Cause.MAX_ORDER, problem.max_order[order.placed]), self._without("max_order"), 0
        if order.covers and order.covers[0] > order.arrives:
            yield from self._avoided(order, order.covers[0], order.covers[0] + 1)
        if is_ahead:
            yield from self._roundings(order)
        yield from self._stock_limits(order, following.arrives if following else problem.horizon)
        if order.covers and order.covers[1] > order.covers[0]:
            if not is_ahead:
                yield from self._break(order, self.need[order.covers[0]] - order.before, Cause.REACHES_BREAK)
            yield from self._avoided(order, order.covers[0] + 1, order.covers[1] + 1)
            if not is_ahead and problem.order_cost[order.placed : order.covers[1] + 1].any():
                yield Reason(Cause.ORDER_COST), self._solved("no fee", lambda: problem.with_rows(ORDER_COST, 0.0)), -1
        elif order.covers and not is_ahead and self.holding_is_paid and not self._covers_backlog_only(order):
            if following or problem.demand_continues:
                yield Reason(Cause.HOLDING_COST), self._solved("free holding", self._free_holding), 1
        if is_ahead and not following and problem.demand_continues:
            stops = self._solved("stops", lambda: replace(problem, demand_continues=False))
            yield Reason(Cause.DEMAND_CONTINUES, order.quantity - order.needed), stops, -1

    def _without(self, rule: str) -> Callable[[], Plan | None]:
        return lambda: self.trials.without(rule)

    def _solved(self, key: object, changed: Callable[[], Problem]) -> Callable[[], Plan | None]:
        return lambda: self.trials.solve(key, changed)

    def _free_holding(self) -> Problem:
        return replace(self.problem.with_rows(HOLDING_COST, 0.0), holding_rate=0.0)

    def _roundings(self, order: Order) -> Iterator[_Suspect]:
        problem, less = self.problem, order.quantity - self.step
        if max(less, order.needed) < problem.smallest_order - NOISE:
            yield Reason(Cause.MIN_ORDER, problem.smallest_order), self._without("min_order"), 0
        if problem.order_multiple and less < order.needed - NOISE:
            yield Reason(Cause.PACK, problem.order_multiple), self._without("order_multiple"), 0
        if problem.discount == ALL_UNITS:
            yield from self._break(order, max(less, order.needed), Cause.ROUNDED_TO_BREAK)

    def _break(self, order: Order, smaller: float, cause: Cause) -> Iterator[_Suspect]:
        """If the order pays a lower price than a smaller one would."""
        problem, tier = self.problem, order.tier
        prices = problem.prices[:, order.placed]
        if tier == 0 or problem.tier_of(smaller) == tier or prices[tier] >= prices[tier - 1]:
            return

        def without_tier() -> Plan | None:
            if not self._changes(order, self.trials.without_discounts(), 0):
                return None
            if len(problem.breaks) == 2:
                return self.trials.without_discounts()
            kept = np.arange(len(problem.breaks)) != tier
            return self.trials.solve(
                ("tier", tier), lambda: problem.with_prices(problem.breaks[kept], problem.prices[kept])
            )

        yield Reason(cause, prices[tier]), without_tier, 0

    def _stock_limits(self, order: Order, until: int) -> Iterator[_Suspect]:
        problem = self.problem
        if not self.is_full[order.arrives : until].any():
            return
        if len(full := np.flatnonzero(self.is_at_max_stock[order.arrives : until])):
            t = order.arrives + int(full[0])
            yield Reason(Cause.MAX_STOCK, problem.max_stock[t], t), self._without("max_stock"), 1
        if problem.shelf_life and (self.is_full & ~self.is_at_max_stock)[order.arrives : until].any():
            yield Reason(Cause.SHELF_LIFE, problem.shelf_life), self._without("shelf_life"), 1

    def _avoided(self, order: Order, first: int, stop: int) -> Iterator[_Suspect]:
        """What stands in the way of ordering later, for these periods of use."""
        problem, now = self.problem, order.placed
        start = max(first - problem.lead_time, now + 1)
        later = slice(start, max(stop - problem.lead_time, start))

        def first_with(flags: np.ndarray) -> int | None:
            return start + int(flags.argmax()) if flags.any() else None

        if (t := first_with(problem.max_order[later] == 0)) is not None:
            yield Reason(Cause.CLOSED, 0.0, t), self._without("max_order"), 0
        if (t := first_with(problem.prices[order.tier, later] > problem.prices[order.tier, now])) is not None:
            unit_price = problem.prices[order.tier, t]
            yield Reason(Cause.PRICE_RISE, unit_price, t), self._held_level(slice(PRICES, None), now), -1
        if (t := first_with(problem.order_cost[later] > problem.order_cost[now])) is not None:
            level = self._held_level(slice(ORDER_COST, ORDER_COST + 1), now)
            yield Reason(Cause.ORDER_COST_RISE, problem.order_cost[t], t), level, -1
        if (t := first_with(self.is_at_max_order[later] & (problem.max_order[later] > 0))) is not None:
            yield Reason(Cause.LATER_MAX_ORDER, problem.max_order[t], t), self._without("max_order"), 0

    def _held_level(self, rows: slice, now: int) -> Callable[[], Plan | None]:
        """The plan if these rows never rose above what they are now."""
        given = self.problem.rows[rows]
        while now > 0 and (given[:, now - 1] == given[:, now]).all():  # so that such orders share one solve
            now -= 1

        def changed() -> Problem:
            values = given.copy()
            values[:, now:] = np.minimum(values[:, now:], given[:, now, None])
            return self.problem.with_rows(rows, values)

        return self._solved((rows.start, now), changed)
