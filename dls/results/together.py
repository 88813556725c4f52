"""What planning items together changed, and why, as data.

Each linked item is also planned alone: at its own cheapest, with no thought of freight, order values or shared limits.
Wherever its two plans have delivered the same in all, they can be cut and joined. So each stretch between two such
points can be put back as it was alone, with every other order as it is, and what then goes wrong is its reason.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from dls.model.checks import NOISE
from dls.model.order_list import supplier_at
from dls.model.problem import Floats
from dls.model.shared_limits import Basis, SharedLimit
from dls.model.supply import Bill, is_below
from dls.results.alone import PlannedAlone
from dls.results.catalogue import Result
from dls.results.saving import Saving, saving_of

if TYPE_CHECKING:
    from dls.solver.joint import PricedItem

How = Literal["more", "less", "earlier", "later", "moved", "switched"]
_NO_BILL = Bill(0.0, 0.0, False)


class Line(NamedTuple):
    """One order of an item, under one of the catalogue's offers."""

    offer: int
    placed: int
    quantity: float


class Value(NamedTuple):
    """What a supplier's purchase order of one period would be worth."""

    supplier: int
    placed: int
    value: float


class Over(NamedTuple):
    """How far a shared limit would be passed in one period."""

    limit: SharedLimit
    period: int
    amount: float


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
    # The first limit that it would go over, or further over than the plan does.
    over: Over | None
    # The first purchase order that would be below its supplier's minimum.
    too_small: Value | None
    # How much more freight it would cost and how much discount it would lose, if together they outweigh `extra`.
    freight: float
    discount: float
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


def _is_dearer(extra: float, cost: float) -> bool:
    return extra > 1e-7 + 1e-9 * cost


class Together:
    """The reasons of a result's linked items. The dearest items come first, and get them while the work lasts."""

    def __init__(self, result: Result) -> None:
        self.result, self.catalogue, self.supply = result, result.catalogue, result.catalogue.supply
        self._alone = PlannedAlone(result)
        # The items that lack a reason, since finding it was past the limit on work.
        self.unexplained: set[int] = set()
        self._choices: dict[int, list[Choice]] = {}
        self._moves: dict[int, list[Move]] = {}
        # By [supplier, period]. The last row is for the items that name none.
        self._values, self._counts = np.zeros((2, len(self.supply.suppliers) + 1, len(self.catalogue.periods)))
        if result.solution.linked:
            orders = result.purchase_orders
            self._values[orders.supplier, orders.placed] = orders.value
            self._counts[orders.supplier, orders.placed] = orders.line_count

    @cached_property
    def saving(self) -> Saving | None:
        return saving_of(self.result, PlannedAlone(self.result))

    @cached_property
    def details(self) -> tuple[list[Choice], list[Move]]:
        """The choices and the moves of all items."""
        items = sorted(self.result.solution.linked, key=lambda item: -self.result.item_costs[item])
        found = [(self.choices(item), self.moves(item)) for item in items]
        return [each for own, _ in found for each in own], [each for _, own in found for each in own]

    def alone(self, item: int) -> "PricedItem | None":
        """The item's own cheapest plan, if that is known."""
        if (trial := self._alone.without_terms(item)) is None or trial.gap:
            self.unexplained.add(item)
            return None
        return trial.priced

    def choices(self, item: int) -> list[Choice]:
        """Empty for an item that has one offer."""
        if item not in self._choices:
            self._choices[item] = sorted(self._find_choices(item), key=lambda choice: choice.offer)
        return self._choices[item]

    def _find_choices(self, item: int) -> Iterator[Choice]:
        planned = self.result.solution.linked[item]
        if len(planned.item.offers) < 2 or (alone := self.alone(item)) is None:
            return
        chosen = planned.placed - planned.item.firm_quantities
        for index in np.flatnonzero(chosen.any(axis=1)).tolist():
            extra: float | None = 0.0
            if (alone.placed - planned.item.firm_quantities)[index].any():
                if (trial := self._alone.without_offer(item, index)) is None or trial.gap:
                    self.unexplained.add(item)
                    continue
                extra = trial.priced.plan.net_cost - alone.plan.net_cost if trial.priced else None
            extra = extra if extra is None or _is_dearer(extra, alone.plan.total_cost) else 0.0
            yield Choice(item, planned.item.places[index], float(chosen[index].sum()), extra)

    def moves(self, item: int) -> list[Move]:
        if item not in self._moves:
            found = self._find_moves(item)
            self._moves[item] = [move for move in found if move.over or move.too_small or move.freight or move.discount]
        return self._moves[item]

    def _find_moves(self, item: int) -> Iterator[Move]:
        planned = self.result.solution.linked[item]
        if not self.result.has_terms or (alone := self.alone(item)) is None:
            return
        if not _is_dearer(planned.undiscounted_cost - alone.plan.net_cost, alone.plan.total_cost):
            return
        own = planned.item
        ahead = np.cumsum(np.subtract(planned.plan.deliveries, alone.plan.deliveries))
        ahead[np.abs(ahead) <= 100 * NOISE] = 0.0
        holding = own.offers[0].full_holding_cost * np.subtract(planned.plan.closing_stock, alone.plan.closing_stock)
        holding[-1] -= planned.plan.stock_credit - alone.plan.stock_credit
        dearer = planned.goods + own.fees(planned.placed) - alone.goods - own.fees(alone.placed)
        periods = np.arange(own.horizon)
        arrivals = periods + np.array([[offer.lead_time] for offer in own.offers])
        differs = np.abs(planned.placed - alone.placed) > NOISE
        for first, last in _stretches(np.unique(arrivals[differs]).tolist(), ahead):
            cells = differs & (first <= arrivals) & (arrivals <= last)
            extra = float(dearer[cells].sum() + holding[first : last + 1].sum())
            if _is_dearer(extra, alone.plan.total_cost):
                yield self._move(item, alone, cells, ahead * ((first <= periods) & (periods <= last)), extra)

    def _move(self, item: int, alone: "PricedItem", cells: Floats, ahead: Floats, extra: float) -> Move:
        """`cells` are the orders that differ, and `ahead` is how much more the plan has delivered by each period."""
        planned = self.result.solution.linked[item]
        lines: tuple[list[Line], list[Line]] = [], []
        # By period and supplier: the change in value and in the number of lines.
        changes: dict[tuple[int, int], tuple[float, int]] = {}
        for t, index in np.argwhere(cells.T).tolist():
            for found, sign, source in zip(lines, (-1, 1), (planned, alone), strict=True):
                if quantity := float(source.placed[index, t]):
                    found.append(Line(planned.item.places[index], t, quantity))
                    value, count = changes.get(key := (t, planned.item.suppliers[index]), (0.0, 0))
                    changes[key] = value + sign * float(source.goods[index, t]), count + sign

        freight, discount, too_small, no_longer_free, spend = 0.0, 0.0, None, None, np.zeros(len(ahead))
        for (t, index), (change, count) in changes.items():
            supplier, value, before = (
                supplier_at(self.supply, index),
                float(self._values[index, t]),
                self._counts[index, t],
            )
            was, would_be = (
                supplier.bill(value + more) if n else _NO_BILL for more, n in ((0, before), (change, before + count))
            )
            freight, discount = freight + would_be.freight - was.freight, discount + was.discount - would_be.discount
            spend[t] += change + was.discount - would_be.discount
            if would_be.is_too_small:
                too_small = too_small or Value(index, t, value + change)
            if before and would_be.freight > was.freight:
                no_longer_free = no_longer_free or Value(index, t, value + change)
        if is_below(freight + discount, extra):
            freight = discount = 0.0
        is_shared = any(self._counts[self.supply.supplier[line.offer], line.placed] > 1 for line in lines[0])
        return Move(
            item=item,
            how=_how(*lines, ahead),
            planned=lines[0],
            alone=lines[1],
            extra=extra,
            over=self._over(item, spend, -ahead),
            too_small=too_small,
            freight=max(freight, 0.0),
            discount=discount if discount > 1e-9 else 0.0,
            no_longer_free=no_longer_free if freight > 0 else None,
            is_shared=is_shared,
        )

    def _over(self, item: int, spend: Floats, stock: Floats) -> Over | None:
        """The first limit that these changes in the item's spend and stock would go over."""
        found = []
        for limit, used in self.result.solution.limits:
            change = limit.use[item] * (spend if limit.basis is Basis.SPEND else stock)
            over = limit.excess(used + change) * (change > 0)
            found += [Over(limit, t, float(over[t])) for t in np.flatnonzero(over)[:1].tolist()]
        return min(found, key=lambda each: each.period, default=None)


def _stretches(arrivals: Sequence[int], ahead: Floats) -> Iterator[tuple[int, int]]:
    """From each period in which two plans part, to the one by which they have delivered the same again."""
    level, last = [*np.flatnonzero(ahead == 0).tolist(), len(ahead) - 1], -1
    for first in arrivals:
        if first > last:
            last = next(t for t in level if t >= first)
            yield first, last


def _how(planned: list[Line], alone: list[Line], ahead: Floats) -> How:
    """`ahead` is how much more `planned` has delivered, by each period. It is 0 outside the stretch."""
    if ahead[-1]:
        return "more" if ahead[-1] > 0 else "less"
    if {line.offer for line in planned} != {line.offer for line in alone} or not ahead.any():
        return "switched"
    return "earlier" if ahead.min() >= 0 else "later" if ahead.max() <= 0 else "moved"
