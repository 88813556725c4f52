"""Proposes the shape of the demand: a line for each item and period, or a grid with the periods across or down."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from dls.inputs.detect.demand_grid import propose_grid
from dls.inputs.detect.demand_lines import propose_lines
from dls.inputs.detect.headers import are_in_a_row, counts_up
from dls.inputs.detect.keys import LEAST_CODE, Neighbours
from dls.inputs.detect.measures import is_record
from dls.inputs.detect.period_columns import period_and_measure
from dls.inputs.detect.profile import Profile
from dls.inputs.detect.roles import Candidate, Candidates
from dls.inputs.faults import CellError
from dls.inputs.sources.column import rows_above
from dls.inputs.tables.dated_lines import with_years
from dls.inputs.tables.item_list import ItemList
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.part import Part
from dls.inputs.tables.roles import ORDER
from dls.inputs.tables.specs import DEMAND
from dls.inputs.values import labels
from dls.inputs.values.bands import is_range
from dls.inputs.values.numbers import is_number
from dls.inputs.values.periods import is_calendar, is_period
from dls.inputs.values.words import words
from dls.workbook.cells import Value

# How surely some labels are periods, and not item codes.
NUMBERS_IN_A_ROW, NUMBERS_FROM_ONE, DATES = 1, 2, 3


def likeness_to_periods(values: Sequence[Value]) -> int:
    """One of the three grades above, or 0."""
    values = [v for v in values if not is_range(v) or is_calendar(v)]
    values = [v for v in values if v is not None and not labels.is_total(v) and (is_period(v) or not DEMAND.knows(v))]
    dated = sum(is_calendar(value) or period_and_measure(value) is not None for value in values)
    if 2 * dated > len(values) or dated > 2:
        return DATES
    numbered = [text for value in values if (text := str(value).removesuffix(".0").lstrip("PTMptm ")).isdecimal()]
    if counts_up(numbered) and (len(numbered) > 2 or len(numbered) == len(values)):
        return NUMBERS_FROM_ONE
    return NUMBERS_IN_A_ROW * (len(numbered) > 3 and len(numbered[-1]) < 3 and are_in_a_row(numbered))


def propose_demand(part: Part, items: ItemList, idle: Collection[str], neighbours: Neighbours) -> None:
    """`idle` are the roles that other tables have taken over."""
    if part.table.width == 1 and not DEMAND.knows(part.table.titles[0]):
        part.table = part.table.with_titles(["Demand"])
    table, said = part.table, part.option("shape")
    across = likeness_to_periods(table.titles[:300]) if said != "lines" else 0
    found = Candidates.of(
        table, DEMAND, [n for n, title in enumerate(table.titles) if not (across and is_period(title))]
    )
    chosen = {n: part.said(each.name) for n, each in found.items()}

    def having(role: str) -> list[int]:
        return [n for n, each in found.items() if (chosen[n] or (each.role if each.is_sure else None)) == role]

    periods, amounts, codes = having("period"), having("quantity"), having("item")
    amounts = amounts or (found.having("quantity") if periods and codes else [])
    counters = [n for n, each in found.items() if each.profile.counts_rows and periods and n < periods[0]]
    codes = [n for n in codes if n not in counters or chosen[n]]
    first = (periods or codes or [0])[0]
    column, down = table.columns[first], likeness_to_periods(table.columns[first].at(slice(200)))
    if "period" in chosen.values() or (amounts and periods and across < DATES and not is_record(column)):
        shape = "lines"
    elif amounts and not across and not periods and said in (None, "lines"):
        shape = "lines"
        _find_periods(part, found, codes, amounts)
    elif not amounts and table.width <= 1 + bool(codes and periods):
        raise table.refusal("the table has no demand. Add a column for each period, or one headed Demand.")
    elif not (down > across or (down == across and periods)) or is_record(column):
        shape = "grid"
    else:
        is_repeated = down == DATES and not Profile(column).is_unique and not having("year")
        shape = "lines" if set(codes) - {first} or len(periods) > 1 or is_repeated else "grid_down"
    shape = part.propose("shape", shape).role
    if shape == "lines":
        return propose_lines(part, idle, neighbours)
    if shape == "grid_down":
        _turn(part, found, first, [n for n, role in chosen.items() if role == IGNORE] + counters)
    elif not codes and is_period(table.titles[0]) and all(v is None or is_number(v) for v in column.at(slice(50))):
        if table.height > 1:
            raise table.refusal("the table has no item codes. Add a first column headed Item.")
        part.table = table.with_columns([table.added("Measure", ["Demand"]), *table.columns])
    propose_grid(part, items, idle, neighbours)


def _turn(part: Part, found: Candidates, first: int, idle: list[int]) -> None:
    """Makes a grid whose periods run down the column `first` one whose periods run across."""
    table, years = part.table, found.sure("year")
    before = [n for n in found if n < first and n not in (*idle, *years) and found[n].profile.is_figures]
    if first + 1 == table.width or before:
        raise table.refusal("the periods must stand to the left of the demand. Move this column first.", first)
    notes = [n for n, each in found.items() if each.profile.is_text and each.match]
    kept = [table.columns[n] for n in range(first + 1, table.width) if n not in (*notes, *years)]
    if not kept:
        raise table.refusal("the table has no demand. Add a column headed Demand.", first)
    periods = with_years(table.columns[first], table.columns[years[0]], None) if years else table.columns[first]
    part.start_from(replace(table, columns=[periods, *kept]).turned())
    part.rows_across = table.height


def _find_periods(part: Part, found: Candidates, codes: list[int], amounts: list[int]) -> None:
    """Heads the likeliest column Period, or numbers the rows, in a table that has a quantity but no known periods."""
    table = part.table
    free = [n for n, each in found.items() if (each.is_free or each.role == "year") and n not in amounts]
    is_repeated = bool(codes) and not found[codes[0]].profile.is_unique
    is_one_item = is_repeated and table.width == 2 and found[codes[0]].profile.is_constant
    if is_one_item or (not codes and (0 in amounts or labels.option_for(table.titles[0]))):
        steps = np.diff(table.columns[0].rows)
        if (steps > 1).any() and not (
            len(steps) > 2 and (steps == 2).all()
        ):  # each row is a period, so a gap may be one
            above = table.columns[0].cell(int(np.argmax(steps > 1)))
            message = "this blank line may be a period. Type 0, or delete the line."
            raise CellError([replace(above, row=above.row + 1).fault(message)])
        part.table = table.with_columns([table.added("Period", range(1, table.height + 1)), *table.columns])
    elif not codes or (table.width == 3 and free and is_repeated and _are_surely_periods(found[free[0]])):
        at = free[0] if codes else 0
        part.table = table.with_titles("Period" if n == at else title for n, title in enumerate(table.titles))


def _are_surely_periods(candidate: Candidate) -> bool:
    """Whether a column under an unknown header holds periods, and not the numbers of orders or the names of sites."""
    profile, of_orders = candidate.profile, ORDER.headers[0].groups[0].intersection(words(candidate.name))
    are_small = max(profile.numbers, default=0) < LEAST_CODE
    return candidate.role == "year" or (profile.are_periods and (profile.are_dated or (are_small and not of_orders)))


def with_header(part: Part) -> None:
    """Heads a table that has no header, if its shape allows only one reading. Else lifts a report's headings."""
    table = part.table
    if table.has_header:
        return _headings_as_codes(part)
    width, first, numbered = table.width, table.columns[0].at(), list(range(1, table.width + 1))
    titles: Sequence[Value] = numbered
    if any(each.is_of_column for each in part.given(*DEMAND.roles) if each.name.lower().startswith("column ")):
        titles = [None] * width
    elif width == 1 or (width == 2 and likeness_to_periods(first[:200]) >= NUMBERS_FROM_ONE):
        titles = ["Period", "Demand"][-width:]
    elif width == 3 and (
        likeness_to_periods(table.columns[1].at(slice(200))) == DATES or 2 * len(set(first)) <= len(first)
    ):
        titles = ["Item", "Period", "Demand"]
    elif not all(is_calendar(value) or (is_number(value) and not str(value).startswith("00")) for value in first[:50]):
        titles = ["Item", *numbered[:-1]]
    elif table.height == 2 and counts_up(table.row(0)):
        part.start_from(table.take(slice(1, 2)))
    elif table.height > 1:
        message = "the table needs a header, such as Item and then the periods. Or name its columns by their letters."
        raise part.reading.stop(table.columns[0].cell(0), message, [part.setting("column A", "item")])
    part.table = part.table.with_titles(titles)


def _headings_as_codes(part: Part) -> None:
    """In a report that names each item once, in a heading above its lines, puts the heading into each line."""
    table, first = part.table, part.table.columns[0]
    if table.width < 3 or first.is_floats or not first.is_blank.any():
        return
    is_heading = ~first.is_blank & (table.filled_counts == 1)
    if is_heading[0] and all("total" in labels.key(name).split() for name in first.at(~first.is_blank & ~is_heading)):
        table = table.with_column(0, replace(first, data=first.take(rows_above(~is_heading)).data))
        if table.titles[0] is None and "item" not in map(DEMAND.role_of, table.titles):
            table = table.with_titles(["Item", *table.titles[1:]])
        part.reshape(table.take(first.is_blank), np.flatnonzero(first.is_blank))
