"""Puts the dates of lines together: a year beside a month, a time of day, and a range of days."""

import re
from dataclasses import replace
from datetime import date, datetime

import numpy as np

from dls.inputs.faults import CellError
from dls.inputs.sources.column import Column, Factorized, first_rows, recoded, rows_above, split_groups
from dls.inputs.tables.horizon import read_dates
from dls.inputs.tables.part import Part
from dls.inputs.tables.rows import Tally
from dls.inputs.values import labels
from dls.inputs.values.periods import DATED, first_day, last_day, moment
from dls.inputs.values.words import words
from dls.model import limits, wording
from dls.model.errors import LimitError
from dls.model.problem import Floats
from dls.workbook.cells import Value

_SPELLINGS = {"month": "{}-{:02}", "week": "{}-W{:02}", "quarter": "{}-Q{}"}
_TIME_OF_DAY = re.compile(r"[T ]\d\d?:\d\d.*")


def without_times(column: Column) -> Column:
    """A column of very many dates without their times of day, which would make each a label of its own."""
    if len(values := column.distinct.values) <= 2000:
        return column
    days = (
        _TIME_OF_DAY.sub("", v) if isinstance(v, str) else v.date() if isinstance(v, datetime) else v for v in values
    )
    return column.with_distinct(list(days))


def with_years(period: Column, year: Column, day: Column | None) -> Column:
    """The periods with their year. Without it, two Decembers would be one period."""
    year = replace(year, data=year.take(rows_above(year.is_blank)).data)  # a pivot table gives each year once
    unit = next((word for word in words(period.title.value) if word in _SPELLINGS), "")
    is_fiscal, periods = labels.key(year.title.value).startswith("f"), period.distinct.values
    has_several = sum(not labels.is_total(each) for each in year.distinct.values) > 1
    # One year beside the names of months may be a fiscal one, and says nothing of their order.
    is_named = not has_several and (is_fiscal or not unit or not all(wording.label(p).isdecimal() for p in periods))
    # "Jan 11" may be a month of 2011, but not in a column that has "Jan 4".
    are_days = any((found := moment(each)) and found.kind == "day of the year" for each in periods)

    def joined(year: Value, label: Value) -> Value:
        found = moment(label, day_first=are_days) or moment(label, day_first=True)
        if labels.is_total(year):
            return year
        if is_named or (found and found.kind in DATED) or label is None or labels.is_total(label):
            return label
        if found is None or (are_days and not is_fiscal):
            return f"{wording.label(year)} {wording.label(label)}"
        spelling = _SPELLINGS.get(found.kind.split(" ")[0]) or _SPELLINGS.get(unit)
        if not spelling or (is_fiscal and (are_days or found.kind == "month name")):
            raise CellError(
                [period.title.fault("the order of these periods is in doubt. Write them as 2027-01 or 2027-W01.")]
            )
        return spelling.format(wording.label(year), found.number)

    keys = [each.distinct.indices for each in (year, period, day) if each is not None]
    groups = split_groups(np.zeros(len(period), np.intp), *keys)
    first = first_rows(groups)
    values = list(map(joined, year.at(first), period.at(first)))
    if day is not None:
        values = [f"{month}-{wording.label(each)}" for month, each in zip(values, day.at(first), strict=True)]
    return replace(period, data=recoded(groups, values))


def spread_over_days(part: Part) -> Floats | None:
    """Gives each day of a line's range a line of its own. Returns each new line's share of its quantity."""
    start, end = part.roles.one("period"), part.column("period_end")
    if start is None or end is None:
        return None
    table, reading, kept = part.table, part.reading, Tally(part).kept
    first, last = read_dates(table.columns[start], first_day, reading), read_dates(end, last_day, reading)
    last = np.where(np.isnan(last), first, last)
    reading.refuse_cells(table.columns[start], np.flatnonzero(kept & ~(first > 0)), None, "the date", "Type a date.")
    bad = np.flatnonzero(kept & (first > 0) & ~(last >= first))
    reading.refuse_cells(end, bad, None, "the last day", "Type a date from the first day on.")
    reading.general.raise_faults()
    first, days = np.where(kept, first, first[kept].min(initial=1e6)), np.ones(table.height, np.intp)
    days[kept] += (last[kept] - first[kept]).astype(np.intp)
    if days.sum() > limits.CELLS:
        raise LimitError(f"{part.source}, with a line for each day, is past the limit of {limits.CELLS:,} lines.")
    rows = np.repeat(np.arange(table.height), days)
    ordinals, indices = np.unique(
        first[rows] + np.arange(len(rows)) - (days.cumsum() - days)[rows], return_inverse=True
    )
    dates, table = Factorized(indices, [date.fromordinal(int(each)) for each in ordinals]), table.take(rows)
    part.reshape(table.with_column(start, replace(table.columns[start], data=dates)), rows)
    reading.decide(end.title, "each quantity was spread evenly over the days of its range.")
    return 1.0 / days[rows]
