"""A range as the add-in's VBA hands it over: all in one call, so that Python need not ask Excel anything."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from dls.workbook.cells import LAST_COLUMN, LAST_ROW, Area, Grid, before_strays, trimmed
from dls_udfs.live_book import cell_value


def is_packed(value: Any) -> bool:
    """An array in a formula holds only values or only rows, so none looks like this."""
    return isinstance(value, tuple) and len(value) == 6 and value[0] == "range" and isinstance(value[1], tuple)


def _rows(value: Any) -> Sequence[Sequence[Any]]:
    return value if isinstance(value, tuple) else [[value]]


@dataclass(frozen=True)
class PackedRange:
    """The fields are those of `Packed` in the VBA."""

    mark: str
    place: tuple[str, int, int, int, int]
    # Excel's Value tells dates from numbers, but cuts currency to four decimals. Value2 does neither.
    value: Any
    value2: Any
    formats: str
    above: tuple[Any, ...] | None

    @property
    def area(self) -> Area:
        return Area(*self.place)

    def values(self) -> Grid:
        grid = [
            [cell_value(full if isinstance(cut, Decimal) else cut) for cut, full in zip(*rows, strict=True)]
            for rows in zip(_rows(self.value), _rows(self.value2), strict=True)
        ]
        filled_rows = (n for n, row in enumerate(grid, 1) if row.count(None) < len(row))
        grid = grid[: before_strays(filled_rows, 1, self.area.last_row == LAST_ROW)]
        filled_columns = (n for n, cells in enumerate(zip(*grid, strict=True), 1) if cells.count(None) < len(cells))
        width = before_strays(filled_columns, 1, self.area.last_column == LAST_COLUMN)
        return trimmed([row[:width] for row in grid])

    def number_formats(self) -> Iterator[tuple[Area, str]]:
        for line in filter(None, self.formats.split("\0")):
            down, across, rows, columns, code = line.split(" ", 4)
            corner = self.area.cell(int(down) - 1, int(across) - 1)
            yield Area("", corner.row, corner.column, int(rows), int(columns)), code
