"""A workbook whose filled cells are held in memory, whatever format they came from."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from dls.model import limits
from dls.model.errors import LimitError
from dls.workbook.cells import LAST_COLUMN, LAST_ROW, Area, Grid, Name, Value, before_strays


def too_many_cells(title: str) -> LimitError:
    return LimitError(f"The sheet {title} is past the limit of {limits.CELLS:,} cells.")


def too_large(name: str) -> LimitError:
    return LimitError(
        f"{name} unpacks to more than the limit of {limits.UNPACKED_BYTES // 10**6} MB."
        " Copy the planning sheets into a workbook of their own."
    )


@dataclass
class StoredSheet:
    """The filled cells by row and then column. `formats` leaves out General. Equal rows may share one dict."""

    values: dict[int, dict[int, Value]] = field(default_factory=dict)
    formats: dict[int, dict[int, str]] = field(default_factory=dict)
    formulas: list[Area] = field(default_factory=list)
    merges: list[Area] = field(default_factory=list)
    is_protected: bool = False

    def put(self, row: int, column: int, value: Value, code: str = "General") -> None:
        if value is not None and value != "":
            self.values.setdefault(row, {})[column] = value
            if code != "General":
                self.formats.setdefault(row, {})[column] = code

    @cached_property
    def _row_numbers(self) -> list[int]:
        return sorted(self.values)

    def filled(self, area: Area) -> dict[int, list[int]]:
        """The filled columns of each row that has any in the area."""
        rows, first, last = self._row_numbers, area.column, area.last_column
        found = {}
        for row in rows[bisect_left(rows, area.row) : bisect_right(rows, area.last_row)]:
            cells = self.values[row]
            if area.columns < len(cells):
                columns = [column for column in range(first, last + 1) if column in cells]
            else:
                columns = [column for column in cells if first <= column <= last]
            if columns:
                found[row] = columns
        return found


class StoredBook:
    """A `Book` that is only read. Each sheet is loaded when it is first needed."""

    def __init__(
        self,
        name: str,
        titles: Iterable[str],
        load: Callable[[str], StoredSheet],
        names: Iterable[Name] = (),
        tables: Mapping[str, Area] | None = None,
        is_locked: bool = False,
    ) -> None:
        self.name = name
        self._titles, self._load, self._names, self._tables = list(titles), load, list(names), dict(tables or {})
        self._is_locked = is_locked
        self._sheets: dict[str, StoredSheet] = {}

    def _sheet(self, title: str) -> StoredSheet:
        if title not in self._sheets:
            self._sheets[title] = self._load(title)
        return self._sheets[title]

    def sheet_names(self) -> list[str]:
        return list(self._titles)

    def names(self) -> list[Name]:
        return self._names

    def tables(self) -> dict[str, Area]:
        return self._tables

    def read(self, area: Area) -> Grid:
        sheet = self._sheet(area.sheet)
        filled = sheet.filled(area)
        last_row = before_strays(filled, area.row, area.last_row == LAST_ROW)
        in_use = {column for row, columns in filled.items() if row <= last_row for column in columns}
        last_column = before_strays(in_use, area.column, area.last_column == LAST_COLUMN)
        last_row = max((row for row, used in filled.items() if row <= last_row and min(used) <= last_column), default=0)
        if (last_row - area.row + 1) * (last_column - area.column + 1) > limits.CELLS:
            raise LimitError(f"The cells in use on {area.sheet} span more than the limit of {limits.CELLS:,} cells.")
        span = range(area.column, last_column + 1)
        return [list(map(sheet.values.get(row, {}).get, span)) for row in range(area.row, last_row + 1)]

    def number_format(self, area: Area) -> str | None:
        sheet = self._sheet(area.sheet)
        codes = {
            sheet.formats.get(row, {}).get(column, "General")
            for row, columns in sheet.filled(area).items()
            for column in columns
        }
        return None if len(codes) > 1 else next(iter(codes), "General")

    def has_formula(self, area: Area) -> bool:
        return any(map(area.overlaps, self._sheet(area.sheet).formulas))

    def has_merged(self, area: Area) -> bool:
        return any(map(area.overlaps, self._sheet(area.sheet).merges))

    def is_protected(self, sheet: str | None) -> bool:
        return self._is_locked if sheet is None else self._sheet(sheet).is_protected
