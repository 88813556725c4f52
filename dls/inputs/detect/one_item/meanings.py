"""What the labels on one item's sheet mean, by the same descriptions as the headers of tables."""

import re

from dls.inputs.tables.specs import DEMAND, MEASURES, ORDER_ROWS, PRICES
from dls.inputs.values import labels
from dls.inputs.values.words import words
from dls.workbook.cells import Value


def _is_bare(label: Value) -> bool:
    """Whether it has no figure of its own, as "Week" has and "Week 5" has not."""
    return not re.search(r"\d", labels.key(label))


def is_period(label: Value) -> bool:
    return DEMAND.role_of(label) == "period" and _is_bare(label)


def is_item(label: Value) -> bool:
    return DEMAND.role_of(label) == "item" and _is_bare(label) and not {"name", "description"} >= set(words(label))


def is_quantity(label: Value) -> bool:
    """Whether it names demand, or merely quantities."""
    return (
        MEASURES.role_of(label) == "quantity"
        and words(label) not in (("y",), ("current",))
        and not labels.is_total(label)
    )


def is_demand(label: Value) -> bool:
    said = set(words(label))
    return MEASURES.role_of(label) == "quantity" and bool(
        said & {"demand", "forecast"} or said & {"sales", "due"} and said != {"due", "qty"} and "order" not in said
    )


def is_flat_price(label: Value) -> bool:
    said = set(words(label))
    return PRICES.role_of(label) == "price" and ("price" in said or {"cost", "unit"} <= said) and "break" not in said


def is_own_orders(label: Value) -> bool:
    return ORDER_ROWS.role_of(label) == "own_orders"


def is_any_orders(label: Value) -> bool:
    return ORDER_ROWS.knows(label)
