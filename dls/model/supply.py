"""Who sells each item, and on what terms. All money is in the buyer's currency."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from dls.model.problem import Floats
from dls.model.values import Values

Ints = NDArray[np.int64]

# The options that belong to an offer. The others belong to the item.
TERMS = ("order_cost", "lead_time", "min_order", "max_order", "order_multiple", "discount")
NO_SUPPLIER = -1


@dataclass(frozen=True)
class Supplier:
    """`exchange_rate` is the buyer's money for one of `currency`, in which its purchase orders are printed."""

    name: str
    freight: float = 0.0
    min_order_value: float = 0.0
    free_freight_from: float = math.inf
    currency: str = ""
    exchange_rate: float = 1.0

    @property
    def has_terms(self) -> bool:
        """Whether what is ordered of one item can change what another costs."""
        return self.min_order_value > 0 or (self.freight > 0 and self.free_freight_from > 0)


@dataclass
class Supply:
    """An offer is one supplier's tiers and terms for one item. A supplier may make two, such as loose and on reels.

    Item i has the offers from `first_offer[i]` up to `first_offer[i + 1]`, and offer o the tiers from `first_tier[o]`
    up to `first_tier[o + 1]`, in rising order.
    """

    first_offer: Ints
    first_tier: Ints
    breaks: Floats
    prices: Floats
    # By offer: an index into `suppliers` or NO_SUPPLIER, each of TERMS, and the lead time if it was given in days.
    supplier: Ints
    terms: dict[str, Values]
    lead_days: Floats
    # By [tier, period], for the offers whose prices change.
    prices_by_period: dict[int, Floats] = field(default_factory=dict)
    suppliers: list[Supplier] = field(default_factory=list)

    def offers(self, item: int) -> range:
        return range(self.first_offer[item], self.first_offer[item + 1])

    def tiers(self, offer: int) -> slice:
        return slice(self.first_tier[offer], self.first_tier[offer + 1])
