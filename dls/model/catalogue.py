"""All that is planned in one go. One item is a catalogue of one."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dls.model.item import FirmOrder, Item, with_one_holding_cost
from dls.model.options import OPTIONS, RULES
from dls.model.order_list import supplier_at
from dls.model.periods import Periods
from dls.model.problem import DEMAND, PRICES, ROW_NAMES, Floats, Problem
from dls.model.shared_limits import SharedLimit
from dls.model.supply import TERMS, Supply
from dls.model.values import Values, decoded


def loose_code(code: str) -> str:
    """What two spellings of an item share, for suggesting the other one."""
    return code.casefold().replace(" ", "").replace("-", "").removesuffix(".0").lstrip("0")


@dataclass
class Catalogue:
    """Checked values in columns. An item that could not be read has no offer, and its values mean nothing."""

    codes: list[str]
    periods: Periods
    # By [item, period].
    demand: Floats
    # By item: the holding cost, and each argument of `dls.solve` that is not among an offer's TERMS.
    options: dict[str, Values]
    supply: Supply
    # Only those that are finite in some period.
    limits: list[SharedLimit] = field(default_factory=list)
    firm_orders: list[FirmOrder] = field(default_factory=list)
    # Whether to give the plan that goes over the limits by least, where none keeps them.
    allow_overrun: bool = False
    # How much work the search for whole purchase orders may do, as a multiple of the usual.
    effort: float = 1.0

    def problem(self, item: int, offer: int | None = None) -> Problem:
        """The item under one of its offers, by default the first."""
        supply = self.supply
        offer = supply.offers(item)[0] if offer is None else offer

        def value(name: str) -> float | Floats:
            return supply.terms[name][offer] if name in TERMS else self.options[name][item]

        tiers = supply.tiers(offer)
        breaks = supply.breaks[tiers].copy()
        rows = np.empty((PRICES + len(breaks), len(self.periods)))
        rows[DEMAND] = self.demand[item]
        for row, name in enumerate(ROW_NAMES[1:], 1):
            rows[row] = value(name)
        rows[PRICES:] = supply.prices_by_period.get(offer, supply.prices[tiers, None])
        singles = {o.name: decoded(OPTIONS[o.name], float(value(o.name))) for o in RULES if not o.per_period}
        singles["shelf_life"] = supply.shelf_lives.get(offer, singles["shelf_life"])
        return Problem(rows, breaks, self.periods.labels, **singles)

    @cached_property
    def firm_by_item(self) -> dict[int, list[FirmOrder]]:
        found: dict[int, list[FirmOrder]] = {}
        for order in self.firm_orders:
            found.setdefault(order.item, []).append(order)
        return found

    @cached_property
    def has_terms(self) -> NDArray[np.bool_]:
        """By offer, whether what is ordered under it can change what another order may be, or costs."""
        supply = self.supply
        is_limited = sum((limit.use for limit in self.limits), np.zeros(len(self.codes))) > 0
        of_supplier = np.array([*(supplier.has_terms for supplier in supply.suppliers), False])[supply.supplier]
        return of_supplier | np.repeat(is_limited, np.diff(supply.first_offer))

    def ends_with_least(self, item: int) -> bool:
        """Whether the item may not buy more than it needs, which holds only for one offer that is tied to nothing."""
        own, options = self.supply.offers(item), self.options
        is_free = options["allow_leftover"][item] or options["demand_continues"][item]
        return len(own) == 1 and not self.has_terms[own[0]] and not is_free

    def item(self, item: int) -> Item:
        """The item under all its offers, in an order that does not depend on that of the rows.

        A firm order closes its supplier's other offers for its period.
        """
        supply, firm = self.supply, None
        offers = {offer: self.problem(item, offer) for offer in supply.offers(item)}

        def key(offer: int) -> tuple[object, ...]:
            own, name = offers[offer], supplier_at(supply, supply.supplier[offer]).name
            terms = own.order_multiple or 0.0, own.lead_time, own.min_order, own.discount
            return own.shelf_life or np.inf, name, *terms, own.breaks.tolist(), own.rows.tolist()

        places = sorted(offers, key=key) if len(offers) > 1 else list(offers)
        if item in self.firm_by_item:
            firm = np.full((len(places), len(self.periods)), np.nan)
            for order in self.firm_by_item[item]:
                firm[supply.supplier[places] == supply.supplier[order.offer], order.period] = 0.0
                firm[places.index(order.offer), order.period] = order.quantity
        problems, suppliers = with_one_holding_cost([offers[each] for each in places]), supply.supplier[places].tolist()
        return Item(problems, suppliers, self.codes[item], places, firm, ends_with_least=self.ends_with_least(item))
