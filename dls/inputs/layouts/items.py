"""The Items table: a row for each item, and a column for each option."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dls.inputs.item_list import Register
from dls.inputs.sources.located import Cell, Unreadable
from dls.inputs.sources.table import Indices, Table
from dls.inputs.values import labels
from dls.inputs.values.columns import evidence
from dls.inputs.values.numbers import Numbers
from dls.inputs.values.options import read_value
from dls.model import limits
from dls.model.options import ALL_UNITS, INCREMENTAL, Kind, Option
from dls.model.problem import Floats
from dls.workbook.cells import Value


def encoded(option: Option, value: Any) -> float:
    """An option's value as a float, so that all items' values fit one array."""
    if value is None:
        return np.inf if option.kind is Kind.LIMIT else 0.0
    return float(value == INCREMENTAL) if option.kind is Kind.DISCOUNT else float(value)


def decoded(option: Option, number: float) -> Any:
    if option.kind is Kind.DISCOUNT:
        return INCREMENTAL if number else ALL_UNITS
    if option.kind is Kind.YES_NO:
        return bool(number)
    return None if number == np.inf or (number == 0 and option.kind in (Kind.PACK, Kind.COUNT, Kind.LIFE)) else number


@dataclass(frozen=True)
class OptionColumn:
    """`values` are by row of the table, encoded, with NaN where the cell is blank or bad."""

    option: Option
    table: Table
    column: int
    items: Indices
    values: Floats

    def cell(self, item: int) -> Cell | None:
        rows = np.flatnonzero(self.items == item)
        return self.table.cell(int(rows[0]), self.column) if len(rows) else None


def is_known(title: Value) -> bool:
    return (
        labels.matches(labels.ITEM, title)
        or labels.matches(labels.DESCRIPTION, title)
        or bool(labels.option_for(title))
    )


def price_column(table: Table) -> int | None:
    """One flat price for each item, which serves if there is no Prices table."""
    found = table.find(lambda title: labels.matches(labels.FLAT_PRICE, title))
    return found[0] if found else None


def read_options(
    table: Table, item: int, rows: Indices, register: Register, mark: str | None, ignored: int | None = None
) -> Iterator[OptionColumn]:
    for column, title in enumerate(table.titles()):
        if option := labels.option_for(title):
            yield OptionColumn(option, table, column, rows, _values(option, table, column, rows, register, mark))
        elif column not in (item, ignored) and not is_known(title) and not labels.is_total(title):
            if not table.is_blank(column).all():
                register.general.warn(table.title(column), labels.unknown_option(title))


def _values(option: Option, table: Table, column: int, rows: Indices, register: Register, mark: str | None) -> Floats:
    cells, title, percents = table.columns[column], table.title(column).value, table.percents(column)
    values, plain = np.full(table.height, np.nan), table.is_blank(column)
    if cells.dtype == float and option.kind not in (Kind.DISCOUNT, Kind.YES_NO) and "%" not in str(title):
        # Numbers that `read_value` would take as they are.
        largest = 0.999 if option.kind is Kind.RATE else option.kind.largest
        smallest = 10.0**-limits.DECIMALS if option.kind in (Kind.PACK, Kind.COUNT) else 0.0
        sure = (cells >= smallest) & (cells <= largest) & (~percents | (option.kind is Kind.RATE))
        sure &= (cells == np.rint(cells)) | (option.kind is not Kind.WHOLE)
        values[sure] = cells[sure]
        plain = plain | sure

    numbers = Numbers(evidence([cells]), mark)
    seen: dict[tuple[type, object, bool], float] = {}
    for row in np.flatnonzero(~plain & (rows >= 0)).tolist():
        key = (type(cells[row]), cells[row], percents[row])
        if key not in seen:
            cell = replace(table.cell(row, column), is_percent=bool(percents[row]))
            try:
                seen[key] = np.nan if cell.value is None else encoded(option, read_value(option, cell, numbers, title))
            except Unreadable as cure:
                register.findings[int(rows[row])].refuse(cell, option.label.lower(), cure)
                continue
        values[row] = seen[key]
    if warning := numbers.guess_warning():
        register.general.warn(table.title(column), warning)
    return values
