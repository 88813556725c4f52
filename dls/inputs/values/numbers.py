"""Numbers as people type and export them."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cached_property, lru_cache

from dls.inputs.findings import Findings
from dls.inputs.sources.column import Column
from dls.inputs.sources.located import Cell, Unreadable
from dls.model import wording
from dls.model.checks import NOISE
from dls.workbook.cells import ErrorValue, Uncalculated, Value

# Every dash, and the full-width marks of East Asian keyboards, whose digits Python reads as they are.
TO_ASCII = str.maketrans(dict.fromkeys("‐‑‒–—―−－", "-") | {"．": ".", "，": ",", "＋": "+"})
# No cent sign, pence or "k": they would change the value.
_CURRENCY = (
    r"[a-z]{0,2}\$|[€£¥￥₹₩₽₺₪₫₱฿₴₦]|kr\.?|zł|kč|fr\.|rs\.?|euros?|dollars?|rmb"
    r"|usd|eur|gbp|chf|jpy|cny|inr|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|mxn|brl|zar|sgd|hkd|twd|krw"
)
UNIT = r"units?|pcs?\.?|pieces?|ea\.?|each|items?|stk\.?|stück|kg|periods?"
_TEXT = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+])? ?(?P<before>{_CURRENCY})? ?(?P<late_sign>[-+])? ?"
    r"(?P<digits>[.,]?\d(?:[\d.,'’ ]*\d)?)(?:[.,]-{0,2})?(?P<exponent>e[-+]?\d{1,3})?(?P<last_sign>-)? ?"
    rf"(?P<percent>%)?(?P<after>{_CURRENCY})? ?(?:(?:/|per )? ?(?:{UNIT}))?(?(open)\))"
)
_DASH = re.compile(rf"(?:{_CURRENCY})? ?--? ?(?:{_CURRENCY})?")
_SAME_CURRENCY = {"eur": "€", "euro": "€", "euros": "€", "gbp": "£", "usd": "$", "us$": "$", "dollars": "$"}
_GRAMMAR = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}([{group} '’])\d{{3}}(?:\1\d{{3}})*|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}})"
        rf"(?:[{mark}]\d+)?"
    )
    for mark, group in (".,", ",.")
}


@dataclass(frozen=True)
class Spelling:
    """What a text can mean, by its decimal mark. A percentage is already divided by 100."""

    meanings: dict[str, float]
    is_percent: bool = False
    currency: str = ""

    @property
    def is_doubtful(self) -> bool:
        return len(set(self.meanings.values())) > 1


@lru_cache(maxsize=4096)
def spelling(text: str) -> Spelling | None:
    """Parses the whole of a text as a number, or gives None.

    >>> spelling("€ 1.200,50").meanings, spelling("1,200").meanings, spelling("12o")
    ({',': 1200.5}, {'.': 1200.0, ',': 1.2}, None)
    """
    match = _TEXT.fullmatch(text.translate(TO_ASCII).lower().removeprefix("'")) if len(text) <= 60 else None
    if not match:
        return None
    negative = match["open"] or "-" in (match["sign"], match["late_sign"], match["last_sign"])
    power = int((match["exponent"] or "e0")[1:]) - (2 if match["percent"] else 0)
    meanings = {}
    for mark, grammar in _GRAMMAR.items():
        if grammar.fullmatch(match["digits"]):
            digits = re.sub(rf"[^\d{mark}]", "", match["digits"]).replace(mark, ".")
            meanings[mark] = float(f"{'-' if negative else ''}{digits}e{power}")
    if len(meanings) == 2 and (match["percent"] or match["exponent"]):  # neither is ever grouped in thousands
        meanings = {mark: value for mark, value in meanings.items() if mark in match["digits"]} or meanings
    currency = match["before"] or match["after"] or ""
    return Spelling(meanings, bool(match["percent"]), _SAME_CURRENCY.get(currency, currency)) if meanings else None


def is_dash(value: Value) -> bool:
    return isinstance(value, str) and bool(_DASH.fullmatch(value.translate(TO_ASCII).lower()))


def is_real(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def is_number(value: Value) -> bool:
    return is_real(value) or (isinstance(value, str) and (spelling(value) is not None or is_dash(value)))


def is_percent(cell: Cell) -> bool:
    if isinstance(cell.value, str):
        return bool((spelt := spelling(cell.value)) and spelt.is_percent)
    return cell.is_percent and is_real(cell.value)


def is_words(value: Value) -> bool:
    """Text that cannot be a slip in typing a number."""
    return isinstance(value, str) and not is_dash(value) and not re.search(r"\d", value)


def is_note(value: Value) -> bool:
    """A few words, even with a figure among them."""
    return isinstance(value, str) and not is_number(value) and len(value.split()) > 2


def _marks(spellings: Iterable[Spelling | None]) -> set[str]:
    return {next(iter(spelt.meanings)) for spelt in spellings if spelt and len(spelt.meanings) == 1}


def decimal_mark(values: Iterable[Value]) -> str | None:
    """The decimal mark that these values prove, if they prove one."""
    marks = _marks(spelling(value) for value in values if isinstance(value, str) and ("." in value or "," in value))
    return marks.pop() if len(marks) == 1 else None


def cure_for(value: Value) -> str:
    """What to do about a value that is no number."""
    if isinstance(value, Uncalculated):
        return "Open the file in Excel or LibreOffice and save it, so that the result is stored."
    if isinstance(value, ErrorValue):
        return "Mend the formula, or type a number."
    if isinstance(value, date | time | timedelta):
        return "Format the cell as Number and type it again. Excel turns 1-9 into a date unless the cell is Text."
    return "Type a number."


class Numbers:
    """Reads the numbers of one column, which as a whole decides whether "1,200" is 1200 or 1.2.

    The evidence, in order: another entry that only one decimal mark can spell; round price breaks beside a whole
    number; the mark used `elsewhere` in the input, unless the column's sizes speak against it; those sizes, with a
    warning. Without any, the doubt is an error.
    """

    def __init__(self, values: Iterable[Value], elsewhere: str | None = None, *, are_breaks: bool = False) -> None:
        self._values, self._elsewhere, self._are_breaks = list(values), elsewhere, are_breaks
        # The first currency that a value shows. Another is refused, unless the caller tells them apart itself.
        self.currency, self.takes_any_currency = "", False
        self.guess: tuple[str, float] | None = None

    @cached_property
    def _evidence(self) -> tuple[set[str], list[float]]:
        """The marks that the column proves, and its numbers that are in no doubt."""
        spellings = [spelt for value in self._values if isinstance(value, str) and (spelt := spelling(value))]
        sure = [next(iter(spelt.meanings.values())) for spelt in spellings if not spelt.is_doubtful]
        real = [float(value) for value in self._values if isinstance(value, int | float) and math.isfinite(value)]
        return _marks(spellings), sure + real

    @cached_property
    def _sizes(self) -> tuple[bool, float]:
        """Whether there are sure numbers and all are whole, and the largest."""
        sure = self._evidence[1]
        return bool(sure) and all(size == round(size) for size in sure), max(sure, default=0.0)

    @cached_property
    def _grouped(self) -> set[float]:
        """The texts' values if every doubtful mark groups thousands. A band's end and the next start differ by 1."""
        return {max(spelt.meanings.values()) for v in self._values if isinstance(v, str) and (spelt := spelling(v))}

    def _settle(self, text: str, meanings: dict[str, float]) -> float:
        marks, (all_whole, largest) = self._evidence[0], self._sizes
        small, large = sorted(meanings.values(), key=abs)
        if len(marks) == 1:
            return meanings[next(iter(marks))]
        if not marks:
            is_round = large % 10 == 0 or large % 100 in (1, 49, 51, 99)
            if self._are_breaks and all_whole and (is_round or self._grouped & {large - 1, large + 1}):
                return large
            likely = None
            if all_whole and largest >= min(30 * small, 100):
                likely = large
            elif not all_whole and 0 < largest < 30 * small:
                likely = small
            if self._elsewhere and (likely in (None, meanings[self._elsewhere]) or self._elsewhere in text):
                if likely not in (None, meanings[self._elsewhere]):
                    self.guess = self.guess or (text, meanings[self._elsewhere])
                return meanings[self._elsewhere]
            if likely is not None and not self._elsewhere:
                self.guess = self.guess or (text, likely)
                return likely
        raise Unreadable(
            f"That could be {large:.15g} or {small:.15g}. Type it without a thousands separator or padding. Or set"
            " the whole table's decimal mark to point or comma, as in demand.decimal=comma."
        )

    def signed(self, value: Value) -> float:
        """Any number, a percentage as its fraction."""
        if isinstance(value, str) and (spelt := spelling(value)):
            self.currency = self.currency or spelt.currency
            if spelt.currency not in ("", self.currency) and not self.takes_any_currency:
                raise Unreadable(f"Others are in {self.currency.upper()}. Use one currency.")
            number = self._settle(value, spelt.meanings) if spelt.is_doubtful else next(iter(spelt.meanings.values()))
        elif is_dash(value):
            number = 0.0
        elif isinstance(value, int | float) and not isinstance(value, bool):
            number = float(value)
        else:
            raise Unreadable(cure_for(value))
        if not math.isfinite(number):
            raise Unreadable("Type a number.")
        return number

    def amount(self, value: Value, largest: float) -> float:
        """A number from 0 to `largest` that is not typed as a percentage."""
        number = self.signed(value)
        if isinstance(value, str) and "%" in value:
            raise Unreadable("Type a number, not a percentage.")
        if number < -NOISE:
            raise Unreadable("Type 0 or more.")
        if number > largest:
            raise Unreadable(f"That is past the limit of {largest:,.0f}.")
        return number if number > 0 else 0.0

    def report_guess(self, columns: Sequence[Column], findings: Findings) -> None:
        """Warns of the first number in these columns whose reading rested on the sizes of the others."""
        if self.guess:
            text, meaning = self.guess[0], wording.quantity(self.guess[1]).replace(",", "")
            cells = (each.cell(row) for each in columns for row, value in enumerate(each.at()) if text in str(value))
            findings.warn(next(cells, columns[0].title), f'"{text}" was read as {meaning}, to match the other numbers.')
