"""Reads columns of quantities, in which a blank is 0 and a bad cell is its item's fault."""

from collections.abc import Sequence

import numpy as np

from dls.inputs.faults import CellError
from dls.inputs.reading import Reading
from dls.inputs.sources.column import Column, Indices
from dls.inputs.sources.located import Cell, Unreadable, shown
from dls.inputs.tables.part import Part
from dls.inputs.values.columns import UNREADABLE, evidence, parse, split_units
from dls.inputs.values.numbers import Numbers
from dls.model import limits, wording
from dls.model.problem import Floats


def quantities(
    columns: Sequence[Column], items: Indices, reading: Reading, mark: str | None, subject: str, *, signed: bool = False
) -> Floats:
    """The numbers by [row, column]. Only the rows that have an item are checked."""
    numbers = Numbers(evidence(columns), mark)
    grid, is_used = parse(columns, numbers, signed=signed), items != -1

    def why(cell: Cell) -> str:
        try:
            numbers.amount(cell.value, limits.QUANTITY)
        except Unreadable as cure:
            return f"{subject} is {shown(cell.value)}. {cure}"
        return f"{subject} is {shown(cell.value)}. Type a number."

    if not grid.min() >= 0:
        if len(rows := np.flatnonzero((grid == UNREADABLE).any(axis=1) & is_used)):
            cells = Column.stacked([each.take(rows) for each in columns])
            bad = np.flatnonzero((grid[rows] == UNREADABLE).T)
            reading.refuse_rows(cells, bad, np.tile(items[rows], len(columns)), why)
        grid[grid == UNREADABLE] = 0.0
    numbers.report_guess(columns, reading.general)
    return grid


def main_quantities(part: Part, columns: Sequence[Column], items: Indices, *, signed: bool = False) -> Floats:
    """The quantities that a table is about. If all of them are blank, the export has more likely failed."""
    subject = "demand" if part.spec.name == "demand" else "the open quantity"
    grid, source = quantities(columns, items, part.reading, part.mark, subject, signed=signed), part.table.source
    if np.isnan(grid.min()):
        blanks = np.isnan(grid[items >= 0])
        if blanks.all() and blanks.size and part.spec.name == "demand":
            first = columns[0].cell(int(np.argmax(items >= 0)))
            raise CellError([first.fault("all the demand is blank. Type it, 0 if there is none.")])
        if blanks.any() and not source.knows_formats and part.spec.name == "demand":
            missing = wording.count(int(blanks.sum()), "missing value")
            part.reading.general.warnings.append(f"{source.name}: {missing} counted as 0.")
        grid[np.isnan(grid)] = 0.0
    return grid


def line_sizes(part: Part, amounts: Sequence[Column], items: Indices) -> tuple[Floats, Column | None]:
    """What each line still asks for or brings, and its unit. In the demand, a return is negative."""
    reading, is_demand = part.reading, part.spec.name == "demand"
    first, units = split_units(amounts[0], part.column("unit"))
    sizes = main_quantities(part, [first, *amounts[1:]], items, signed=is_demand).sum(axis=1)
    sizes = np.where(items < 0, 0.0, -sizes if is_demand and part.option("signs") == "reversed" else sizes)
    for n in part.roles.all("delivered", "returned"):
        column = part.table.columns[n]
        less = np.abs(np.nan_to_num(quantities([column], items, reading, part.mark, "the quantity", signed=True)))[:, 0]
        if part.roles[n].role == "delivered" or not is_demand:
            less = np.minimum(less, np.maximum(sizes, 0))
        if less[items >= 0].any():
            reading.decide(column.title, f'"{column.name}" was taken off each {"line" if is_demand else "open order"}.')
        sizes = sizes - np.where(items < 0, 0.0, less)
    for column in part.columns("factor", *["pack_size"] * (not is_demand)):
        factors = quantities([column], items, reading, part.mark, "the factor")[:, 0]
        lacking = np.flatnonzero((sizes != 0) & ~(factors > 0))
        reading.refuse_cells(column, lacking, items, "the factor", "Type how many units one of the line's holds.")
        reading.decide(column.title, f'each quantity was multiplied by its "{column.name}".')
        sizes, units = sizes * np.nan_to_num(factors), None
    return sizes, units
