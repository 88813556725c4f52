"""The quantities of a price tier as text: "50-99", "301 or more", "fewer than 50"."""

import re
from dataclasses import dataclass

from dls.inputs.sources.located import Unreadable
from dls.inputs.values.numbers import TO_ASCII, UNIT, Numbers, cure_for, is_real, spelling
from dls.model import limits
from dls.workbook.cells import Value

_N = r"(\d(?:[\d.,'’ ]*\d)?(?:k\b)?)"
_NOISE = re.compile(rf"(?<![a-z])(?:{UNIT}|qty|quantity|orders? of|buy|for)(?![a-z])|[:*]|^'")
_FORMS = [
    (kind, re.compile(pattern.replace("N", _N).replace("_", " ?")))
    for kind, pattern in (
        ("from", r"N"),
        ("between", r"(?:from |between )?N_(?:--?|to|through|thru|and|up to|bis|~|\.\.\.?|…)_N"),
        ("from", r"N_(?:\+|-|(?:or|and|&) (?:more|above|over|up|greater|higher)|plus|upwards?|onwards?)"),
        ("from", r"(?:≥|>=|=>|from|at least|min\.?|minimum|ab)_N"),
        ("above", r"(?:>|more than|greater than|over|above|beyond)_N"),
        ("below", r"(?:<|fewer than|less than|under|below)_N"),
        ("up to", r"(?:≤|<=|=<|up to|upto|to|at most|max\.?|maximum|first|bis)_N"),
        ("up to", r"N_(?:or|and) (?:fewer|less|under|below)"),
        ("between, below", r"(?:from )?N_(?:-|to)_(?:<|under|below|less than|fewer than)_N"),
        ("above, between", r"(?:>|more than|over|above)_N_,?_(?:-|to|up to)_N"),
    )
]
_OPEN = re.compile(
    r"((or|and|&) )?(more|above|over|up|beyond|higher)|\+|-|∞|inf|infinity|max|none|no limit|unlimited|rest"
)


@dataclass(frozen=True)
class Band:
    """The first and last quantity of a tier, either of which may be unsaid. `above` is the n of "more than n"."""

    low: float | None = None
    high: float | None = None
    above: float | None = None


def _split(text: str) -> tuple[str, tuple[str, ...]] | None:
    plain = " ".join(_NOISE.sub(" ", text[:100].translate(TO_ASCII).lower()).split())
    for kind, form in _FORMS:
        if (match := form.fullmatch(plain)) and all(spelling(part.removesuffix("k")) for part in match.groups()):
            return kind, match.groups()
    return None


def is_band(value: Value) -> bool:
    return is_real(value) or (isinstance(value, str) and _split(value) is not None)


def is_range(value: Value) -> bool:
    """A band that cannot be taken for a price."""
    return isinstance(value, str) and _split(value) is not None and spelling(value) is None


def is_open(value: Value) -> bool:
    """What people put for the end of the last tier."""
    return value is None or (isinstance(value, str) and bool(_OPEN.fullmatch(value.translate(TO_ASCII).lower())))


def parts(value: Value) -> list[Value]:
    """The numbers in a band, for `Numbers` to weigh."""
    split = _split(value) if isinstance(value, str) else None
    return [part.removesuffix("k") for part in split[1]] if split else [value]


def last_digit(size: float) -> float:
    """One in the last decimal of a quantity: 1 for 99, and 0.01 for 9.99."""
    return next((10.0**-d for d in range(limits.DECIMALS) if abs(size - round(size, d)) < 1e-9), 10.0**-limits.DECIMALS)


def just_above(size: float) -> float:
    return size + (1.0 if last_digit(size) == 1 else 10.0**-limits.DECIMALS)


def read_band(value: Value, numbers: Numbers) -> Band:
    """A bare number is the tier's start.

    >>> read_band("More than 499", Numbers([])).low, read_band("50–99 units", Numbers([]))
    (500.0, Band(low=50.0, high=99.0, above=None))
    """
    if is_real(value):
        return Band(numbers.amount(value, limits.QUANTITY))
    split = _split(value) if isinstance(value, str) else None
    if split is None:
        usual = value is None or isinstance(value, str | bool)
        raise Unreadable("Type a quantity such as 100, 100-199 or 200+." if usual else cure_for(value))
    kind, texts = split
    first, *others = (
        numbers.amount(text.removesuffix("k"), limits.QUANTITY) * (1000 if text.endswith("k") else 1) for text in texts
    )
    last = others[0] if others else first
    if last < first:
        raise Unreadable("Put the smaller quantity first.")
    high = last - 1 if "below" in kind and last_digit(last) == 1 else last
    if kind in ("below", "up to"):
        return Band(None, high)
    high_if_said = high if others else None
    return Band(just_above(first), high_if_said, first) if "above" in kind else Band(first, high_if_said)
