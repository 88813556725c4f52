"""A workbook that is open in Excel, as a `Book`. The formulas and the button both read through it."""

import sys
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from dls.model import limits
from dls.model.errors import LimitError
from dls.workbook.cells import (
    LAST_COLUMN,
    LAST_ROW,
    STRAY_GAP,
    Area,
    ErrorValue,
    Grid,
    Name,
    Value,
    before_strays,
    trimmed,
)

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


class LiveBook:
    def __init__(self, book: Any) -> None:
        self.book = book
        self._names: list[Name] | None = None

    @property
    def name(self) -> str:
        return str(self.book.name)

    def range(self, area: Area) -> Any:
        return self.book.sheets[area.sheet].range((area.row, area.column), (area.last_row, area.last_column))

    def sheet_names(self) -> list[str]:
        return [sheet.name for sheet in self.book.sheets]

    def names(self) -> list[Name]:
        if self._names is None:
            self._names = []
            for name in self.book.names:
                scope, _, plain = name.name.rpartition("!")
                scope = scope[1:-1].replace("''", "'") if scope.startswith("'") else scope
                self._names.append(Name(plain, str(name.refers_to).removeprefix("="), scope or None))
        return self._names

    def tables(self) -> dict[str, Area]:
        found = {}
        for sheet in self.book.sheets:
            for table in sheet.tables:
                area, no_header = area_of(table.range), not table.show_headers
                found[table.name] = replace(
                    area, row=area.row - no_header, rows=area.rows + no_header - table.show_totals
                )
        return found

    def _values(self, area: Area) -> Grid:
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

    def read(self, area: Area) -> Grid:
        if area.rows * area.columns <= 10_000:
            return trimmed(self._values(area))
        used = self.book.sheets[area.sheet].used_range
        rows = min(area.last_row, used.row + used.shape[0] - 1) - area.row + 1
        columns = min(area.last_column, used.column + used.shape[1] - 1) - area.column + 1
        if rows < 1 or columns < 1:
            return []
        if area.last_column == LAST_COLUMN and columns > STRAY_GAP:  # the first rows tell how wide the data is
            top = self._values(replace(area, rows=min(rows, 30), columns=columns))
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
            for row in self._values(replace(area, row=area.row + len(grid), rows=count, columns=columns)):
                grid.append(row)
                if row.count(None) < columns and (area.last_row < LAST_ROW or len(grid) - last_filled <= STRAY_GAP):
                    last_filled = len(grid)
        return trimmed(grid[:last_filled])

    def number_format(self, area: Area) -> str | None:
        code = self.range(area).number_format
        return code if isinstance(code, str) else None

    def has_formula(self, area: Area) -> bool:
        return any(str(text).startswith("=") for text in _flat(self.range(area).formula))

    def has_merged(self, area: Area) -> bool:
        return self.range(area).merge_cells not in (False, 0)  # neither true nor false if only some cells are

    def is_protected(self, sheet: str | None) -> bool:
        if sheet is None:
            return bool(self.book.api.protect_structure.get() if is_mac() else self.book.api.ProtectStructure)
        api = self.book.sheets[sheet].api
        return bool(api.protect_contents.get() if is_mac() else api.ProtectContents)
