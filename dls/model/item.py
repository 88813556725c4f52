"""One item under all its offers, with the orders that the buyer has fixed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dls.model.problem import HOLDING_COST, MAX_ORDER, PRICES, Floats, Problem


@dataclass(frozen=True)
class FirmOrder:
    """Exactly this quantity of an item is placed with the offer's supplier in this period. It may be 0."""

    item: int
    offer: int
    period: int
    quantity: float


@dataclass(frozen=True)
class Item:
    """The offers share the demand, the stock rules and the holding cost. The shortest shelf life comes first."""

    offers: Sequence[Problem]
    # By offer, an index into the suppliers, or NO_SUPPLIER.
    suppliers: Sequence[int] = ()
    code: str = ""
    # By offer, its index in the catalogue's supply.
    places: Sequence[int] = ()
    # By [offer, period of placing]: the quantity that is fixed, or NaN where the plan is free to choose.
    firm: Floats | None = None
    # Where the fastest offers cannot serve, the later period from which demand must be met.
    late_start: int | None = None
    # Whether it must end with the least stock, as an item that is planned alone does unless leftover is allowed.
    ends_with_least: bool = False

    @property
    def horizon(self) -> int:
        return self.offers[0].horizon

    @property
    def first_arrival(self) -> int:
        """The first period in which an order may arrive. Demand before it may go short."""
        return min(offer.lead_time for offer in self.offers) if self.late_start is None else self.late_start

    @property
    def firm_quantities(self) -> Floats:
        """By [offer, period of placing], with 0 where nothing is fixed."""
        return np.zeros((len(self.offers), self.horizon)) if self.firm is None else np.nan_to_num(self.firm)

    def arrivals(self, orders: Floats) -> Floats:
        """From quantities by [offer, period of placing], those by [offer, period of arrival]."""
        arriving = np.zeros(orders.shape)
        for index, offer in enumerate(self.offers):
            arriving[index, offer.lead_time :] = orders[index, : max(self.horizon - offer.lead_time, 0)]
        return arriving

    def goods(self, orders: Floats) -> Floats:
        """What the goods of each of these orders cost, before any order discount."""
        goods = np.zeros(orders.shape)
        for offer, period in np.argwhere(orders > 0).tolist():
            goods[offer, period] = self.offers[offer].goods_cost(period, orders[offer, period])
        return goods

    def fees(self, orders: Floats) -> Floats:
        """The order cost of each of these orders."""
        return np.array([offer.order_cost for offer in self.offers]) * (orders > 0)

    def stock_problem(self) -> Problem:
        """The demand and stock rules, as if one supplier with the shortest lead time sold any quantity."""
        last = self.offers[-1]
        if len(self.offers) == 1 and self.firm is None:
            return last
        rows = last.rows[: PRICES + 1].copy()
        rows[MAX_ORDER] = np.inf
        lead_time = self.first_arrival
        return replace(last, rows=rows, breaks=np.zeros(1), lead_time=lead_time, min_order=0.0, order_multiple=None)


def with_one_holding_cost(offers: Sequence[Problem]) -> list[Problem]:
    """Stock is not kept by supplier, so a holding rate applies to the lowest first-tier price of each period."""
    first = offers[0]
    if len(offers) == 1 or not first.holding_rate:
        return list(offers)
    holding = first.holding_cost + first.holding_rate * np.min([offer.prices[0] for offer in offers], axis=0)
    return [replace(offer.with_rows(HOLDING_COST, holding), holding_rate=0.0) for offer in offers]
