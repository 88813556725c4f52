"""Who sells each item, and on what terms. All money is in the buyer's currency."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dls.model.problem import Floats
from dls.model.values import Values

Ints = NDArray[np.int64]

# The options that belong to an offer. The others belong to the item.
TERMS = ("order_cost", "lead_time", "min_order", "max_order", "order_multiple", "discount")
NO_SUPPLIER = -1


def is_below(value: Any, threshold: Any) -> Any:
    """Whether a sum of money misses a threshold by more than float noise. Takes numbers or arrays."""
    return value * (1 + 1e-11) + 5e-8 < threshold


class Band(NamedTuple):
    """A purchase order whose goods are worth `threshold` or more pays this `freight`, and the share `paid` of them."""

    threshold: float
    freight: float
    paid: float


class Bill(NamedTuple):
    """What a supplier's terms do to one purchase order."""

    freight: float
    discount: float
    is_too_small: bool


@dataclass(frozen=True)
class Supplier:
    """A supplier and its terms for a purchase order. Every threshold looks at the goods' value before the discount.

    `exchange_rate` is the buyer's money for one of `currency`, in which its purchase orders are printed.
    """

    name: str
    freight: float = 0.0
    min_order_value: float = 0.0
    free_freight_from: float = math.inf
    currency: str = ""
    exchange_rate: float = 1.0
    order_discount: float = 0.0
    order_discount_from: float = 0.0

    @cached_property
    def bands(self) -> tuple[Band, ...]:
        """The terms as rising ranges of value, each cheaper than the one before. No order may be below the first.

        >>> Supplier("Acme", freight=40, min_order_value=100, free_freight_from=500).bands
        (Band(threshold=100, freight=40, paid=1.0), Band(threshold=500, freight=0.0, paid=1.0))
        """
        free = self.free_freight_from if self.freight else 0.0
        discounted = self.order_discount_from if self.order_discount else 0.0
        edges = {self.min_order_value, *(edge for edge in (free, discounted) if self.min_order_value < edge < math.inf)}
        return tuple(
            Band(edge, self.freight if edge < free else 0.0, 1.0 - self.order_discount if edge >= discounted else 1.0)
            for edge in sorted(edges)
        )

    @property
    def has_terms(self) -> bool:
        """Whether the terms can change what an order costs, or forbid one."""
        return self.bands != (Band(0.0, 0.0, 1.0),)

    def bill(self, value: float) -> Bill:
        """For a purchase order that is placed, and whose goods are worth this much."""
        reached = [band for band in self.bands if not is_below(value, band.threshold)]
        band = reached[-1] if reached else self.bands[0]
        return Bill(band.freight, value * (1.0 - band.paid), not reached)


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
    # For the offers whose shelf life is shorter than their item's.
    shelf_lives: dict[int, int] = field(default_factory=dict)

    def offers(self, item: int) -> range:
        return range(self.first_offer[item], self.first_offer[item + 1])

    def tiers(self, offer: int) -> slice:
        return slice(self.first_tier[offer], self.first_tier[offer + 1])
