"""A workbook that is open in Excel, as a `Book`. The formulas and the button both read through it."""

import sys
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from importlib import import_module
from typing import Any

from dls.model import limits
from dls.model.errors import LimitError
from dls.workbook.cells import (
    LAST_COLUMN,
    LAST_ROW,
    STRAY_GAP,
    Area,
    Contents,
    ErrorValue,
    Grid,
    Name,
    Value,
    before_strays,
    parse_area,
    quoted_sheet,
    trimmed,
)
from dls.workbook.stored import too_many_cells

# Windows hands over an error cell as this number plus Excel's own code. xlwings knows only the oldest seven.
_ERROR_BASE = -2146828288
_ERRORS = {2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!"}
_ERRORS |= {2042: "#N/A", 2043: "#GETTING_DATA", 2045: "#SPILL!", 2050: "#CALC!"}
_CELLS_AT_ONCE = 500_000


def is_mac() -> bool:
    return sys.platform == "darwin"


def cell_value(raw: Any) -> Value:
    """What Excel hands over for one cell."""
    if type(raw) is int and 2000 <= raw - _ERROR_BASE < 2100:
        return ErrorValue(_ERRORS.get(raw - _ERROR_BASE, "an error"))
    if isinstance(raw, Decimal):  # a cell formatted as currency
        return float(raw)
    if isinstance(raw, datetime):  # Windows marks it as UTC, which it is not
        return datetime.combine(raw.date(), raw.time())
    if isinstance(raw, str):
        return raw or None
    if raw is None or isinstance(raw, int | float | date | time | timedelta | ErrorValue):
        return raw
    return cell_value(raw.item()) if hasattr(raw, "item") else ErrorValue("an error")


def area_of(cells: Any) -> Area:
    return Area(cells.sheet.name, cells.row, cells.column, *cells.shape)


def _flat(values: Any) -> list[Any]:
    """One cell comes as a scalar, and on a Mac one row comes as a flat list."""
    if not isinstance(values, list | tuple):
        return [values]
    return [value for row in values for value in row] if isinstance(values[0], list | tuple) else list(values)


def in_bands(area: Area) -> Iterator[Area]:
    """The area in bands of rows that are small enough for one call."""
    step = max(_CELLS_AT_ONCE // area.columns, 1)
    for row in range(area.row, area.last_row + 1, step):
        yield replace(area, row=row, rows=min(step, area.last_row - row + 1))


class LiveBook:
    """It remembers what Excel has told it, so it serves for one click or one formula."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self._used: dict[str, Area] = {}
        self._ranges: dict[Area, Any] = {}
        self._read: dict[Area, Grid] = {}

    @cached_property
    def name(self) -> str:
        return str(self.book.name)

    @cached_property
    def _sheets(self) -> dict[str, Any]:
        return {sheet.name: sheet for sheet in self.book.sheets}

    def sheet(self, title: str) -> Any:
        return self._sheets[title]

    def range(self, area: Area) -> Any:
        if area not in self._ranges:
            self._ranges[area] = self.sheet(area.sheet).range(area.address())
        return self._ranges[area]

    def sheet_names(self) -> list[str]:
        return list(self._sheets)

    @cached_property
    def _names(self) -> list[Name]:
        found = []
        for text, name in self.book.names.impl.snapshot():
            scope, _, plain = text.rpartition("!")
            scope = scope[1:-1].replace("''", "'") if scope.startswith("'") else scope
            if not plain.lower().startswith(("_xlfn.", "_xlpm.", "_filterdatabase")):  # Excel's own
                found.append(Name(plain, str(name.refers_to).removeprefix("="), scope or None))
        return found

    def names(self) -> list[Name]:
        return self._names

    def tables(self) -> dict[str, Area]:
        return self._tables

    @cached_property
    def _tables(self) -> dict[str, Area]:
        found = {}
        for sheet in self._sheets.values():
            for table in sheet.tables:
                area, no_header = area_of(table.range), not table.show_headers
                found[table.name] = replace(
                    area, row=area.row - no_header, rows=area.rows + no_header - table.show_totals
                )
        return found

    def values(self, area: Area) -> Grid:
        """The whole rectangle, blanks too."""
        cells = self.range(area)
        raw = _flat(cells.raw_value)
        if is_mac():  # there an error looks like a blank, except in the cell's text
            texts = _flat(cells.api.string_value.get())
            raw = [
                value
                if isinstance(value, str | int | float | date) and value != ""
                else ErrorValue(text)
                if str(text).startswith("#")
                else None
                for value, text in zip(raw, texts, strict=True)
            ]
        elif any(
            isinstance(value, Decimal) for value in raw
        ):  # currency keeps four decimals, and a price may have more
            exact = _flat(cells.api.Value2)
            raw = [full if isinstance(value, Decimal) else value for value, full in zip(raw, exact, strict=True)]
        values = [cell_value(value) for value in raw]
        return [values[start : start + area.columns] for start in range(0, len(values), area.columns)]

    def _used_area(self, title: str) -> Area:
        if title not in self._used:
            used = self.sheet(title).used_range
            self._used[title] = parse_area(used.address, title) or area_of(used)
        return self._used[title]

    def read(self, area: Area) -> Grid:
        if area not in self._read:
            self._read[area] = self._fetched(area)
        return [list(row) for row in self._read[area]]

    def _fetched(self, area: Area) -> Grid:
        if area.rows * area.columns <= 10_000:
            return trimmed(self.values(area))
        used = self._used_area(area.sheet)
        rows = min(area.last_row, used.last_row) - area.row + 1
        columns = min(area.last_column, used.last_column) - area.column + 1
        if rows < 1 or columns < 1:
            return []
        if area.last_column == LAST_COLUMN and columns > STRAY_GAP:  # the first rows tell how wide the data is
            top = self.values(replace(area, rows=min(rows, 30), columns=columns))
            filled = {n for row in top for n, value in enumerate(row, 1) if value is not None}
            columns = min(before_strays(filled, 1, True) + 100, columns)
        grid: Grid = []
        last_filled = 0
        while len(grid) < rows and not (area.last_row == LAST_ROW and len(grid) - last_filled >= STRAY_GAP):
            if len(grid) * columns > limits.CELLS:
                raise LimitError(
                    f"The cells in use on {area.sheet} span more than the limit of {limits.CELLS:,} cells."
                )
            count = min(rows - len(grid), max(_CELLS_AT_ONCE // columns, 1), max(len(grid), STRAY_GAP))
            for row in self.values(replace(area, row=area.row + len(grid), rows=count, columns=columns)):
                grid.append(row)
                if row.count(None) < columns and (area.last_row < LAST_ROW or len(grid) - last_filled <= STRAY_GAP):
                    last_filled = len(grid)
        return trimmed(grid[:last_filled])

    def number_format(self, area: Area) -> str | None:
        code = self.range(area).number_format
        return code if isinstance(code, str) else None

    def has_formula(self, area: Area) -> bool:
        cells = self.range(area)
        if is_mac():
            return any(str(text).startswith("=") for text in _flat(cells.formula))
        with suppress(Exception):  # before Excel 2021 nothing spills
            if cells.api.HasSpill in (True, None):
                return True
        return cells.api.HasFormula in (True, None)  # None if only some cells have

    def has_merged(self, area: Area) -> bool:
        return self.range(area).merge_cells not in (False, 0)  # neither true nor false if only some cells are

    def is_protected(self, sheet: str | None) -> bool:
        if sheet is None:
            return bool(self.book.api.protect_structure.get() if is_mac() else self.book.api.ProtectStructure)
        api = self.sheet(sheet).api
        return bool(api.protect_contents.get() if is_mac() else api.ProtectContents)

    def contents(self, sheet: str) -> Contents:
        used = self._used_area(sheet)
        if used.rows * used.columns > limits.CELLS:
            raise too_many_cells(sheet)
        cells: dict[int, dict[int, Value]] = {}
        for band in in_bands(used):
            formulas = iter(_flat(self.range(band).formula))
            for row, values in enumerate(self.values(band), band.row):
                for (column, value), text in zip(enumerate(values, band.column), formulas, strict=False):
                    value = text if isinstance(text, str) and text.startswith("=") else value
                    if value is not None:
                        cells.setdefault(row, {})[column] = value
        drawings, extras = _objects(self.sheet(sheet))
        return Contents(cells, drawings, [what for what, count in extras.items() if count])

    def add_name(self, name: Name) -> None:
        """It is hidden if it starts with "_"."""
        text = f"{quoted_sheet(name.sheet)}!{name.name}" if name.sheet else name.name
        is_visible = not name.name.startswith("_")
        if is_mac():
            added = self.book.names.add(text, f"={name.refers_to}")
            with suppress(Exception):  # it serves as well if it shows
                added.impl.xl.visible.set(is_visible)
        else:
            self.book.api.Names.Add(text, f"={name.refers_to}", is_visible)
        self._names[:] = [*(old for old in self._names if (old.name, old.sheet) != (name.name, name.sheet)), name]

    def add_sheet(self, title: str) -> None:
        """At the end. A Mac finds a sheet by its name or place, so the sheet is looked up once it has its name."""
        sheets = self.book.sheets
        sheets.impl.add(None, self.sheet(self.sheet_names()[-1]).impl, title)
        self._sheets[title] = sheets[title]

    def delete_sheets_but(self, titles: Collection[str]) -> None:
        for sheet in reversed(list(self.book.sheets)):
            if sheet.name not in titles:
                sheet.delete()

    def rename_sheet(self, old: str, new: str) -> None:
        names = self._names
        self.book.sheets[old].name = new
        self._sheets = {
            new if title == old else title: self.book.sheets[new] if title == old else sheet
            for title, sheet in self._sheets.items()
        }
        self._names = [replace(name, sheet=new) if name.sheet == old else name for name in names]
        self._ranges.clear()


def _objects(sheet: Any) -> tuple[int, dict[str, int]]:
    """How many charts, pictures and shapes a sheet has, and how many of each thing that DLS never writes."""
    api = sheet.api
    if is_mac():
        k = import_module("appscript").k
        drawings = sum(shape.type not in ("comment", "form_control") for shape in sheet.shapes)
        counts = [api.count(each=kind) for kind in (k.list_object, k.Excel_comment, k.pivot_table, k.hyperlink)]
    else:
        drawings = api.DrawingObjects().Count  # Shapes would count the buttons of filters and drop-downs too
        counts = [api.ListObjects.Count, api.Comments.Count, api.PivotTables().Count, api.Hyperlinks.Count]
        counts.append(api.Cells.SparklineGroups.Count)
        with suppress(Exception):  # Excel 2019 has only notes
            counts[1] += api.CommentsThreaded.Count
    return drawings, dict(zip(("a table", "comments", "a pivot table", "links", "sparklines"), counts, strict=False))
