"""A catalogue's result as pandas tables."""

from functools import cached_property
from typing import Any

import pandas as pd

from dls.inputs.reading import Reading
from dls.model.plan import Plan
from dls.outputs import catalogue_sentences as say
from dls.outputs.order_table import OVERRUN_COLUMNS, order_table, overrun_rows
from dls.outputs.reading_text import reading_json
from dls.results.catalogue import NO_ITEM, Result


class CataloguePlan:
    """The plans of many items. An item with an error is in `summary` and `exceptions`, and in no total."""

    def __init__(self, result: Result, reading: Reading | None = None) -> None:
        self._result, self._reading, self._codes = result, reading, result.catalogue.codes
        self.total_cost: float = result.total_cost
        self.freight_cost: float = result.freight_cost
        self.lower_bound: float = result.lower_bound
        self.order_discount: float = result.order_discount
        self.firm_order_cost: float | None = result.firm_order_cost

    def __repr__(self) -> str:
        return (
            f"<plans for {self._result.planned_count:,} of {len(self._codes):,} items, costing {self.total_cost:,.2f}>"
        )

    def plan(self, item: str) -> Plan:
        """One item's plan. Raises `InputError` if the item is unknown or has an error."""
        return self._result.plan(self._result.index_of(str(item)))

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self._codes, name="item")

    @cached_property
    def _periods(self) -> pd.Index:
        return pd.Index(self._result.catalogue.periods.labels, name="period", dtype=object, tupleize_cols=False)

    @cached_property
    def exceptions(self) -> pd.DataFrame:
        """Columns `item`, `kind` (error or warning) and `message`, which starts with the cell. Errors come first."""
        rows = [("" if item == NO_ITEM else self._codes[item], *rest) for item, *rest in self._result.findings]
        return pd.DataFrame(rows, columns=["item", "kind", "message"])

    @cached_property
    def notes(self) -> list[str]:
        """What was assumed, such as demand past the horizon."""
        result = self._result
        return list(filter(None, (*result.notes, say.continuing(result), say.leftover(result))))

    @cached_property
    def reading(self) -> dict[str, Any]:
        """How the tables were read, as in the command's JSON. Its `tables` are the receipts."""
        return reading_json(self._reading)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each item: its costs, how many orders it has, two savings, and its status."""
        frame = pd.DataFrame(self._result.figures, self._index)
        frame.insert(list(frame).index("saving_by_buying_extra") + 1, "status", self._result.statuses)
        return frame

    @cached_property
    def orders(self) -> pd.DataFrame:
        """The quantity to order, with a row for each item that was planned and a column for each period."""
        is_planned = self._result.is_planned
        return pd.DataFrame(self._result.orders[is_planned], self._index[is_planned], self._periods)

    @cached_property
    def purchase_orders(self) -> pd.DataFrame:
        """A row for each order, the next ones first. docs/results.md describes the columns."""
        table = order_table(self._result)
        for name in ("order_period", "arrival_period"):
            table[name] = pd.Index(table[name], dtype=object, tupleize_cols=False)
        return pd.DataFrame(table).astype({"item": self._index.dtype})

    @cached_property
    def overruns(self) -> pd.DataFrame:
        """Columns `limit`, `period` and `amount`, with a row wherever `allow_overrun` has let the plan go over."""
        return pd.DataFrame(overrun_rows(self._result), columns=list(OVERRUN_COLUMNS))

    @cached_property
    def spend(self) -> pd.DataFrame:
        """What the orders placed in each period cost."""
        return pd.DataFrame(self._result.spend, self._periods)
