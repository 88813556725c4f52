"""A table by columns, from a sheet, a CSV file or a DataFrame alike."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dls.inputs.faults import CellError
from dls.inputs.sources.located import Cell, Cells, Source
from dls.model import wording
from dls.workbook.cells import Area, ErrorValue, Uncalculated, Value

Column = NDArray[Any]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
ERROR_TEXT = re.compile(r"#(N/A|NV|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|CALC!)")


@dataclass(frozen=True)
class Table:
    """A column holds floats with NaN for a blank, or else cell values. `rows` and `places` lead back to the source."""

    source: Source
    header: Sequence[Value] | None
    columns: Sequence[Column]
    header_row: int
    rows: Indices
    places: Indices
    is_turned: bool = False
    # What a row of units under the header says of each column.
    units: Sequence[Value] | None = None
    # The filled cells of each line above the header and of each footer.
    around: Sequence[Sequence[Cell]] = ()

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.columns)

    def titles(self) -> list[Value]:
        return [None] * self.width if self.header is None else list(self.header)

    def _cell(self, value: Value, row: int, column: int) -> Cell:
        place = (int(self.places[column]), row) if self.is_turned else (row, int(self.places[column]))
        return Cell(value, self.source, *place)

    def cell(self, row: int, column: int) -> Cell:
        return self._cell(plain(self.columns[column][row]), int(self.rows[row]), column)

    def title(self, column: int) -> Cell:
        return self._cell(None if self.header is None else self.header[column], self.header_row, column)

    def label(self, column: int) -> Cell:
        """The title, with the unit that stands under it."""
        title, unit = self.title(column), self.units[column] if self.units else None
        return title if unit is None else replace(title, value=f"{title.value} ({unit})")

    def values(self, column: int, most: int | None = None) -> list[Value]:
        return as_objects(self.columns[column][:most]).tolist()

    def is_blank(self, column: int) -> Mask:
        return blanks(self.columns[column])

    def refusal(self, column: int, message: str) -> CellError:
        return CellError([self.title(column).fault(message)])

    def only_rows(self, kept: NDArray[Any]) -> "Table":
        return replace(self, columns=[column[kept] for column in self.columns], rows=self.rows[kept])

    def only_columns(self, kept: Sequence[int]) -> "Table":
        titles = self.titles()
        return replace(
            self,
            header=[titles[n] for n in kept],
            columns=[self.columns[n] for n in kept],
            places=self.places[list(kept)],
            units=self.units and [self.units[n] for n in kept],
        )

    def with_values(self, column: int, values: Sequence[Value]) -> "Table":
        return replace(self, columns=[objects(values) if n == column else old for n, old in enumerate(self.columns)])

    def with_first_column(self, title: str, values: Sequence[Value]) -> "Table":
        """A column that the source lacks. Its cells are placed in the column after it."""
        return replace(
            self,
            header=[title, *self.titles()],
            columns=[objects(values), *self.columns],
            places=np.append(self.places[0], self.places),
            units=self.units and [None, *self.units],
        )

    def turned(self) -> "Table":
        """The table with its first column as its header. A row of units becomes a column headed Unit."""
        body, titles = self.columns[1:], self.titles()
        all_floats = all(column.dtype == float for column in body)
        grid = np.array([column if all_floats else as_objects(column) for column in body]).reshape(len(body), -1)
        units = [objects(self.units[1:])] if self.units else []
        return Table(
            self.source,
            [titles[0], *["Unit"] * len(units), *self.values(0)],
            [objects(titles[1:]), *units, *grid.T],
            int(self.places[0]),
            self.places[1:],
            np.array([self.header_row, *[self.header_row + 1] * len(units), *self.rows]),
            not self.is_turned,
            around=self.around,
        )

    def as_cells(self) -> Cells:
        values = [self.titles(), *map(list, zip(*map(self.values, range(self.width)), strict=True))]
        return Cells(self.source, values, [self.header_row, *self.rows.tolist()], self.places.tolist(), self.is_turned)

    def _area(self, column: int) -> Area:
        first, length, place = int(self.rows.min()), int(np.ptp(self.rows)) + 1, int(self.places[column])
        return Area("", place, first, 1, length) if self.is_turned else Area("", first, place, length, 1)

    def _rows_in(self, area: Area) -> Mask:
        first, last = (area.column, area.last_column) if self.is_turned else (area.row, area.last_row)
        return (self.rows >= first) & (self.rows <= last)

    def percents(self, column: int) -> Mask:
        cells = self.source.percent_cells(self._area(column)) if self.height else set()
        place = int(self.places[column])
        rows = [cell[self.is_turned] for cell in cells if cell[not self.is_turned] == place]
        return np.isin(self.rows, rows) if rows else np.zeros(self.height, bool)

    def codes(self, column: int) -> tuple[Indices, list[str]]:
        """Each row's index into the distinct item codes, or -1 where it has none. A number is read as it shows."""
        values = self.columns[column]
        indices, found = distinct(values)
        texts: list[Any] = found
        if not set(map(type, found)) <= {str}:
            values = as_objects(values).copy()
            for area, code in self.source.formats(self._area(column)):
                for row in np.flatnonzero(self._rows_in(area)) if re.fullmatch("00+", code) else ():
                    if type(values[row]) in (int, float):
                        values[row] = wording.label(values[row]).zfill(len(code))
            indices, found = distinct(values)
            texts = [None if isinstance(value, ErrorValue | Uncalculated) else wording.label(value) for value in found]
        if texts is not found or "\n#" in "\n".join(["", *texts]):
            merged, found = distinct(objects([None if ERROR_TEXT.fullmatch(text or "") else text for text in texts]))
            indices, texts = np.append(merged, -1)[indices], list(map(str, found))
        return indices, texts

    def find(self, test: Callable[[Value], bool]) -> list[int]:
        return [column for column, title in enumerate(self.titles()) if test(title)]


def plain(value: Any) -> Value:
    """An entry of a column as a cell's value."""
    return (None if value != value else float(value)) if isinstance(value, np.floating) else value


def objects(values: Sequence[Any]) -> Column:
    return np.fromiter(values, dtype=object, count=len(values))


def as_objects(column: Column) -> Column:
    return np.where(np.isnan(column), None, column) if column.dtype == float else column  # type: ignore[call-overload]


def blanks(column: Column) -> Mask:
    found: Mask = np.isnan(column) if column.dtype == float else np.equal(column, None)  # type: ignore[call-overload]
    return found


def packed(values: Sequence[Value]) -> Column:
    """A column, as floats if it holds nothing but numbers and blanks."""
    if isinstance(values[0], str) or not set(map(type, values)) <= {float, type(None)}:
        return objects(values)
    return np.array(values, dtype=float)


def distinct(column: Column) -> tuple[Indices, list[Value]]:
    """Each row's index into the column's distinct values, in order of appearance, or -1 for a blank."""
    values = as_objects(column).tolist()
    found = dict.fromkeys(values)
    if (0 in found or 1 in found) and bool in set(map(type, values)):  # to a hash, TRUE is 1
        values = [(value,) if type(value) is bool else value for value in values]
        found = dict.fromkeys(values)
    found.pop(None, None)
    index_of: dict[Any, int] = dict(zip(found, range(len(found)), strict=True))
    index_of[None] = -1
    indices = np.fromiter(map(index_of.__getitem__, values), np.intp, len(values))
    if (True,) in found or (False,) in found:
        return indices, [value[0] if type(value) is tuple else value for value in found]
    return indices, list(found)
