"""Reads whole columns of numbers. Each distinct text is parsed once."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np

from dls.inputs.sources.column import Column
from dls.inputs.sources.located import Unreadable
from dls.inputs.values.numbers import Numbers
from dls.inputs.values.units import without_unit
from dls.model import limits
from dls.model.checks import NOISE
from dls.model.problem import Floats
from dls.workbook.cells import Value

# What `parse` gives for a cell that it cannot read.
UNREADABLE = -np.inf


def evidence(columns: Iterable[Column]) -> list[Value]:
    """Enough of the columns' values for `Numbers` to tell which decimal mark they use."""
    columns = list(columns)
    values = list(dict.fromkeys(value for each in columns if not each.is_floats for value in each.distinct.values))
    for column in columns if values else ():
        if column.is_floats and len(sure := column.values[np.isfinite(column.values)]):
            values += [float(sure.max()), *sure[sure != np.rint(sure)][:1].tolist()]
    return values


def parse(
    columns: Sequence[Column], numbers: Numbers, largest: float = limits.QUANTITY, *, signed: bool = False
) -> Floats:
    """The columns' numbers by [row, column], with NaN for a blank and UNREADABLE for a fault."""

    @lru_cache(maxsize=None, typed=True)
    def read(value: Value) -> float:
        with suppress(Unreadable):
            return numbers.signed(value) if signed and "%" not in str(value) else numbers.amount(value, largest)
        return UNREADABLE

    parsed = [
        each.values if each.is_floats else np.array([*map(read, each.distinct.values), np.nan])[each.distinct.indices]
        for each in columns
    ]
    grid = np.ascontiguousarray(np.array(parsed).T)
    if grid.size and not 0 <= grid.min() <= grid.max() <= largest:
        grid[(grid < 0) & (grid >= -NOISE)] = 0.0
        grid[(grid < (-largest if signed else 0)) | (grid > largest)] = UNREADABLE
    return grid


def split_units(
    column: Column, beside: Column | None, split: Callable[[Value], tuple[Value, Value]] = without_unit
) -> tuple[Column, Column | None]:
    """The column with "5 kg" as 5, and each row's unit: the one in its cell, or else the one `beside` it."""
    pairs = [] if column.is_floats else [split(value) for value in column.distinct.values]
    if not any(unit for _, unit in pairs):
        return column, beside
    numbers, own = (column.with_distinct(half) for half in zip(*pairs, strict=True))
    return numbers, own if beside is None else own.with_values(np.where(own.is_blank, beside.values, own.values))


def rough_sizes(columns: Sequence[Column]) -> Floats:
    """The columns' numbers with 0 for all that is none. They serve to find totals, and never go into a plan."""
    mark = columns[0].title.source.usual_mark or "."
    grid = parse(columns, Numbers(evidence(columns), mark), signed=True)
    return np.where(np.isfinite(grid), grid, 0.0)
