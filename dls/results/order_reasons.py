"""Why each purchase order is placed, and the decision in it that is worth most, as data.

Each figure is arithmetic on the plan as it stands, so none of them takes a solve.
"""

from collections import defaultdict
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache

import numpy as np

from dls.model.checks import NOISE
from dls.model.item import Item
from dls.model.order_list import supplier_at
from dls.model.problem import Floats
from dls.results.together import Move, Together

# Beside the linked items' lines, this many of the other items' get a reason.
_OTHER_LINES = 20_000


class Decision(Enum):
    """Beside each, what the `money` of its reason is."""

    ORDER_DISCOUNT = auto()  # the discount that the order earns
    FREE_FREIGHT = auto()  # the freight that it is spared
    PRICE_BREAKS = auto()  # what its goods cost less than at their first tiers
    APART = auto()  # what adding it to the supplier's purchase order before it would cost more
    MOVED = auto()  # what its items pay more than if they were planned alone
    NONE = auto()


@dataclass(frozen=True)
class OrderReason:
    """`order` is an index into the result's purchase orders."""

    order: int
    has_firm_line: bool
    # The first period in which an item would fall below its safety stock without this order, and that item.
    shortage: tuple[int, int] | None
    decision: Decision
    money: float
    # For APART, the period of the order before it. For MOVED, the largest of its moves.
    earlier: int = 0
    move: Move | None = None


def order_reasons(together: Together) -> list[OrderReason]:
    """The dearest decisions come first. Where the lines are too many, the smallest orders get no reason."""
    finder, orders, lines = _Finder(together), together.result.purchase_orders, together.result.lines
    by_value = np.argsort(-orders.value, kind="stable")
    most = np.isin(lines.item, list(together.result.solution.linked)).sum() + _OTHER_LINES
    count = np.searchsorted(np.cumsum(orders.line_count[by_value]), most, side="right")
    return sorted(map(finder.reason, by_value[:count].tolist()), key=lambda each: (-round(each.money, 6), each.order))


class _Finder:
    def __init__(self, together: Together) -> None:
        self.result, self.supply = together.result, together.supply
        self.orders, self.lines = self.result.purchase_orders, self.result.lines
        self.item, self.spare = cache(self._item), cache(self._spare)
        self.moves: dict[tuple[int, int], list[Move]] = defaultdict(list)
        for move in (each for each in together.details[1] if each.planned):
            self.moves[int(self.supply.supplier[move.planned[0].offer]), move.planned[0].placed].append(move)
        last: dict[int, int] = {}
        self.before: list[int | None] = []
        for order, supplier in enumerate(self.orders.supplier.tolist()):
            self.before.append(last.get(supplier))
            last[supplier] = order

    def _item(self, item: int) -> Item:
        linked = self.result.solution.linked
        return linked[item].item if item in linked else self.result.catalogue.item(item)

    def _spare(self, item: int) -> Floats:
        """By period, the closing stock above the safety stock."""
        own = self.item(item)
        arriving, stock = own.arrivals(self.result.solution.placed[own.places]).sum(axis=0), own.offers[0]
        return stock.opening_stock + np.cumsum(stock.receipts + arriving - stock.demand) - stock.safety_stock

    def reason(self, order: int) -> OrderReason:
        orders, lines = self.orders, self.lines
        own = range(orders.first_line[order], orders.first_line[order] + orders.line_count[order])
        index, t = int(orders.supplier[order]), int(orders.placed[order])
        shortages, breaks, has_firm_line = [], 0.0, False
        for n in own:
            item, arrives, quantity = int(lines.item[n]), int(lines.arrives[n]), float(lines.quantity[n])
            offer = self.item(item).places.index(lines.offer[n])
            if (is_short := self.spare(item)[arrives:] < quantity * (1 - 1e-4) - NOISE).any():
                shortages.append((arrives + int(is_short.argmax()), item))
            breaks += quantity * self.item(item).offers[offer].prices[0, t] - lines.goods[n]
            has_firm_line |= self._is_firm(item, offer, t)
        supplier, moves, before = supplier_at(self.supply, index), self.moves[index, t], self.before[order]
        stakes = {
            Decision.NONE: 0.005,
            Decision.ORDER_DISCOUNT: float(orders.discount[order]),
            Decision.FREE_FREIGHT: supplier.bands[0].freight - float(orders.freight[order]),
            Decision.PRICE_BREAKS: float(breaks),
            Decision.APART: 0.0 if before is None else self._merging(own, order, before),
            Decision.MOVED: sum(move.extra for move in moves),
        }
        decision = max(stakes, key=stakes.__getitem__)
        money, earlier = stakes[decision] * (decision is not Decision.NONE), int(orders.placed[before or 0])
        move = max(moves, key=lambda each: each.extra, default=None)
        return OrderReason(order, has_firm_line, min(shortages, default=None), decision, money, earlier, move)

    def _is_firm(self, item: int, offer: int, period: int) -> bool:
        firm = self.item(item).firm
        return firm is not None and not np.isnan(firm[offer, period])

    def _merging(self, own: range, order: int, before: int) -> float:
        """What it would cost more to put these lines on the earlier order, or 0 if one of them cannot move."""
        orders, lines, solution = self.orders, self.lines, self.result.solution
        t, earlier = int(orders.placed[order]), int(orders.placed[before])
        more, value = 0.0, float(orders.value[before])
        for n in own:
            item, place, quantity = self.item(int(lines.item[n])), int(lines.offer[n]), float(lines.quantity[n])
            index, there = item.places.index(place), float(solution.placed[place, earlier])
            offer = item.offers[index]
            is_fixed = any(self._is_firm(int(lines.item[n]), index, period) for period in (earlier, t))
            if is_fixed or not offer.max_order[earlier] or earlier + offer.lead_time < item.first_arrival:
                return 0.0
            added = offer.goods_cost(earlier, there + quantity) - float(solution.goods[place, earlier])
            fees = (0.0 if there else offer.order_cost[earlier]) - offer.order_cost[t]
            holding = quantity * offer.full_holding_cost[earlier + offer.lead_time : t + offer.lead_time].sum()
            more, value = more + added - lines.goods[n] + fees + holding, value + added
        bill, both = supplier_at(self.supply, orders.supplier[order]).bill(value), [before, order]
        return float(more + bill.freight - bill.discount - orders.freight[both].sum() + orders.discount[both].sum())
