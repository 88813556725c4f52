"""A plan's orders as a list, and the purchase orders that they make."""

from dataclasses import dataclass

import numpy as np

from dls.model.problem import Floats
from dls.model.supply import Ints, Supply


@dataclass(frozen=True)
class OrderLines:
    """An entry for each order of one item under one offer, the next ones first. Periods count from 0."""

    placed: Ints
    arrives: Ints
    item: Ints
    offer: Ints
    quantity: Floats
    goods: Floats
    order_cost: Floats

    def __len__(self) -> int:
        return len(self.item)

    @property
    def unit_price(self) -> Floats:
        return (self.goods / self.quantity).round(10)


def order_lines(supply: Supply, quantities: Floats, goods: Floats) -> OrderLines:
    """From quantities and what their goods cost, both by [offer, period of placing]."""
    placed, offers = np.nonzero(quantities.T)
    items = np.repeat(np.arange(len(supply.first_offer) - 1), np.diff(supply.first_offer))[offers]
    order_cost = supply.terms["order_cost"]
    fees = order_cost.constant[offers]
    if order_cost.by_period:
        table = np.repeat(order_cost.constant[:, None], quantities.shape[1], axis=1)
        table[list(order_cost.by_period)] = list(order_cost.by_period.values())
        fees = table[offers, placed]
    arrives = placed + supply.terms["lead_time"].constant[offers].astype(np.int64)
    return OrderLines(placed, arrives, items, offers, quantities[offers, placed], goods[offers, placed], fees)
