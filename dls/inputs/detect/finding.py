"""From the sources to their records: finds the demand, and then the tables that go with it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from dls.inputs.detect.demand import read_demand
from dls.inputs.detect.headers import EmptyTable, Known, find_table
from dls.inputs.detect.items import items_table, read_items
from dls.inputs.detect.one_item.by_name import has_names
from dls.inputs.detect.one_item.sheet import read_labelled, read_named
from dls.inputs.detect.open_orders import read_open_orders
from dls.inputs.detect.prices import read_prices
from dls.inputs.detect.settings_table import read_around, read_settings
from dls.inputs.detect.sheets import SETTINGS, choose, glances_within
from dls.inputs.detect.suppliers import read_suppliers
from dls.inputs.detect.tiers_across import split_off_tiers
from dls.inputs.detect.workbooks import Sheets
from dls.inputs.faults import CellError, Fault
from dls.inputs.reading import Reading
from dls.inputs.sources.located import Cells
from dls.inputs.sources.table import Table
from dls.inputs.tables.item_list import ItemList
from dls.inputs.tables.mapping import IGNORE, SHEETS, TABLES
from dls.inputs.tables.records import PriceTable, Records
from dls.inputs.tables.specs import DEMAND, ITEMS, OPEN_ORDERS, SUPPLIERS
from dls.inputs.values import labels
from dls.inputs.values.numbers import decimal_mark, is_number
from dls.model import wording

NOTHING_FOUND = (
    "no demand was found. Start from the template (New workbook, or dls template), or label your cells Demand,"
    " Order cost and Holding cost, or name them Demand, OrderCost and HoldingCost in Formulas > Name Manager."
    " For a table of many items, name its sheet Demand."
)
Given = Cells | Table
_BESIDE = (*TABLES[1:], SETTINGS)
_OF_PRICES = ("price", "pack_price", "currency")


@dataclass
class Sources:
    """The workbook that is planned, if there is one, and the tables that were given on their own, by kind."""

    book: Sheets | None = None
    tables: Mapping[str, Given | Sheets] = field(default_factory=dict)
    active_sheet: str | None = None
    warnings: list[str] = field(default_factory=list)


def find_records(sources: Sources, reading: Reading) -> Records:
    items, book = ItemList(reading), sources.book
    reading.general.warnings += sources.warnings
    own = {
        kind: [each.only_table(kind, reading) if isinstance(each, Sheets) else each]
        for kind, each in sources.tables.items()
    }
    if book is None:
        return _of_tables(own.pop("demand")[0], own, items)
    wanted = [kind for kind in _BESIDE if kind not in own]
    tabs = {labels.key(name) for name in book.names}
    is_catalogue = {"demand", "forecast"} & tabs and {
        "items",
        "item",
        "parts",
        "skus",
        "products",
        "item master",
    } & tabs
    if has_names(book.book) and not is_catalogue and not book.said("demand", reading):
        records = read_named(book.book, book.whole, items, sources.active_sheet)
        if len(book.names) > 1:
            used = {area.sheet for area, _ in records.sheet.inputs} if records.sheet else set()
            used |= {each.name for each in book.free(reading) if each.tab is None}
            own |= book.others(
                used, items.codes, [kind for kind in ("open_orders", "suppliers") if kind in wanted], reading
            )
        return _with_tables(records, own, _Marks([]))

    demands = book.demand(reading)
    reading.general.warnings += book.warnings
    is_table = bool(demands) and (
        is_catalogue or book.said("demand", reading) or any(each.needs_a_table for each in demands)
    )
    if not is_table and (labelled := _by_labels(book, own, items)):
        return labelled
    if not demands:
        raise CellError([Fault(book.book.name, NOTHING_FOUND)])
    glance = choose([each for each in demands if each.needs_a_table or each.tab] or demands, "demand", reading)
    cells = book.whole(glance.name)
    codes = (
        {
            wording.label(value)
            for row in cells.values[:2000]
            for value in row[:12]
            if isinstance(value, str) and not DEMAND.knows(value) and not is_number(value)
        }
        if len(book.glances) > 1
        else set()
    )
    return _of_tables(cells, book.others([glance.name], codes, wanted, reading) | own, items)


def _by_labels(book: Sheets, own: dict[str, list[Given]], items: ItemList) -> Records | None:
    reading = items.reading
    apart = [
        each.name
        for each in book.glances
        if (reading.settings.role(SHEETS, each.name) or each.kind(())[0]) in ("open_orders", "suppliers")
    ]
    ignored = [each for each in book.said(IGNORE, reading) if each.enter(IGNORE, reading)]
    searched = [each.name for each in book.glances if each.name not in apart and each not in ignored]
    records = read_labelled(book.book, [book.whole(name) for name in searched], items)
    if records is None:
        return None
    if "prices" in own:
        records.prices = []
    elif not records.prices:
        reading.general.warnings.append('No prices were found. Head a price list with "From quantity" and "Price".')
    found = book.others(
        searched, items.codes, [kind for kind in ("open_orders", "suppliers") if kind not in own], reading
    )
    return _with_tables(records, found | own, _Marks([]))


class _Marks:
    """A table's decimal mark: its own, or else that of the others, if they agree and are the same kind of file."""

    def __init__(self, tables: list[Given]) -> None:
        self.own = {id(each): _proven_mark(each) for each in tables}
        proven = set(self.own.values()) - {None}
        is_alike = len({each.source.usual_mark for each in tables}) == 1
        self.shared = next(iter(proven)) if len(proven) == 1 and is_alike else None

    def of(self, given: Given) -> str | None:
        own = self.own[id(given)] if id(given) in self.own else _proven_mark(given)
        return own or self.shared or given.source.usual_mark


def _texts(given: Given) -> set[str]:
    lines = (
        given.values if isinstance(given, Cells) else [each.tolist() for each in given.columns if each.dtype != float]
    )
    return {value for value in set().union(*lines) if isinstance(value, str)}


def _proven_mark(given: Given) -> str | None:
    """Item codes and months, such as 10.20 and 01.2027, prove nothing."""
    if isinstance(given, Table):
        given = given.only_columns(
            [n for n, title in enumerate(given.titles()) if DEMAND.role_of(title) not in ("item", "period")]
        )
        texts = _texts(given)
    else:
        labelled = {
            n
            for row in given.values[:10]
            for n, title in enumerate(row[:50])
            if isinstance(title, str) and not title[0].isdigit() and DEMAND.role_of(title) in ("item", "period")
        }
        texts = _texts(given) - {row[n] for row in given.values for n in labelled}
    return decimal_mark(
        text
        for text in texts
        if not (len(text) in (6, 7) and "." in text and (text[-4:-2] == "20" or text[:2] == "20" and text[4] == "."))
    )


def _table(given: Given, knows: Known) -> Table:
    return given if isinstance(given, Table) else find_table(given, knows)


def _without_other_tables(cells: Cells, others: dict[str, list[Given]], reading: Reading) -> Cells:
    """The demand's own cells. The tables that stand beside or below it are added to `others`."""
    (_, demand), *rest = glances_within(cells.source.name, cells)
    for glance, part in rest:
        kind, is_sure = glance.kind(())
        entry = glance.enter(kind if is_sure and kind not in others else IGNORE, reading)
        if entry.role == IGNORE and not entry.is_set:
            choices = [entry.as_(IGNORE), *([entry.as_(kind)] if kind != IGNORE else [])]
            reading.ask(glance.cell, "another table starts here.", choices, can_try=False)
        elif entry.role in _BESIDE:
            others.setdefault(entry.role, []).append(part)
    return demand


def _of_tables(demand: Given, others: dict[str, list[Given]], items: ItemList) -> Records:
    if isinstance(demand, Cells):
        demand = _without_other_tables(demand, others, items.reading)
    marks = _Marks([demand, *(each for found in others.values() for each in found)])

    @cache
    def known_codes() -> set[str]:
        tables = [each for kind in ("items", "prices") for each in others.get(kind, ())]
        numbers = [
            np.unique(column[np.isfinite(column)]).tolist()
            for each in tables
            if isinstance(each, Table)
            for column in each.columns[:1]
            if column.dtype == float
        ]
        return set().union(*map(_texts, tables), *(map(wording.label, found) for found in numbers))

    table, tiers = split_off_tiers(_table(demand, DEMAND.knows), DEMAND)
    if tiers and "prices" not in others:
        others["prices"] = [tiers]
    found = read_demand(table, items, marks.of(demand), _OF_PRICES if "prices" in others else (), known_codes)
    if not items.codes:
        raise table.refusal(0, "the table has no items.")
    records = Records(items, found, read_around(table, found, items.reading))
    records.is_single = len(items) == 1 and not ("items" in others and items.is_coded)
    return _with_tables(records, others, marks)


def _with_tables(records: Records, others: dict[str, list[Given]], marks: _Marks) -> Records:
    items, reading, horizon = records.items, records.items.reading, records.demand.horizon
    lists = [read_prices(each, items, horizon, marks.of(each)) for each in others.get("prices", ())]
    records.prices += lists
    holds_offers = not records.prices
    for each in others.get("items", ()):
        table = each if isinstance(each, Table) else items_table(each)
        table, tiers = split_off_tiers(table, ITEMS)
        records.prices += [read_prices(tiers, items, horizon, marks.of(each))] if tiers and holds_offers else []
        idle = ("due_now",) if "open_orders" in others else ()
        figures, prices = read_items(table, items, marks.of(each), idle, holds_offers=holds_offers)
        records.figures += figures + read_around(table, records.demand, reading)
        records.prices += [prices] if prices else []
    for each in others.get("open_orders", ()):
        if (orders := _filled(each, OPEN_ORDERS.knows)) is not None:
            records.figures.append(read_open_orders(orders, items, horizon, marks.of(each)))
    for each in others.get(SETTINGS, ()):
        cells = each if isinstance(each, Cells) else each.as_cells()
        records.figures += [
            replace(found, mark=marks.of(each)) for found in read_settings(cells, records.demand, reading)
        ]
    for each in others.get("suppliers", ())[:1]:
        if (suppliers := _filled(each, SUPPLIERS.knows)) is not None:
            records.suppliers = read_suppliers(suppliers, _supplier_names(records), reading, marks.of(each))
    reading.check_settings_were_used()
    return records


def _filled(given: Given, knows: Known) -> Table | None:
    """None for a header alone: there may well be no open orders."""
    try:
        return _table(given, knows)
    except EmptyTable:
        return None


def _supplier_names(records: Records) -> set[str]:
    columns = [each.values for each in (*records.demand.figures, *records.figures) if each.role == "supplier"]
    columns += [
        each.table.columns[n]
        for each in records.prices
        if isinstance(each, PriceTable)
        for n in each.roles.all("supplier")
    ]
    return {wording.label(value) for column in columns for value in set(column.tolist())}
