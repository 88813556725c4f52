"""Which columns of a grid are periods, and which only sum them up or say something else."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import lru_cache

import numpy as np

from dls.inputs.detect.profile import Holds, Profile
from dls.inputs.detect.roles import Candidate, Roles, column_candidates, settle
from dls.inputs.detect.summaries import rough_sizes
from dls.inputs.reading import UNKNOWN, Reading
from dls.inputs.sources.located import shown
from dls.inputs.sources.table import Table, as_objects, objects
from dls.inputs.tables.horizon import Horizon, arrange, as_they_stand, check_size
from dls.inputs.tables.mapping import DATES, GROUPING, IGNORE
from dls.inputs.tables.specs import DEMAND
from dls.inputs.values import labels
from dls.inputs.values.columns import evidence, parse
from dls.inputs.values.numbers import Numbers, is_words
from dls.inputs.values.periods import MONTHS, is_calendar, is_period, moment
from dls.workbook.cells import Value


@lru_cache(maxsize=4096, typed=True)
def period_and_measure(title: Value) -> tuple[str, str] | None:
    """
    >>> period_and_measure("Jan-27 Actual qty"), period_and_measure("Budget 2027-01"), period_and_measure("Jan-27")
    (('Jan-27', 'Actual qty'), ('2027-01', 'Budget'), None)
    """
    parts = re.split(r"[ _]+", title) if isinstance(title, str) and len(title) < 60 else []
    for cut in range(1, len(parts)):
        for period, measure in ((parts[cut:], parts[:cut]), (parts[:-cut], parts[-cut:])):
            name = " ".join(measure).strip("()[]-: ")
            if (
                is_words(name)
                and not is_period(name)
                and not is_period(f"{name} 1" if len(name) < 9 and name.lower() in _PERIOD_WORDS else "")
                and is_calendar(" ".join(period))
            ):
                return " ".join(period), name
    return None


_EARLIER = re.compile(r"(?i)(<|before |vor ) ?\w")
_PERIOD_WORDS = ("w", "wk", "week", "cw", "kw", "q", "m", "p", "month", "period", "fy", "week of", "w/c", "w/e")


def with_measures_as_rows(table: Table) -> Table:
    """Headers such as "Jan forecast, Jan actual, Feb forecast" as plain periods, with a row for each measure."""
    split = {n: found for n, title in enumerate(table.titles()) if (found := period_and_measure(title))}
    split = {n: found for n, found in split.items() if not labels.is_total(found[1])}
    if len(split) < 2:
        return table
    names, periods = (list(dict.fromkeys(part[n] for part in split.values())) for n in (1, 0))
    if len(names) == 1 or len(periods) == len(split):
        return replace(table, header=[split[n][0] if n in split else title for n, title in enumerate(table.titles())])
    column_of = {found: n for n, found in split.items()}
    others = [n for n in range(table.width) if n not in split]
    blank = objects([None] * table.height)
    stacked = table.only_columns(others).only_rows(np.tile(np.arange(table.height), len(names)))
    grid = [
        np.concatenate(
            [
                as_objects(table.columns[column_of[key]]) if (key := (period, name)) in column_of else blank
                for name in names
            ]
        )
        for period in periods
    ]
    places = [next(table.places[n] for n, found in split.items() if found[0] == period) for period in periods]
    return replace(
        stacked,
        header=[*stacked.titles(), "Measure", *periods],
        columns=[*stacked.columns, np.repeat(objects(names), table.height), *grid],
        places=np.array([*stacked.places, places[0], *places]),
        units=None,
    )


@dataclass
class PeriodColumns:
    horizon: Horizon
    # The period of each column that has one. Columns share a period when days or weeks are grouped.
    period_of: dict[int, int]
    # The other columns.
    roles: Roles


def period_columns(
    table: Table,
    reading: Reading,
    idle: Collection[str],
    key: int,
    label_roles: dict[int, str],
    skipped: Collection[int] = (),
    *,
    is_typed: bool = False,
) -> PeriodColumns:
    """`key` is the column that says what the rows are. `label_roles` are roles that are already known."""
    titles = table.titles()
    earlier = [n for n, title in enumerate(titles) if _EARLIER.match(str(title)) and n != key]
    label_roles = label_roles | dict.fromkeys(earlier[:1], "past_due")
    check_size(table.source.name, 0, table.width - 100)
    said = (
        {n for n, title in enumerate(titles) if reading.settings.role("demand", str(title).removesuffix(".0"))}
        if reading.settings.given
        else set()
    )
    figures = [
        n
        for n in range(table.width)
        if n != key and n not in {*label_roles, *skipped, *said} and not labels.is_total(titles[n])
    ]
    # "Address 1" reads like a period, but holds text and has no others of its kind. A period full of typos has.
    kinds = {n: when.kind for n in figures if (when := moment(titles[n]) or moment(titles[n], True))}
    sure = {kind for n, kind in kinds.items() if not kind.endswith(" ") or not _holds_text(table, n)}
    worded = column_candidates(
        table, DEMAND, [n for n in figures if kinds.get(n) not in sure and not is_calendar(titles[n])]
    )
    open_columns = [n for n in figures if n not in worded or _is_open(worded[n])]
    corner = titles[key]
    if _ends_in_a_total(table, open_columns):
        open_columns.pop()
    found = arrange([table.title(n) for n in open_columns], corner, reading, fills=False) if open_columns else None
    if found and is_typed:
        placed = [n for n, number in zip(open_columns, found[1], strict=True) if number is not None]
        odd = [n for n in open_columns if n not in placed and titles[n] is not None and not _sums_up(table, n, placed)]
        if any(placed[0] < n < placed[-1] for n in odd):  # months in a language that we know only in part
            found, open_columns = None, sorted([*placed, *odd])
    if found is None:
        open_columns = [n for n in open_columns if n > key and titles[n] is not None]
        if not open_columns:
            raise table.refusal(key, "the table has no periods. Head its columns with dates, months, weeks or numbers.")
        cells = [table.title(n) for n in open_columns]
        reading.decide(
            cells[0],
            f"the columns from {shown(cells[0].value)} to {shown(cells[-1].value)} were taken as periods,"
            " in their order.",
        )
        found = as_they_stand(cells, corner), list(range(len(cells)))
    period_of = {n: number for n, number in zip(open_columns, found[1], strict=True) if number is not None}

    others = column_candidates(table, DEMAND, [n for n in range(table.width) if n not in period_of])
    for n, each in others.items():
        if n in label_roles:
            each.favour(label_roles[n], 20)
        elif n in skipped or labels.is_total(titles[n]) or each.role in ("period", "quantity", "delivered", "returned"):
            each.role = IGNORE
    columns = PeriodColumns(found[0], period_of, settle(DEMAND, others, reading, idle))
    _check_others(table, columns, [n for n in others if n != key and n not in skipped and not columns.roles.is_set(n)])
    if not reading.settings.role(DATES, GROUPING) and not (is_typed and table.is_turned):
        first: dict[int, int] = {}
        for n, period in period_of.items():
            if first.setdefault(period, n) != n:
                reading.general.refuse(
                    table.title(n), "the period", f"{table.title(first[period]).where} is the same period. Keep one."
                )
    reading.general.raise_faults()
    return columns


def _ends_in_a_total(table: Table, columns: list[int]) -> bool:
    """A last column under a word or number that does not go on from the others, and with their sum in every row."""
    if len(columns) < 4 or is_calendar(last := table.title(columns[-1]).value):
        return False
    before, own = moment(table.title(columns[-2]).value), moment(last)
    if before and own and own.number - before.number < 100:
        return False
    sizes = rough_sizes(table, columns)
    has_enough = (sizes[:, :-1] > 0).sum() > 3
    return bool(has_enough and np.allclose(sizes[:, :-1].sum(axis=1), sizes[:, -1]))


def _holds_text(table: Table, column: int) -> bool:
    return Profile(table.columns[column]).holds in Holds.TEXT | Holds.DATES


def _is_open(column: Candidate) -> bool:
    """Whether it may be a period, for want of any other meaning."""
    holds = column.profile.holds
    return column.role == IGNORE and column.rule is None and holds in Holds.NUMBERS | Holds.NOTHING


def _check_others(table: Table, columns: PeriodColumns, others: list[int]) -> None:
    """Figures that are in no period must not be demand."""
    roles, reading, placed = columns.roles, columns.roles.reading, list(columns.period_of)
    example = shown(table.title(min(placed)).value)
    for n in others:
        each, title = roles.candidates[n], table.title(n)
        has_figures, is_inside = each.profile.holds is Holds.NUMBERS, min(placed) < n < max(placed)
        if roles.entries[n].role != IGNORE or each.role != IGNORE or (each.profile.counts_rows and n < min(placed)):
            continue
        if has_figures and (labels.is_total(title.value) or _sums_up(table, n, placed)):
            reading.decide(title, f"the column {shown(title.value)} sums up others, and was skipped.")
            roles.change(n, IGNORE, "It sums up other columns.")
        elif each.rule is not None and not is_calendar(title.value):
            if has_figures and each.rule.role in ("quantity", "delivered", "returned"):
                roles.change(n, UNKNOWN)
        elif has_figures and not is_inside and is_words(title.value) and not _is_like_a_month(title.value):
            roles.change(n, UNKNOWN)
        elif has_figures or (is_inside and title.value is not None and each.profile.holds is Holds.NOTHING):
            message = f"the period is {shown(title.value)}. Write it like {example}, if it is one."
            reading.ask(title, message, [roles.entries[n].as_(IGNORE)], can_try=False)


def _is_like_a_month(title: Value) -> bool:
    return is_calendar(title) or bool(get_close_matches(str(title).lower(), MONTHS, 1, 0.8))


def _sums_up(table: Table, column: int, periods: list[int]) -> bool:
    """Whether each figure is the sum, or the average, of the same run of periods."""
    picked = [table.columns[n][:40] for n in (*periods[:400], column)]
    grid = parse(picked, Numbers(evidence(picked), "."))
    grid = np.where(np.isfinite(grid), grid, 0.0)[np.isfinite(grid[:, -1])]
    if not grid[:, -1].any() or len(periods) < 2:
        return False
    sums = np.pad(grid[:, :-1].cumsum(axis=1), ((0, 0), (1, 0)))
    count = sums.shape[1] - 1
    for length in {2, 3, 4, 5, 6, 12, 13, count, sum(n < column for n in periods), sum(n > column for n in periods)}:
        if 2 <= length <= count:
            runs = sums[:, length:] - sums[:, :-length]
            for figures in (runs, runs / length) if length == count else (runs,):
                if np.isclose(figures, grid[:, -1:], atol=0.006).all(axis=0).any():
                    return True
    return False
