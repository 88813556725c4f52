"""Prices any plan of many items from the rules themselves, and checks it against them, apart from the search.

It has its own reading of a supplier's terms, on purpose: all else uses `Supplier.bands`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dls.model import wording
from dls.model.errors import DLSError, InfeasibleError
from dls.model.item import Item
from dls.model.plan import Plan
from dls.model.problem import DEMAND, MAX_STOCK, SAFETY_STOCK, Floats, Problem
from dls.model.shared_limits import Basis, SharedLimit
from dls.model.supply import Supplier, is_below
from dls.solver.audit import price_orders
from dls.solver.ending import PACE, SIZE, credit
from dls.solver.needs import needs_of
from dls.solver.stages import stages_of


@dataclass(frozen=True)
class PricedItem:
    """One item's plan, without freight. The arrays are by [offer, period of placing]."""

    item: Item
    plan: Plan
    placed: Floats
    # What the goods are worth, and what is paid for them after any order discount, as in the plan's costs.
    goods: Floats
    paid: Floats

    @property
    def on_hand(self) -> Floats:
        """By period, the stock just after its deliveries."""
        plan, stock = self.plan, self.item.offers[0]
        change = np.cumsum(stock.receipts + plan.deliveries - plan.demand)
        return np.maximum(stock.opening_stock + change + plan.demand, 0.0)

    @property
    def undiscounted_cost(self) -> float:
        """Its cost before any order discount, less its credit for stock."""
        return self.plan.net_cost + float(self.goods.sum() - self.paid.sum())


@dataclass(frozen=True)
class Priced:
    """A plan of many items. One that is left out is None."""

    items: list[PricedItem | None]
    freight_cost: float
    # By [limit, period].
    used: Floats
    # The minimum values and the limits that are broken.
    breaches: list[InfeasibleError]

    @property
    def total_cost(self) -> float:
        return math.fsum(each.plan.total_cost for each in self.items if each) + self.freight_cost

    @property
    def stock_credit(self) -> float:
        return math.fsum(each.plan.stock_credit for each in self.items if each)


def price_item(item: Item, orders: Floats) -> PricedItem:
    """The plan that orders by [offer, period of placing] make. Raises `InfeasibleError` for a rule that they break."""
    goods, firm = item.goods(orders), item.firm_quantities
    if len(item.offers) == 1 and item.firm is None:
        return PricedItem(item, price_orders(item.offers[0], orders[0]), orders, goods, goods)
    if item.firm is not None and (np.abs(orders - item.firm) > 1e-9 * firm).any():
        raise InfeasibleError("A firm order is not placed as it was given.", argument="firm_orders")
    for offer, chosen in zip(item.offers, orders - firm, strict=True):  # a firm order may break its offer's rules
        price_orders(_without_stock(offer), chosen)

    arriving, stages = item.arrivals(orders), stages_of(item)
    pooled, start = replace(item.stock_problem(), order_multiple=stages.step / stages.scale), item.first_arrival
    if arriving[:, :start].any():
        raise InfeasibleError("An order would arrive before the item's late start.", argument="lead_time")
    held = price_orders(pooled, np.roll(arriving.sum(axis=0), -min(start, item.horizon)), in_packs=item.firm is None)
    _check_shelf_lives(item, pooled, arriving)
    ordering, purchase = float(item.fees(orders).sum()), float(goods.sum())
    chosen_steps = (orders - firm).sum() / stages.ending[SIZE]
    plan = replace(
        held,
        total_cost=ordering + purchase + held.holding_cost,
        ordering_cost=ordering,
        purchase_cost=purchase,
        orders=tuple(orders.sum(axis=0).tolist()),
        stock_credit=float(credit(stages.ending, chosen_steps)) if stages.ending[PACE] else 0.0,
    )
    return PricedItem(item, plan, orders, goods, goods)


def _without_stock(offer: Problem) -> Problem:
    """The offer's rules for one order, with no demand or stock rule."""
    bare = offer.with_rows(DEMAND, 0.0).with_rows(SAFETY_STOCK, 0.0).with_rows(MAX_STOCK, np.inf)
    return replace(bare, shelf_life=None)


def _check_shelf_lives(item: Item, pooled: Problem, arriving: Floats) -> None:
    """A delivery that keeps less long than the others must be used in its own time, after the stock before it."""
    earlier = np.append(0.0, np.cumsum(arriving.sum(axis=0))[:-1])
    for offer, own, so_far in zip(item.offers, arriving, earlier + np.cumsum(arriving, axis=0), strict=True):
        if offer.shelf_life != pooled.shelf_life:
            room = needs_of(replace(pooled, shelf_life=offer.shelf_life)).room
            if (late := (own > 0) & (so_far * (1 - 1e-9) - 1e-6 > room)).any():
                when = wording.period(int(late.argmax()), offer.periods)
                raise InfeasibleError(f"A delivery in {when} would outlast its shelf_life.", argument="shelf_life")


def price_jointly(
    items: Sequence[Item], suppliers: Sequence[Supplier], limits: Sequence[SharedLimit], orders: Sequence[Floats | None]
) -> Priced:
    """`orders` are as `price_item` takes them, or None for an item that is left out."""
    labels, suppliers = items[0].offers[0].periods, [*suppliers, Supplier("")]
    priced = [None if rows is None else price_item(item, rows) for item, rows in zip(items, orders, strict=True)]
    values, is_placed = np.zeros((len(suppliers), len(labels))), np.zeros((len(suppliers), len(labels)), bool)
    for each in filter(None, priced):
        np.add.at(values, each.item.suppliers, each.goods)
        np.logical_or.at(is_placed, each.item.suppliers, each.placed > 0)

    terms = [
        (s.freight, s.min_order_value, s.free_freight_from, s.order_discount, s.order_discount_from) for s in suppliers
    ]
    charge, least, free, discount, discount_from = np.array(terms).T[:, :, None]
    rates = np.where(is_below(values, discount_from), 0.0, discount)
    paid, on_hand = np.zeros((2, len(items), len(labels)))
    for index, each in ((index, each) for index, each in enumerate(priced) if each):
        if (off := each.goods * rates[list(each.item.suppliers)]).any():
            plan, saved = each.plan, float(off.sum())
            plan = replace(plan, total_cost=plan.total_cost - saved, purchase_cost=plan.purchase_cost - saved)
            each = priced[index] = replace(each, plan=plan, paid=each.goods - off)
        paid[index], on_hand[index] = each.paid.sum(axis=0), each.on_hand if limits else 0.0

    breaches = [
        InfeasibleError(
            f"The purchase order to {suppliers[supplier].name} in {wording.period(period, labels)} is worth"
            f" {wording.money(values[supplier, period])}, below the min_order_value of"
            f" {wording.money(least[supplier, 0])}.",
            argument="min_order_value",
            period=period,
        )
        for period, supplier in np.argwhere((is_placed & is_below(values, least)).T).tolist()
    ]
    used = np.array([limit.used(paid, on_hand) for limit in limits]).reshape(-1, len(labels))
    for limit, own in zip(limits, used, strict=True):
        what = "The orders placed in {} are worth" if limit.basis is Basis.SPEND else "The stock in {} takes"
        breaches += [
            InfeasibleError(
                f"{what.format(wording.period(period, labels))} {wording.money(own[period])}, above the {limit.name}"
                f" of {wording.money(limit.capacity[period])}.",
                argument=limit.option.name,
                period=period,
            )
            for period in np.flatnonzero(limit.excess(own)).tolist()
        ]
    return Priced(priced, float((charge * (is_placed & is_below(values, free))).sum()), used, breaches)


def audited(
    items: Sequence[Item],
    suppliers: Sequence[Supplier],
    limits: Sequence[SharedLimit],
    orders: Sequence[Floats | None],
    cost: float,
) -> Priced:
    """`cost` is the search's own figure. A failure is a fault in the search, not the input, so it is no `DLSError`."""
    failed = "The plan failed its audit, so it is not shown."
    try:
        priced = price_jointly(items, suppliers, limits, orders)
        if priced.breaches:
            raise priced.breaches[0]
    except DLSError as error:
        raise RuntimeError(f"{failed} {error}") from error
    if abs((true := priced.total_cost - priced.stock_credit) - cost) > 1e-6 + 1e-8 * priced.total_cost:
        raise RuntimeError(f"{failed} It costs {true}, where the search had {cost}.")
    return priced
