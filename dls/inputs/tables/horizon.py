"""From the demand's period labels to the periods of the plan, and from other tables' dates to those periods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from dls.inputs.faults import CellError
from dls.inputs.reading import Entry, Reading
from dls.inputs.sources.column import Column
from dls.inputs.sources.located import Cell, shown
from dls.inputs.tables.mapping import DATE_ORDER, DATE_ORDERS, DATES, GROUPING, GROUPINGS, Setting
from dls.inputs.values.columns import UNREADABLE
from dls.inputs.values.periods import DATED, Moment, PeriodDoubt, Timeline, as_label, moment, timeline
from dls.inputs.values.words import words
from dls.model import limits, wording
from dls.model.errors import LimitError
from dls.model.periods import LENGTHS, Periods
from dls.model.problem import Floats
from dls.workbook.cells import Value

_ORDERS = [Setting(DATES, DATE_ORDER, order) for order in DATE_ORDERS]
_EITHER_WAY = "Day and month could be either way round."


@dataclass(frozen=True)
class Horizon:
    """The periods of the plan, among which the dates of other tables are placed."""

    periods: Periods
    # Each period as its label reads, where the labels are all of one kind.
    moments: Sequence[Moment | None] = ()
    # Where the labels could be day first or month first, the question that would give the periods their dates.
    doubt: str = ""

    def __len__(self) -> int:
        return len(self.periods)

    @cached_property
    def _by_name(self) -> dict[str, int]:
        """The first period that has each label."""
        return {wording.label(label).casefold(): t for t, label in reversed(list(enumerate(self.periods.labels)))}

    def place(self, value: Value, day_first: bool) -> int | None:
        """The period that a date, label or number means: -1 before the first, and `len(self)` after the last."""
        found, labels = moment(value, day_first), self.periods.labels
        if found and found.start and self.periods.starts:
            return self.periods.index_of(found.start)
        if (name := wording.label(value).casefold()) in self._by_name:
            return self._by_name[name]
        if found is None or found.kind in DATED:
            return None
        own = [each.number for each in self.moments if each and found.kind in (each.kind, "") and not each.start]
        if len(own) != len(labels) or (not found.kind and self.moments[0] and self.moments[0].kind == "month name"):
            own = [] if found.kind else list(range(1, len(labels) + 1))
        if found.number in own:
            return own.index(found.number)
        is_plain = own == sorted(own) and bool(own) and "name" not in found.kind
        return None if not is_plain or own[0] < found.number < own[-1] else -1 if found.number < own[0] else len(own)

    @property
    def cure(self) -> str:
        """What to tell the user about a value that has no place among the periods."""
        if self.periods.starts:
            return "Type a date, such as 2027-01-31."
        first = wording.label(self.periods.labels[0])
        return self.doubt or f"The periods have no dates, so type one of them, such as {first}."


def read_dates(column: Column, read: Callable[[Value, bool], float | None], reading: Reading) -> Floats:
    """Each row's date as `read` gives it, with NaN for a blank and UNREADABLE where `read` gives None.

    The day comes first or the month does: whichever reads more of the column, or the user has said.
    """
    indices, values = column.distinct
    both = [[read(value, day_first) for value in values] for day_first in (False, True)]
    unread = [found.count(None) for found in both]
    day_first: bool | None = unread[1] < unread[0]
    if both[0] != both[1] and unread[0] == unread[1]:
        index = next(n for n, (one, other) in enumerate(zip(*both, strict=True)) if one != other)
        cell = column.cell(int(np.argmax(indices == index)))
        if (day_first := _enter_order(cell, reading)) is None:
            reading.ask(cell, f"the date is {shown(cell.value)}. {_EITHER_WAY}", _ORDERS)
    return np.array([*(UNREADABLE if day is None else day for day in both[bool(day_first)]), np.nan])[indices]


def _enter_order(cell: Cell, reading: Reading) -> bool | None:
    entry = reading.enter(Entry(DATES, DATE_ORDER, "", "", cell, DATE_ORDERS, [wording.label(cell.value)]))
    return entry.role == DATE_ORDERS[0] if entry.is_fixed else None


def timeline_of(cells: Sequence[Cell], reading: Reading) -> Timeline | None:
    """Places labels in time, and stops to ask if their order depends on whether the day comes first."""
    values = [cell.value for cell in cells]
    order = reading.said(DATES, DATE_ORDER)
    try:
        line = timeline(values, order == DATE_ORDERS[0] if order else None)
    except PeriodDoubt as doubt:
        cell = cells[doubt.index]
        _enter_order(cell, reading)
        raise reading.stop(cell, f"the period is {shown(cell.value)}. {_EITHER_WAY}", _ORDERS) from None
    if line and (order or not line.is_sure):
        _enter_order(cells[0], reading)
    if line and line.is_mended:
        message = f"these dates were read as months that Excel stored as days, so {line.label(0)} is the first."
        reading.decide(cells[0], message)
    return line


def check_size(source: str, items: int, periods: int) -> None:
    for count, limit, what in (
        (periods, limits.PERIODS, "periods"),
        (items, limits.ITEMS, "items"),
        (items * periods, limits.ITEM_PERIODS, "items times periods"),
    ):
        if count > limit:
            raise LimitError(f"{source} has {count:,} {what}, past the limit of {limit:,} {what}.")


def as_they_stand(cells: Sequence[Cell], title: Value, line: Timeline | None = None) -> Horizon:
    """Each cell is a period of its own. `line` gives them a calendar, if it puts them in this very order."""
    labels = tuple(as_label(cell.value, number) for number, cell in enumerate(cells, 1))
    numbers = [number for number in line.numbers if number is not None] if line else []
    if line is None or len(numbers) < len(cells) or numbers != sorted(set(numbers)):
        return Horizon(Periods(labels, _titled_unit(title)))
    return Horizon(_periods(labels, line, numbers, title), line.moments)


def arrange(
    cells: Sequence[Cell], title: Value, reading: Reading, *, fills: bool
) -> tuple[Horizon, list[int | None]] | None:
    """The horizon, and the period of each label. None if the labels are no dates or numbers.

    With `fills`, a period that no label names is still planned.
    """
    line = timeline_of(cells, reading)
    if (grouping := _grouping(cells, line, reading)) and line:
        return _grouped(cells, line, grouping, reading)
    if line is None:
        return None
    first = {number: n for n, number in reversed(list(enumerate(line.numbers))) if number is not None}
    check_size(cells[0].source.name, 0, max(first) + 1 if fills else len(first))
    kept = list(range(max(first) + 1)) if fills else sorted(first)
    is_own = not line.is_mended
    labels = tuple(
        as_label(cells[first[n]].value if n in first and is_own else line.label(n), t) for t, n in enumerate(kept, 1)
    )
    if len(kept) > len(first):
        if not line.is_sure:  # the gaps between the dates would differ
            reading.ask(cells[0], f"the period is {shown(cells[0].value)}. {_EITHER_WAY}", _ORDERS)
        gap = wording.label(labels[next(n for n in kept if n not in first)])
        message = f"{wording.count(len(kept) - len(first), 'period')} without any row, first {gap}, counted as 0."
        if line.length[0] == "day" and line.kind in DATED:
            longer = [Setting(DATES, GROUPING, unit) for unit in GROUPINGS[1:]]
            message = reading.question(f"{message} Each day is a period. Did you mean longer ones?", longer)
        reading.general.warn(cells[0], message)
    elif warning := line.skip_warning():
        reading.general.warn(cells[first[0]], warning)
    moments = [line.moments[first[n]] if n in first else Moment(line.kind, line.origin + n * line.step) for n in kept]
    index_of = {number: t for t, number in enumerate(kept)}
    numbers = [None if number is None else index_of[number] for number in line.numbers]
    doubt = f"The periods have no dates yet: the first is {shown(cells[0].value)}. {_EITHER_WAY}"
    doubt = "" if line.is_sure else reading.question(doubt, _ORDERS)
    return Horizon(_periods(labels, line, kept, title), moments, doubt), numbers


def _titled_unit(title: Value) -> str | None:
    return next((word for word in words(title) if word in DATED), None)


def _periods(labels: tuple[object, ...], line: Timeline, numbers: Sequence[int], title: Value) -> Periods:
    unit, count = line.length
    is_sparse = unit == "day" and len(numbers) < 0.55 * (numbers[-1] + 1)
    if not line.is_sure or (unit == "day" and len(numbers) == 1):
        return Periods(labels, _titled_unit(title))
    if line.kind not in DATED:
        return Periods(labels, unit or _titled_unit(title), count)
    days = [line.start(number) for number in (*numbers, numbers[-1] + 1)]
    starts = [day for day in days if day]
    if is_sparse:  # such as the first Monday of each month
        months = [day.year * 12 + day.month for day in starts[:-1]]
        is_monthly = months == list(range(months[0], months[0] + len(months)))
        starts[-1] = starts[-2] + (starts[-2] - starts[-3])
        return Periods(labels, "month" if is_monthly else None, 1, tuple(starts))
    if line.kind == "day" and ("end" in words(title) or "closing" in words(title)):
        starts = [day - timedelta(line.step - 1) for day in starts]
    # Jan-27, Feb-27 and Mar-27 may be stored as the 27th of these months in the year in which they were typed.
    is_typed_year = isinstance(labels[0], date) and 20 < line.day < 31 and 0 < 2000 + line.day - starts[0].year < 3
    return Periods(labels, unit, count, None if is_typed_year else tuple(starts))


def _grouping(cells: Sequence[Cell], line: Timeline | None, reading: Reading) -> str | None:
    grouping = reading.said(DATES, GROUPING)
    if grouping or (line and line.length[0] in ("day", "week") and line.kind in DATED):
        own = line.length[0] if line and line.length[1] == 1 else ""
        sample = [wording.label(cells[0].value)]
        reading.enter(Entry(DATES, GROUPING, own or "", "", cells[0], GROUPINGS, sample, is_passing=True))
    if not grouping:
        return None
    kind = next((found.kind for found in line.moments if found and found.start), "") if line else ""
    if line and not kind and line.length[0] == grouping:
        return None
    if not kind or LENGTHS[kind] > LENGTHS[grouping]:
        message = f"the period is {shown(cells[0].value)}, which cannot be grouped by {grouping}. That needs dates."
        raise CellError([cells[0].fault(message)])
    if line and not line.is_sure:
        reading.ask(cells[0], f"the period is {shown(cells[0].value)}. {_EITHER_WAY}", _ORDERS)
    return grouping


def period_number(day: date, unit: str) -> int:
    """Counts the days, weeks or months up to the one in which a day lies."""
    ordinal = day.toordinal()
    return {"day": ordinal, "week": (ordinal - 1) // 7, "month": day.year * 12 + day.month - 1}[unit]


def _grouped(cells: Sequence[Cell], line: Timeline, unit: str, reading: Reading) -> tuple[Horizon, list[int | None]]:
    counts = [period_number(found.start, unit) if found and found.start else None for found in line.moments]
    present = {each for each in counts if each is not None}
    whole = replace(line, kind=unit, origin=min(present), step=1, day=0, is_sure=True)
    horizon = max(present) - whole.origin + 1
    check_size(cells[0].source.name, 0, horizon)
    labels = tuple(whole.label(n) for n in range(horizon))
    empty = f", {horizon - len(present):,} of them without a line" if horizon > len(present) else ""
    rule = " A week counts in the month in which it starts." if (line.length, unit) == (("week", 1), "month") else ""
    reading.decide(cells[0], f"the dates were grouped into {wording.count(horizon, unit)}{empty}.{rule}")
    starts = tuple(day for n in range(horizon + 1) if (day := whole.start(n)))
    return Horizon(Periods(labels, unit, 1, starts)), [None if n is None else n - whole.origin for n in counts]
