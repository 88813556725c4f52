"""A Year column beside a column of months, weeks or quarters. Without it, two Decembers would be one period."""

from dataclasses import replace
from functools import cache

import numpy as np

from dls import wording
from dls.inputs.sources.table import Table, objects
from dls.inputs.values import labels
from dls.inputs.values.periods import DATED, moment
from dls.workbook.cells import Value

_SPELLINGS = {"month": "{}-{:02}", "week": "{}-W{:02}", "quarter": "{}-Q{}"}
_UNITS = {"month": "month", "monat": "month", "week": "week", "wk": "week", "woche": "week", "quarter": "quarter"}


def with_years_joined(table: Table) -> Table:
    """The table without its Year column, and with the year in each period that needs one."""
    years_at = table.find(lambda title: labels.matches(labels.YEAR, title))
    periods_at = table.find(lambda title: labels.matches(labels.PERIOD, title))
    if not years_at or not periods_at:
        return table
    year_at, period_at = years_at[0], periods_at[0]
    titled_unit = next((unit for word, unit in _UNITS.items() if word in labels.key(table.titles()[period_at])), None)
    is_fiscal = labels.key(table.titles()[year_at]).startswith("f")
    years, periods = table.values(year_at), table.values(period_at)
    for row in range(1, len(years)):  # a pivot table gives each year once
        years[row] = years[row - 1] if years[row] is None else years[row]
    has_several = len({year for year in years if not labels.is_total(year)}) > 1
    # "Jan 11" may be a month of 2011, but not in a column that has "Jan 4".
    are_days = any((found := moment(period)) and found.kind == "day of the year" for period in set(periods))

    @cache
    def joined(year: Value, period: Value) -> Value:
        if labels.is_total(year):
            return year
        found = moment(period, day_first=are_days) or moment(period, day_first=True)
        is_dated = found is not None and found.kind in DATED
        if not has_several or is_dated or period is None or labels.is_total(period):
            return period
        if found is None or (are_days and not is_fiscal):
            return f"{wording.label(year)} {wording.label(period)}"
        unit = found.kind.split(" ")[0]
        unit = unit if unit in _SPELLINGS else titled_unit or ""
        if not unit or (is_fiscal and (are_days or found.kind == "month name")):
            raise table.refusal(period_at, "the order of these periods is in doubt. Write them as 2027-01 or 2027-W01.")
        return _SPELLINGS[unit].format(wording.label(year), found.number)

    columns = list(table.columns)
    columns[period_at] = objects(list(map(joined, years, periods)))
    del columns[year_at]
    header = np.delete(objects(table.titles()), year_at)
    return replace(table, header=header, columns=columns, places=np.delete(table.places, year_at))
