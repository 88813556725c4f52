"""Proposes the mapping of the Firm orders table: the orders that the buyer has fixed, by item and period of placing."""

from dls.inputs.detect.items import rows_of_items
from dls.inputs.detect.keys import favour_items
from dls.inputs.detect.roles import Candidates, missing, settle
from dls.inputs.detect.rows import propose_filters
from dls.inputs.detect.summaries import skip_totals
from dls.inputs.tables.item_list import ItemList
from dls.inputs.tables.part import Part
from dls.inputs.tables.rows import enter_given_filters
from dls.inputs.tables.specs import FIRM_ORDERS
from dls.inputs.tables.steps import fill_blanks


def propose_firm_orders(part: Part, items: ItemList) -> None:
    if not part.table.has_header:
        raise part.table.refusal("the table needs a header, such as Item, Period, Quantity and Supplier.")
    found = Candidates.of_part(part)
    favour_items(found, items)
    part.roles = roles = settle(part, FIRM_ORDERS, found)
    needed = {"item": "item code"} if len(items) > 1 else {}
    for role, what in (needed | {"period": "period", "quantity": "quantity"}).items():
        if roles.one(role) is None:
            if part.reading.doubts:
                raise part.reading.error(part.reading.doubts)
            raise missing(part, roles, what, role, codes=items.codes if role == "item" else ())
    enter_given_filters(part)
    skip_totals(part, part.columns("item", "period")[0])
    fill_blanks(part)
    propose_filters(part, found, rows_of_items(part, items))
