"""All that is planned in one go. One item is a catalogue of one."""

from dataclasses import dataclass

import numpy as np

from dls.model.options import OPTIONS, RULES
from dls.model.periods import Periods
from dls.model.problem import DEMAND, PRICES, ROW_NAMES, Floats, Problem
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
    # The most goods value to order in each period, where infinity is no limit.
    budget: Floats | None = None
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
        return Problem(rows, breaks, self.periods.labels, **singles)
