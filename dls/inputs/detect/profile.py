"""What a column holds, judged from its values alone. The patterns of `tables/specs.py` name these properties."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from dls.inputs.sources.column import ERROR_TEXT, Column
from dls.inputs.tables.spec import Holds
from dls.inputs.values import labels
from dls.inputs.values.bands import is_band, is_open
from dls.inputs.values.ladder import bare_price
from dls.inputs.values.numbers import is_dash, is_real, spelling
from dls.inputs.values.options import DISCOUNT_WORDS
from dls.inputs.values.periods import first_day, is_calendar, is_period, moment
from dls.inputs.values.states import State, state_of
from dls.inputs.values.units import duration, is_currency, known_unit
from dls.model import wording
from dls.workbook.cells import ErrorValue, Uncalculated, Value

_SAMPLED = 60


def _figure(value: Value) -> Holds:
    """What kind of figure a value is, if it is one. An error stands where any might."""
    if isinstance(value, int | float) and is_real(value):
        return Holds.DECIMAL if value % 1 else Holds.WHOLE
    if is_calendar(value) and not spelling(str(value)) and not duration(value)[1]:
        return Holds.NOTHING
    bare = duration(bare_price(value))[0]
    if isinstance(bare, str) and (spelt := spelling(bare)):
        if spelt.is_percent or spelt.currency:
            return Holds.SHARE if spelt.is_percent else Holds.MONEY
        bare = max(spelt.meanings.values())
    if isinstance(bare, int | float) and is_real(bare):
        return Holds.DECIMAL if bare % 1 else Holds.WHOLE
    if isinstance(value, ErrorValue | Uncalculated) or ERROR_TEXT.fullmatch(str(value)):
        return Holds.NUMBER
    return Holds.WHOLE if is_band(value) else Holds.NOTHING


def _are_most(values: Sequence[Value], test: Callable[[Value], object]) -> bool:
    """Whether more than half of the values pass. It stops as soon as that is settled."""
    passed = 0
    for tried, value in enumerate(values, 1):
        passed += bool(test(value))
        if 2 * passed > len(values) or 2 * (tried - passed) >= len(values):
            break
    return 2 * passed > len(values)


class Profile:
    """The properties of one column. Each is worked out when it is first asked for, mostly from a sample."""

    def __init__(self, column: Column) -> None:
        self.column = column

    def has(self, name: str) -> bool:
        """Whether a property holds, by a name such as "are_dated" or "not counts_rows"."""
        return bool(getattr(self, name.removeprefix("not "))) != name.startswith("not ")

    @cached_property
    def sample(self) -> list[Value]:
        """Distinct values from all over the column."""
        rows = np.flatnonzero(~self.column.is_blank)
        if (step := len(rows) // _SAMPLED) > 1:
            rows = np.append(rows[:10], rows[::step])
        return list(dict.fromkeys(self.column.at(rows)))

    @cached_property
    def holds(self) -> Holds:
        """What most of the values can be. "1.2000" is a number, and a month too."""
        values = [v for v in self.sample if not is_dash(v) and not is_open(v) and not labels.is_total(v)]
        found = Holds.FLAG if self.is_yes_or_no else Holds.NOTHING
        if _are_most(values, lambda value: not wording.label(value).isdecimal() and is_calendar(value)):
            found |= Holds.DATE
        if _are_most(values, lambda value: not _figure(value)):
            return found if Holds.DATE in found else found | Holds.TEXT
        for kind in {*map(_figure, values)} or [Holds.NUMBER]:
            found |= kind
        is_key = self.counts_rows or all(re.fullmatch(r"\d{7,}", wording.label(value)) for value in values or [""])
        return Holds.NOTHING if self.is_blank else found | Holds.KEY if is_key else found

    @property
    def may_hold(self) -> Holds:
        """The same, with numbers that may be dates, such as 20270131."""
        return self.holds | Holds.DATE if self.are_dated else self.holds

    @property
    def is_blank(self) -> bool:
        return not self.sample

    @property
    def is_text(self) -> bool:
        return Holds.TEXT in self.holds

    @property
    def is_figures(self) -> bool:
        return bool(self.holds & Holds.NUMBER)

    @property
    def is_dates(self) -> bool:
        return Holds.DATE in self.holds

    @cached_property
    def numbers(self) -> list[float]:
        """Rough values, good enough to tell one kind of column from another."""
        spelt = (spelling(value) for value in self.sample if isinstance(value, str))
        real = [float(value) for value in self.sample if isinstance(value, int | float) and is_real(value)]
        return real + [max(each.meanings.values()) for each in spelt if each]

    @cached_property
    def are_periods(self) -> bool:
        """Whether the values are dates, or labels such as 3 and P3."""
        values = [value for value in self.sample if not labels.is_total(value)]
        return _are_most(values, is_period)

    @property
    def may_be_periods(self) -> bool:
        return self.are_periods or not self.is_figures

    @cached_property
    def are_dated(self) -> bool:
        """Whether the values are dates with their year, even if written as numbers."""
        return _are_most(self.sample, lambda value: first_day(value) or first_day(value, True))

    @property
    def are_written_dates(self) -> bool:
        """Whether the values are dates in figures, such as 20270131 or 01.2027, and not merely large numbers."""
        return self.are_dated and (self.is_dates or min(self.numbers, default=0) > 19_000_000)

    @property
    def are_days(self) -> bool:
        """Whether the values are the days of single sales, and not just the first of each month."""
        days = [
            found.start
            for value in self.sample
            if (found := moment(value, True) or moment(value)) and found.kind == "day"
        ]
        return any(day and day.day > 1 for day in days)

    @property
    def are_years(self) -> bool:
        years = [re.fullmatch(r"(FY ?)?(19|20)?\d\d", wording.label(v)) for v in self.sample if not labels.is_total(v)]
        return all(years)

    @cached_property
    def has_currency(self) -> bool:
        values = [] if self.column.is_floats else self.sample
        return any(isinstance(v, str) and (spelt := spelling(v)) and spelt.currency for v in values)

    @property
    def is_in_money(self) -> bool:
        """Whether the values show a currency, in their text or by their format."""
        return self.has_currency or any(
            re.search(r"[€£¥₹]|\$(?!-)", code.replace("[$", "[")) for _, code in self.column.formats()
        )

    @cached_property
    def looks_like_money(self) -> bool:
        """Whether the values have a currency, or cents."""
        texts = [value for value in self.sample if isinstance(value, str)]
        with_cents = [n for n in self.numbers if abs(n * 10 - round(n * 10)) > 1e-6]
        has_two_decimals = bool(texts) and all(re.search(r"[.,]\d\d$", text) for text in texts)
        has_cents = 3 * len(with_cents) > len(self.numbers) or (has_two_decimals and any(n % 1 for n in self.numbers))
        return has_cents or self.has_currency

    @cached_property
    def counts_rows(self) -> bool:
        """Whether the values count up as 1, 2, 3 or 10, 20, 30 do."""
        values = [value for value in self.column.at(slice(50)) if value is not None]
        steps = ((0, 1), (1, 1), (10, 10)) if len(values) > 2 else ()
        return any(
            all(wording.label(v) == str(first + step * n) for n, v in enumerate(values)) for first, step in steps
        )

    @property
    def is_constant(self) -> bool:
        return len(self.sample) == 1 and len(self.column.distinct.values) == 1

    @property
    def is_unique(self) -> bool:
        return len(self.column.distinct.values) == (~self.column.is_blank).sum()

    @property
    def is_zero(self) -> bool:
        """Whether every value is 0 or a dash."""
        values = self.sample if any(self.numbers) else self.column.distinct.values
        return all(is_dash(value) or re.fullmatch(r"[0.,]+", str(value)) for value in values)

    @cached_property
    def is_yes_or_no(self) -> bool:
        return all(state_of(value) in (State.YES, State.NO) for value in self.sample)

    @property
    def are_ticks(self) -> bool:
        """Whether the values are yes and no, and not merely figures that are all 0."""
        return self.is_yes_or_no and not self.is_zero

    @property
    def are_few(self) -> bool:
        return len(self.sample) < 9 and not self.counts_rows

    @property
    def are_marks(self) -> bool:
        """Whether the values are a system's own few codes, such as X, CN or 90."""
        return self.are_few and all(len(wording.label(value)) < 4 for value in self.sample)

    @property
    def are_few_words(self) -> bool:
        return self.are_few and not self.are_marks

    @property
    def are_words(self) -> bool:
        return not re.search(r"\d", str(self.sample))

    @property
    def are_more_than_ranks(self) -> bool:
        return max(self.numbers, default=10) > 9

    @property
    def are_price_bases(self) -> bool:
        """Whether the values are such as a price is quoted for: 1, 10, 100 or 1000, and not only the first two."""
        return set(self.numbers) <= {1, 10, 100, 1000} and max(self.numbers, default=0) >= 100

    @cached_property
    def are_units(self) -> bool:
        known = [value for value in self.sample if isinstance(value, str) and not spelling(value) and known_unit(value)]
        return any(len(text) > 1 for text in known) and 3 * len(known) >= 2 * len(self.sample)

    @property
    def are_scaled_units(self) -> bool:
        """Whether the values are such as "1000 pcs", which reads like a quantity too."""
        are_known = all(isinstance(value, str) and value[-1].isalpha() and known_unit(value) for value in self.sample)
        return are_known and set(self.numbers) - {1} in ({100}, {1000})

    @property
    def are_currencies(self) -> bool:
        return all(map(is_currency, self.sample))

    @property
    def are_cases(self) -> bool:
        """Whether the values name the scenarios of a forecast."""
        return any(labels.key(value) in ("base", "baseline", "base case", "most likely") for value in self.sample)

    @property
    def are_ways_to_discount(self) -> bool:
        return all(labels.key(value).replace(" ", "") in DISCOUNT_WORDS for value in self.sample)

    @cached_property
    def states(self) -> list[State | None]:
        """What each value means as a status, if the values are few enough to be statuses."""
        values = self.column.distinct.values if self.is_text else []
        return [*map(state_of, values)] if len(values) < 15 else []

    @property
    def void_some_rows(self) -> bool:
        return bool({State.VOID, State.HELD, State.RETURN}.intersection(self.states))

    @property
    def are_states(self) -> bool:
        """Whether a third of the values are known statuses, or one voids or returns its row."""
        known = [state for state in self.states if state not in (None, State.YES, State.NO)]
        return 3 * len(known) >= len(self.states) > 0 or self.void_some_rows

    @property
    def are_bare_numbers(self) -> bool:
        return not re.search(r"[^\W\d]", "".join(map(str, self.sample)))

    @property
    def shown(self) -> list[str]:
        """Three of the values, as text."""
        return [wording.label(v.text if isinstance(v, ErrorValue) else v)[:40] for v in self.sample[:3]]
