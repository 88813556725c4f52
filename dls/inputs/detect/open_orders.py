"""Proposes the mapping of the Open orders table: what is already ordered, by item and due date."""

from dataclasses import replace

import numpy as np

from dls.inputs.detect import quantities, rows
from dls.inputs.detect.items import rows_of_items
from dls.inputs.detect.keys import favour_items
from dls.inputs.detect.roles import Candidates, missing, settle
from dls.inputs.detect.summaries import skip_totals
from dls.inputs.sources.column import Column
from dls.inputs.tables.horizon import Horizon
from dls.inputs.tables.item_list import ItemList
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.part import Part
from dls.inputs.tables.roles import ANY_CODE
from dls.inputs.tables.rows import Tally, enter_given_filters
from dls.inputs.tables.specs import OPEN_ORDERS
from dls.inputs.tables.steps import fill_blanks
from dls.inputs.values import labels
from dls.inputs.values.periods import is_calendar
from dls.inputs.values.states import State


def propose_open_orders(part: Part, items: ItemList, horizon: Horizon) -> None:
    if not part.table.has_header:
        raise part.table.refusal("the table needs a header, such as Item, Due date and Open quantity.")
    _grid_as_lines(part, horizon)
    found = Candidates.of_part(part)
    favour_items(found, items)
    for n in [n for n in found.having("item") if found[n].rank < ANY_CODE] + found.having("order")[1:]:
        found[n].role = IGNORE  # a bare ID is the order's, and any one of its numbers serves
    part.roles = roles = settle(part, OPEN_ORDERS, found)
    period, amount = part.column("period"), part.column("quantity")
    if part.reading.doubts and (period is None or amount is None):
        raise part.reading.error(part.reading.doubts)
    if roles.one("item") is None and len(items) > 1:
        raise missing(part, roles, "item code", "item", codes=items.codes)
    if period is None or amount is None:
        raise missing(part, roles, *(("due date", "period") if period is None else ("open quantity", "quantity")))
    for n in (n for n in roles.all("closed") if found[n].profile.is_dates and roles.all("delivered")):
        roles[n].change(IGNORE)  # a date of receipt may be that of a first part
    others = [n for n in found.sure("period") if roles[n].role == IGNORE]
    if len(others) == 1 and period.is_blank.any() and not roles[others[0]].is_said:
        roles[others[0]].role, roles[others[0]].remark = "other_date", ""
    enter_given_filters(part)
    skip_totals(part, part.column("item") or period)
    part.skipped |= amount.is_blank & period.is_blank
    rows.propose_order_fills(part, found)
    fill_blanks(part)
    rows.propose_filters(part, found, among := rows_of_items(part, items), (*rows.VOID, State.DONE))
    if (kept := Tally(part).kept & among).any():
        quantities.weigh_progress(part, found, kept)
        quantities.weigh_factor(part, found, kept)
    quantities.dismiss_harmless(part, found)


def _grid_as_lines(part: Part, horizon: Horizon) -> None:
    """Makes a grid with a column for each period a line for each cell."""
    table = part.table
    dated = [n for n, title in enumerate(table.titles) if is_calendar(title) or title in horizon.periods.labels]
    if part.propose("shape", "grid" if len(dated) > 1 else "lines").role == "grid" and dated:
        part.periods, lines = dated, np.tile(np.arange(table.height), len(dated))
        titles = [table.columns[n].title for n in dated]
        due = Column.of_cells(replace(titles[0], value="Period"), titles).take(
            np.repeat(np.arange(len(dated)), table.height)
        )
        sizes = Column.stacked([table.columns[n] for n in dated])
        sizes = replace(sizes, title=replace(titles[0], value="Open quantity"), name="", unit=None)
        others = [
            c.take(lines) for n, c in enumerate(table.columns) if n not in dated and not labels.is_total(c.title.value)
        ]
        part.reshape(table.with_columns([*others, due, sizes]), lines)
