"""The linked items planned by themselves, for comparison, within a limit on work that grows with the plan's own."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dls.model.errors import LimitError
from dls.model.item import Item
from dls.model.supply import Supplier
from dls.results.catalogue import Result

if TYPE_CHECKING:
    from dls.solver.joint import PricedItem

# In the search's units of about a microsecond: the least work allowed, and what a solve costs outside the kernel.
_LEAST_WORK, _OVERHEAD = 1e6, 1_500.0
# The solves that each offer is allowed, and the cells of the dense table that one unit of work buys.
_SOLVES_AN_OFFER, _CELLS_A_UNIT = 4, 300.0


class Trial(NamedTuple):
    """An item's plan by itself, or None if it has none. It costs at most `gap` more than the cheapest."""

    priced: "PricedItem | None"
    gap: float


class PlannedAlone:
    """Each method gives None where the answer is past the limit on work."""

    def __init__(self, result: Result) -> None:
        self._linked, self._suppliers = result.solution.linked, result.catalogue.supply.suppliers
        solves = _SOLVES_AN_OFFER * sum(len(each.item.offers) for each in self._linked.values())
        self._left = _LEAST_WORK + result.solution.linked_work + _OVERHEAD * solves
        self._cells = _CELLS_A_UNIT * self._left / max(solves, 1)
        self._known: dict[int, Trial | None] = {}

    def _plan(self, item: Item, terms: Mapping[int, Supplier]) -> Trial | None:
        from dls.solver.joint import Work, plan_alone, price_item  # which most plans never need

        work, trial = Work(), None
        with suppress(LimitError):
            if self._left > 0:
                found = plan_alone(item, terms, self._cells, work)
                trial = Trial(price_item(item, found.orders), found.gap) if found.has_plan else Trial(None, 0.0)
        self._left -= work.spent + _OVERHEAD
        return trial

    def without_terms(self, item: int) -> Trial | None:
        """With no thought of freight, order values or the shared limits."""
        if item not in self._known:
            self._known[item] = self._plan(self._linked[item].item, {})
        return self._known[item]

    def paying_freight(self, item: int) -> Trial | None:
        """As if each of its orders were a purchase order of its own, though with no minimum value."""
        own = self._linked[item].item
        terms = {n: replace(self._suppliers[n], min_order_value=0.0) for n in own.suppliers if n >= 0}
        terms = {n: supplier for n, supplier in terms.items() if supplier.has_terms}
        return self._plan(own, terms) if terms else self.without_terms(item)

    def without_offer(self, item: int, offer: int) -> Trial | None:
        """`offer` counts among the item's own. It takes no order but the firm ones."""
        own = self._linked[item].item
        firm = np.full((len(own.offers), own.horizon), np.nan) if own.firm is None else own.firm.copy()
        firm[offer] = np.nan_to_num(firm[offer])
        return self._plan(replace(own, firm=firm), {})
