"""Reads whole columns of numbers. Each distinct text is parsed once."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from dls.inputs.sources.located import Unreadable
from dls.inputs.sources.table import Column, Table, distinct
from dls.inputs.values.numbers import Numbers, decimal_mark
from dls.model import limits
from dls.model.checks import NOISE
from dls.model.problem import Floats
from dls.workbook.cells import Value

# What `parse` gives for a cell that it cannot read.
UNREADABLE = -np.inf


def evidence(columns: Sequence[Column]) -> list[Value]:
    """Enough of the columns' values for `Numbers` to settle a doubt."""
    values = list(dict.fromkeys(chain.from_iterable(column.tolist() for column in columns if column.dtype != float)))
    for column in columns if values else ():
        if column.dtype == float and len(sure := column[np.isfinite(column)]):
            values += [float(sure.max()), *sure[sure != np.rint(sure)][:1].tolist()]
    return values


def table_mark(table: Table, columns: Sequence[int]) -> str | None:
    """The decimal mark that the texts of these columns prove."""
    return decimal_mark(evidence([table.columns[n] for n in columns]))


def parse(
    columns: Sequence[Column], numbers: Numbers, largest: float = limits.QUANTITY, *, signed: bool = False
) -> Floats:
    """By [row, column], with NaN for a blank and UNREADABLE for a fault."""

    def read(value: Value) -> float:
        with suppress(Unreadable):
            if signed and "%" not in str(value):
                return numbers.signed(value)
            return numbers.amount(value, largest)
        return UNREADABLE

    parsed = list(columns)
    if texts := [n for n, column in enumerate(columns) if column.dtype != float]:
        indices, values = distinct(np.concatenate([columns[n] for n in texts]))
        all_read = np.array([*map(read, values), np.nan])[indices].reshape(len(texts), -1)
        for n, column in zip(texts, all_read, strict=True):
            parsed[n] = column
    grid = np.ascontiguousarray(np.array(parsed).T)
    if grid.size and not 0 <= grid.min() <= grid.max() <= largest:
        grid[(grid < 0) & (grid >= -NOISE)] = 0.0
        grid[(grid < (-largest if signed else 0)) | (grid > largest)] = UNREADABLE
    return grid
