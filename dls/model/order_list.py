"""A plan's orders as a list, and the purchase orders that they make."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dls.model.problem import Floats
from dls.model.supply import Ints, Supplier, Supply

NOBODY = Supplier("")


def supplier_at(supply: Supply, index: int) -> Supplier:
    return NOBODY if index < 0 else supply.suppliers[index]


@dataclass(frozen=True)
class OrderLines:
    """An entry for each order of one item under one offer, by period of placing and then by supplier.

    Periods count from 0. `purchase_order` is an index into the `PurchaseOrders`. `goods` is before any order discount.
    """

    placed: Ints
    arrives: Ints
    item: Ints
    offer: Ints
    supplier: Ints
    purchase_order: Ints
    quantity: Floats
    goods: Floats
    order_cost: Floats

    def __len__(self) -> int:
        return len(self.item)

    @property
    def unit_price(self) -> Floats:
        return (self.goods / self.quantity).round(10)


@dataclass(frozen=True)
class PurchaseOrders:
    """An entry for all that is placed with one supplier in one period. `value` is its goods, undiscounted."""

    first_line: Ints
    line_count: Ints
    placed: Ints
    supplier: Ints
    value: Floats
    freight: Floats
    discount: Floats
    # Whether it is worth less than its supplier's minimum, which no plan of ours is.
    is_too_small: Any

    def __len__(self) -> int:
        return len(self.placed)

    def discounts_of(self, lines: OrderLines) -> Floats:
        """By line, its share of its purchase order's discount."""
        rates = np.divide(self.discount, self.value, out=np.zeros(len(self)), where=self.discount > 0)
        return rates[lines.purchase_order] * lines.goods


def order_lines(supply: Supply, quantities: Floats, goods: Floats) -> OrderLines:
    """From quantities and what their goods cost, both by [offer, period of placing]."""
    placed, offers = np.nonzero(quantities.T)
    keys = placed * (len(supply.suppliers) + 1) + supply.supplier[offers] % (len(supply.suppliers) + 1)
    if supply.suppliers:
        order = np.argsort(keys, kind="stable")
        offers, keys = offers[order], keys[order]
    order_cost = supply.terms["order_cost"]
    fees = order_cost.constant[offers]
    if order_cost.by_period:
        table = np.repeat(order_cost.constant[:, None], quantities.shape[1], axis=1)
        table[list(order_cost.by_period)] = list(order_cost.by_period.values())
        fees = table[offers, placed]
    return OrderLines(
        placed=placed,
        arrives=placed + supply.terms["lead_time"].constant[offers].astype(np.int64),
        item=np.repeat(np.arange(len(supply.first_offer) - 1), np.diff(supply.first_offer))[offers],
        offer=offers,
        supplier=supply.supplier[offers],
        purchase_order=np.cumsum(np.diff(keys, prepend=-1) > 0) - 1,
        quantity=quantities[offers, placed],
        goods=goods[offers, placed],
        order_cost=fees,
    )


def purchase_orders(supply: Supply, lines: OrderLines) -> PurchaseOrders:
    counts = np.bincount(lines.purchase_order)
    first, value = np.cumsum(counts) - counts, np.bincount(lines.purchase_order, lines.goods).astype(float)
    bills = np.zeros((len(first), 3))
    has_terms = np.array([each.has_terms for each in (*supply.suppliers, NOBODY)])[lines.supplier[first]]
    for order in np.flatnonzero(has_terms).tolist():
        bills[order] = supply.suppliers[lines.supplier[first[order]]].bill(float(value[order]))
    freight, discount, is_too_small = bills.T
    return PurchaseOrders(
        first, counts, lines.placed[first], lines.supplier[first], value, freight, discount, is_too_small > 0
    )
