"""Columns of quantities, in which a blank is 0 and a bad cell is its item's fault."""

from collections.abc import Sequence

import numpy as np

from dls.inputs.detect.profile import Profile
from dls.inputs.faults import CellError
from dls.inputs.reading import Reading
from dls.inputs.sources.located import Cell
from dls.inputs.sources.table import Column, Indices, Table, distinct, objects
from dls.inputs.tables.mapping import Setting
from dls.inputs.tables.specs import DEMAND
from dls.inputs.values.columns import UNREADABLE, evidence, parse
from dls.inputs.values.numbers import Numbers
from dls.inputs.values.options import read_quantities
from dls.inputs.values.units import UNIT_WORDS, stated, without_unit
from dls.inputs.values.words import words
from dls.model import wording
from dls.model.problem import Floats

_FAULTS_FOR_EACH_ITEM = 10
_OF_MONEY = frozenset({"sales", "value", "total", "net", "gross", "price", "cost", "spend"})
# A bare Amount or Value may be a quantity, but not with one of these.
_OF_AN_AMOUNT = frozenset("sales total net gross extended order line item invoice invoiced tax cost price paid".split())
_OF_QUANTITIES = frozenset({"qty", "unit", "piece", "volume", "demand", "forecast"})


def quantities(
    table: Table,
    columns: Sequence[int],
    items: Indices,
    reading: Reading,
    mark: str | None,
    subject: str = "demand",
    *,
    signed: bool = False,
) -> Floats:
    """By [row, column]. A row of no item gives 0."""
    picked = [table.columns[n] for n in columns]
    numbers = Numbers(evidence(picked), mark)
    grid, is_used = parse(picked, numbers, signed=signed), items >= 0
    if not grid.min() >= 0:
        if subject == "demand" and is_used.any() and np.isnan(grid[is_used]).all():  # more likely a failed export
            first = table.cell(int(np.argmax(is_used)), columns[0])
            raise CellError([first.fault("all the demand is blank. Type it, 0 if there is none.")])
        for row in np.flatnonzero((grid == UNREADABLE).any(axis=1) & is_used).tolist():
            findings = reading.of_item[int(items[row])]
            bad = np.flatnonzero(grid[row] == UNREADABLE)[: max(_FAULTS_FOR_EACH_ITEM - len(findings.faults), 0)]
            read_quantities([table.cell(row, columns[n]) for n in bad], subject, numbers, findings)
        if not table.source.knows_formats and subject == "demand" and (blanks := int(np.isnan(grid[is_used]).sum())):
            reading.general.warnings.append(
                f"{table.source.name}: {wording.count(blanks, 'missing value')} counted as 0."
            )
        grid[~np.isfinite(grid)] = 0.0
    if warning := numbers.guess_warning():
        reading.general.warnings.append(f"{table.source.name}: {warning}")
    return grid


def check_no_money(
    table: Table, columns: Sequence[int], labels: Sequence[Cell], reading: Reading, cure: Setting
) -> None:
    """Demand is a quantity. `labels` say what the columns hold, and `cure` is how the user insists."""
    said = {word for cell in labels for word in words(cell.value)}
    profiles = [Profile(table.columns[n]) for n in columns[:12]]
    has_signs = any(each.has_currency for each in profiles) or any(stated(cell.value).currency for cell in labels)
    is_unknown = len(columns) == len(labels) == 1 and not DEMAND.knows(labels[0].value) and not said & UNIT_WORDS
    has_cents = (is_unknown or bool(said & _OF_MONEY)) and 2 * sum(each.looks_like_money for each in profiles) > len(
        profiles
    )
    says_money = said & {"revenue", "turnover", "profit", "spend"} or ("value" in said and said & _OF_AN_AMOUNT)
    if has_signs or (not said & _OF_QUANTITIES and (has_cents or says_money)):
        message = "this looks like money, and the demand must be a quantity."
        reading.ask(table.title(columns[0]), message, [cure], can_try=False)


def with_units_apart(table: Table, column: int, unit_column: int | None) -> tuple[Table, Column | None]:
    """The table with "5 kg" as 5, and each row's unit: the one in its cell, or else the one in the column of units."""
    units = None if unit_column is None else table.columns[unit_column]
    if table.columns[column].dtype == float:
        return table, units
    indices, values = distinct(table.columns[column])
    split = [without_unit(value) for value in values]
    if not any(unit for _, unit in split):
        return table, units
    numbers, own = (objects([*part, None])[indices] for part in zip(*split, strict=True))
    return table.with_values(column, numbers.tolist()), own if units is None else np.where(own.astype(bool), own, units)
