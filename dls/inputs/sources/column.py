"""A column of cells that know their addresses, and the array operations that reading is built on."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dls.inputs.sources.located import Cell, Source
from dls.model import wording
from dls.workbook.cells import Area, ErrorValue, Uncalculated, Value

# Floats with NaN for a blank, or else any cell values with None for a blank.
Array = NDArray[Any]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
ERROR_TEXT = re.compile(r"#(N/A|NV|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|CALC!)")


class Factorized(NamedTuple):
    """A column as its distinct values, and each row's index into them. A blank has the index -1."""

    indices: Indices
    values: list[Any]


class Strip(NamedTuple):
    """One column of a source or, if `is_turned`, one of its rows."""

    source: Source
    place: int
    is_turned: bool = False


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one header. Cell n stands at position `rows[n]` of its strip.

    A column that was stacked from several has several strips, and `strip_of` gives each cell's.
    """

    title: Cell
    data: Array | Factorized
    rows: Indices
    strips: Sequence[Strip]
    strip_of: Indices | None = None
    # What the user calls it in a flag: the header, or its position if the header is blank or repeated.
    name: str = ""
    # The unit that a row under the header states, or the mapping does.
    unit: Value = None

    @classmethod
    def of_cells(cls, title: Cell, cells: Sequence[Cell]) -> "Column":
        """Makes a column of one or more cells that stand in one row, or in one column, of a source."""
        is_turned = cells[0].column != cells[-1].column
        rows = np.array([cell.column if is_turned else cell.row for cell in cells], np.intp)
        strip = Strip(cells[0].source, cells[0].row if is_turned else cells[0].column, is_turned)
        return cls(title, objects([cell.value for cell in cells]), rows, [strip])

    @classmethod
    def stacked(cls, columns: Sequence["Column"]) -> "Column":
        """Puts columns one below the other, under the header of the first."""
        strips: list[Strip] = []
        strip_of, indices, values = [], [], list[Value]()
        for each in columns:
            strip_of.append(len(strips) + (np.zeros(len(each), np.intp) if each.strip_of is None else each.strip_of))
            strips += each.strips
            own = each.data if isinstance(each.data, Factorized) else each.distinct
            indices.append(np.where(own.indices < 0, -1, own.indices + len(values)))
            values += own.values
        data = recoded(np.concatenate(indices), values)
        rows = np.concatenate([each.rows for each in columns])
        return replace(columns[0], data=data, rows=rows, strips=strips, strip_of=np.concatenate(strip_of))

    def __len__(self) -> int:
        return len(self.rows)

    def __bool__(self) -> bool:
        return True

    @property
    def label(self) -> Cell:
        """The header, with the column's unit in brackets behind it."""
        return self.title if self.unit is None else replace(self.title, value=f"{self.title.value} ({self.unit})")

    @property
    def is_floats(self) -> bool:
        return not isinstance(self.data, Factorized) and self.data.dtype == float

    @cached_property
    def values(self) -> Array:
        return objects([*self.data.values, None])[self.data.indices] if isinstance(self.data, Factorized) else self.data

    @cached_property
    def is_blank(self) -> Mask:
        return self.data.indices < 0 if isinstance(self.data, Factorized) else blanks(self.data)

    @cached_property
    def distinct(self) -> Factorized:
        """The distinct values in the order in which they appear."""
        if not isinstance(self.data, Factorized):
            return distinct(self.data)
        indices, present = compacted(self.data.indices)
        if np.array_equal(present, np.arange(len(self.data.values))):
            return self.data
        return Factorized(indices, [self.data.values[n] for n in present.tolist()])

    def at(self, rows: slice | Indices | Mask = slice(None)) -> list[Value]:
        """The values of these rows, with None for a blank."""
        if isinstance(self.data, Factorized):
            return [None if n < 0 else self.data.values[n] for n in self.data.indices[rows].tolist()]
        values = self.data[rows].tolist()
        return [None if value != value else value for value in values] if self.is_floats else values

    def cell(self, row: int) -> Cell:
        source, place, is_turned = self.strips[0 if self.strip_of is None else self.strip_of[row]]
        position, value = int(self.rows[row]), self.at(slice(row, row + 1))[0]
        return Cell(value, source, place, position) if is_turned else Cell(value, source, position, place)

    def take(self, rows: Indices | Mask | slice) -> "Column":
        """The column with only these rows, in this order."""
        old = self.data
        data = Factorized(old.indices[rows], old.values) if isinstance(old, Factorized) else old[rows]
        strip_of = None if self.strip_of is None else self.strip_of[rows]
        return replace(self, data=data, rows=self.rows[rows], strip_of=strip_of)

    def with_values(self, values: Sequence[Value] | Array) -> "Column":
        return replace(self, data=values if isinstance(values, np.ndarray) else objects(values))

    def with_distinct(self, values: Sequence[Value]) -> "Column":
        """The column with each of its distinct values replaced by the one at the same place in `values`."""
        return replace(self, data=recoded(self.distinct.indices, values))

    def packed(self) -> "Column":
        """The column as floats, if it holds nothing but numbers and blanks. Those are read without parsing."""
        if isinstance(self.data, Factorized) or self.is_floats or isinstance(next(iter(self.data), ""), str):
            return self
        values = self.data.tolist()
        return replace(self, data=np.array(values, float)) if set(map(type, values)) <= {float, type(None)} else self

    def formats(self) -> Iterator[tuple[Mask, str]]:
        """The number formats of the cells, each with the rows that have it."""
        for number, (source, place, is_turned) in enumerate(self.strips):
            if not source.has_formats:
                continue
            own = np.ones(len(self), bool) if self.strip_of is None else self.strip_of == number
            if own.any():
                first, length = int(self.rows[own].min()), int(np.ptp(self.rows[own])) + 1
                area = Area("", place, first, 1, length) if is_turned else Area("", first, place, length, 1)
                for part, code in source.formats(area):
                    low, high = (part.column, part.last_column) if is_turned else (part.row, part.last_row)
                    yield own & (self.rows >= low) & (self.rows <= high), code

    @cached_property
    def percents(self) -> Mask:
        """Whether each cell is formatted as a percentage."""
        found = np.zeros(len(self), bool)
        for rows, code in self.formats():
            found |= rows & ("%" in re.sub(r'"[^"]*"|\\.|[_*].', "", code))
        return found

    @cached_property
    def codes(self) -> Factorized:
        """The cells as text codes. A number is read as it shows, with its leading zeros. An error cell is no code."""
        indices, texts = self.distinct
        if not set(map(type, texts)) <= {str}:
            values = as_objects(self.values).copy()
            for rows, code in self.formats():
                for row in np.flatnonzero(rows) if re.fullmatch("00+", code) else ():
                    if type(values[row]) in (int, float):
                        values[row] = wording.label(values[row]).zfill(len(code))
            indices, found = distinct(values)
            texts = ["#N/A" if isinstance(each, ErrorValue | Uncalculated) else wording.label(each) for each in found]
        elif "\n#" not in "\n".join(["", *texts]):
            return self.distinct
        return recoded(indices, [None if ERROR_TEXT.fullmatch(text) else text for text in texts])


def objects(values: Sequence[Any]) -> Array:
    return np.fromiter(values, dtype=object, count=len(values))


def as_objects(array: Array) -> Array:
    return np.where(np.isnan(array), None, array) if array.dtype == float else array  # type: ignore[call-overload]


def blanks(array: Array) -> Mask:
    found: Mask = np.isnan(array) if array.dtype == float else np.equal(array, None)  # type: ignore[call-overload]
    return found


def distinct(array: Array) -> Factorized:
    """Factorizes an array, with its distinct values in the order in which they appear."""
    values = as_objects(array).tolist()
    found = dict.fromkeys(values)
    if (0 in found or 1 in found) and bool in set(map(type, values)):  # to a hash, TRUE is 1
        values = [(value,) if type(value) is bool else value for value in values]
        found = dict.fromkeys(values)
    found.pop(None, None)
    index_of: dict[Any, int] = dict(zip(found, range(len(found)), strict=True)) | {None: -1}
    indices = np.fromiter(map(index_of.__getitem__, values), np.intp, len(values))
    has_flags = (True,) in found or (False,) in found
    return Factorized(indices, [each[0] if type(each) is tuple else each for each in found] if has_flags else [*found])


def recoded(indices: Indices, values: Sequence[Value]) -> Factorized:
    """Factorizes a column whose list of values may hold repeats and blanks."""
    merged, found = distinct(objects(values))
    return Factorized(np.append(merged, -1)[indices], found)


def first_rows(groups: Indices) -> Indices:
    """The first row of each group, or -1 for a group that has none. Rows of group -1 belong to none."""
    rows = np.flatnonzero(groups >= 0)[::-1]
    first = np.full(groups.max(initial=-1) + 1, -1)
    first[groups[rows]] = rows
    return first


def compacted(groups: Indices) -> tuple[Indices, Indices]:
    """Renumbers groups from 0 in the order in which they appear. Also gives the old number of each."""
    present = groups[np.sort((first := first_rows(groups))[first >= 0])]
    new = np.full(len(first) + 1, -1)
    new[present] = np.arange(len(present))
    return new[groups], present


def split_groups(groups: Indices, *keys: Indices) -> Indices:
    """Splits groups by further keys, and numbers the parts from 0 in the order of the groups. Group -1 stays."""
    used = groups >= 0
    for key in keys:
        groups = np.where(used, groups * (key.max() + 2) + key + 1, -1)
        groups[used] = np.unique(groups[used], return_inverse=True)[1]
    return groups if keys else np.append(np.cumsum(np.bincount(groups[used]) > 0) - 1, -1)[groups]


def rows_above(is_blank: Mask, groups: Indices | None = None) -> Indices:
    """For each row, itself or, if it is blank, the nearest filled row above it in its group."""
    order = np.arange(len(is_blank)) if groups is None else np.argsort(groups, kind="stable")
    is_own = ~is_blank[order] | (groups is not None and np.append(True, np.diff(groups[order]) != 0))
    found = np.empty_like(order)
    found[order] = order[np.maximum.accumulate(np.where(is_own, np.arange(len(order)), 0))]
    return np.where(is_blank[found], np.arange(len(order)), found)


def stated_once(groups: Indices, indices: Indices) -> Indices:
    """The indices with each blank filled from its group: from above if that can be, and else from below."""
    down = indices[rows_above(indices < 0, groups)][::-1]
    return down[rows_above(down < 0, groups[::-1])][::-1]


def differing(groups: Indices, indices: Indices) -> list[tuple[int, int]]:
    """For each group whose rows differ in a column, two such rows. Rows of group or index -1 do not count."""
    counted = np.where(indices >= 0, groups, -1)
    first, rows = first_rows(counted), np.flatnonzero(counted >= 0)
    odd = rows[indices[rows] != indices[first[groups[rows]]]]
    odd = odd[np.unique(groups[odd], return_index=True)[1]]
    return list(zip(first[groups[odd]].tolist(), odd.tolist(), strict=True))
