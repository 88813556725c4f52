"""The result of planning one item."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from dls.model import wording

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Plan:
    """A row of orders with its costs. Each tuple has one entry for each period.

    `orders` are in the period in which they are placed, and `deliveries` in the one in which they arrive.
    `shortages` is each period's own demand that the lead time leaves unmet until the first delivery.
    `stock_credit` is what the last closing stock is worth if demand continues, and otherwise 0.
    """

    total_cost: float
    ordering_cost: float
    purchase_cost: float
    holding_cost: float
    orders: tuple[float, ...]
    deliveries: tuple[float, ...]
    closing_stock: tuple[float, ...]
    shortages: tuple[float, ...]
    demand: tuple[float, ...]
    periods: tuple[object, ...]
    stock_credit: float = 0.0

    @property
    def net_cost(self) -> float:
        """The total cost less the credit: the figure by which plans that end with different stock compare."""
        return self.total_cost - self.stock_credit

    def to_frame(self) -> "pd.DataFrame":
        """The plan with a row for each period."""
        import pandas as pd

        columns = ("demand", "orders", "deliveries", "closing_stock", "shortages")
        index = pd.Index(self.periods, name="period", tupleize_cols=False)
        return pd.DataFrame({name: getattr(self, name) for name in columns}, index=index)

    def summary(self) -> str:
        """The costs and the orders, in a few lines of text."""
        short = math.fsum(self.shortages)
        lines = [f"Short by {wording.quantity(short)}: no order can arrive in time for it."] if short else []
        lines += [
            f"Total cost {wording.money(self.total_cost)} = ordering {wording.money(self.ordering_cost)}"
            f" + purchase {wording.money(self.purchase_cost)} + holding {wording.money(self.holding_cost)}"
        ]
        lines += [
            f"  Order {wording.quantity(size)} in {wording.period(index, self.periods)}"
            for index, size in enumerate(self.orders)
            if size
        ]
        if not any(self.orders):
            lines.append("  No order can arrive by the last period." if self.shortages[-1] else "  Nothing to order.")
        if self.stock_credit:
            left, worth = wording.quantity(self.closing_stock[-1]), wording.money(self.stock_credit)
            lines.append(f"Demand continues, so the {left} left at the end earns a credit of {worth}.")
        return "\n".join(lines)
