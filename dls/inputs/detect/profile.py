"""What a column holds, judged from a sample of its values."""

import re
from enum import Flag, auto
from functools import cached_property

import numpy as np

from dls.inputs.sources.table import ERROR_TEXT, Column, as_objects, blanks
from dls.inputs.values import labels
from dls.inputs.values.bands import is_band, is_open
from dls.inputs.values.ladder import bare_price
from dls.inputs.values.numbers import is_dash, is_number, is_real, spelling
from dls.inputs.values.periods import is_calendar, is_period, moment
from dls.inputs.values.states import State, state_of
from dls.inputs.values.units import is_currency, known_unit, without_unit
from dls.model import wording
from dls.workbook.cells import ErrorValue, Uncalculated, Value

_SAMPLED = 60


class Holds(Flag):
    NUMBERS = auto()
    DATES = auto()
    TEXT = auto()
    NOTHING = auto()
    ANY = NUMBERS | DATES | TEXT | NOTHING


def _is_figure(value: Value) -> bool:
    """A number, or an error where one would be."""
    if isinstance(value, str):
        return is_number(without_unit(bare_price(value))[0]) or is_band(value) or bool(ERROR_TEXT.fullmatch(value))
    return is_real(value) or isinstance(value, ErrorValue | Uncalculated)


class Profile:
    def __init__(self, column: Column) -> None:
        self.column = column

    @cached_property
    def sample(self) -> list[Value]:
        """Distinct values from all over the column."""
        column = self.column
        for _ in range(2):
            step = max(len(column) // _SAMPLED, 1)
            found = dict.fromkeys([*as_objects(column[:10]).tolist(), *as_objects(column[::step]).tolist()])
            found.pop(None, None)
            if found:
                break
            column = column[~blanks(column)]
        return list(found)

    @cached_property
    def holds(self) -> Holds:
        if not self.sample:
            return Holds.NOTHING
        if self.column.dtype == float:
            return Holds.NUMBERS
        values = [v for v in self.sample if not is_dash(v) and not is_open(v) and not labels.is_total(v)]
        figures = [_is_figure(value) for value in values]
        dates = sum(
            is_calendar(v) and not (is_figure and not re.search(r"\D", str(v)))
            for v, is_figure in zip(values, figures, strict=True)
        )
        if 2 * dates > len(values):
            return Holds.DATES
        return Holds.NUMBERS if 2 * sum(figures) >= len(values) else Holds.TEXT

    @cached_property
    def numbers(self) -> list[float]:
        """Rough values, good enough to tell one kind of column from another."""
        spelt = (spelling(value) if isinstance(value, str) else value for value in self.sample)
        return [
            float(each) if isinstance(each, int | float) else max(getattr(each, "meanings", {}).values())
            for each in spelt
            if is_real(each) or hasattr(each, "meanings")
        ]

    @cached_property
    def are_periods(self) -> bool:
        """Dates, or labels such as 3 and P3."""
        values = [value for value in self.sample if not labels.is_total(value)]
        return 2 * sum(map(is_period, values)) > len(values)

    @cached_property
    def are_dated(self) -> bool:
        """Dates with their year, even those that are written as a number, as 20270131 is."""
        found = [moment(value) or moment(value, True) for value in self.sample]
        return 2 * sum(bool(each and each.start) for each in found) > len(found)

    @cached_property
    def has_currency(self) -> bool:
        return any(isinstance(v, str) and (spelt := spelling(v)) and spelt.currency for v in self.sample)

    @cached_property
    def looks_like_money(self) -> bool:
        if self.has_currency:
            return True
        texts = [value for value in self.sample if isinstance(value, str)]
        with_cents = [n for n in self.numbers if abs(n * 10 - round(n * 10)) > 1e-6]
        has_two_decimals = bool(texts) and all(re.search(r"[.,]\d\d$", text) for text in texts)
        return 3 * len(with_cents) > len(self.numbers) or (has_two_decimals and any(n % 1 for n in self.numbers))

    @cached_property
    def counts_rows(self) -> bool:
        """1, 2, 3, or 10, 20, 30."""
        texts = [wording.label(value) for value in as_objects(self.column[:50]).tolist() if value is not None]
        return len(texts) > 2 and any(
            texts == [str(first + step * n) for n in range(len(texts))] for first, step in ((0, 1), (1, 1), (10, 10))
        )

    @cached_property
    def are_units(self) -> bool:
        texts = [value for value in self.sample if isinstance(value, str) and not spelling(value)]
        known = [text for text in texts if known_unit(text)]
        return any(len(text) > 1 for text in known) and 3 * len(known) >= 2 * len(self.sample)

    @cached_property
    def are_currencies(self) -> bool:
        return bool(self.sample) and all(map(is_currency, self.sample))

    @cached_property
    def are_states(self) -> bool:
        if self.holds is not Holds.TEXT:
            return False
        found = [state_of(value) for value in set(self.sample) | set(self.column[:20_000].tolist()) - {None}]
        telling = [state for state in found if state not in (None, State.YES, State.NO)]
        return len(found) < 15 and (3 * len(telling) >= len(found) or State.VOID in telling)

    @cached_property
    def is_yes_or_no(self) -> bool:
        return all(state_of(value) in (State.YES, State.NO) for value in self.sample)

    @property
    def is_zero(self) -> bool:
        if self.column.dtype == float:
            return not np.nan_to_num(self.column).any()
        return all(v is None or is_dash(v) or re.fullmatch(r"[0.,]+", str(v)) for v in set(self.column.tolist()))

    @property
    def shown(self) -> str:
        return (
            wording.label(self.sample[0].text if isinstance(self.sample[0], ErrorValue) else self.sample[0])[:40]
            if self.sample
            else ""
        )
