"""The list of orders, in the columns that the frame and the CSV file share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dls.model.supply import Ints
from dls.result import Result


def picked(values: Sequence[object], indices: Ints) -> NDArray[np.object_]:
    return np.fromiter(values, object, len(values))[indices]


def order_table(result: Result) -> dict[str, Any]:
    """Each column is an array."""
    lines, catalogue = result.lines, result.catalogue
    return {
        "order_period": picked(catalogue.periods.labels, lines.placed),
        "arrival_period": picked(catalogue.periods.labels, lines.arrives),
        "item": picked(catalogue.codes, lines.item),
        "quantity": lines.quantity,
        "unit_price": lines.unit_price,
        "purchase_cost": lines.goods.round(8),
        "ordering_cost": lines.order_cost,
    }
