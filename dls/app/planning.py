"""The one path that every front end calls: sources, records, catalogue, result, outcome."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from dls.app.settling import Finder, Request, read, settle
from dls.inputs.detect.finding import Given, Sources, find_records
from dls.inputs.detect.workbooks import Sheets
from dls.inputs.faults import CellError, Fault
from dls.inputs.reading import DoubtError, Reading
from dls.inputs.remarks import ItemSheet
from dls.inputs.saved_settings import AS_READ, saved_settings
from dls.inputs.sources.located import Cells
from dls.inputs.sources.opening import File, open_source
from dls.inputs.tables.item_list import ItemList
from dls.inputs.tables.one_item import Inputs, read_ranges
from dls.inputs.tables.records import Records
from dls.model.catalogue import Catalogue
from dls.model.errors import InputError
from dls.outputs.outcome import Outcome
from dls.outputs.placement import placed, why_not_writable
from dls.outputs.sheets.as_read import as_read_sheet
from dls.outputs.sheets.catalogue import ITEM_COLUMNS
from dls.results.catalogue import Result
from dls.workbook import stamp
from dls.workbook.cells import Area, Book
from dls.workbook.layout import Report
from dls.xlsx.book import FileBook

__all__ = ["Request", "plan_book", "plan_files", "plan_inputs", "plan_tables", "read_inputs"]


def plan_book(book: Book, request: Request) -> Outcome:
    """A workbook that holds all its tables, and takes the result. A `DoubtError` has the As read sheet to write."""
    try:
        return _plan(Sources(Sheets(book)), book, request)
    except DoubtError as doubt:
        raise _with_sheet(doubt, book) from None


def plan_files(files: Mapping[str, File], encoding: str | None, request: Request) -> Outcome:
    """`files` are by kind of table. The demand's workbook may hold the others too."""
    warnings: list[str] = []
    opened = {kind: open_source(file, encoding, warnings) for kind, file in files.items()}
    tables = {kind: each if isinstance(each, Cells) else Sheets(each) for kind, each in opened.items()}
    if not isinstance(main := tables["demand"], Sheets):
        return _plan(Sources(None, tables, warnings=warnings), None, request)
    del tables["demand"]
    return _plan(
        Sources(main, tables, warnings=warnings), main.book if isinstance(main.book, FileBook) else None, request
    )


def plan_tables(tables: Mapping[str, Given], request: Request) -> Result:
    """Tables by kind, where "settings" has a row for each option that holds for all items. Any item may be left out."""
    return settle(partial(find_records, Sources(None, tables)), request, is_table=True)[1]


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
        request = replace(request, settings=request.settings.over(saved_settings(sources.book.book)))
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
        raise (
            reading.error([], faults)
            if any(each.is_in_doubt for each in reading.entries.values())
            else CellError(faults)
        )
    if chosen is None and request.selection and book and not records.is_single:
        chosen = _selected(records, request.selection, book)
        chosen = None if chosen in result.errors else chosen
    sheet = records.sheet if book or not records.sheet else ItemSheet(records.sheet.current_orders)
    if book and sheet and sheet.orders_area and (why := why_not_writable(book, [sheet.orders_area])):
        sheet.orders_area = None
        result.remarks.general.append(why)
    return Outcome(book, result, records.is_single, chosen, sheet, reading if _has_news(records, reading) else None)


def _has_news(records: Records, reading: Reading) -> bool:
    """One item's own ranges under our own labels need no account of how they were read."""
    is_plain = all(each.table == "items" and not each.is_set for each in reading.entries.values())
    return (
        records.sheet is None or bool(reading.decisions or reading.unknown() or reading.settings.given) or not is_plain
    )


def _with_sheet(doubt: DoubtError, book: Book) -> DoubtError:
    reading = doubt.reading
    sheet, cells = as_read_sheet(stamp.sheet_name_for(book, AS_READ), reading, can_be_set=True)
    to_set = {each.fault: cells.get(each.choices[0].key) for each in reading.doubts if each.choices}
    faults = [
        Fault(f.where, f"{f.message} The cell is {cell}.", cell) if (cell := to_set.get(f)) else f for f in doubt.faults
    ]
    error = DoubtError(faults, reading)
    if any(each.is_in_doubt for each in reading.entries.values()):
        error.report = placed(book, Report([sheet], names=[stamp.format_stamp()], shown=sheet.name, is_plan=False))
    return error


def _selected(records: Records, cell: Area, book: Book) -> int | None:
    """The item in whose row the cell is, on an input sheet or one of ours."""
    for rows in records.items.tables:
        if rows.table.source.name == cell.sheet:
            found = rows.items[
                (rows.table.rows == (cell.column if rows.table.is_turned else cell.row)) & (rows.items >= 0)
            ]
            return int(found[0]) if len(found) else None
    title, codes = stamp.title_of(cell.sheet), records.items.codes
    if cell.sheet not in stamp.our_sheets(book) or title not in ITEM_COLUMNS:
        return None
    code = next((row[0] for row in book.read(Area(cell.sheet, cell.row, ITEM_COLUMNS[title]))), None)
    return codes.index(str(code)) if code in codes else None
