"""Proposes the mapping of demand in a grid, with a column for each period. A row is an item, or one of its measures."""

import re
from collections.abc import Collection

import numpy as np

from dls.inputs.detect import rows, summaries
from dls.inputs.detect.keys import Neighbours
from dls.inputs.detect.measures import are_measures, is_demand, is_record, propose_measures
from dls.inputs.detect.period_columns import measures_as_rows, propose_periods
from dls.inputs.detect.profile import Profile
from dls.inputs.detect.quantities import check_no_money
from dls.inputs.detect.roles import Candidates
from dls.inputs.tables.item_list import ItemList
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.measures import DEMANDS, rows_having
from dls.inputs.tables.part import Part
from dls.inputs.tables.roles import ANY_CODE
from dls.inputs.tables.rows import Tally, enter_given_filters
from dls.inputs.tables.spec import own_role
from dls.inputs.tables.specs import DEMAND, MEASURES
from dls.inputs.tables.steps import fill_blanks
from dls.inputs.values import labels
from dls.inputs.values.numbers import is_number
from dls.inputs.values.periods import is_period
from dls.inputs.values.words import words
from dls.model import wording
from dls.model.options import ALL_OPTIONS

_OF_A_PLACE = frozenset({"customer", "location"})


def propose_grid(
    part: Part, items: ItemList, idle: Collection[str], neighbours: Neighbours, *, is_typed: bool = False
) -> None:
    """`is_typed` is for one item's rows on a sheet of the buyer's own, whose first column holds their labels."""
    measures_as_rows(part)
    item, measure = (None, 0) if is_typed else _label_columns(part)
    known = {n: role for n, role in ((item, "item"), (measure, "measure")) if n is not None}
    key, early = next(iter(known)), [] if measure is None else _before_period_1(part, measure)
    found = propose_periods(part, idle, key, known | dict.fromkeys(early, "start"), is_typed=is_typed)
    enter_given_filters(part)
    column, amounts = part.table.columns[key], [part.table.columns[n] for n in part.periods]
    places = [n for n in part.roles.all(IGNORE, "location") if _OF_A_PLACE & set(words(found[n].name))]
    if item is None:
        _name_records(part, key, items)
    else:
        summaries.skip_totals(part, column)
        if measure is None:
            _propose_option_rows(part, key)
            summaries.skip_bare_total(part, column, amounts)
            summaries.skip_group_totals(part, column, amounts, ~part.skipped, neighbours)
        # A pivot table names an item once, and then each of its measures, customers or sites.
        if measure is not None or any(
            n > item and not part.table.columns[n].is_blank[column.is_blank].all() for n in places
        ):
            rows.propose_fill(part, column)
    fill_blanks(part)
    rows.propose_filters(part, found)
    summaries.propose_subtotals(part, found, amounts)
    kept = Tally(part).kept
    if measure is not None:
        propose_measures(part, [*part.columns("start"), *amounts], idle, kept)
        kept &= rows_having(part, *DEMANDS)
    if item is not None and np.bincount(part.codes().indices[kept] + 1).max(initial=0) > 1:
        for n in (
            n
            for n in part.roles.all(IGNORE)
            if (found[n].profile.is_text or n in places) and not found[n].profile.is_constant
        ):
            part.roles[n].change("location")
            part.roles[n].is_passing = True
    span = f"{wording.label(amounts[0].title.value)} to {wording.label(amounts[-1].title.value)}"
    entry = part.enter(span, "periods", amounts[0].title, ["periods"])
    entry.samples, entry.is_passing = [wording.count(len(amounts), "period")], True
    titles = [cell for line in part.table.around for cell in line if re.match("(?i)sum of ", str(cell.value))]
    check_no_money([each.take(kept) for each in amounts[:12]], titles, entry, part.reading)


def _label_columns(part: Part) -> tuple[int | None, int | None]:
    """The column of item codes and the column of measures. One of them may be missing."""
    table = part.table
    found = Candidates.of(table, DEMAND, [n for n, title in enumerate(table.titles) if n == 0 or not is_period(title)])
    chosen = {part.said(each.name): n for n, each in found.items()}
    texts = [n for n, each in found.items() if each.profile.is_text and part.said(each.name) is None]
    measure = chosen.get(
        "measure", next((n for n in texts if is_record(c := table.columns[n]) or are_measures(c)), None)
    )
    if "item" in chosen:
        return chosen["item"], measure
    named = sorted((n for n in found.having("item") if n != measure), key=lambda n: -found[n].rank)
    if named and (found[named[0]].rank >= ANY_CODE or measure is None):
        free = [n for n in texts if found[n].is_free and n < named[0]]
        is_counter = found[named[0]].profile.counts_rows and len(named) > 1
        return (free[0] if free and found[named[0]].rank < 1 else named[1] if is_counter else named[0]), measure
    unnamed = [n for n in texts if found[n].role in (IGNORE, "item") and (measure is None or n < measure)]
    unnamed.sort(key=lambda n: found[n].role == IGNORE and not found[n].is_free)
    return (unnamed[0] if unnamed else None if measure is not None else 0), measure


def _before_period_1(part: Part, measure: int) -> list[int]:
    """The columns of a record that hold what is there at the start: stock, and what is overdue."""
    early, columns = [], part.table.columns
    demands = [row for row, name in enumerate(columns[measure].at()) if MEASURES.role_of(name) == "quantity"]
    for n in (n for n in range(measure + 1, len(columns) - 1) if not Profile(columns[n]).is_text):
        title = columns[n].title.value
        is_overdue = "overdue" in words(title) or labels.key(title) == "pd"
        if is_overdue or (columns[n].is_blank[demands].all() and (wording.label(title) == "0" or not is_period(title))):
            early.append(n)
        elif is_period(title) or not DEMAND.knows(title):
            break
    return early


def _name_records(part: Part, measure: int, items: ItemList) -> None:
    """Adds a column of item codes where one record follows another under a heading. A lone record names the item."""
    table, column = part.table, part.table.columns[measure]
    names, corner = column.at(), column.title.value
    above = [line[0].value for line in table.around if line and line[0].row < column.title.row]
    is_named = isinstance(corner, str) and not DEMAND.knows(corner) and not MEASURES.knows(corner)
    if len(demands := [name for name in names if is_demand(name)]) == len(set(demands)):
        if is_named and len(names) > 2:
            items.only(str(corner))
        return
    figures = table.with_columns(table.columns[n] for n in part.periods)
    is_header = [
        [*map(wording.label, row)] == [*map(wording.label, figures.titles)] for row in figures.rows(slice(None))
    ]
    # "Product 1" reads like a header, until the next record has another name in its place.
    is_named |= any(is_so and name not in (None, corner) for is_so, name in zip(is_header, names, strict=True))
    codes, code = [], corner if is_named else above[-1] if above else None
    for row, (name, values) in enumerate(zip(names, figures.rows(slice(None)), strict=True)):
        part.skipped[row] |= is_header[row] or (not MEASURES.knows(name) and not any(map(is_number, values)))
        code = name if part.skipped[row] and name is not None and DEMAND.role_of(name) != "period" else code
        codes.append(code)
    part.table = table.with_columns([*table.columns, table.added("Item of the heading", codes)])
    part.roles[table.width] = part.enter("Item of the heading", "item", column.title, ["item"])
    part.roles[table.width].is_passing = True


def _propose_option_rows(part: Part, item: int) -> None:
    """A row such as "Order cost" or "Budget" among the items holds for all of them."""
    column = part.table.columns[item]
    for row, code in enumerate(column.at() if len(column) < 5000 else ()):
        if isinstance(code, str) and re.fullmatch(r"\D{6,}", code) and labels.is_own_label(code):
            choices = [*ALL_OPTIONS, "pack_size", "min_line_value", "item", IGNORE]
            entry = part.option_rows[row] = part.enter(code, str(own_role(code)), column.cell(row), choices)
            part.skipped[row] |= entry.role != "item"
