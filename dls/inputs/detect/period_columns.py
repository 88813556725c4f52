"""Finds which columns of a grid are periods, and which only sum them up or say something else."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache

import numpy as np

from dls.inputs.detect.profile import Profile
from dls.inputs.detect.roles import Candidates, settle
from dls.inputs.sources.column import Column
from dls.inputs.sources.located import shown
from dls.inputs.tables.horizon import check_size, timeline_of
from dls.inputs.tables.mapping import IGNORE, UNKNOWN
from dls.inputs.tables.part import Part
from dls.inputs.tables.specs import DEMAND
from dls.inputs.values import labels
from dls.inputs.values.columns import rough_sizes
from dls.inputs.values.numbers import is_words
from dls.inputs.values.periods import MONTHS, among_months, is_calendar, is_period, moment
from dls.inputs.values.words import words
from dls.workbook.cells import Value

_EARLIER = re.compile(r"(?i)(<|before |vor ) ?\w")
_PERIOD_WORDS = ("w", "cw", "q", "m", "p", "week", "month", "period", "year", "week of", "w per c", "w per e")
_OF_LINES = ("period", "year", "quantity", "delivered", "returned", "order")


@lru_cache(maxsize=4096, typed=True)
def period_and_measure(title: Value) -> tuple[str, str] | None:
    """Splits a header that names both a period and what its figures are.

    >>> period_and_measure("Jan-27 Actual qty"), period_and_measure("Budget 2027-01"), period_and_measure("Jan-27")
    (('Jan-27', 'Actual qty'), ('2027-01', 'Budget'), None)
    """
    parts = re.split(r"[ _]+", title) if isinstance(title, str) and len(title) < 60 else []
    for cut in range(len(parts) - 1, 0, -1):
        for period, measure in ((parts[cut:], parts[:cut]), (parts[:-cut], parts[-cut:])):
            name = " ".join(measure).strip("()[]-: ")
            is_measure = is_words(name) and not is_period(name) and " ".join(words(name)) not in _PERIOD_WORDS
            if is_measure and is_calendar(" ".join(period)):
                return " ".join(period), name
    return None


def measures_as_rows(part: Part) -> None:
    """Makes headers such as "Jan forecast, Jan actual, Feb forecast" plain periods, with a row for each measure."""
    table = part.table
    split = {n: found for n, title in enumerate(table.titles) if (found := period_and_measure(title))}
    split = {n: found for n, found in split.items() if not labels.is_total(found[1])}
    if len(split) < 2:
        return
    periods, names = (list(dict.fromkeys(each[n] for each in split.values())) for n in (0, 1))
    if len(names) == 1 or len(periods) == len(split):
        part.table = table.with_titles(split[n][0] if n in split else title for n, title in enumerate(table.titles))
        return
    column_of, blank = {found: table.columns[n] for n, found in split.items()}, table.added("", [None] * table.height)
    rows, grid = np.tile(np.arange(table.height), len(names)), []
    for period in periods:
        title = replace(next(each.title for key, each in column_of.items() if key[0] == period), value=period)
        stacked = Column.stacked([column_of.get((period, name), blank) for name in names])
        grid.append(replace(stacked, title=title, name=period, unit=None))
    others = [each.take(rows) for n, each in enumerate(table.columns) if n not in split]
    headers = [next(each.title for key, each in column_of.items() if key[1] == name) for name in names]
    labelled = [
        Column.of_cells(replace(cell, value="Measure"), [replace(cell, value=name)])
        for cell, name in zip(headers, names, strict=True)
    ]
    measure = Column.stacked(labelled).take(np.repeat(np.arange(len(names)), table.height))
    part.reshape(table.with_columns([*others, measure, *grid]), rows)


def propose_periods(
    part: Part, idle: Collection[str], key: int, known: dict[int, str], *, is_typed: bool
) -> Candidates:
    """Finds the periods, and settles the other columns. `key` says what the rows are, and `known` has some roles."""
    table = part.table
    check_size(part.source, table.height, 0)
    check_size(part.source, 0, table.width - 100)
    titles = among_months(table.titles)
    earlier = [n for n, title in enumerate(titles) if _EARLIER.match(str(title)) and n not in known]
    known = known | dict.fromkeys(earlier[:1], "past_due")
    said = {n: role for n, each in enumerate(table.columns) if (role := part.said(each.name))}
    figures = [n for n in range(table.width) if n not in known and n not in said and not labels.is_total(titles[n])]
    # "Address 1" reads like a period, but holds text and has no others of its kind. A period full of typos has.
    kinds = {n: when.kind for n in figures if (when := moment(titles[n]) or moment(titles[n], True))}
    sure = {kind for n, kind in kinds.items() if not kind.endswith(" ") or _may_be_demand(table.columns[n])}
    worded = Candidates.of(
        table, DEMAND, [n for n in figures if kinds.get(n) not in sure and not is_calendar(titles[n])]
    )
    derived = _derived(part, figures)
    placed = [
        n
        for n in figures
        if n not in derived and (n not in worded or (worded[n].is_free and _may_be_demand(table.columns[n])))
    ]
    placed = placed[: len(placed) - _ends_in_a_total(part, placed)]
    line = timeline_of([table.columns[n].title for n in placed], part.reading) if placed else None
    part.periods = [n for n, number in zip(placed, line.numbers, strict=True) if number is not None] if line else []
    odd = [n for n in placed if n not in part.periods and titles[n] is not None]
    if line and is_typed:  # months in a language that we know only in part
        odd = [n for n in odd if not _sums_up(part, n)]
        part.is_in_order = any(part.periods[0] < n < part.periods[-1] for n in odd)
    if part.is_in_order or not line:
        part.periods, part.is_in_order = sorted([*part.periods, *(n for n in odd if n > key)]), True
    if more := [n for n, role in said.items() if role == "periods"]:
        part.periods, part.is_in_order = sorted([*part.periods, *more]), True
    if not part.periods:
        message = (
            "the table has no periods. Head its columns with dates, months, weeks or numbers. If it has lines, say so."
        )
        raise part.reading.stop(table.columns[key].title, message, [part.setting("(shape)", "lines")] * (not is_typed))
    if is_typed and table.is_turned:
        part.propose("repeats", "sum")
    found = Candidates.of_part(part, sorted({*range(table.width)} - {*part.periods} | {*more}))
    for n, each in found.items():
        if n in known:
            each.favour(known[n], 20)
        elif n in derived or labels.is_total(titles[n]) or each.role in (*_OF_LINES, UNKNOWN):
            each.role = IGNORE
    part.roles = settle(part, DEMAND, found, idle)
    if not line and not more and not is_typed and len(part.periods) < 2 + bool(part.roles.all("opening_stock")):
        column = table.columns[part.periods[0]]
        message = f'the table has no periods, unless "{column.name}" is one. A rate of sale needs a column for each.'
        part.reading.ask(column.title, message, [part.setting(column.name, "periods")], can_try=False)
    _check_others(part, found, [n for n in found if n not in {*known, *derived} and not part.roles[n].is_fixed])
    return found


def _may_be_demand(column: Column) -> bool:
    return (profile := Profile(column)).is_figures or profile.is_blank


def _derived(part: Part, figures: list[int]) -> list[int]:
    """Numbered columns such as "Scaled 1, Scaled 2" that stand apart from real periods. They get one warning."""
    titles = part.table.titles
    dated = [n for n in figures if is_calendar(titles[n]) or period_and_measure(titles[n])]
    apart = [n for n in figures if len(dated) > 1 and not dated[0] <= n <= dated[-1]]
    stems = {n: match[1] for n in apart if (match := re.fullmatch(r"(\D{4,})\d+", str(titles[n])))}
    counts = Counter(stems.values())
    found = [
        n
        for n, stem in stems.items()
        if counts[stem] > 1 and not DEMAND.knows(stem) and _may_be_demand(part.table.columns[n])
    ]
    if found:
        first, last = (part.table.columns[n].title for n in (found[0], found[-1]))
        span = f"from {shown(first.value)} to {shown(last.value)}"
        part.reading.general.warn(first, f"the columns {span} are not periods like the others, and were not used.")
    return found


def _ends_in_a_total(part: Part, placed: list[int]) -> bool:
    """Whether the last column has the others' sum in every row, under a header that does not go on from theirs."""
    columns = [part.table.columns[n] for n in placed]
    if len(columns) < 4 or is_calendar(columns[-1].title.value):
        return False
    before, own = moment(columns[-2].title.value), moment(columns[-1].title.value)
    if before and own and own.number - before.number < 100:
        return False
    sizes = rough_sizes(columns)
    return bool((sizes[:, :-1] > 0).sum() > 3 and np.allclose(sizes[:, :-1].sum(axis=1), sizes[:, -1]))


def _check_others(part: Part, found: Candidates, others: list[int]) -> None:
    """Makes sure that the figures which are in no period are not demand."""
    first, last = part.periods[0], part.periods[-1]
    for n in others:
        each, entry, title = found[n], part.roles[n], part.table.columns[n].title
        has_figures, is_inside = each.profile.is_figures and not each.profile.is_dates, first < n < last
        if entry.role != IGNORE or each.role != IGNORE or (each.profile.counts_rows and n < first):
            continue
        is_like_a_period = _shape(title.value) == _shape(part.table.titles[first])
        if has_figures and (labels.is_total(title.value) or (not is_like_a_period and _sums_up(part, n))):
            part.reading.decide(title, f"the column {shown(title.value)} sums up others, and was skipped.")
            entry.change(IGNORE, "It sums up other columns.")
        elif each.match and not is_like_a_period and not is_calendar(title.value):
            if has_figures and each.match.role.name in ("quantity", "delivered", "returned"):
                entry.change(UNKNOWN)
        elif has_figures and not is_inside and is_words(title.value) and not _is_like_a_month(title.value):
            entry.change(UNKNOWN)
        elif has_figures or (is_inside and title.value is not None and each.profile.is_blank):
            message = (
                f"the period is {shown(title.value)}. Write it like {shown(part.table.titles[first])}, if it is one."
            )
            part.reading.ask(title, message, entry.as_(IGNORE, "periods"), can_try=False)


def _shape(title: Value) -> str:
    """A header with each digit as 0, which is the same for 2025-W52 and 2025-W53."""
    return re.sub(r"\d", "0", str(title))


def _is_like_a_month(title: Value) -> bool:
    return is_calendar(title) or bool(get_close_matches(str(title).lower(), MONTHS, 1, 0.8))


def _sums_up(part: Part, column: int) -> bool:
    """Whether each figure is the sum, or the average, of the same run of periods."""
    periods, rows = part.periods, np.flatnonzero(~part.table.columns[column].is_blank[:40])
    grid = rough_sizes([part.table.columns[n].take(rows) for n in (*periods[:400], column)])
    if not grid[:, -1].any() or len(periods) < 2:
        return False
    sums, count = np.pad(grid[:, :-1].cumsum(axis=1), ((0, 0), (1, 0))), grid.shape[1] - 1
    for length in {2, 3, 4, 5, 6, 12, 13, count, sum(n < column for n in periods), sum(n > column for n in periods)}:
        runs = sums[:, length:] - sums[:, :-length] if 2 <= length <= count else sums[:, :0]
        for figures in (runs, runs / length) if length == count else (runs,):
            if np.isclose(figures, grid[:, -1:], atol=0.006).all(axis=0).any():
                return True
    return False
