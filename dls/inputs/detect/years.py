"""A Year column beside a column of months, weeks or quarters. Without it, two Decembers would be one period."""

from functools import cache

from dls.inputs.sources.table import Table
from dls.inputs.values import labels
from dls.inputs.values.periods import DATED, moment
from dls.model import wording
from dls.workbook.cells import Value

_SPELLINGS = {"month": "{}-{:02}", "week": "{}-W{:02}", "quarter": "{}-Q{}"}
_UNITS = {"month": "month", "monat": "month", "week": "week", "wk": "week", "woche": "week", "quarter": "quarter"}


def with_years_joined(table: Table) -> Table:
    """The table without its Year column, and with the year in each period that needs one."""
    years_at = table.find(lambda title: labels.matches(labels.YEAR, title))
    periods_at = table.find(lambda title: labels.matches(labels.PERIOD, title))
    if not years_at or not periods_at:
        return table
    year_at = years_at[0]
    period_at = next((n for n in periods_at if labels.key(table.titles()[n]) != "day"), periods_at[0])
    titled_unit = next((unit for word, unit in _UNITS.items() if word in labels.key(table.titles()[period_at])), None)
    is_fiscal = labels.key(table.titles()[year_at]).startswith("f")
    years, periods = table.values(year_at), table.values(period_at)
    for row in range(1, len(years)):  # a pivot table gives each year once
        years[row] = years[row - 1] if years[row] is None else years[row]
    has_several = len({year for year in years if not labels.is_total(year)}) > 1
    # One year beside the names of months may be a fiscal one, and says nothing of their order.
    is_named = not has_several and (
        is_fiscal or titled_unit is None or not all(wording.label(p).isdecimal() for p in periods)
    )
    # "Jan 11" may be a month of 2011, but not in a column that has "Jan 4".
    are_days = any((found := moment(period)) and found.kind == "day of the year" for period in set(periods))

    @cache
    def joined(year: Value, period: Value) -> Value:
        if labels.is_total(year):
            return year
        found = moment(period, day_first=are_days) or moment(period, day_first=True)
        is_dated = found is not None and found.kind in DATED
        if is_named or is_dated or period is None or labels.is_total(period):
            return period
        if found is None or (are_days and not is_fiscal):
            return f"{wording.label(year)} {wording.label(period)}"
        unit = found.kind.split(" ")[0]
        unit = unit if unit in _SPELLINGS else titled_unit or ""
        if not unit or (is_fiscal and (are_days or found.kind == "month name")):
            raise table.refusal(period_at, "the order of these periods is in doubt. Write them as 2027-01 or 2027-W01.")
        return _SPELLINGS[unit].format(wording.label(year), found.number)

    labels_of, dropped = list(map(joined, years, periods)), {year_at}
    if days_at := [n for n in periods_at if labels.key(table.titles()[n]) == "day" and titled_unit == "month"]:
        days = table.values(days_at[0])
        if all(wording.label(day).isdecimal() for day in days):
            labels_of = [f"{month}-{wording.label(day)}" for month, day in zip(labels_of, days, strict=True)]
            dropped.add(days_at[0])
    return table.with_values(period_at, labels_of).only_columns([n for n in range(table.width) if n not in dropped])
