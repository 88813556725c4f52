"""The Items table: a row for each item, and a column for each option."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace

import numpy as np

from dls.inputs.detect.headers import find_table
from dls.inputs.detect.keyed import favour_codes
from dls.inputs.detect.price_doubts import ask_about_unused
from dls.inputs.detect.prices import flat_prices
from dls.inputs.detect.profile import Holds
from dls.inputs.detect.roles import Roles, column_candidates, settle
from dls.inputs.detect.rows import DROP, counted_rows, value_entry
from dls.inputs.detect.summaries import summary_rows
from dls.inputs.reading import UNKNOWN, Reading
from dls.inputs.sources.located import Cells
from dls.inputs.sources.table import Indices, Table, distinct
from dls.inputs.tables.item_list import NO_ITEM, ItemList
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.records import Figures, PriceTable
from dls.inputs.tables.specs import ITEMS
from dls.inputs.values import labels
from dls.inputs.values.states import State
from dls.model.options import ALL_OPTIONS
from dls.model.supply import TERMS

# What an item may have besides its options.
_OFFERED = ("pack_size", "min_packs", "min_line_value", "lead_time_days", "lead_time_weeks", "supplier")
_FACTS = (*_OFFERED, "shelf_life_days", "reserved_stock", "due_now", "past_due", "expiry", "purchase_unit")
_OF_AN_OFFER = (*TERMS, *_OFFERED)


def items_table(cells: Cells) -> Table:
    """The Items table, whichever way it runs."""
    corner = cells.part(slice(40), slice(40))
    across, down = (
        max((sum(labels.option_for(value) is not None for value in row) for row in each.values), default=0)
        for each in (corner, corner.turned())
    )
    is_turned = down > max(across, 1) or (
        down > across and not any(sum(map(ITEMS.knows, row)) > 1 for row in corner.values)
    )
    return find_table(cells.turned() if is_turned else cells, ITEMS.knows)


def option_figures(
    table: Table,
    roles: Roles,
    items: Indices,
    mark: str | None,
    periods: Indices | None = None,
    skipped: Collection[str] = (),
) -> list[Figures]:
    """The columns that hold options, in the Items table or beside the demand."""
    figures = []
    for n, entry in roles.entries.items():
        is_price = entry.table == "demand" and entry.role in ("price", "pack_price")
        if (entry.role in ALL_OPTIONS or entry.role in _FACTS or is_price) and entry.role not in skipped:
            each = Figures.of_column(entry.role, table, n, items)
            each.table, each.name, each.is_set, each.mark, each.periods = (
                entry.table,
                entry.name,
                entry.is_set,
                mark,
                periods,
            )
            beside = (
                roles.one("currency") if is_price else roles.one("time_unit") if entry.role == "lead_time" else None
            )
            each.units = None if beside is None else table.columns[beside]
            figures.append(each)
    return figures


def read_items(
    table: Table, items: ItemList, mark: str | None, idle: Collection[str], *, holds_offers: bool
) -> tuple[list[Figures], PriceTable | None]:
    """With `holds_offers`, there is no other price list, so an item may have a row for each supplier."""
    reading = items.reading
    if table.header is None:
        raise table.refusal(0, "the table needs a header, such as Item, Order cost and Holding cost.")
    found = column_candidates(table, ITEMS)
    favour_codes(table, found, "item", items.codes if items.is_coded else ())
    if not any(each.role == "item" for each in found.values()) and not found[0].is_whole:
        found[0].favour("item", 0)
    if not holds_offers and not any(each.role in ("price", "pack_price") and each.is_whole for each in found.values()):
        idle = [*idle, "price", "pack_price", "per", "currency"]
    roles = settle(ITEMS, found, reading, idle)
    item = roles.one("item")
    if item is None and (len(items) > 1 or table.height > 1):
        raise table.refusal(0, "the table has no item codes. Add a first column headed Item.")
    rows = np.zeros(1, np.intp)
    if item is not None:
        rows, nameless = items.match(table, item)
        has_figures = np.logical_or.reduce([~table.is_blank(n) for n in found if roles.entries[n].role != IGNORE])
        items.refuse_nameless(table, item, nameless & has_figures & ~summary_rows(table, roles, item))
    listed, rows = rows, _active_rows(table, roles, rows)
    ask_about_unused(table, roles, rows >= 0)

    has_offers = False
    if np.bincount(rows[rows >= 0]).max(initial=0) > 1 and item is not None:
        parts = [*roles.all("lot"), *roles.all("location"), *(roles.all("supplier") if holds_offers else ())]
        has_offers = roles.one("supplier") in parts and roles.one("price", "pack_price") is not None
        parts += roles.all("expiry")
        keys = list(zip(rows.tolist(), *(distinct(table.columns[n])[0].tolist() for n in parts), strict=True))
        refuse_twins(table, item, rows, keys, reading, roles)
    figures = option_figures(table, roles, rows, mark, skipped=_OF_AN_OFFER if has_offers else ())
    for each in figures:
        each.adds_up = each.role in ("opening_stock", "reserved_stock") and not has_offers
    if (unit := roles.one("unit")) is not None:
        figures.append(Figures.of_column("unit", table, unit, rows))
    figures.append(replace(Figures.of_column("listed", table, item or 0, listed), name=table.source.name))
    _ask_about_unknown(roles)
    return figures, flat_prices(table, roles, rows, mark, has_offers)


def _ask_about_unknown(roles: Roles) -> None:
    """A misspelt option, or all the figures of a table that would otherwise have been given in vain."""
    is_in_vain = all(entry.role in ("item", IGNORE, UNKNOWN) for entry in roles.entries.values())
    for n in roles.all(UNKNOWN):
        each = roles.candidates[n]
        if nearest := labels.nearest_option(each.label.value, 0.75):
            roles.ask(n, f'is no known option. The nearest is "{nearest.label}".', nearest.name, IGNORE)
        elif is_in_vain and each.profile.holds is Holds.NUMBERS and not each.profile.is_zero:
            message = "is not known, and nothing else in this table is used. It may be the stock."
            roles.ask(n, message, "opening_stock", IGNORE, can_try=False)


def _active_rows(table: Table, roles: Roles, rows: Indices) -> Indices:
    """An inactive row yields to an active one, and a blocked lot is no stock. An inactive item is still planned."""
    if not any(roles.all(role) for role in ("status", "active", "cancelled")) and not roles.reading.settings.given:
        return rows
    is_repeated = (np.bincount(rows + 1)[rows + 1] > 1) | bool(roles.all("lot"))
    kept, _ = counted_rows(table, roles, [State.VOID], is_repeated & (rows >= 0))
    return np.where(kept, rows, NO_ITEM)


def refuse_twins(
    table: Table, column: int, items: Indices, keys: Sequence[Hashable], reading: Reading, roles: Roles | None = None
) -> int:
    """Refuses the items that have two rows of one key, and counts them."""
    first: dict[Hashable, int] = {}
    refused = set()
    for row, (item, key) in enumerate(zip(items.tolist(), keys, strict=True)):
        if item < 0 or first.setdefault(key, row) == row or item in refused:
            continue
        refused.add(item)
        cell, message = (
            table.cell(row, column),
            f"the item is listed twice, here and in {table.cell(first[key], column).where}.",
        )
        texts = [n for n in roles.all(IGNORE) if roles.candidates[n].profile.holds is Holds.TEXT] if roles else []
        apart = next((n for n in texts if table.cell(row, n).value != table.cell(first[key], n).value), None)
        if roles and apart is not None:
            choices = [roles.entries[apart].as_("location"), value_entry(table, roles, apart, row).as_(DROP)]
            reading.ask_of(
                item,
                cell,
                f'{message} "{roles.entries[apart].name}" tells the rows apart. As a location, their stock adds up.',
                choices,
            )
        else:
            reading.of_item[item].faults.append(cell.fault(f"{message} Keep one."))
    return len(refused)
