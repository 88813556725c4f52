"""The shape of the Demand table: a line for each item and period, or a grid with the periods across or down."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from dls.inputs.detect.demand_grid import read_grid
from dls.inputs.detect.demand_lines import read_lines
from dls.inputs.detect.headers import are_in_a_row, counts_up
from dls.inputs.detect.measures import is_record
from dls.inputs.detect.outline import with_headings_as_codes
from dls.inputs.detect.period_columns import period_and_measure
from dls.inputs.detect.profile import Holds
from dls.inputs.detect.roles import Candidate, column_candidates
from dls.inputs.detect.years import with_years_joined
from dls.inputs.faults import CellError
from dls.inputs.sources.located import stem
from dls.inputs.sources.table import Table, distinct
from dls.inputs.tables.item_list import ItemList
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.records import Demand
from dls.inputs.tables.specs import DEMAND
from dls.inputs.values import labels
from dls.inputs.values.bands import is_range
from dls.inputs.values.numbers import is_number
from dls.inputs.values.periods import is_calendar, is_period
from dls.workbook.cells import Value


def strength(values: Sequence[Value]) -> int:
    """How surely these are periods, and not item codes: 3 for dates, 2 for 1, 2, 3, and 1 for 21, 22, 23."""
    values = [v for v in values if not is_range(v) or is_calendar(v)]
    values = [v for v in values if v is not None and not labels.is_total(v) and (is_period(v) or not DEMAND.knows(v))]
    dated = sum(is_calendar(value) or period_and_measure(value) is not None for value in values)
    if 2 * dated > len(values) or dated > 2:
        return 3
    numbered = [text for value in values if (text := str(value).removesuffix(".0").lstrip("PTMptm ")).isdecimal()]
    if counts_up(numbered) and (len(numbered) > 2 or len(numbered) == len(values)):
        return 2
    return int(len(numbered) > 3 and len(numbered[-1]) < 3 and are_in_a_row(numbered))


def read_demand(
    table: Table, items: ItemList, mark: str | None, idle: Collection[str], known_codes: Callable[[], set[str]]
) -> Demand:
    """`known_codes` gives the texts of the other tables, among which the item codes are."""
    items.only(stem(table.source.name))
    table = with_years_joined(_with_header(table) if table.header is None else with_headings_as_codes(table))
    if table.width == 1 and not DEMAND.knows(table.title(0).value):
        table = replace(table, header=["Demand"])
    titles = table.titles()
    across = strength(titles[:300])
    named = [n for n, title in enumerate(titles) if not (across and is_period(title))]
    found = column_candidates(table, DEMAND, named)
    chosen = {n: items.reading.settings.role("demand", each.name) for n, each in found.items()}

    def having(role: str) -> list[int]:
        return [n for n, each in found.items() if (chosen[n] or (each.role if each.is_sure else None)) == role]

    def lines(table: Table) -> Demand:
        return read_lines(table, items, mark, idle, known_codes)

    periods, amounts, codes = having("period"), having("quantity"), having("item")
    counters = [n for n, each in found.items() if each.profile.counts_rows and periods and n < periods[0]]
    codes = [n for n in codes if n not in counters or chosen[n]]
    first = (periods or codes or [0])[0]
    if "period" in chosen.values() or (amounts and periods and across < 3 and not is_record(table, first)):
        return lines(table)
    if amounts and not across and not periods:
        return lines(_with_periods(table, found, codes, amounts))
    if not amounts and table.width <= 1 + bool(codes and periods):
        raise table.refusal(0, "the table has no demand. Add a column for each period, or one headed Demand.")

    down = strength(table.values(first, 200))
    runs_down = down > across or (down == across and bool(periods))
    if not runs_down or is_record(table, first):
        if not codes and is_period(titles[0]) and all(v is None or is_number(v) for v in table.values(0, 50)):
            if table.height > 1:
                raise table.refusal(0, "the table has no item codes. Add a first column headed Item.")
            table = table.with_first_column("Measure", ["Demand"])
        return read_grid(table, items, mark, idle)
    others = [
        n for n, each in found.items() if n != first and chosen[n] != IGNORE and each.profile.holds is not Holds.NOTHING
    ]
    is_repeated = len(distinct(table.columns[first])[1]) < table.height - table.is_blank(first).sum()
    if set(codes) - {first} or len(periods) > 1 or (is_repeated and down == 3):
        return lines(table)
    if first + 1 == table.width or any(
        found[n].profile.holds is Holds.NUMBERS for n in others if n < first and n not in counters
    ):
        raise table.refusal(first, "the periods must stand to the left of the demand. Move this column first.")
    kept = [
        n
        for n in range(first, table.width)
        if n == first or n not in found or found[n].profile.holds is not Holds.TEXT or found[n].rule is None
    ]
    if len(kept) < 2:
        raise table.refusal(first, "the table has no demand. Add a column headed Demand.")
    return read_grid(table.only_columns(kept).turned(), items, mark, idle)


def _with_periods(table: Table, found: dict[int, Candidate], codes: list[int], amounts: list[int]) -> Table:
    """A table with a quantity, but with no column that is known to hold periods."""
    free = [n for n, each in found.items() if each.role == IGNORE and each.rule is None and n not in amounts]
    if not codes and (0 in amounts or labels.option_for(table.title(0).value)):
        return _numbered(table)
    if not codes:
        return _titled(table, 0)
    is_one_row_each = len(distinct(table.columns[codes[0]])[1]) == table.height
    if table.width == 3 and free and not is_one_row_each:
        return _titled(table, free[0])
    if table.width == 2 and not is_one_row_each and len(distinct(table.columns[codes[0]])[1]) == 1:
        return _numbered(table)
    return table


def _titled(table: Table, column: int) -> Table:
    return replace(table, header=["Period" if n == column else title for n, title in enumerate(table.titles())])


def _numbered(table: Table) -> Table:
    """Each row is a period, so a blank line might be one too."""
    steps = np.diff(table.rows)
    is_double_spaced = len(steps) > 2 and (steps == 2).all()
    if (steps > 1).any() and not is_double_spaced:
        row = int(np.argmax(steps > 1))
        blank = replace(table.cell(row, 0), row=int(table.rows[row]) + 1)
        raise CellError([blank.fault("this blank line may be a period. Type 0, or delete the line.")])
    return table.with_first_column("Period", range(1, table.height + 1))


def _with_header(table: Table) -> Table:
    """A header for a table that has none, if its shape allows only one reading."""
    width, first = table.width, table.values(0)
    numbered = list(range(1, width + 1))
    titles: Sequence[Value]
    if width == 1 or (width == 2 and strength(first[:200]) >= 2):
        titles = ["Period", "Demand"][-width:]
    elif width == 3 and (strength(table.values(1, 200)) == 3 or len(set(first)) <= len(first) / 2):
        titles = ["Item", "Period", "Demand"]
    elif not all(is_calendar(value) or (is_number(value) and not str(value).startswith("00")) for value in first[:50]):
        titles = ["Item", *numbered[:-1]]
    elif table.height == 1:
        titles = numbered
    elif table.height == 2 and counts_up([table.cell(0, n).value for n in range(width)]):
        return replace(table.only_rows(np.array([1])), header=numbered)
    else:
        raise CellError([table.cell(0, 0).fault("the table needs a header, such as Item and then the periods.")])
    return replace(table, header=titles)
