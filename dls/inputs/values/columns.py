"""Reads whole columns of numbers. Each distinct text is parsed once."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dls.inputs.sources.located import Unreadable
from dls.inputs.sources.table import Column, Table, cell_value
from dls.inputs.values.numbers import Numbers, decimal_mark
from dls.model import limits
from dls.model.checks import NOISE
from dls.model.problem import Floats
from dls.workbook.cells import Value

# What `parse` gives for a cell that it cannot read. No input may be negative, so nothing else looks like it.
UNREADABLE = -1.0


def distinct(column: Column) -> tuple[np.ndarray, list[Value]]:
    """Each row's index into the column's distinct values, or -1 for a blank."""
    if any(isinstance(value, bool | np.bool_) for value in {type(v): v for v in column.tolist()}.values()):
        return np.arange(len(column)), [cell_value(value) for value in column.tolist()]  # to a hash, TRUE is 1
    indices, values = pd.factorize(column)
    return indices, [cell_value(value) for value in values.tolist()]


def evidence(columns: Sequence[Column]) -> list[Value]:
    """Enough of the columns' values for `Numbers` to settle a doubt."""
    texts = [column for column in columns if column.dtype != float]
    if not texts:
        return []
    values = distinct(np.concatenate(texts))[1]
    for column in columns:
        if column.dtype == float and len(sure := column[np.isfinite(column)]):
            values += [float(sure.max()), *sure[sure != np.rint(sure)][:1].tolist()]
    return values


def table_mark(table: Table, without: int | None = None) -> str | None:
    """The decimal mark that a table's texts prove."""
    return decimal_mark(evidence([column for n, column in enumerate(table.columns) if n != without]))


def parse(columns: Sequence[Column], numbers: Numbers, largest: float = limits.QUANTITY) -> Floats:
    """By [row, column], with NaN for a blank and UNREADABLE for a fault."""

    def read(value: Value) -> float:
        try:
            return np.nan if value is None else numbers.amount(value, largest)
        except Unreadable:
            return UNREADABLE

    parsed = list(columns)
    if texts := [n for n, column in enumerate(columns) if column.dtype != float]:
        indices, values = distinct(np.concatenate([columns[n] for n in texts]))
        all_read = np.array([*map(read, values), np.nan])[indices].reshape(len(texts), -1)
        for n, column in zip(texts, all_read, strict=True):
            parsed[n] = column
    grid = np.ascontiguousarray(np.array(parsed).T)
    if not 0 <= grid.min() <= grid.max() <= largest:
        grid[(grid < 0) & (grid >= -NOISE)] = 0.0
        grid[(grid < 0) | (grid > largest)] = UNREADABLE
    return grid
