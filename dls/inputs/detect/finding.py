"""The way into reading: finds which source holds which table, and whether the demand is a table or one item's cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from dls.inputs.detect.locating import Given, as_table
from dls.inputs.detect.one_item.by_name import has_names
from dls.inputs.detect.one_item.sheet import read_labelled, read_named
from dls.inputs.detect.sheets import SETTINGS, TABS, Glance, choose, glances_within
from dls.inputs.detect.tables import Tables
from dls.inputs.detect.workbooks import Sheets
from dls.inputs.faults import CellError, Fault
from dls.inputs.reading import Entry, Reading
from dls.inputs.tables.item_list import ItemList
from dls.inputs.tables.mapping import IGNORE, LOOKUP, SHEETS, SIDE_TABLES, TABLES
from dls.inputs.tables.records import Records
from dls.inputs.tables.specs import DEMAND
from dls.inputs.values import labels
from dls.inputs.values.numbers import is_number

NOTHING_FOUND = (
    "no demand was found. Start from the template (New workbook, or dls template), or label your cells Demand,"
    " Order cost and Holding cost, or name them Demand, OrderCost and HoldingCost in Formulas > Name Manager."
    " For a table of many items, name its sheet Demand."
)
_BESIDE = (*TABLES[1:], SETTINGS, LOOKUP)


@dataclass
class Sources:
    """The workbook that is planned, if there is one, and the tables that were given on their own, by kind."""

    book: Sheets | None = None
    tables: Mapping[str, Sequence[Given | Sheets]] = field(default_factory=dict)
    active_sheet: str | None = None
    warnings: list[str] = field(default_factory=list)


def find_records(sources: Sources, reading: Reading) -> Records:
    """Proposes the mapping of every table where the user has not given it, and applies it."""
    items, book, own = ItemList(reading), sources.book, dict[str, list[Given]]()
    reading.general.warnings += sources.warnings
    for kind, given in sources.tables.items():
        own[kind] = [
            t for each in given for t in (each.only_table(kind, reading) if isinstance(each, Sheets) else [each])
        ]
    settings = (*reading.mapping.settings, *(each for saved in reading.mapping.saved for each in saved))
    is_one_item = [each for each in settings if each.option == "shape" and each.role == "one_item"]
    if book is None:
        if not is_one_item:
            return _of_tables(own, items, None)
        return _of_labels(None, own, items) or _nothing_found(own["demand"][0].source.name, [], reading)
    wanted = [kind for kind in _BESIDE if kind not in own or kind == LOOKUP]
    book.bind_saved(reading, ["demand", *wanted])
    tabs, said = {labels.key(name) for name in book.names}, book.said("demand", reading)
    is_table = bool(said or "demand" in own or all(tabs.intersection(TABS[kind]) for kind in ("demand", "items")))
    if has_names(book.book) and not is_table:
        records = read_named(book.book, book.whole, items, sources.active_sheet)
        if len(book.names) > 1:
            used = {area.sheet for area, _ in records.sheet.inputs} if records.sheet else set()
            used |= {each.name for each in book.free(reading) if each.tab is None}
            own = book.others(used, items.codes, set(SIDE_TABLES).intersection(wanted), reading) | own
        return Tables(own, items, book).read_beside(records)
    book.ask_about_bills(reading)
    demands = said or book.demand(reading)
    reading.general.warnings += book.warnings
    if is_one_item or not (demands and (is_table or any(each.needs_a_table for each in demands))):
        if labelled := _of_labels(book, own, items):
            return labelled
    if not demands:
        return _nothing_found(book.book.name, book.free(reading), reading)
    rivals = [each for each in demands if each.needs_a_table or each.tab] or demands
    chosen = [choose([each], "demand", reading) for each in said] or [choose(rivals, "demand", reading)]
    cells = [book.whole(each.name) for each in chosen]
    texts = {
        v for each in cells for row in each.values[:2000] for v in row[:12] if isinstance(v, str) and book.names[1:]
    }
    codes = {text for text in texts if not DEMAND.knows(text) and not is_number(text)}
    found = book.others([each.name for each in chosen], codes, wanted, reading) | {"demand": [*cells]}
    return _of_tables({kind: [*found.get(kind, ()), *own.get(kind, ())] for kind in found | own}, items, book)


def _nothing_found(name: str, glances: Sequence[Glance], reading: Reading) -> Records:
    if tables := [each for each in glances if each.table and each.table.height > 1 and each.table.width > 1]:
        choices = [choice for each in tables for choice in each.enter(IGNORE, reading).as_("demand")]
        raise reading.stop(tables[0].cell, f"{NOTHING_FOUND} Or say which sheet holds it.", choices)
    raise CellError([Fault(name, NOTHING_FOUND)])


def _of_labels(book: Sheets | None, own: dict[str, list[Given]], items: ItemList) -> Records | None:
    """One item whose cells stand beside their labels, or None if no cell is labelled as the demand."""
    reading, beside = items.reading, [kind for kind in SIDE_TABLES if kind not in own]
    glances = book.glances if book else []
    apart = [each for each in glances if (reading.said(SHEETS, each.name) or each.kind(())[0]) in SIDE_TABLES]
    ignored = [each for each in (book.said(IGNORE, reading) if book else ()) if each.enter(IGNORE, reading)]
    searched = [each.name for each in glances if each not in (*apart, *ignored)]
    sheets = [*map(book.whole, searched)] if book else [as_table(each).as_cells() for each in own["demand"]]
    if (records := read_labelled(book.book if book else None, sheets, items, has_prices="prices" in own)) is None:
        return None
    reading.enter(Entry("demand", "(shape)", "one_item", is_passing=True)) if reading.said(
        "demand", "(shape)"
    ) else None
    if "prices" not in own and not records.prices:
        reading.general.warnings.append('No prices were found. Head a price list with "From quantity" and "Price".')
    found = book.others(searched, items.codes, beside, reading) if book else {}
    return Tables({kind: each for kind, each in (found | own).items() if kind != "demand"}, items, book).read_beside(
        records
    )


def _of_tables(given: dict[str, list[Given]], items: ItemList, book: Sheets | None) -> Records:
    """The demand's source may hold further tables, beside it or below it."""
    reading, taken = items.reading, set(given)
    is_placed = any(each.table == "demand" and each.option and "_" in each.option for each in reading.mapping.settings)
    for n, raw in enumerate(map(as_table, given["demand"] if not is_placed else ())):
        (_, given["demand"][n]), *rest = [(None, raw)] if raw.has_header else glances_within(raw.source.name, raw)
        for glance, table in rest:
            assert glance
            kind, is_sure = glance.kind(())
            entry = glance.enter(kind if is_sure and kind not in taken else IGNORE, reading)
            if entry.role == IGNORE and not entry.is_fixed:
                reading.ask(
                    glance.cell, "another table starts here.", entry.as_(*dict.fromkeys((IGNORE, kind))), can_try=False
                )
            elif entry.role in _BESIDE:
                given.setdefault(entry.role, []).append(table)
                taken.add(entry.role)
    return Tables(given, items, book).read()
