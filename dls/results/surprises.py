"""Warnings on a plan that is the cheapest, but that a buyer would not expect. Each says why it is so."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from dls.model import wording
from dls.model.catalogue import Catalogue
from dls.model.order_list import PurchaseOrders, supplier_at
from dls.model.problem import Floats
from dls.model.wording import count, money, quantity

if TYPE_CHECKING:
    from dls.solver.joint import PricedItem

# Demand seems to have ended after at least this many periods without any, and twice its longest earlier pause.
QUIET_PERIODS = 3


def ended_demand(demand: Floats, closing_stock: float) -> Iterator[str]:
    """For an item whose demand is taken to continue, and that is bought beyond its need."""
    active = np.flatnonzero(demand)
    if len(active) and (quiet := len(demand) - 1 - int(active[-1])) >= max(
        QUIET_PERIODS, 2 * (np.diff(active).max(initial=1) - 1)
    ):
        yield (
            f"The last {count(quiet, 'period')} have no demand, but Demand continues takes it to go on at"
            f" {wording.about(float(demand.mean()))} a period, and the plan ends with {quantity(closing_stock)} in"
            " stock. If the item is no longer used, set Demand continues to no for it."
        )


def of_linked_item(own: "PricedItem", catalogue: Catalogue, orders: PurchaseOrders) -> Iterator[str]:
    """Why an item starts late, or why it is bought to more than twice the demand of the whole plan."""
    item, plan, labels = own.item, own.plan, catalogue.periods.labels
    names = [supplier_at(catalogue.supply, index).name or "an offer with no named supplier" for index in item.suppliers]
    if item.late_start is not None:
        faster = dict.fromkeys(
            name for name, offer in zip(names, item.offers, strict=True) if offer.lead_time < item.late_start
        )
        yield f"An order from {' or '.join(faster)} would arrive sooner, but no plan was found that it fits into."
    chosen = own.placed - item.firm_quantities
    surplus = min(plan.closing_stock[-1] - float(item.offers[0].safety_stock[-1]), float(chosen.sum()))
    if surplus <= sum(plan.demand) + 1e-6:
        return
    index, t = (int(n) for n in np.unravel_index(chosen.argmax(), chosen.shape))
    offer, size, when = item.offers[index], float(chosen[index, t]), wording.period(t, labels)
    bought = f"The plan buys {quantity(surplus)} more than the demand needs"
    others = [each.lead_time for n, each in enumerate(item.offers) if n != index]
    is_least = size < max(offer.smallest_order, offer.order_multiple or 0.0) + (offer.order_multiple or 1.0)
    if others and is_least and t + offer.lead_time < min(others) and size >= surplus:
        yield (
            f"{bought}, because only {names[index]} can deliver by {wording.period(t + offer.lead_time, labels)},"
            f" and its smallest order is {quantity(size)}. If that demand can wait for a slower offer, remove this one."
        )
    elif not plan.stock_credit:
        supplier = supplier_at(catalogue.supply, item.suppliers[index])
        value = float(orders.value[(orders.supplier == item.suppliers[index]) & (orders.placed == t)][0])
        less = value - float(own.goods[index, t]) + (offer.goods_cost(t, size - surplus) if size > surplus else 0.0)
        with_it, without = supplier.bill(value), supplier.bill(less)
        gains = {
            "reaches the minimum order value": without.is_too_small and less > 1e-6,
            "ships free": with_it.freight < without.freight,
            "earns the order discount": bool(with_it.discount) and not without.discount,
        }
        if reached := " and ".join(gain for gain, is_so in gains.items() if is_so):
            lifted = f"That lifts the purchase order to {names[index]} in {when} to {money(value)}"
            yield f"{bought}. {lifted}, so that it {reached}."
