"""Reads one item from a workbook, and checks what lies around its ranges."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from dls.inputs.detect.one_item.by_label import labelled_inputs
from dls.inputs.detect.one_item.by_name import named_inputs
from dls.inputs.detect.one_item.option_spots import find_options
from dls.inputs.detect.one_item.price_spots import find_price_list
from dls.inputs.detect.one_item.ranges import Inputs, read_ranges
from dls.inputs.detect.one_item.spots import Search
from dls.inputs.faults import CellError, Fault
from dls.inputs.reading import Reading
from dls.inputs.sources.located import Cell, Cells, sheet_cells, shown, stem
from dls.inputs.tables.item_list import ItemList
from dls.inputs.tables.mapping import IGNORE, Setting
from dls.inputs.tables.records import Records
from dls.inputs.values import labels
from dls.inputs.values.bands import is_band
from dls.inputs.values.numbers import is_number
from dls.workbook.cells import LAST_COLUMN, LAST_ROW, Area, Book

# How far past its filled cells a long range is watched for changes.
_WATCHED_BEYOND = 200
# A range that is found by its label ends at a blank, though its author may have meant it to go on.
_GAP_SEARCHED = 12


def read_named(book: Book, whole: Callable[[str], Cells], items: ItemList, active_sheet: str | None) -> Records:
    """`whole` gives a sheet's cells."""
    inputs, areas = named_inputs(book, active_sheet, items.reading.general)
    if not (inputs.prices and inputs.options):
        _add_unnamed(inputs, areas, whole(areas["Demand"].sheet), items.reading)
    return _finished(book, read_ranges(inputs, items), areas, 0)


def read_labelled(book: Book | None, sheets: Sequence[Cells], items: ItemList, *, has_prices: bool) -> Records | None:
    """None if no cell is labelled as the demand. With `has_prices`, a price list was given on its own."""
    found = labelled_inputs(sheets, stem(book.name if book else sheets[0].source.name), items.reading)
    if found is None:
        return None
    found[0].prices = None if has_prices else found[0].prices
    records, areas = read_ranges(found[0], items), found[1]
    if book is None:
        return records
    used = ", ".join(f"{title} {area}" for title, area in areas.items())
    records.notes.append(f"The workbook has no name Demand, so these cells were found by their labels: {used}.")
    return _finished(book, records, areas, _GAP_SEARCHED)


def _add_unnamed(inputs: Inputs, areas: dict[str, Area], sheet: Cells, reading: Reading) -> None:
    """A price list or an option that stands beside the named cells, but has no name itself."""
    search = Search([sheet], reading.general)
    if inputs.prices is None and (prices := find_price_list(search, None, (0, 0))):
        inputs.prices, areas["PriceBreaks"] = prices, prices.area(sheet.source.name)
        message = f"there is no name PriceBreaks, so the price list in {areas['PriceBreaks']} was used."
        reading.decide(prices.cell(0, 0), message)
    search.distinct = {
        text for text in search.distinct if (option := labels.option_for(text)) and option.name not in inputs.rows
    }
    for role, row in find_options(search, None, reading).items() if inputs.options is None else ():
        area = row.cells.area(sheet.source.name)
        if row.label and role not in inputs.rows and not any(area.overlaps(other) for other in areas.values()):
            entry = reading.entries[Setting("items", str(row.label.value), role).key]
            if entry.is_said:
                inputs.rows[role], areas[str(row.label.value)] = row, area
            else:
                entry.role = IGNORE
                reading.ask_about(entry, "is in none of the named ranges.", role, IGNORE)


def _finished(book: Book, records: Records, areas: dict[str, Area], gap: int) -> Records:
    sheet = records.sheet
    assert sheet
    records.items.reading.general.warnings += _just_outside(book, areas, sheet.runs_down, gap)
    areas.pop("Orders", None)
    for title, area in areas.items():
        if (orders := sheet.orders_area) and area.overlaps(orders):
            message = f"Orders overlaps {title}, which planning would overwrite. Move it in Formulas > Name Manager."
            raise CellError([Fault(str(orders), message, orders)])
        values = book.read(area)
        rows, columns = len(values) + _WATCHED_BEYOND, len(values[0] if values else ()) + _WATCHED_BEYOND
        sheet.inputs.append((replace(area, rows=min(area.rows, rows), columns=min(area.columns, columns)), values))
    return records


def _just_outside(book: Book, areas: dict[str, Area], runs_down: bool, gap: int) -> Iterator[str]:
    """Warnings of numbers typed past the end of a range, which would otherwise vanish.

    The demand and the price list are followed over `gap` more blank cells, as far as the next that is filled."""
    for title, area in areas.items():
        if title in ("Periods", "Orders", "ItemName"):
            continue
        is_table = area.rows > 1 and area.columns > 1
        goes_down = area.rows > 1 or (area.columns == 1 and runs_down)
        reach = (1 if is_table else 2) + gap * (title in ("Demand", "Price breaks"))
        strips = []
        if (is_table or goes_down or title in ("PriceBreaks", "Options")) and area.last_row + reach <= LAST_ROW:
            below = Area(area.sheet, area.last_row + 1, area.column, reach, min(area.columns, 2))
            strips.append(sheet_cells(book, below))
        if (is_table or not goes_down) and area.last_column + reach <= LAST_COLUMN:
            beside = Area(area.sheet, area.row, area.last_column + 1, area.rows, 1 if is_table else reach)
            strips.append(sheet_cells(book, beside).turned())
        for cell in filter(None, (_first_figure(book, strip, areas.values()) for strip in strips)):
            yield (
                f"{cell.where}: {shown(cell.value)} is just outside {title} ({area}) and was not used."
                " If it belongs there, extend the range."
            )


def _first_figure(book: Book, strip: Cells, used: Collection[Area]) -> Cell | None:
    """The strip's rows lead away from a range. The first that is filled decides."""
    for down in range(strip.height):
        for cell in strip.line(down):
            spot = Area(strip.source.name, cell.row, cell.column)
            is_used = any(area.overlaps(spot) for area in used)
            if (is_number(cell.value) or is_band(cell.value)) and not is_used and not _is_total(book, spot):
                return cell
        if any(cell.value is not None for cell in strip.line(down)):
            break
    return None


def _is_total(book: Book, spot: Area) -> bool:
    """Whether the number is a total, by the label above it or to its left."""
    top, left = max(spot.row - 2, 1), max(spot.column - 2, 1)
    above = book.read(Area(spot.sheet, top, spot.column, spot.row - top + 1, 1))
    beside = book.read(Area(spot.sheet, spot.row, left, 1, spot.column - left + 1))
    return any(labels.is_total(value) for row in above + beside for value in row)
