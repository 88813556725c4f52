"""Reads one item from a workbook, and checks what lies around its ranges."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from dls.inputs.layouts.one_item.by_label import labelled_inputs
from dls.inputs.layouts.one_item.by_name import has_names, named_inputs
from dls.inputs.layouts.one_item.ranges import Defaults, read_inputs
from dls.inputs.sources.located import Cell, Cells, sheet_cells, shown
from dls.inputs.values import labels
from dls.inputs.values.bands import is_band
from dls.inputs.values.numbers import is_number
from dls.item import Item
from dls.model.errors import CellError, Fault
from dls.workbook.cells import LAST_COLUMN, LAST_ROW, Area, Book

# How far past its filled cells a long range is watched for changes.
_WATCHED_BEYOND = 200
# A range that is found by its label ends at a blank, though its author may have meant it to go on.
_GAP_SEARCHED = 12


def read_item(book: Book, defaults: Defaults, skipped: list[str], active_sheet: str | None = None) -> Item:
    """By our names, or else by labels on the sheets that are not `skipped`."""
    is_named = has_names(book)
    inputs, areas = named_inputs(book, active_sheet) if is_named else labelled_inputs(book, skipped)
    item = read_inputs(inputs, defaults)
    if not is_named:
        used = ", ".join(f"{title} {area}" for title, area in areas.items())
        item.notes.append(f"The workbook has no name Demand, so these cells were found by their labels: {used}.")
    item.warnings += _just_outside(book, areas, item.runs_down, 0 if is_named else _GAP_SEARCHED)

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
