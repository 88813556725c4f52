"""The Open orders table: what is already ordered, by item and due date."""

from dataclasses import replace

import numpy as np

from dls.inputs.detect.keyed import favour_codes
from dls.inputs.detect.profile import Holds
from dls.inputs.detect.quantities import quantities, with_units_apart
from dls.inputs.detect.roles import Roles, column_candidates, settle
from dls.inputs.detect.rows import counted_rows
from dls.inputs.detect.summaries import summary_rows
from dls.inputs.sources.table import Indices, Table, as_objects, distinct, objects
from dls.inputs.tables.horizon import Horizon, in_either_order
from dls.inputs.tables.item_list import NO_ITEM, ItemList
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.records import Figures
from dls.inputs.tables.specs import OPEN_ORDERS
from dls.inputs.values import labels
from dls.inputs.values.periods import is_calendar
from dls.inputs.values.states import State
from dls.inputs.values.units import stated
from dls.inputs.values.words import words
from dls.model import wording


def read_open_orders(table: Table, items: ItemList, horizon: Horizon, mark: str | None) -> Figures:
    reading = items.reading
    if table.header is None:
        raise table.refusal(0, "the table needs a header, such as Item, Due date and Open quantity.")
    table = _as_lines(table, horizon)
    found = column_candidates(table, OPEN_ORDERS)
    favour_codes(table, found, "item", items.codes)
    for each in found.values():  # a bare ID is the order's
        each.role = IGNORE if each.role == "item" and each.score < 31.5 else each.role
    roles = settle(OPEN_ORDERS, found, reading)
    item, period, amount = (roles.one(role) for role in ("item", "period", "quantity"))
    if reading.doubts and (period is None or amount is None):
        raise reading.error(reading.doubts)
    if item is None and len(items) > 1:
        raise roles.missing("item", "item code", Holds.TEXT | Holds.NUMBERS, table.title(0))
    if period is None:
        raise roles.missing("period", "due date", Holds.ANY, table.title(0))
    if amount is None:
        raise roles.missing("quantity", "open quantity", Holds.NUMBERS, table.title(0))

    rows = np.zeros(table.height, np.intp)
    is_footer = summary_rows(table, roles, period if item is None else item) | (
        table.is_blank(amount) & table.is_blank(period)
    )
    if item is not None:
        rows, nameless = items.match(table, item)
        items.refuse_nameless(table, item, nameless & ~is_footer)
    if roles.all("delivered"):  # a date of receipt may be that of a first part
        for n in (n for n in roles.all("closed") if found[n].profile.holds is Holds.DATES):
            roles.change(n, IGNORE)
    table = _with_first_dates(table, roles, period)
    kept, _ = counted_rows(table, roles, [State.VOID, State.DONE], rows >= 0)
    rows = np.where(kept & ~is_footer, rows, NO_ITEM)

    table, units = with_units_apart(table, amount, roles.one("unit"))
    sizes = quantities(table, [amount], rows, reading, mark, "the open quantity")[:, 0]
    if not {"open", "balance", "to", "onorder"} & set(words(roles.entries[amount].name)):
        for n in (*roles.all("delivered"), *roles.all("returned")):
            if stated(table.label(n).value).is_percent:
                roles.ask(n, "is a share. Give the open quantity in a column of its own.", IGNORE, can_try=False)
                continue
            sizes = np.maximum(sizes - quantities(table, [n], rows, reading, mark, "the quantity")[:, 0], 0.0)
            reading.decide(table.title(n), f'"{roles.entries[n].name}" was taken off each open order.')
    rows = np.where(sizes > 0, rows, NO_ITEM)
    periods = _arrivals(table, period, rows, items, horizon)
    figures = Figures.of_column("receipts", table, amount, np.where(periods >= 0, rows, NO_ITEM))
    return replace(
        figures, values=sizes, periods=periods, units=units, table="open_orders", name=roles.entries[amount].name
    )


def _as_lines(table: Table, horizon: Horizon) -> Table:
    """A grid with a column for each period, as a line for each cell."""
    titles = table.titles()
    dated = [n for n, title in enumerate(titles) if is_calendar(title) or title in horizon.periods.labels]
    if len(dated) < 2:
        return table
    others = [n for n, title in enumerate(titles) if n not in dated and not labels.is_total(title)]
    lines = table.only_columns(others).only_rows(np.tile(np.arange(table.height), len(dated)))
    due = np.repeat(objects([titles[n] for n in dated]), table.height)
    sizes = np.concatenate([as_objects(table.columns[n]) for n in dated])
    return replace(
        lines,
        header=[*lines.titles(), "Period", "Open quantity"],
        columns=[*lines.columns, due, sizes],
        places=np.append(lines.places, [table.places[dated[0]]] * 2),
        units=None,
    )


def _with_first_dates(table: Table, roles: Roles, period: int) -> Table:
    """Until the supplier has confirmed a date, the one that was asked for holds."""
    others = [n for n, each in roles.candidates.items() if each.role == "period" and each.is_sure and n != period]
    is_open = table.is_blank(period)
    if len(others) != 1 or roles.is_set(others[0]) or not is_open.any():
        return table
    message = f'where "{roles.entries[period].name}" is blank, "{roles.entries[others[0]].name}" was used.'
    roles.reading.decide(table.cell(int(np.argmax(is_open)), period), message)
    dates = np.where(is_open, as_objects(table.columns[others[0]]), as_objects(table.columns[period]))
    return table.with_values(period, dates.tolist())


def _arrivals(table: Table, column: int, rows: Indices, items: ItemList, horizon: Horizon) -> Indices:
    """Each order's period, or -1 if it is not due within the horizon."""
    reading, used = items.reading, np.flatnonzero(rows >= 0)
    indices, _ = distinct(table.columns[column][used])
    present, first = np.unique(indices, return_index=True)
    places = in_either_order([table.cell(int(used[at]), column) for at in first], horizon.place, reading)
    periods = np.full(table.height, -1)
    periods[used] = np.array([-2 if place is None else place for place in places], np.intp)[
        np.searchsorted(present, indices)
    ]
    for row in used[periods[used] == -2].tolist():
        reading.of_item[int(rows[row])].refuse(table.cell(row, column), "the due date", horizon.cure)
    overdue, late = used[periods[used] == -1], used[periods[used] == len(horizon)]
    for found, what in (
        (overdue, "overdue, taken to arrive in period 1"),
        (late, "due after the last period, left out"),
    ):
        if len(found):
            reading.decide(table.cell(int(found[0]), column), f"{wording.count(len(found), 'open order')} {what}.")
    periods[overdue], periods[late] = 0, -1
    return np.maximum(periods, -1)
