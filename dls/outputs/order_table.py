"""The lists of orders and of overruns, in the columns that the sheet, the frames, the JSON and the CSV file share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dls.model.order_list import NOBODY
from dls.model.problem import Floats
from dls.model.supply import Ints
from dls.results.catalogue import Result

OVERRUN_COLUMNS = ("limit", "period", "amount")


def overrun_rows(result: Result) -> list[tuple[str, object, float]]:
    labels = result.catalogue.periods.labels
    return [
        (limit.option.name, labels[t], round(float(over[t]), 8))
        for limit, over in result.overruns
        for t in np.flatnonzero(over)
    ]


def picked(values: Sequence[object], indices: Ints) -> NDArray[np.object_]:
    return np.fromiter(values, object, len(values))[indices]


def order_by_dates(result: Result) -> NDArray[np.object_] | None:
    """By line, the last day to order, where the lead time was given in days and the periods are dated."""
    lines, periods, lead_days = result.lines, result.catalogue.periods, result.catalogue.supply.lead_days
    if not periods.starts or np.isnan(lead_days).all():
        return None
    dates, days = np.full(len(lines), None), lead_days[lines.offer]
    is_known = ~np.isnan(days)
    keys, places = np.unique(days[is_known].round() * len(periods) + lines.arrives[is_known], return_inverse=True)
    known = [periods.order_by(int(key % len(periods)), key // len(periods)) for key in keys.tolist()]
    dates[is_known] = picked(known, places)
    return dates


def order_table(result: Result) -> dict[str, Any]:
    """Each column is an array. What belongs to a whole purchase order stands on its first line, so that it adds up."""
    lines, catalogue = result.lines, result.catalogue
    suppliers = [*catalogue.supply.suppliers, NOBODY]
    table = {
        "order_period": picked(catalogue.periods.labels, lines.placed),
        "arrival_period": picked(catalogue.periods.labels, lines.arrives),
        "item": picked(catalogue.codes, lines.item),
        "quantity": lines.quantity,
        "unit_price": lines.unit_price,
        "purchase_cost": (lines.goods - result.line_discounts).round(8),
        "ordering_cost": lines.order_cost,
    }
    if result.has_suppliers:
        table["supplier"] = picked([supplier.name for supplier in suppliers], lines.supplier)
        table["purchase_order"] = lines.purchase_order + 1
    if (dates := order_by_dates(result)) is not None:
        table["order_by"] = dates
    if not result.has_suppliers:
        return table

    orders = result.purchase_orders

    def on_first_line(values: Floats) -> Floats:
        column = np.full(len(lines), np.nan)
        column[orders.first_line] = values
        return column.round(8)

    table["value"], table["freight"] = on_first_line(orders.value), on_first_line(orders.freight)
    table["total"] = on_first_line(orders.value - orders.discount + orders.freight)
    if any(supplier.currency or supplier.exchange_rate != 1 for supplier in suppliers):
        rates = np.array([supplier.exchange_rate for supplier in suppliers])[lines.supplier]
        table["currency"] = picked([supplier.currency for supplier in suppliers], lines.supplier)
        for name in ("unit_price", "purchase_cost", "value", "freight", "total"):
            table[f"{name}_in_currency"] = (table[name] / rates).round(8)
    if any(supplier.order_discount for supplier in suppliers):
        table["order_discount"] = result.line_discounts.round(8)
    return table
