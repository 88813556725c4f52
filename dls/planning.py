"""The one path behind the button and `dls plan`: cells, problem, plan, report."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from dls.inputs.layouts.one_item.by_name import has_names
from dls.inputs.layouts.one_item.ranges import Defaults
from dls.inputs.layouts.one_item.sheet import read_item
from dls.inputs.sources.located import Cells, sheet_cells
from dls.inputs.values import labels
from dls.item import Item
from dls.model.errors import CellError, InputError
from dls.outcome import Outcome
from dls.outputs.sheets.catalogue import ITEM_COLUMNS
from dls.result import plan_catalogue
from dls.workbook import stamp
from dls.workbook.cells import Area, Book, whole_sheet

if TYPE_CHECKING:
    from dls.inputs.assemble import Catalogue

_TABLE_SHEETS = {
    "demand": ("demand", "forecast"),
    "items": ("items", "item", "parts", "skus", "products", "item master"),
    "prices": ("prices", "price", "price breaks", "price list", "pricing"),
}


@dataclass(frozen=True)
class Request:
    """What the user asked for, besides the cells."""

    defaults: Defaults = field(default_factory=dict)
    # In a catalogue: the item that gets a Policy sheet, by its code or by a selected cell in its row.
    item: str | None = None
    selection: Area | None = None
    progress: Callable[[int, int], None] | None = None


def plan_book(book: Book, request: Request) -> Outcome:
    stamp.check_format(book)
    ours = stamp.our_sheets(book)
    theirs = [name for name in book.sheet_names() if name not in ours]
    tables = {
        kind: next((s for s in theirs if labels.key(s) in titles), None) for kind, titles in _TABLE_SHEETS.items()
    }
    active_sheet = request.selection.sheet if request.selection else None
    if has_names(book) and not (tables["demand"] and tables["items"]) or not tables["demand"]:
        return _one_item(book, read_item(book, request.defaults, ours, active_sheet), request)
    if not tables["items"]:
        try:
            return _one_item(book, read_item(book, request.defaults, ours), request)
        except CellError:
            if not (tables["prices"] or request.defaults or _lists_items(book, tables["demand"])):
                raise
    demand, items, prices = (sheet_cells(book, whole_sheet(name)) if name else None for name in tables.values())
    assert demand
    return _plan_tables(
        book,
        demand,
        items if items and items.values else None,
        prices if prices and prices.values else None,
        request,
        [],
    )


def _lists_items(book: Book, sheet: str) -> bool:
    return any(labels.matches(labels.ITEM, value) for row in book.read(Area(sheet, 1, 1, 20, 20)) for value in row)


def _one_item(book: Book | None, item: Item, request: Request) -> Outcome:
    if request.item not in (None, item.name):
        raise InputError(
            f'There is no item "{request.item}": {book.name if book else "the demand"} holds one item, "{item.name}".'
        )
    return _single(book, item)


def _single(book: Book | None, item: Item) -> Outcome:
    catalogue, remarks, sheet = item.as_catalogue()
    return Outcome(book, plan_catalogue(catalogue, remarks), True, sheet=sheet)


def plan_csv(demand: Path, items: Path | None, prices: Path | None, encoding: str | None, request: Request) -> Outcome:
    from dls.inputs.sources.csv_file import read_csv

    warnings: list[str] = []
    others = [read_csv(path, encoding, warnings) if path else None for path in (items, prices)]
    return _plan_tables(None, read_csv(demand, encoding, warnings), others[0], others[1], request, warnings)


def _plan_tables(
    book: Book | None, demand: Cells, items: Cells | None, prices: Cells | None, request: Request, warnings: list[str]
) -> Outcome:
    # These load pandas, which planning one item's workbook never needs.
    from dls.inputs.assemble import read_catalogue

    catalogue = read_catalogue(demand, items, prices, request.defaults)
    general = catalogue.register.general.warnings
    general += warnings
    if len(catalogue.register.codes) == 1 and not (items and catalogue.demand.has_codes):
        item = catalogue.item(0)
        item.warnings = general + item.warnings
        return _one_item(book, item, request)

    result = plan_catalogue(*catalogue.as_model(), request.progress)
    chosen = None if request.item is None else result.index_of(request.item)
    if not result.is_planned.any():
        raise CellError([fault for _, found in sorted(result.errors.items()) for fault in found])
    if chosen is None and request.selection:
        chosen = _selected(catalogue, request.selection, book)
        chosen = None if chosen is None or chosen in result.errors else chosen
    return Outcome(book, result, False, chosen)


def _selected(catalogue: "Catalogue", cell: Area, book: Book | None) -> int | None:
    """The item in whose row the cell is, on an input sheet or one of ours."""
    for sheet, is_turned, rows, items in catalogue.rows:
        if sheet == cell.sheet:
            found = items[(rows == (cell.column if is_turned else cell.row)) & (items >= 0)]
            return int(found[0]) if len(found) else None
    title = stamp.title_of(cell.sheet)
    if book is None or cell.sheet not in stamp.our_sheets(book) or title not in ITEM_COLUMNS:
        return None
    code = next((row[0] for row in book.read(Area(cell.sheet, cell.row, ITEM_COLUMNS[title]))), None)
    return catalogue.register.codes.index(str(code)) if code in catalogue.register.codes else None
