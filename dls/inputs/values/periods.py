"""Period labels in their usual spellings, put into time order."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import accumulate, pairwise
from math import gcd

from dls.inputs.values.numbers import TO_ASCII
from dls.inputs.values.words import words
from dls.model import wording
from dls.workbook.cells import Value

_MONTH_NAMES = (
    "january januar janvier enero jan janv ene jän gennaio gen januari janeiro",
    "february februar février febrero feb févr fév febbraio februari fevereiro fev",
    "march märz mars marzo mar mär mrz maart mrt março",
    "april avril abril apr avr abr aprile",
    "may mai mayo maggio mag mei maio",
    "june juni juin junio jun giugno giu junho",
    "july juli juillet julio jul juil luglio lug julho",
    "august août agosto aug ago augustus",
    "september septembre septiembre sep sept settembre setembro",
    "october oktober octobre octubre oct okt ottobre ott outubro",
    "november novembre noviembre nov novembro",
    "december dezember décembre diciembre dec dez déc dic dicembre dezembro",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
# Short names of months that are everyday words too. They count only in a run of months.
_ALSO_WORDS = {"set": "sep", "out": "oct"}
_WEEK_WORDS = ("w", "week", "cw")
_FILLER = re.compile(
    r"[t ]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d:?\d\d)?$|(?<=\d)(st|nd|rd|th)\b"
    r"|^(week (of|ending|commencing)|w/[ce]|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
    r"|fy|demand|forecast|qty)(?![a-z])"
)
_MONTH_AND_YEAR = re.compile(r"(19|20)\d\d-\d\d?$|0\d-\d\d$")
_EPOCH = date(1899, 12, 30)
# The kinds whose labels carry their year.
DATED = ("day", "week", "month", "quarter")
# How many of a kind make a year, where its labels carry no year and so come round again.
_CYCLES = {"month name": 12, "week number": 52, "quarter number": 4}


@dataclass(frozen=True)
class Moment:
    """A period as a count on the scale of its kind: days, months, weeks, quarters or plain numbers."""

    kind: str
    number: int

    @property
    def start(self) -> date | None:
        """Its first day, if it carries a year."""
        if self.kind in ("day", "week"):
            return date.fromordinal(self.number if self.kind == "day" else self.number * 7 + 1)
        months = self.number * (3 if self.kind == "quarter" else 1)
        return date(months // 12, months % 12 + 1, 1) if self.kind in DATED else None


def _year(number: int) -> int:
    if 100 <= number < 1900 or 3000 < number < 9999 and number != 4712:  # 4712 and 9999 stand for no end
        raise ValueError("no year, but part of a code such as #1023.2")
    return number if number >= 100 else number + (2000 if number < 70 else 1900)


def _day(year: int, month: int, day: int) -> Moment:
    return Moment("day", date(_year(year), month, day).toordinal())


def _month(year: int, month: int) -> Moment:
    return Moment("month", date(_year(year), month, 1).year * 12 + month - 1)


def _week(year: int, week: int) -> Moment:
    return Moment("week", date.fromisocalendar(_year(year), week, 1).toordinal() // 7)


def _from_number(number: int, weeks: bool) -> Moment:
    with suppress(ValueError):
        if 19_000_000 < number < 22_000_000:
            return _day(number // 10_000, number // 100 % 100, number % 100)
        if 190_000 < number < 220_000:
            return (_week if weeks else _month)(number // 100, number % 100)
    # A date that lost its format.
    return Moment("day", _EPOCH.toordinal() + number) if 30_000 < number < 60_000 else Moment("", number)


def _from_text(text: str, day_first: bool, weeks: bool) -> Moment | None:
    parts = re.findall(r"\d+|[^\W\d_]+", _FILLER.sub("", text.translate(TO_ASCII).lower()))
    names = [word for word in parts if not word.isdecimal()]
    digits = [word for word in parts if word.isdecimal()]
    numbers = [int(word) for word in digits]
    is_amount = not names and re.search(r"[$€£¥￥₹₩%]", text)
    if len(names) > 1 or len(numbers) > 3 or is_amount:
        return None
    name = names[0] if names else ""
    if words(name) in (("week",), ("month",), ("period",)):  # in any language
        name = words(name)[0]
    if name in MONTHS:
        month = MONTHS[name]
        if len(numbers) == 2:
            return _day(numbers[0], month, numbers[1]) if len(digits[0]) == 4 else _day(numbers[1], month, numbers[0])
        if len(numbers) == 1 and len(digits[0]) < 4 and (day_first or len(digits[0]) == 1):
            return Moment("day of the year", date(2000, month, numbers[0]).timetuple().tm_yday)
        return _month(numbers[0], month) if len(numbers) == 1 else None if numbers else Moment("month name", month)
    if len(numbers) == 1:
        if not name or len(digits[0]) == 6:
            return _from_number(numbers[0], weeks or name in _WEEK_WORDS)
        kind = "week number" if name in _WEEK_WORDS else "quarter number" if name == "q" else f"{name} "
        return Moment(kind, numbers[0])
    if len(numbers) == 2:
        year_first = len(digits[0]) == 4 or (len(digits[1]) < 4 and bool(name) and parts[1] == names[0])
        year, part = numbers if year_first else numbers[::-1]
        if name in _WEEK_WORDS or (weeks and not name):
            return _week(year, part)
        if name == "q" and 1 <= part <= 4:
            return Moment("quarter", _year(year) * 4 + part - 1)
        if name in ("m", "p") or (not name and (4 in map(len, digits) or year > 12)):
            return _month(year, part)
    if len(numbers) == 3 and not name:
        first, second, last = numbers
        if len(digits[0]) == 4:
            return _day(first, second, last)
        is_dotted = text.count(".") > 1  # as only those write it who put the day first
        return _day(last, second, first) if day_first or (is_dotted and second <= 12) else _day(last, first, second)
    return None


@lru_cache(maxsize=20_000, typed=True)
def moment(label: Value, day_first: bool = False, weeks: bool = False) -> Moment | None:
    """
    >>> moment("Jan-27") == moment("2027-01") == moment("01/2027"), moment("Week 5"), moment("Spring")
    (True, Moment(kind='week number', number=5), None)
    """
    if isinstance(label, date):
        return Moment("day", label.toordinal())
    if isinstance(label, int | float) and not isinstance(label, bool):
        return _from_number(int(label), weeks) if float(label).is_integer() and abs(label) < 1e9 else None
    with suppress(ValueError, OverflowError):
        return _from_text(label, day_first, weeks) if isinstance(label, str) and len(label) < 60 else None
    return None


def first_day(label: Value, day_first: bool = False) -> float | None:
    """The ordinal of the first day of a date, week, month or quarter."""
    found = moment(label, day_first)
    return found.start.toordinal() if found and found.start else None


def last_day(label: Value, day_first: bool = False) -> float | None:
    """The ordinal of its last day."""
    found = moment(label, day_first)
    if found and found.start and found.kind != "day" and found.start.year < date.max.year:
        return (Moment(found.kind, found.number + 1).start or date.max).toordinal() - 1
    return first_day(label, day_first)


def is_period(label: Value) -> bool:
    return any(moment(label, *style) for style in _STYLES)


def is_calendar(label: Value) -> bool:
    """A period that an item code or a quantity is unlikely to look like."""
    if (
        isinstance(label, str)
        and re.fullmatch(r"\d{1,3}[.,]\d{1,3}|\d+ ?[-+] ?\d{0,3}", label)
        and not _MONTH_AND_YEAR.match(label)
    ):
        return False  # a price or a tier, such as 9.50 or 1-99
    found = moment(label) or moment(label, True)
    if found is None or (isinstance(label, int | float) and found.kind != "month"):
        return False
    return found.kind.strip() in ("period", "month") or not found.kind.endswith(" ") and found.kind != ""


# Whether the day comes first, and whether 2027-05 is a week.
_STYLES = [(False, False), (True, False), (False, True)]


class PeriodDoubt(Exception):
    """Day and month could be either way round in this label, and the order of the periods depends on it."""

    def __init__(self, index: int) -> None:
        self.index = index


@dataclass(frozen=True)
class Timeline:
    """`numbers[i]` counts the periods from the first up to label i, and is None where that label is no period."""

    numbers: list[int | None]
    kind: str
    origin: int
    step: int
    moments: Sequence[Moment | None]
    # For dates a month apart: the day of the month, 31 meaning its end.
    day: int = 0
    # False if day and month could be either way round, which leaves the order as it is but not the dates.
    is_sure: bool = True
    # Whether the labels are months that Excel stored as days.
    is_mended: bool = False

    @property
    def length(self) -> tuple[str | None, int]:
        """How long a period is, as a unit and a count, where the labels tell."""
        if self.kind == "day" and self.step % 7 == 0:
            return "week", self.step // 7
        unit = self.kind.split(" ")[0]
        return (unit if unit in DATED and self.kind != "day of the year" else None), self.step

    def start(self, number: int) -> date | None:
        return Moment(self.kind, self.origin + number * self.step).start

    def label(self, number: int) -> Value:
        """A label for a period that the input skips."""
        count = self.origin + number * self.step
        if self.kind == "day":
            return date.fromordinal(count)
        if self.kind == "month":
            if not self.day:
                return f"{count // 12}-{count % 12 + 1:02}"
            end = date((count + 1) // 12, (count + 1) % 12 + 1, 1) - timedelta(1)
            return end.replace(day=min(self.day, end.day))
        if self.kind == "week":
            return "{}-W{:02}".format(*date.fromordinal(count * 7 + 1).isocalendar()[:2])
        if self.kind == "quarter":
            return f"{count // 4}-Q{count % 4 + 1}"
        if self.kind == "month name":
            return _MONTH_NAMES[(count - 1) % 12][:3].title()
        if self.kind in _CYCLES and self.origin > 1:
            count = (count - 1) % _CYCLES[self.kind] + 1
        return f"{self.kind.split(' ')[0].title()} {count}" if self.kind else count

    def skip_warning(self) -> str | None:
        """For labels that set the horizon. Days may skip, as working days do."""
        known = sorted({number for number in self.numbers if number is not None})
        skipped = next((before + 1 for before, after in pairwise(known) if after > before + 1), None)
        if skipped is None or self.kind not in DATED or self.length[0] == "day":
            return None
        return f"the periods skip {wording.label(self.label(skipped))}, and so does the plan."


def among_months(labels: Sequence[Value]) -> Sequence[Value]:
    """The labels, with Set and Out spelt as months where the month before is there, and their own is not.

    >>> among_months(["ago/27", "set/27"]), among_months(["Mar", "Out"])
    (['ago/27', 'sep/27'], ['Mar', 'Out'])
    """
    names = [" ".join(re.findall(r"[^\W\d_]+", label.lower())) if isinstance(label, str) else "" for label in labels]
    for word, month in _ALSO_WORDS.items():
        named = {MONTHS.get(name) for name in names}
        if word in names and MONTHS[month] - 1 in named and MONTHS[month] not in named:
            pairs = zip(labels, names, strict=True)
            labels = [str(label).lower().replace(word, month) if name == word else label for label, name in pairs]
            names = [month if name == word else name for name in names]
    return labels


def timeline(labels: Sequence[Value], day_first: bool | None = None) -> Timeline | None:
    """Place distinct labels in time, or return None if most are no periods that we know."""
    labels = among_months(labels)
    if months := _months_stored_as_days(labels):
        line = _timeline(months)
        return line and replace(line, is_mended=True)
    read = [[moment(label, *style) for label in labels] for style in _STYLES]
    if day_first is not None and read[day_first].count(None) <= read[not day_first].count(None):
        read = [[moment(label, day_first, weeks) for label in labels] for weeks in (False, True)]
    readings = [line for n, moments in enumerate(read) if moments not in read[:n] and (line := _timeline(moments))]
    if not readings:
        return None

    def rank(line: Timeline) -> tuple[int, int]:
        """Fewest labels unread, then fewest periods skipped."""
        known = {number for number in line.numbers if number is not None}
        return -len(known), max(known) + 1 - len(known)

    best = min(readings, key=rank)
    for other in readings:
        if other is best or other.kind not in ("day", "month") or rank(other)[0] != rank(best)[0]:
            continue
        # 01/02 and 02/01: two readings as good as each other, unless one leaves far fewer holes.
        is_rival = rank(other)[1] <= 2 * rank(best)[1]
        if is_rival and _order(other) != _order(best):
            index = next(n for n, (a, b) in enumerate(zip(_order(best), _order(other), strict=True)) if a != b)
            raise PeriodDoubt(_order(best)[index])
        if is_rival and other.kind == "month" and len(labels) == 12:  # the first of each month, not 1 to 12 January
            return other
        if is_rival or rank(best)[1] > -rank(best)[0]:
            return replace(best, is_sure=False)
    return best


def _months_stored_as_days(labels: Sequence[Value]) -> list[Moment | None] | None:
    """Excel stores a typed Nov-26 as 26 November of this year. Such days, read as years, give months in a row."""
    days = {label for label in labels if isinstance(label, date)}
    if len({day.year for day in days}) != 1 or len({day.day for day in days}) < 2 or len(days) < 3:
        return None
    months = sorted(_month(day.day, day.month).number for day in days)
    if min(day.day for day in days) < 15 or months != list(range(months[0], months[0] + len(days))):
        return None
    return [_month(label.day, label.month) if isinstance(label, date) else None for label in labels]


def _order(line: Timeline) -> list[int]:
    return [index for _, index in sorted((n, index) for index, n in enumerate(line.numbers) if n is not None)]


def _timeline(moments: list[Moment | None]) -> Timeline | None:
    kinds = Counter(found.kind for found in moments if found)
    if not kinds:
        return None
    kind = kinds.most_common(1)[0][0]
    if 2 * kinds[kind] < len(moments) and (kinds[kind] < 2 or kind.endswith(" ")):
        return None
    counts = [found.number for found in moments if found and found.kind == kind]
    step, day, read_as = 1, 0, kind
    if kind == "day" and len(set(counts)) > 1:
        dates = [date.fromordinal(count) for count in counts]
        day = max(each.day for each in dates)
        if all(each.day == day or (each + timedelta(1)).day == 1 for each in dates if each < date.max):
            if len({(each.year, each.month) for each in dates}) == len(set(dates)):
                read_as, counts = "month", [each.year * 12 + each.month - 1 for each in dates]
    elif kind in _CYCLES or kind == "day of the year":
        counts = _unwound(counts, max(_CYCLES.get(kind, 366), *counts), kind in _CYCLES)
    origin = min(counts)
    spacing = gcd(*(count - origin for count in counts))
    if read_as == "day" and spacing % 7 == 0 and spacing:
        step = spacing if len(set(counts)) > 3 else 7
    elif read_as == "month" and spacing in (3, 6, 12) and len(set(counts)) > 3:
        step = spacing
    elif kind == "day of the year":  # without a year the gaps cannot be told, only the order
        ranks = {count: rank for rank, count in enumerate(sorted(set(counts)))}
        origin, counts = 0, [ranks[count] for count in counts]
    numbers = iter((count - origin) // step for count in counts)
    placed = [next(numbers) if found and found.kind == kind else None for found in moments]
    return Timeline(placed, read_as, origin, step, moments, day)


def _unwound(counts: list[int], cycle: int, is_regular: bool) -> list[int]:
    """Counts without a year, made to rise: Nov, Dec, Jan is 11, 12, 13."""
    steps = [(after - before) % cycle for before, after in pairwise(counts)]
    if is_regular and all(0 < step <= 2 for step in steps) and steps.count(1) * 2 >= len(steps):
        return list(accumulate(steps, initial=counts[0]))
    ordered = sorted(set(counts))
    gap, start = max(((after - before, after) for before, after in pairwise(ordered)), default=(0, 0))
    wraps = gap > ordered[0] + cycle - ordered[-1] and gap > cycle // 4
    return [count + cycle * (wraps and count < start) for count in counts]


def as_label(value: Value, number: int) -> object:
    """A period's label for the plan: its cell's value, or else its number."""
    if isinstance(value, datetime) and value.time() == datetime.min.time():
        return value.date()
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value if isinstance(value, str | int | float | date) else number if value is None else wording.label(value)
