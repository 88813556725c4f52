"""A table by columns, from a sheet, a CSV file or a DataFrame alike."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dls.inputs.faults import CellError
from dls.inputs.sources.column import Column, Indices, Mask, Strip, as_objects, objects
from dls.inputs.sources.located import Cell, Cells, Source
from dls.model import wording
from dls.workbook.cells import Value, column_letters


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length. A source starts as a table without a header, which holds all of its rows."""

    columns: Sequence[Column]
    has_header: bool = False
    # The filled cells of each line above the header and of each footer, which may state a unit or an option.
    around: Sequence[Sequence[Cell]] = ()

    @classmethod
    def of(cls, cells: Cells) -> "Table":
        """Makes a table without a header from the filled part of a range."""
        rows, columns = np.array(cells.rows[: max(cells.height, 1)], np.intp), []
        for n, values in enumerate(list(zip(*cells.values, strict=True)) or [(None,)]):
            strip = Strip(cells.source, cells.columns[n], cells.is_turned)
            columns.append(Column(replace(cells.cell(0, n), value=None), objects(values), rows, [strip]))
        return cls(columns)

    @property
    def source(self) -> Source:
        return self.columns[0].strips[0].source

    @property
    def height(self) -> int:
        return len(self.columns[0])

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def is_turned(self) -> bool:
        """Whether its columns are rows of the source."""
        return self.columns[0].strips[0].is_turned

    @property
    def titles(self) -> list[Value]:
        return [column.title.value for column in self.columns]

    @cached_property
    def filled_counts(self) -> Indices:
        """How many cells of each row are filled."""
        return np.sum([~column.is_blank for column in self.columns], axis=0, dtype=np.intp)

    def row(self, row: int) -> list[Value]:
        return [column.at(slice(row, row + 1))[0] for column in self.columns]

    def rows(self, rows: slice | Indices) -> list[list[Value]]:
        return [list(row) for row in zip(*(column.at(rows) for column in self.columns), strict=True)]

    def as_cells(self) -> Cells:
        """The table as a range, with its header if it has one."""
        first, places = self.columns[0], [column.strips[0].place for column in self.columns]
        head = [first.title.column if self.is_turned else first.title.row] * self.has_header
        values = [self.titles] * self.has_header + self.rows(slice(None))
        return Cells(self.source, values, [*head, *first.rows.tolist()], places, self.is_turned)

    def refusal(self, message: str, column: int = 0) -> CellError:
        return CellError([self.columns[column].title.fault(message)])

    def take(self, rows: Indices | Mask | slice) -> "Table":
        return replace(self, columns=[column.take(rows) for column in self.columns])

    def with_columns(self, columns: Iterable[Column]) -> "Table":
        """The table with these columns, each of which gets a name if it has none."""
        columns = list(columns)
        texts = [wording.label(column.title.value) for column in columns]
        counts = Counter(text.casefold() for text in texts)
        for n, (column, text) in enumerate(zip(columns, texts, strict=True)):
            if not column.name:
                _, place, is_turned = column.strips[0]
                where = f"row {place}" if is_turned else f"column {column_letters(max(place, 1))}"
                name = f"{text} ({where})" if counts[text.casefold()] > 1 else text
                columns[n] = replace(column, name=where if column.title.value is None else name)
        return replace(self, columns=columns)

    def with_column(self, index: int, column: Column) -> "Table":
        return replace(self, columns=[column if n == index else each for n, each in enumerate(self.columns)])

    def with_titles(self, titles: Iterable[Value]) -> "Table":
        """The table under another header. Columns that had a header keep their names."""
        pairs = zip(self.columns, titles, strict=True)
        titled = [replace(column, title=replace(column.title, value=title)) for column, title in pairs]
        return replace(self, has_header=True).with_columns(titled)

    def added(self, title: str, values: Sequence[Value]) -> Column:
        """Makes a column that the source lacks. Its cells have the addresses of the first column's."""
        first = self.columns[0]
        return replace(first, title=replace(first.title, value=title), data=objects(values), name=title, unit=None)

    def turned(self) -> "Table":
        """Swaps rows and columns. A header becomes the first column, and the first column the header."""
        if not self.has_header:
            return Table.of(self.as_cells().turned())
        corner, *body = self.columns
        places = np.array([column.strips[0].place for column in body], np.intp)
        all_floats = all(column.is_floats for column in body)
        grid = np.array([each.values if all_floats else as_objects(each.values) for each in body])
        source, is_turned, title = self.source, not self.is_turned, corner.title

        def line(title: Cell, values: np.ndarray) -> Column:
            return Column(title, values, places, [Strip(source, title.row if is_turned else title.column, is_turned)])

        columns = [line(title, objects([each.title.value for each in body]))]
        if any(each.unit for each in body):
            columns.append(line(replace(title, value="Unit"), objects([each.unit for each in body])))
        columns += [line(corner.cell(row), values) for row, values in enumerate(grid.reshape(len(body), -1).T)]
        return self.with_columns(columns)
