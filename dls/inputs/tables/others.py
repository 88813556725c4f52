"""Applies the mappings of the tables that go with the demand: items, prices, open and firm orders, and suppliers."""

from dataclasses import replace

import numpy as np

from dls.inputs.sources.column import Indices, Mask, first_rows
from dls.inputs.sources.located import Cell
from dls.inputs.tables.demand import note_span
from dls.inputs.tables.horizon import read_dates
from dls.inputs.tables.item_list import NO_ITEM
from dls.inputs.tables.mapping import IGNORE, RUN_OUT
from dls.inputs.tables.part import Part
from dls.inputs.tables.quantities import line_sizes
from dls.inputs.tables.records import OF_AN_ITEM, OF_AN_OFFER, Figures, PriceTable, Records, column_figures
from dls.inputs.tables.rows import UNREAD, Tally, rows_of
from dls.inputs.tables.twins import keep_latest, refuse_twins
from dls.inputs.values.columns import UNREADABLE
from dls.inputs.values.periods import first_day
from dls.model import limits, wording
from dls.model.errors import LimitError


def _filled(part: Part, columns: list[int]) -> Mask:
    return np.logical_or.reduce(
        [np.zeros(part.table.height, bool), *(~part.table.columns[n].is_blank for n in columns)]
    )


def _items_of(part: Part, tally: Tally, records: Records, figures: list[int]) -> Indices:
    """Each row's item. A table without codes is about the only item."""
    if part.roles.one("item") is None:
        return np.zeros(part.table.height, np.intp)
    return records.items.match(part, tally, _filled(part, figures))


def read_items(part: Part, records: Records, *, holds_offers: bool) -> None:
    """With `holds_offers`, there is no price list, so an item may have a row for each supplier."""
    tally, roles = Tally(part), part.roles
    listed = _items_of(part, tally, records, [n for n, entry in roles.items() if entry.role != IGNORE])
    _find_run_outs(part, tally, listed, records)
    keep_latest(part, tally, listed, records.demand.horizon)
    items = tally.counted(listed)
    is_repeated = np.bincount(items[items >= 0]).max(initial=0) > 1
    has_offers = is_repeated and holds_offers and bool(part.tiers and roles.all("supplier"))
    apart = part.columns("lot", "location", "expiry", *["supplier"] * holds_offers)
    refuse_twins(part, part.column("item") or part.table.columns[0], items, apart)
    for each in column_figures(part, (OF_AN_ITEM - set(OF_AN_OFFER if has_offers else ())) | {"unit"}, items):
        each.adds_up = each.role in ("opening_stock", "reserved_stock", "due_now") and not has_offers
        records.figures.append(each)
    records.listed.append((part, listed))
    records.prices += [PriceTable(part, items, has_offers, is_fallback=True)] if part.tiers else []
    tally.close(items)


def _find_run_outs(part: Part, tally: Tally, items: Indices, records: Records) -> None:
    """A row of an item that is not bought yields to any other row of that item."""
    marked = tally.having(RUN_OUT)
    yields = marked & np.isin(items, items[tally.kept & ~marked])
    tally.leave_out(yields, "not active, beside a row that is")
    for entry in (each for each in part.filters.values() if each.role == RUN_OUT):
        column = part.table.columns[(part.split(entry.name) or (0,))[0]]
        for item, row in enumerate(first_rows(np.where(rows_of(part, entry.name), tally.counted(items), -1)).tolist()):
            if row >= 0:
                records.run_out.setdefault(item, (column.cell(row), entry))


def read_prices(part: Part, records: Records, base_price: Cell | None = None) -> None:
    """A list without item codes is repeated for each item."""
    if not part.tiers:
        return
    _repeat_for_groups(part)
    tally, count = Tally(part), len(records.items)
    if part.roles.one("item") is None:
        tally.close(np.zeros(part.table.height, np.intp)).items.update(range(count))
        if count * len(own := np.flatnonzero(tally.kept)) > limits.CELLS:
            raise LimitError(f"{part.source}, once for each item, is past the limit of {limits.CELLS:,} rows.")
        if not len(own):
            raise part.table.refusal("no row of the price list counts. Keep one, or leave the list out.")
        part.reshape(part.table.take(rows := np.tile(own, count)), rows)
        items = np.repeat(np.arange(count), len(own))
    else:
        columns = [n for each in part.tiers for n in (*each.prices, each.start, each.discount) if n is not None]
        listed = records.items.match(part, tally, _filled(part, columns))
        items, first = tally.counted(listed), first_rows(np.where(part.skipped, NO_ITEM, listed))
        for lost in np.setdiff1d(np.flatnonzero(first >= 0), items).tolist() if not tally.kept.all() else ():
            records.unpriced.setdefault(lost, part.columns("item")[0].cell(int(first[lost])))
        tally.close(items)
    records.prices.append(PriceTable(part, items, base_price=base_price))
    records.figures += column_figures(part, OF_AN_ITEM - {*OF_AN_OFFER, "shelf_life", "shelf_life_days"}, items)


def _repeat_for_groups(part: Part) -> None:
    """Repeats each row that names a product but no item, once for each item that other rows give that product."""
    n, group = part.roles.one("item"), part.column("item_group")
    if n is None or group is None:
        return
    item, members = part.table.columns[n], dict[int, dict[int, int]]()
    for row in np.flatnonzero(~item.is_blank & ~group.is_blank).tolist():
        members.setdefault(group.distinct.indices[row], {}).setdefault(item.distinct.indices[row], row)
    named = [
        [*members.get(index, {}).values()] if is_open and index in members else [row]
        for row, (index, is_open) in enumerate(zip(group.distinct.indices.tolist(), item.is_blank, strict=True))
    ]
    if sum(map(len, named)) > limits.CELLS:
        raise LimitError(f"{part.source}, once for each item of a product, is past the limit of {limits.CELLS:,} rows.")
    rows, codes = np.repeat(np.arange(len(named)), [*map(len, named)]), np.concatenate(named)
    table = part.table.take(rows)
    values = np.where(item.is_blank[codes], np.array(group.at(codes), object), np.array(item.at(codes), object))
    part.reshape(table.with_column(n, table.columns[n].with_values(values)), rows)


def read_open_orders(part: Part, records: Records) -> None:
    """Each order becomes a receipt in the period in which it is due."""
    tally, reading, horizon = Tally(part), part.reading, records.demand.horizon
    amount, due, other = part.columns("quantity")[0], part.columns("period")[0], part.column("other_date")
    if other is not None and due.is_blank.any():  # until the supplier confirms a date, the one asked for holds
        reading.decide(due.cell(int(np.argmax(due.is_blank))), f'where "{due.name}" is blank, "{other.name}" was used.')
        due = due.with_values(np.where(due.is_blank, np.array(other.at(), object), np.array(due.at(), object)))
    if amount.is_blank.all() and not part.periods:
        raise part.table.refusal(f'"{amount.name}" is blank in every row. Type what is open, 0 if nothing is.')
    items = tally.counted(_items_of(part, tally, records, part.roles.all("quantity", "period")))
    sizes, units = line_sizes(part, part.columns("quantity"), items)
    tally.leave_out(sizes <= 0, "nothing open")
    periods = np.full(len(items), np.nan)
    periods[tally.kept] = read_dates(due.take(tally.kept), horizon.place, reading)
    unread = tally.kept & (np.isnan(periods) | (periods == UNREADABLE))
    reading.refuse_cells(due, np.flatnonzero(unread), items, "the due date", horizon.cure)
    tally.leave_out(unread, UNREAD)
    overdue, late = periods == -1, periods == len(horizon)
    for rows, what in (
        (overdue, "overdue, taken to arrive in period 1"),
        (late, "due after the last period, left out"),
    ):
        if rows.any():
            reading.decide(due.cell(int(np.argmax(rows))), f"{wording.count(int(rows.sum()), 'open order')} {what}.")
    tally.leave_out(late, "due after the last period")
    items, when = tally.counted(items), np.where(tally.kept, np.maximum(periods, 0), 0).astype(np.intp)
    entry = part.roles[part.roles.all("quantity")[0]]
    records.figures.append(Figures("receipts", replace(amount, data=sizes), items, entry, None, when, units))
    receipt, first = tally.close(items), first_rows(np.where(items >= 0, due.distinct.indices, -1))
    receipt.quantity = round((receipt.quantity or 0) + float(sizes[items >= 0].sum()), 6)
    cells = [due.cell(row) for row in first[first >= 0].tolist()]
    places = [horizon.place(cell.value, True) if first_day(cell.value, True) else None for cell in cells]
    day_first = None if horizon.doubt else places == periods[first[first >= 0]].tolist()
    note_span(receipt, cells, when[first[first >= 0]], day_first)


def read_firm_orders(part: Part, records: Records) -> None:
    """A firm order is the buyer's word, so none is passed over: each needs a known item and a period of the plan."""
    tally, reading, horizon = Tally(part), part.reading, records.demand.horizon
    amount, when, used = (
        part.columns("quantity")[0],
        part.columns("period")[0],
        part.roles.all("item", "period", "quantity"),
    )
    tally.leave_out(~_filled(part, used), "no item and no figures")
    counts = tally.kept.copy()
    items = tally.counted(_items_of(part, tally, records, used))
    for code in part.columns("item"):
        unknown = np.flatnonzero(counts & (items < 0) & (code.codes.indices >= 0))
        reading.refuse_cells(
            code, unknown, None, "the item", "The demand has no such item. Correct it, or remove the row."
        )
    periods = np.full(len(items), np.nan)
    periods[items >= 0] = read_dates(when.take(items >= 0), horizon.place, reading)
    unread, outside = np.isnan(periods) | (periods == UNREADABLE), (periods == -1) | (periods == len(horizon))
    span = " to ".join(wording.label(horizon.periods.labels[t]) for t in (0, -1))
    for column, rows, subject, cure in (
        (when, unread, "the period", horizon.cure),
        (when, outside, "the period", f"The plan runs from {span}. An order that is already placed is an open order."),
        (amount, amount.is_blank, "the quantity", "Type how much is ordered, or 0 for no order."),
    ):
        reading.refuse_cells(column, np.flatnonzero(rows & (items >= 0)), items, subject, cure)
        tally.leave_out(rows & (items >= 0), UNREAD)
    items, entry = tally.counted(items), part.roles[part.roles.all("quantity")[0]]
    periods = np.where(items >= 0, periods, 0).astype(np.intp)
    records.firm_orders.append(
        (part, Figures("firm_quantity", amount, items, entry, part.mark, periods, part.column("unit")))
    )
    tally.close(items)


def read_suppliers(part: Part, records: Records) -> None:
    """The terms are read when the offers are known."""
    tally = Tally(part)
    tally.leave_out(~_filled(part, [n for n, entry in part.roles.items() if entry.role != IGNORE]), "no supplier")
    tally.close(np.full(part.table.height, NO_ITEM))
    records.suppliers.append((part, tally.kept))
