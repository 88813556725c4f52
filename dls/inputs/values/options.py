"""The value of each option, from a cell or from a row of cells with one for each period."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dls.inputs.sources.located import Cell, Cells, Findings, Unreadable
from dls.inputs.values import labels
from dls.inputs.values.numbers import Numbers, cure_for, is_dash, is_number, is_percent
from dls.model import limits
from dls.model.checks import NOISE
from dls.model.options import ALL_UNITS, INCREMENTAL, Kind, Option
from dls.workbook.cells import Value

_NO_LIMIT = re.compile(r"none|no limit|unlimited|no|any|inf|infinity|no max(imum)?")
_YES = {"yes": True, "y": True, "true": True, "1": True, "x": True, "ja": True, "wahr": True, "oui": True}
_YES |= {"no": False, "n": False, "false": False, "0": False, "nein": False, "falsch": False, "non": False}
_DISCOUNTS = {"allunits": ALL_UNITS, "allunit": ALL_UNITS, "all": ALL_UNITS, "incremental": INCREMENTAL}


def read_value(option: Option, cell: Cell, numbers: Numbers, label: Value = None) -> Any:
    """What `dls.solve` takes for a filled cell. Raises `Unreadable`."""
    kind, value = option.kind, cell.value
    if kind is Kind.DISCOUNT or kind is Kind.YES_NO:
        words = labels.key(value if isinstance(value, str) else f"{value:g}" if isinstance(value, int | float) else "")
        choices: dict[str, Any] = _DISCOUNTS if kind is Kind.DISCOUNT else _YES
        choice = choices.get(words.replace(" ", "").removesuffix("discount"))
        if choice is None or (isinstance(value, int | float) and value < 0):
            raise Unreadable(f"Type {kind.value}." if isinstance(value, str | int | float) else cure_for(value))
        return choice
    if kind in (Kind.LIMIT, Kind.PACK) and (value == "∞" or labels.matches(_NO_LIMIT, value)):
        return None
    if kind is Kind.LIMIT and is_dash(value):
        raise Unreadable("Type 0 for nothing at all, or none for no limit.")
    if kind is Kind.RATE:
        return _rate(cell, numbers, label)
    if is_percent(cell) and numbers.signed(value):
        is_holding = option.name == "holding_cost"
        raise Unreadable(
            "Type money here, and a percentage as Holding rate." if is_holding else "Type a number, not a percentage."
        )
    number = numbers.amount(value, kind.largest)
    if kind is Kind.WHOLE:
        if abs(number - round(number)) > NOISE:
            raise Unreadable("Type a whole number of periods.")
        return round(number)
    if kind is Kind.PACK and number < 10.0**-limits.DECIMALS:
        return None  # ERP systems export 0 for no pack size
    if kind is Kind.COUNT and number == 0:
        raise Unreadable("Type a number above 0, such as 12 or 52.")
    return number


def _rate(cell: Cell, numbers: Numbers, label: Value) -> float:
    rate = numbers.signed(cell.value)
    if not 0 <= rate <= limits.QUANTITY:
        raise Unreadable("Type a percentage of 0 or more.")
    if is_percent(cell) or rate == 0:
        return rate
    says_percent = "%" in str(label)
    if rate >= 1 and says_percent:
        return rate / 100
    if rate >= 1 or (says_percent and cell.source.knows_formats):
        raise Unreadable(f"That could be {rate:g}% or {rate * 100:g}%. Type it with its % sign.")
    return rate


@dataclass(frozen=True)
class Row:
    """Cells in a line, one for each period, and the label before them."""

    cells: Cells
    label: Cell | None = None

    @property
    def room(self) -> int:
        return len(self.cells.columns)

    def cell(self, period: int) -> Cell:
        """The cell that is in force in a period."""
        filled = [cell for cell in self.cells.line(0)[: period + 1] if cell.value is not None]
        return filled[-1] if filled else self.cells.cell(0, 0)

    @property
    def is_blank(self) -> bool:
        return not self.cells.line(0)


def read_quantities(cells: Sequence[Cell], subject: str, numbers: Numbers, findings: Findings) -> list[float]:
    """Demand or orders, where a blank is 0."""
    quantities = []
    for cell in cells:
        try:
            quantities.append(0.0 if cell.value is None else numbers.amount(cell.value, limits.QUANTITY))
        except Unreadable as cure:
            findings.refuse(cell, subject, cure)
            quantities.append(0.0)
    return quantities


def read_option(option: Option, row: Row, periods: int, mark: str | None, findings: Findings) -> Any:
    """One value, or a list with one for each period, from a row that is not blank."""
    subject, label = option.label.lower(), row.label.value if row.label else None
    cells = row.cells.with_percents().line(0)
    if not option.per_period:
        first = next(cell for cell in cells if cell.value is not None)
        cells = [first, *(cell for cell in cells if cell is not first and is_number(cell.value))]  # the rest is notes
    elif len(cells) > 1 and row.room < periods:
        message = f"{subject} has {row.room} cells, but demand has {periods} periods. Give one, or one for each."
        findings.faults.append(cells[-1].fault(message))
    else:
        cells = cells[:periods]

    numbers = Numbers((cell.value for cell in cells), mark)
    repeats = option.name != "receipts"
    values: list[Any] = []
    for cell in cells:
        value = values[-1] if values and repeats else option.default
        try:
            if cell.value is not None:
                value = read_value(option, cell, numbers, label)
                if values and not option.per_period and value != values[0]:
                    raise Unreadable("It has one value for all periods. Clear this cell.")
            elif not values and option.kind is Kind.MONEY:
                raise Unreadable("Type it for the first period: a blank repeats the value before it.")
        except Unreadable as cure:
            findings.refuse(cell, subject, cure)
        values.append(value)
    numbers.report_guess(cells, findings)

    if not option.per_period or (repeats and len(values) == 1):
        return values[0]
    if not repeats and row.room == 1 and periods > 1 and values[0]:
        findings.warn(cells[0], "this receipt was taken to arrive in period 1. Give a cell for each period to move it.")
    return values + [values[-1] if repeats else 0.0] * (periods - len(values))
