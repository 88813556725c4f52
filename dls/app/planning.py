"""The one path that every front end calls: sources, records, catalogue, result, outcome."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from dls.app.settling import Finder, Request, read, settle
from dls.inputs.detect.finding import Sources, find_records
from dls.inputs.detect.locating import Given
from dls.inputs.detect.one_item.ranges import Inputs, read_ranges
from dls.inputs.detect.workbooks import Sheets
from dls.inputs.faults import CellError, Fault
from dls.inputs.reading import DoubtError, Reading
from dls.inputs.remarks import ItemSheet
from dls.inputs.sources.opening import File, open_sources
from dls.inputs.sources.table import Table
from dls.inputs.tables.item_list import ItemList
from dls.inputs.tables.records import Records
from dls.inputs.tables.saved import AS_READ, sheet_mapping
from dls.model.catalogue import Catalogue
from dls.model.errors import InputError
from dls.outputs.outcome import Outcome
from dls.outputs.placement import placed, why_not_writable
from dls.outputs.questions import explain, open_questions
from dls.outputs.sheets.as_read import as_read_sheet
from dls.outputs.sheets.catalogue import ITEM_COLUMNS
from dls.results.catalogue import Result
from dls.workbook import stamp
from dls.workbook.cells import Area, Book
from dls.workbook.layout import Report
from dls.xlsx.book import FileBook

__all__ = ["Request", "plan_book", "plan_files", "plan_inputs", "plan_tables", "read_inputs"]


def plan_book(book: Book, request: Request) -> Outcome:
    """Plans a workbook that holds its tables and takes the result. A `DoubtError` has the As read sheet to write."""
    try:
        return _plan(Sources(Sheets(book)), book, request)
    except DoubtError as doubt:
        raise _with_sheet(doubt, book) from None


def plan_files(files: Mapping[str, Sequence[File]], encoding: str | None, request: Request) -> Outcome:
    """Plans from the files of each kind of table. The demand's first workbook may hold the others too."""
    warnings: list[str] = []
    opened = {kind: open_sources(given, encoding, warnings) for kind, given in files.items() if given}
    tables = {kind: [each if isinstance(each, Table) else Sheets(each) for each in own] for kind, own in opened.items()}
    if not isinstance(main := tables["demand"][0], Sheets):
        return _plan(Sources(None, tables, warnings=warnings), None, request)
    del tables["demand"][0]
    sources = Sources(main, {kind: own for kind, own in tables.items() if own}, warnings=warnings)
    return _plan(sources, main.book if isinstance(main.book, FileBook) else None, request)


def plan_tables(tables: Mapping[str, Sequence[Given]], request: Request) -> tuple[Result, Reading]:
    """Plans from tables by kind, where "settings" has the options for all items. Any item may be left out."""
    records, result = settle(partial(find_records, Sources(None, tables)), request, is_table=True)
    return result, records.items.reading


def plan_inputs(inputs: Inputs, request: Request) -> Outcome:
    """One item from the arguments of a formula."""
    records, result = settle(_finder_of(inputs), request)
    return Outcome(None, result, True, sheet=records.sheet)


def read_inputs(inputs: Inputs, request: Request) -> tuple[Catalogue, ItemSheet]:
    """The same item, for a formula that needs no plan."""
    records, catalogue, remarks = read(_finder_of(inputs), request)
    if faults := [*(doubt.fault for doubt in records.items.reading.doubts), *remarks.errors.get(0, ())]:
        raise CellError(faults)
    return catalogue, records.sheet or ItemSheet()


def _finder_of(inputs: Inputs) -> Finder:
    return lambda reading: read_ranges(inputs, ItemList(reading))


def _plan(sources: Sources, book: Book | None, request: Request) -> Outcome:
    """`book` is the workbook that takes the result."""
    if sources.book:
        stamp.check_format(sources.book.book)
        request = replace(request, mapping=request.mapping.over(sheet_mapping(sources.book.book)))
        sources.active_sheet = request.selection.sheet if request.selection else None
    records, result = settle(partial(find_records, sources), request)
    reading, codes = records.items.reading, result.catalogue.codes
    if records.is_single and request.item not in (None, codes[0]):
        raise InputError(
            f'There is no item "{request.item}": {book.name if book else "the demand"} holds one item, "{codes[0]}".'
        )
    chosen = None if request.item is None or records.is_single else result.index_of(request.item)
    if not result.is_planned.any():
        faults = [fault for _, found in sorted(result.errors.items()) for fault in found]
        if not reading.item_doubts:
            raise CellError(faults)
        explain(error := reading.error([], faults))
        raise error
    if chosen is None and request.selection and book and not records.is_single:
        chosen = _selected(records, request.selection, book)
        chosen = None if chosen in result.errors else chosen
    sheet = records.sheet if book or not records.sheet else ItemSheet(records.sheet.current_orders)
    if book and sheet and sheet.orders_area and (why := why_not_writable(book, [sheet.orders_area])):
        sheet.orders_area = None
        result.remarks.general.append(why)
    return Outcome(book, result, records.is_single, chosen, sheet, reading, _has_news(records, reading))


def _has_news(records: Records, reading: Reading) -> bool:
    """One item's own ranges under our own labels need no account of how they were read."""
    lists = {each.part.source for each in records.prices if each.part.is_plain}
    entries = [each for each in reading.entries.values() if not (each.table == "prices" and each.source in lists)]
    is_plain = records.sheet is not None and all(each.table == "items" and not each.source for each in entries)
    return not is_plain or bool(reading.decisions or reading.unknown() or reading.mapping.settings)


def _with_sheet(doubt: DoubtError, book: Book) -> DoubtError:
    reading = doubt.reading
    sheet, cells = as_read_sheet(stamp.sheet_name_for(book, AS_READ), reading, can_be_set=True)
    to_set = {each.fault: cells.get(each.likely[0].key) for each in open_questions(reading) if each.likely}
    faults = [
        Fault(f.where, f"{f.message} The cell is {cell}.", cell) if (cell := to_set.get(f)) else f for f in doubt.faults
    ]
    error = DoubtError(faults, reading)
    if any(each.is_in_doubt for each in reading.entries.values()):
        error.report = placed(book, Report([sheet], names=[stamp.format_stamp()], shown=sheet.name, is_plan=False))
    return error


def _selected(records: Records, cell: Area, book: Book) -> int | None:
    """The item in whose row the cell is, on an input sheet or one of ours."""
    for column, items in records.items.listings:
        if (strip := column.strips[0]).source.name == cell.sheet:
            found = items[(column.rows == (cell.column if strip.is_turned else cell.row)) & (items >= 0)]
            return int(found[0]) if len(found) else None
    title, codes = stamp.title_of(cell.sheet), records.items.codes
    if cell.sheet not in stamp.our_sheets(book) or title not in ITEM_COLUMNS:
        return None
    code = next((row[0] for row in book.read(Area(cell.sheet, cell.row, ITEM_COLUMNS[title]))), None)
    return codes.index(str(code)) if code in codes else None
