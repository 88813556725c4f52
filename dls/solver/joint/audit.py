"""Prices any plan of many items from the rules themselves, and checks it against them, apart from the search."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dls.model import wording
from dls.model.errors import DLSError, InfeasibleError
from dls.model.plan import Plan
from dls.model.problem import Floats, Problem
from dls.model.supply import NO_SUPPLIER, Supplier
from dls.solver.audit import price_orders
from dls.solver.ending import PACE, SIZE, credit
from dls.solver.stages import stages_of

Item = Sequence[tuple[int, Problem]]

_NOISE, _RELATIVE_NOISE = 5e-8, 1e-11


@dataclass(frozen=True)
class Priced:
    """`plans` and `goods` are by item, and None for one that is left out.

    `values` and `freight` are by [supplier, period]. `breaches` are the minimum values and budgets that are broken.
    """

    plans: list[Plan | None]
    goods: list[Floats | None]
    values: Floats
    freight: Floats
    spend: Floats
    breaches: list[InfeasibleError]

    @property
    def freight_cost(self) -> float:
        return float(self.freight.sum())

    @property
    def total_cost(self) -> float:
        return math.fsum(plan.total_cost for plan in self.plans if plan) + self.freight_cost

    @property
    def stock_credit(self) -> float:
        return math.fsum(plan.stock_credit for plan in self.plans if plan)


def price_item(offers: Sequence[Problem], orders: Floats) -> tuple[Plan, Floats]:
    """The plan that orders by [offer, period of placing] make together, and what the goods of each cost.

    Raises `InfeasibleError` for the first rule that they break.
    """
    first, goods = offers[0], np.zeros(orders.shape)
    for offer, period in np.argwhere(orders > 0).tolist():
        goods[offer, period] = offers[offer].goods_cost(period, orders[offer, period])
    if len(offers) == 1:
        return price_orders(first, orders[0]), goods

    no_stock = {"demand": 0.0 * first.demand, "safety_stock": 0, "max_stock": None, "shelf_life": None}
    bought = [price_orders(offer.changed(**no_stock), row) for offer, row in zip(offers, orders, strict=True)]
    arriving, stages = np.sum([plan.deliveries for plan in bought], axis=0), stages_of(offers)
    lead_time = min(*stages.lead_times, first.horizon)
    pooled = first.changed(
        prices=[(0, first.prices[0])],
        min_order=0,
        max_order=None,
        order_multiple=stages.step / stages.scale or None,
        lead_time=min(stages.lead_times),
    )
    held = price_orders(pooled, np.append(arriving[lead_time:], np.zeros(lead_time)))
    ordering, purchase = sum(plan.ordering_cost for plan in bought), sum(plan.purchase_cost for plan in bought)
    plan = replace(
        held,
        total_cost=ordering + purchase + held.holding_cost,
        ordering_cost=ordering,
        purchase_cost=purchase,
        orders=tuple(orders.sum(axis=0).tolist()),
        stock_credit=float(credit(stages.ending, orders.sum() / stages.ending[SIZE])) if stages.ending[PACE] else 0.0,
    )
    return plan, goods


def _is_below(value: Floats, edge: Floats) -> np.ndarray:
    return value * (1.0 + _RELATIVE_NOISE) + _NOISE < edge


def price_jointly(
    items: Sequence[Item], suppliers: Sequence[Supplier], budget: Floats | None, orders: Sequence[Floats | None]
) -> Priced:
    """`orders` are as `price_item` takes them, or None for an item that is left out."""
    labels = items[0][0][1].periods if items else ()
    shape = len(suppliers), len(labels)
    values, is_placed, spend = np.zeros(shape), np.zeros(shape, bool), np.zeros(len(labels))
    plans: list[Plan | None] = [None] * len(items)
    goods: list[Floats | None] = [None] * len(items)
    for index, (offers, rows) in enumerate(zip(items, orders, strict=True)):
        if rows is None:
            continue
        plans[index], own = price_item([problem for _, problem in offers], rows)
        goods[index] = own
        spend += own.sum(axis=0)
        for (supplier, _), quantities, value in zip(offers, rows, own, strict=True):
            if supplier != NO_SUPPLIER:
                values[supplier] += value
                is_placed[supplier] |= quantities > 0

    terms = np.array([(each.freight, each.min_order_value, each.free_freight_from) for each in suppliers])
    charge, least, free = terms.reshape(-1, 3).T[:, :, None]
    breaches = [
        InfeasibleError(
            f"The purchase order to {suppliers[supplier].name} in {wording.period(period, labels)} is worth"
            f" {wording.money(values[supplier, period])}, below the min_order_value of"
            f" {wording.money(least[supplier, 0])}.",
            argument="min_order_value",
            period=period,
        )
        for period, supplier in np.argwhere((is_placed & _is_below(values, least)).T).tolist()
    ]
    if budget is not None and items:
        breaches += [
            InfeasibleError(
                f"The orders placed in {wording.period(period, labels)} are worth {wording.money(spend[period])},"
                f" above the budget of {wording.money(budget[period])}.",
                argument="budget",
                period=period,
            )
            for period in np.flatnonzero(_is_below(budget, spend)).tolist()
        ]
    return Priced(plans, goods, values, charge * (is_placed & _is_below(values, free)), spend, breaches)


def audited(
    items: Sequence[Item],
    suppliers: Sequence[Supplier],
    budget: Floats | None,
    orders: Sequence[Floats | None],
    cost: float,
) -> Priced:
    """`cost` is the search's own figure. A failure is a fault in the search, not the input, so it is no `DLSError`."""
    failed = "The plan failed its audit, so it is not shown."
    try:
        priced = price_jointly(items, suppliers, budget, orders)
        if priced.breaches:
            raise priced.breaches[0]
    except DLSError as error:
        raise RuntimeError(f"{failed} {error}") from error
    if abs((true := priced.total_cost - priced.stock_credit) - cost) > 1e-6 + 1e-8 * priced.total_cost:
        raise RuntimeError(f"{failed} It costs {true}, where the search had {cost}.")
    return priced
