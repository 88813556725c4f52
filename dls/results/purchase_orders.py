"""What planning items together changed, and why, as data.

Each linked item is also planned alone: at its own cheapest, with no thought of freight, order values or the budget.
Wherever its two plans have delivered the same in all, they can be cut and joined. So each stretch between two such
points can be put back as it was alone, with every other order as it is, and what then goes wrong is its reason.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from dls.model.checks import NOISE
from dls.model.errors import LimitError
from dls.model.order_list import is_below, order_lines, purchase_orders, supplier_at
from dls.model.problem import Floats
from dls.results.catalogue import Result
from dls.solver.sourcing import Sourced, cheapest_alone

How = Literal["more", "less", "earlier", "later", "moved", "switched"]


class Line(NamedTuple):
    offer: int
    placed: int
    quantity: float


class Value(NamedTuple):
    """What a supplier's purchase order of one period would be worth."""

    supplier: int
    placed: int
    value: float


@dataclass(frozen=True)
class Move:
    """The lines `planned` cost the item `extra` more than the lines `alone`. The rest is what `alone` would do.

    Each cause that is given stands in the way by itself, and without those causes `alone` would be cheaper.
    """

    item: int
    how: How
    planned: list[Line]
    alone: list[Line]
    extra: float
    # The first period whose budget it would pass, and by how much.
    over_budget: tuple[int, float] | None
    # The first purchase order that would be below its supplier's minimum.
    too_small: Value | None
    # How much more freight it would cost, if that outweighs `extra`. Otherwise 0.
    freight: float
    # With `freight`: a purchase order that would lose its free freight.
    no_longer_free: Value | None
    # Whether a line of `planned` has company on its purchase order.
    is_shared: bool


@dataclass(frozen=True)
class Choice:
    """An offer that the plan uses. Without it the item, planned alone, costs `extra` more, or has no plan if None."""

    item: int
    offer: int
    quantity: float
    extra: float | None


@dataclass(frozen=True)
class Saving:
    """Against planning each item alone and then paying the freight on the purchase orders that result.

    `amount` may be negative where those would break a rule, and counts stock at its credit if demand continues.
    """

    amount: float
    purchase_orders: int
    too_small: int
    periods_over_budget: int


def _is_dearer(extra: float, cost: float) -> bool:
    return extra > 1e-7 + 1e-9 * cost


class Together:
    """An item whose own plan is past the limit on work gets no reasons, and then there is no `saving`."""

    def __init__(self, result: Result) -> None:
        self.result, self.catalogue, self.supply = result, result.catalogue, result.catalogue.supply
        self._alone: dict[int, Sourced | None] = {}
        # By [supplier, period]. The last row is for the items that name none.
        self._values, self._counts = np.zeros((2, len(self.supply.suppliers) + 1, len(self.catalogue.periods)))
        orders = result.purchase_orders
        self._values[orders.supplier, orders.placed] = orders.value
        self._counts[orders.supplier, orders.placed] = orders.line_count
        self._spend = self._values.sum(axis=0)

    def alone(self, item: int) -> Sourced | None:
        if item not in self._alone:
            self._alone[item] = None
            with suppress(LimitError):
                self._alone[item] = cheapest_alone(self.result.offers(item))
        return self._alone[item]

    @cached_property
    def saving(self) -> Saving | None:
        """None if no two orders can affect each other."""
        if not self.result.has_terms:
            return None
        solution, supply, budget = self.result.solution, self.supply, self.catalogue.budget
        placed, goods, extras = solution.placed.copy(), solution.goods.copy(), []
        for item, planned in solution.linked.items():
            if (alone := self.alone(item)) is None:
                return None
            placed[supply.offers(item)], goods[supply.offers(item)] = alone.placed, alone.goods
            extras.append(planned.plan.net_cost - alone.plan.net_cost)
        orders = purchase_orders(supply, order_lines(supply, placed, goods))
        amount = math.fsum(orders.freight) - self.result.freight_cost - math.fsum(extras)
        return Saving(
            amount if _is_dearer(abs(amount), self.result.total_cost) else 0.0,
            len(orders),
            int(orders.is_too_small.sum()),
            0 if budget is None else int(is_below(budget, goods.sum(axis=0)).sum()),
        )

    def choices(self, item: int) -> list[Choice]:
        """Empty for an item that has one offer."""
        own, found = self.supply.offers(item), []
        if len(own) < 2 or (alone := self.alone(item)) is None:
            return []
        offers = self.result.offers(item)
        for index, quantity in enumerate(self.result.solution.linked[item].placed.sum(axis=1).tolist()):
            with suppress(LimitError):
                if quantity:
                    other = cheapest_alone(offers, index) if alone.placed[index].any() else alone
                    extra = None if other is None else other.plan.net_cost - alone.plan.net_cost
                    extra = extra if extra is None or _is_dearer(extra, alone.plan.total_cost) else 0.0
                    found.append(Choice(item, own[index], quantity, extra))
        return found

    def moves(self, item: int) -> list[Move]:
        planned = self.result.solution.linked[item]
        if not self.result.has_terms or (alone := self.alone(item)) is None:
            return []
        if not _is_dearer(planned.plan.net_cost - alone.plan.net_cost, alone.plan.total_cost):
            return []
        offers = self.result.offers(item)
        ahead = np.cumsum(np.subtract(planned.plan.deliveries, alone.plan.deliveries))
        ahead[np.abs(ahead) <= 100 * NOISE] = 0.0
        holding = offers[0].full_holding_cost * np.subtract(planned.plan.closing_stock, alone.plan.closing_stock)
        holding[-1] -= planned.plan.stock_credit - alone.plan.stock_credit
        dearer = planned.goods + planned.fees - alone.goods - alone.fees
        arrivals = np.arange(len(ahead)) + np.array([[offer.lead_time] for offer in offers])
        differs = np.abs(planned.placed - alone.placed) > NOISE
        found = []
        for first, last in _stretches(np.unique(arrivals[differs]).tolist(), ahead):
            cells = differs & (first <= arrivals) & (arrivals <= last)
            extra = float(dearer[cells].sum() + holding[first : last + 1].sum())
            if _is_dearer(extra, alone.plan.total_cost):
                found.append(self._move(item, planned, alone, cells, ahead[first : last + 1], extra))
        return [move for move in found if move.over_budget or move.too_small or move.freight]

    def _move(self, item: int, planned: Sourced, alone: Sourced, cells: Floats, ahead: Floats, extra: float) -> Move:
        own, budget = self.supply.offers(item), self.catalogue.budget
        lines: tuple[list[Line], list[Line]] = [], []
        # By period and supplier: the change in value and in the number of lines.
        changes: dict[tuple[int, int], tuple[float, int]] = {}
        spend: dict[int, float] = {}
        for t, index in np.argwhere(cells.T).tolist():
            for found, sign, source in zip(lines, (-1, 1), (planned, alone), strict=True):
                if quantity := float(source.placed[index, t]):
                    found.append(Line(own[index], t, quantity))
                    key, goods = (t, int(self.supply.supplier[own[index]])), sign * float(source.goods[index, t])
                    value, count = changes.get(key, (0.0, 0))
                    changes[key], spend[t] = (value + goods, count + sign), spend.get(t, self._spend[t]) + goods

        freight, too_small, no_longer_free = 0.0, None, None
        for (t, index), (change, count) in changes.items():
            supplier, before = supplier_at(self.supply, index), float(self._values[index, t])
            was_open, is_open = self._counts[index, t] > 0, self._counts[index, t] + count > 0
            paid = bool(was_open and is_below(before, supplier.free_freight_from))
            pays = bool(is_open and is_below(before + change, supplier.free_freight_from))
            freight += supplier.freight * (pays - paid)
            if is_open and is_below(before + change, supplier.min_order_value):
                too_small = too_small or Value(index, t, before + change)
            if supplier.freight and was_open and pays and not paid:
                no_longer_free = no_longer_free or Value(index, t, before + change)
        if is_below(freight, extra):
            freight, no_longer_free = 0.0, None
        over = [] if budget is None else [(t, float(s - budget[t])) for t, s in spend.items() if is_below(budget[t], s)]
        how = _how(*lines, ahead)
        is_shared = any(self._counts[self.supply.supplier[line.offer], line.placed] > 1 for line in lines[0])
        return Move(item, how, *lines, extra, over[0] if over else None, too_small, freight, no_longer_free, is_shared)


def _stretches(arrivals: Sequence[int], ahead: Floats) -> Iterator[tuple[int, int]]:
    """From each period in which two plans part, to the one by which they have delivered the same again."""
    level, last = [*np.flatnonzero(ahead == 0).tolist(), len(ahead) - 1], -1
    for first in arrivals:
        if first > last:
            last = next(t for t in level if t >= first)
            yield first, last


def _how(planned: list[Line], alone: list[Line], ahead: Floats) -> How:
    """`ahead` is how much more `planned` has delivered, by each period of the stretch."""
    if ahead[-1]:
        return "more" if ahead[-1] > 0 else "less"
    if {line.offer for line in planned} != {line.offer for line in alone} or not ahead.any():
        return "switched"
    return "earlier" if ahead.min() >= 0 else "later" if ahead.max() <= 0 else "moved"
