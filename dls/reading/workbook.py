"""Reads one item from a workbook, and checks what lies around its ranges."""

from collections.abc import Iterator
from dataclasses import replace

from dls.cells import LAST_COLUMN, LAST_ROW, Area, Book
from dls.errors import CellError, Fault
from dls.item import Item
from dls.reading import labels
from dls.reading.bands import is_band
from dls.reading.names import has_names, named_inputs
from dls.reading.numbers import is_number
from dls.reading.search import labelled_inputs
from dls.reading.single import Defaults, read_inputs
from dls.reading.source import sheet_cells, shown

# How far past its filled cells a long range is watched for changes.
_WATCHED_BEYOND = 200


def read_item(book: Book, defaults: Defaults, skipped: list[str], active_sheet: str | None = None) -> Item:
    """By our names, or else by labels on the sheets that are not `skipped`."""
    is_named = has_names(book)
    inputs, areas = named_inputs(book, active_sheet) if is_named else labelled_inputs(book, skipped)
    item = read_inputs(inputs, defaults)
    if not is_named:
        used = ", ".join(f"{title} {area}" for title, area in areas.items())
        item.notes.append(f"The workbook has no name Demand, so these cells were found by their labels: {used}.")
    item.warnings += _just_outside(book, areas, item.runs_down)

    areas.pop("Orders", None)
    if orders := item.orders_area:
        for title, area in areas.items():
            if area.overlaps(orders):
                message = (
                    f"Orders overlaps {title}, which planning would overwrite. Move it in Formulas > Name Manager."
                )
                raise CellError([Fault(str(orders), message, orders)])
        if book.has_formula(orders):
            item.warnings.append(
                f"{orders}: Orders holds formulas, so it was left as it is. Clear it to get the orders."
            )
            item.orders_area = None
    for area in areas.values():
        values = book.read(area)
        rows, columns = len(values) + _WATCHED_BEYOND, len(values[0] if values else ()) + _WATCHED_BEYOND
        item.inputs.append((replace(area, rows=min(area.rows, rows), columns=min(area.columns, columns)), values))
    return item


def _just_outside(book: Book, areas: dict[str, Area], runs_down: bool) -> Iterator[str]:
    """Warnings of numbers typed past the end of a range, which would otherwise vanish."""
    for title, area in areas.items():
        if title in ("Periods", "Orders", "ItemName"):
            continue
        is_table = area.rows > 1 and area.columns > 1
        goes_down = area.rows > 1 or (area.columns == 1 and runs_down)
        strips = []
        if (is_table or goes_down or title in ("PriceBreaks", "Options")) and area.last_row + 2 <= LAST_ROW:
            strips.append(Area(area.sheet, area.last_row + 1, area.column, 1 if is_table else 2, min(area.columns, 2)))
        if (is_table or not goes_down) and area.last_column + 2 <= LAST_COLUMN:
            strips.append(Area(area.sheet, area.row, area.last_column + 1, area.rows, 1 if is_table else 2))
        for strip in strips:
            cells = sheet_cells(book, strip)
            for cell in (cell for down in range(cells.height) for cell in cells.line(down)):
                spot = Area(area.sheet, cell.row, cell.column)
                is_elsewhere = any(other.overlaps(spot) for other in areas.values())
                if (is_number(cell.value) or is_band(cell.value)) and not is_elsewhere and not _is_total(book, spot):
                    yield (
                        f"{spot}: {shown(cell.value)} is just outside {title} ({area}) and was not used."
                        " If it belongs there, extend the range."
                    )
                    break


def _is_total(book: Book, spot: Area) -> bool:
    """Whether the number is a total, by the label above it or to its left."""
    top, left = max(spot.row - 2, 1), max(spot.column - 2, 1)
    above = book.read(Area(spot.sheet, top, spot.column, spot.row - top + 1, 1))
    beside = book.read(Area(spot.sheet, spot.row, left, 1, spot.column - left + 1))
    return any(labels.is_total(value) for row in above + beside for value in row)
