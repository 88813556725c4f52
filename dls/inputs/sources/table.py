"""A table by columns, from a sheet, a CSV file or a DataFrame alike."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dls import wording
from dls.inputs.sources.located import Cell, Cells, Source, tidy
from dls.inputs.values import labels
from dls.inputs.values.numbers import is_real
from dls.model.errors import CellError, Fault, InputError
from dls.workbook.cells import Area, ErrorValue, Uncalculated, Value

Column = NDArray[Any]
Indices = NDArray[np.intp]
_ERROR_TEXT = re.compile(r"#(N/A|NV|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|CALC!)")


@dataclass(frozen=True)
class Table:
    """A column holds floats with NaN for a blank, or else cell values. `rows` and `places` lead back to the source."""

    source: Source
    header: Column | None
    columns: Sequence[Column]
    header_row: int
    rows: Indices
    places: Indices
    is_turned: bool = False

    @property
    def height(self) -> int:
        return len(self.rows)

    def titles(self) -> list[Value]:
        return [None] * len(self.columns) if self.header is None else [cell_value(title) for title in self.header]

    def _cell(self, value: Any, row: int, column: int) -> Cell:
        place = (int(self.places[column]), row) if self.is_turned else (row, int(self.places[column]))
        return Cell(cell_value(value), self.source, *place)

    def cell(self, row: int, column: int) -> Cell:
        return self._cell(self.columns[column][row], int(self.rows[row]), column)

    def title(self, column: int) -> Cell:
        return self._cell(None if self.header is None else self.header[column], self.header_row, column)

    def values(self, column: int, most: int | None = None) -> list[Value]:
        return [cell_value(value) for value in self.columns[column][:most].tolist()]

    def is_blank(self, column: int) -> NDArray[np.bool_]:
        blank: NDArray[np.bool_] = pd.isna(self.columns[column])
        return blank

    def refusal(self, column: int, message: str) -> CellError:
        return CellError([self.title(column).fault(message)])

    def only_rows(self, kept: NDArray[Any]) -> "Table":
        return replace(self, columns=[column[kept] for column in self.columns], rows=self.rows[kept])

    def turned(self, first: int = 0) -> "Table":
        """The table with column `first` as its header. Columns before that are dropped."""
        body, titles = self.columns[first + 1 :], self.titles()
        all_floats = all(column.dtype == float for column in body)
        grid = np.array([column if all_floats else _as_objects(column) for column in body]).reshape(len(body), -1)
        header = objects([titles[first], *self.values(first)])
        columns = [objects(titles[first + 1 :]), *grid.T]
        places = np.array([self.header_row, *self.rows])
        return Table(
            self.source, header, columns, int(self.places[first]), self.places[first + 1 :], places, not self.is_turned
        )

    def as_cells(self) -> Cells:
        values = [self.titles(), *map(list, zip(*map(self.values, range(len(self.columns))), strict=True))]
        return Cells(self.source, values, [self.header_row, *self.rows.tolist()], self.places.tolist(), self.is_turned)

    def _area(self, column: int) -> Area:
        first, length, place = int(self.rows.min()), int(np.ptp(self.rows)) + 1, int(self.places[column])
        return Area("", place, first, 1, length) if self.is_turned else Area("", first, place, length, 1)

    def _rows_in(self, area: Area) -> NDArray[np.bool_]:
        first, last = (area.column, area.last_column) if self.is_turned else (area.row, area.last_row)
        return (self.rows >= first) & (self.rows <= last)

    def percents(self, column: int) -> NDArray[np.bool_]:
        cells = self.source.percent_cells(self._area(column)) if self.height else set()
        return np.isin(self.rows, [place[self.is_turned] for place in cells])

    def codes(self, column: int) -> tuple[Indices, list[str]]:
        """Each row's index into the distinct item codes, or -1 where it has none. A number is read as it shows."""
        values = self.columns[column]
        indices, distinct = pd.factorize(values)
        texts = distinct.tolist()
        if set(map(type, texts)) <= {str}:
            texts = [tidy(text) for text in texts]
        else:
            values = _as_objects(values).copy()
            for area, code in self.source.formats(self._area(column)):
                if re.fullmatch("00+", code):
                    for row in np.flatnonzero(self._rows_in(area)):
                        values[row] = (
                            wording.label(values[row]).zfill(len(code)) if is_real(values[row]) else values[row]
                        )
            indices, distinct = pd.factorize(values)
            texts = [_code(cell_value(value)) for value in distinct.tolist()]
        if texts != distinct.tolist() or any(text[0] == "#" for text in texts):
            merged, distinct = pd.factorize(
                objects([None if _ERROR_TEXT.fullmatch(text or "") else text for text in texts])
            )
            indices, texts = np.append(merged, -1)[indices], distinct.tolist()
        return indices, texts

    def find(self, test: Callable[[Value], bool]) -> list[int]:
        return [column for column, title in enumerate(self.titles()) if test(title)]

    def item_column(self) -> int | None:
        """The column headed Item, SKU or the like. A code beats a name."""
        found = self.find(lambda title: labels.matches(labels.ITEM, title))
        return min(found, key=lambda n: labels.matches(labels.DESCRIPTION, self.title(n).value), default=None)


def _code(value: Value) -> str | None:
    return None if value is None or isinstance(value, ErrorValue | Uncalculated) else wording.label(value)


def objects(values: Sequence[Any]) -> Column:
    return np.fromiter(values, dtype=object, count=len(values))


def _as_objects(column: Column) -> Column:
    return np.where(np.isnan(column), None, column) if column.dtype == float else column  # type: ignore[call-overload]


def packed(values: Sequence[Value]) -> Column:
    """A column, as floats if it holds nothing but numbers and blanks."""
    return np.array(values, dtype=float) if set(map(type, values)) <= {float, type(None)} else objects(values)


def cell_value(value: Any) -> Value:
    """Whatever a DataFrame holds, as a cell's value."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NA or value is pd.NaT or value != value:
        return None
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, bool | int | float | date | time | timedelta | ErrorValue | Uncalculated):
        return value
    if isinstance(value, pd.Period) and value.freqstr.startswith("W"):
        return value.start_time.date()
    return tidy(" ".join(map(str, value)) if isinstance(value, tuple) else str(value))


class _FrameSource(Source):
    def __init__(self, name: str, index: pd.Index, titles: Sequence[Value]) -> None:
        super().__init__(name)
        self.index, self.titles = index, titles

    def place(self, row: int, column: int) -> tuple[str, Area | None]:
        title = self.titles[column]
        where = "index" if title is None else f'column "{wording.label(title)}"'
        return f"{self.name}, {where}" if row < 0 else f"{self.name}, row {self.index[row]}, {where}", None


def frame_table(frame: Any, name: str) -> Table:
    """The index is a column too, unless it merely numbers the rows of a table that has its own labels."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{name} is a {type(frame).__name__}. Give a pandas DataFrame.", argument=name)
    if frame.empty:
        raise CellError([Fault(name, "the table is empty.")])
    titles = [cell_value(title) for title in frame.columns]
    series: list[Any] = [frame.iloc[:, n] for n in range(len(titles))]
    index = frame.index
    has_labels = any(labels.matches(labels.ITEM, title) or labels.matches(labels.PERIOD, title) for title in titles)
    is_counter = index.name is None and index.dtype.kind in "iu"
    is_repeated = index.name in frame.columns or (
        index.names == [None] and has_labels and not is_counter and index.dtype.kind != "M"
    )
    if not is_repeated and not (is_counter and (has_labels or series[0].dtype.kind not in "iuf" or name == "prices")):
        titles = [*map(cell_value, index.names), *titles]
        series = [*(index.get_level_values(level) for level in range(index.nlevels)), *series]

    def column(values: Any) -> Column:
        kind = values.dtype.kind
        if kind == "f" and values.dtype.itemsize < 8:  # its shortest spelling is the number that was meant
            return np.asarray(values.to_numpy(np.float32, na_value=np.nan).astype(str), dtype=float)
        if kind == "f" or (kind in "iu" and not values.abs().max() > 2**53 if hasattr(values, "abs") else False):
            return np.asarray(values.to_numpy(float, na_value=np.nan))
        return np.asarray(values.to_numpy(object))

    source = _FrameSource(name, index, titles)
    return Table(
        source,
        objects(titles),
        [column(values) for values in series],
        -1,
        np.arange(len(frame)),
        np.arange(len(titles)),
    )
