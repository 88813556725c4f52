"""The value of an option or a quantity in one cell."""

import re
from typing import Any

from dls.inputs.sources.located import Cell, Unreadable
from dls.inputs.values import labels
from dls.inputs.values.numbers import Numbers, cure_for, is_dash, is_percent
from dls.model import limits
from dls.model.checks import is_allowed
from dls.model.options import ALL_UNITS, INCREMENTAL, Kind, Option
from dls.workbook.cells import Value

WHOLE_PERIODS = "Type a whole number of periods."
_NO_LIMIT = re.compile(r"none|no limit|unlimited|no|any|inf|infinity|no max(imum)?")
_YES = {"yes": True, "y": True, "true": True, "1": True, "x": True, "ja": True, "wahr": True, "oui": True}
_YES |= {"no": False, "n": False, "false": False, "0": False, "nein": False, "falsch": False, "non": False}
DISCOUNT_WORDS = dict.fromkeys(("allunits", "allunit"), ALL_UNITS)
DISCOUNT_WORDS |= dict.fromkeys(("incremental", "graduated", "marginal"), INCREMENTAL)


def read_value(option: Option, cell: Cell, numbers: Numbers, label: Value = None) -> Any:
    """What `dls.solve` takes for a filled cell. Raises `Unreadable`."""
    kind, value = option.kind, cell.value
    if kind is Kind.DISCOUNT or kind is Kind.YES_NO:
        words = labels.key(value if isinstance(value, str) else f"{value:g}" if isinstance(value, int | float) else "")
        choices: dict[str, Any] = {**DISCOUNT_WORDS, "all": ALL_UNITS} if kind is Kind.DISCOUNT else _YES
        choice = choices.get(words.replace(" ", "").removesuffix("discount"))
        if choice is None or (isinstance(value, int | float) and value < 0):
            raise Unreadable(f"Type {kind.value}." if isinstance(value, str | int | float) else cure_for(value))
        return choice
    if kind in (Kind.LIMIT, Kind.PACK, Kind.LIFE) and (value == "∞" or labels.matches(_NO_LIMIT, value)):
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
    if is_allowed(kind, number):
        return round(number) if kind in (Kind.WHOLE, Kind.LIFE) else number
    if kind is Kind.PACK:
        return None  # ERP systems export 0 for no pack size
    raise Unreadable("Type a number above 0, such as 12 or 52." if kind is Kind.COUNT else WHOLE_PERIODS)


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
