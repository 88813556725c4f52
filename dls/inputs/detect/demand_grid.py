"""Demand as a grid with a column for each period. A row is an item, or one of an item's measures."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from dls.inputs.detect import measures
from dls.inputs.detect.items import option_figures, refuse_twins
from dls.inputs.detect.period_columns import PeriodColumns, period_columns, with_measures_as_rows
from dls.inputs.detect.profile import Holds, Profile
from dls.inputs.detect.quantities import check_no_money, quantities
from dls.inputs.detect.roles import Roles, column_candidates
from dls.inputs.detect.rows import counted_rows, weigh_kinds
from dls.inputs.detect.summaries import bare_total, subtotals, summary_rows
from dls.inputs.sources.located import Cell
from dls.inputs.sources.table import Indices, Mask, Table, as_objects, distinct
from dls.inputs.tables.horizon import check_size
from dls.inputs.tables.item_list import EVERY_ITEM, NO_ITEM, ItemList
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.records import Demand, Figures
from dls.inputs.tables.specs import DEMAND, MEASURES, own_role
from dls.inputs.values import labels
from dls.inputs.values.numbers import is_number
from dls.inputs.values.periods import is_period
from dls.inputs.values.states import State
from dls.inputs.values.words import words
from dls.model import wording
from dls.model.options import ALL_OPTIONS
from dls.model.problem import Floats

_OF_A_PLACE = frozenset({"customer", "location"})


def read_grid(
    table: Table, items: ItemList, mark: str | None, idle: Collection[str], *, is_typed: bool = False
) -> Demand:
    """`is_typed` is for one item's rows on a sheet of the buyer's own, whose first column holds their labels."""
    table, reading = with_measures_as_rows(table), items.reading
    item, measure = (None, 0) if is_typed else _label_columns(table, items)
    key = measure if item is None else item
    assert key is not None
    known = {n: role for n, role in ((item, "item"), (measure, "measure")) if n is not None}
    early = [] if measure is None else _before_period_1(table, measure)
    columns = period_columns(table, reading, idle, key, known, early, is_typed=is_typed)
    roles, placed = columns.roles, list(columns.period_of)
    check_size(table.source.name, table.height, len(placed))

    weigh_kinds(table, roles, item)
    kept, _ = counted_rows(table, roles, [State.VOID])
    kept &= ~summary_rows(table, roles, key)
    figures: list[Figures] = []
    if item is None:
        rows = _records(table, key, placed, items, kept)
    else:
        if measure is None:
            figures, kept = _rows_for_all_items(table, item, columns, kept, mark)
            kept &= ~bare_total(table, roles, item, placed, kept)
        continues = measure is not None or _is_by_customer(table, roles, item)
        rows, items.is_coded = items.enter(table, item, kept, continues=continues), True
        rows = np.where(subtotals(table, roles, rows, placed), NO_ITEM, rows)
    demand_rows = rows
    if measure is not None:
        of_row = measures.roles_of_rows(table, measure, [*early, *placed], reading, idle, rows >= 0)
        demand_rows = np.where(of_row.having("quantity"), rows, NO_ITEM)
        figures += _measure_figures(table, columns, early, of_row, rows, mark)
    if measure is None or len(of_row.roles.all("quantity")) == 1:
        _check_one_row_each(table, key, columns, demand_rows)
    figures += option_figures(table, roles, rows, mark)

    sizes = _by_period(quantities(table, placed, demand_rows, reading, mark), columns)
    column_of = {period: n for n, period in reversed(columns.period_of.items())}

    def cell(line: int, period: int) -> Cell:
        return table.cell(line, column_of.get(period, key))

    stating = [each for line in table.around for each in line]
    if table.units and len(units := {table.units[n] for n in placed}) == 1:
        stating.append(replace(table.title(placed[0]), value=f"({units.pop()})"))
    if measure is not None and (demand_rows >= 0).any():
        stating.append(table.cell(int(np.argmax(demand_rows >= 0)), measure))
    unit = roles.one("unit")
    demand = Demand(
        columns.horizon, sizes, demand_rows, None, cell, stating, None if unit is None else table.columns[unit], figures
    )
    demand.period_at = {int(table.places[n]): period for n, period in columns.period_of.items()}
    span = f"{wording.label(table.title(placed[0]).value)} to {wording.label(table.title(placed[-1]).value)}"
    count = wording.count(len(columns.horizon), "period")
    entry = reading.enter("demand", span, table.title(placed[0]).where, count, "periods", ["periods"])
    if not entry.is_set:
        titles = [cell for cell in stating if re.match("(?i)sum of ", str(cell.value))]
        check_no_money(table.only_rows(demand_rows >= 0), placed, titles, reading, entry.as_("periods"))
    return demand


def _is_by_customer(table: Table, roles: Roles, item: int) -> bool:
    """As a pivot table is that names an item once, and then each of its customers or sites."""
    named = [n for n in roles.all(IGNORE) if n > item and _OF_A_PLACE & set(words(roles.entries[n].name))]
    return any(not table.is_blank(n)[table.is_blank(item)].any() for n in named)


def _label_columns(table: Table, items: ItemList) -> tuple[int | None, int | None]:
    """The column of item codes and the column of measures. One of them may be missing."""
    titles = table.titles()
    found = column_candidates(table, DEMAND, [n for n, title in enumerate(titles) if n == 0 or not is_period(title)])
    chosen = {items.reading.settings.role("demand", each.name): n for n, each in found.items()}
    texts = [n for n, each in found.items() if each.profile.holds is Holds.TEXT and n != chosen.get("item")]
    texts = [n for n in texts if items.reading.settings.role("demand", found[n].name) is None]
    measure = chosen.get(
        "measure", next((n for n in texts if measures.is_record(table, n) or measures.are_measures(table, n)), None)
    )
    if "item" in chosen:
        return chosen["item"], measure
    named = sorted(
        (n for n, each in found.items() if each.role == "item" and n != measure), key=lambda n: -found[n].score
    )
    if named and (found[named[0]].score > 31.5 or measure is None):
        free = [n for n in texts if found[n].role == IGNORE and found[n].rule is None and n < named[0]]
        is_counter = found[named[0]].profile.counts_rows and len(named) > 1
        return (free[0] if free and found[named[0]].score < 31 else named[1] if is_counter else named[0]), measure
    unnamed = [
        n for n in texts if n != measure and found[n].role in (IGNORE, "item") and (measure is None or n < measure)
    ]
    unnamed.sort(key=lambda n: found[n].rule is not None and found[n].role == IGNORE)
    return (unnamed[0] if unnamed else None if measure is not None else 0), measure


def _before_period_1(table: Table, measure: int) -> list[int]:
    """The columns of a record that hold what is there at the start: stock, and what is overdue."""
    early = []
    demands = [row for row, name in enumerate(table.values(measure)) if MEASURES.role_of(name) == "quantity"]
    for n in range(measure + 1, table.width - 1):
        title, has_no_demand = table.title(n).value, table.is_blank(n)[demands].all()
        if Profile(table.columns[n]).holds is Holds.TEXT:
            continue
        is_overdue = "overdue" in words(title) or labels.key(title) == "pd"
        if is_overdue or (has_no_demand and (wording.label(title) == "0" or not is_period(title))):
            early.append(n)
        elif is_period(title) or not DEMAND.knows(title):
            break
    return early


def _records(table: Table, column: int, placed: list[int], items: ItemList, kept: Mask) -> Indices:
    """Each row's item, where one record follows another under a heading."""
    names, titles = table.values(column), table.titles()
    corner, above = titles[column], [line[0].value for line in table.around if line and line[0].row < table.header_row]
    is_named = (
        isinstance(corner, str) and not DEMAND.knows(corner) and not MEASURES.knows(corner) and corner != "Measure"
    )
    demands = [name for name in names if MEASURES.role_of(name) == "quantity"]
    if len(set(demands)) == len(demands):
        if is_named and len(names) > 2:
            items.only(str(corner))
        return np.where(kept, 0, NO_ITEM)
    figures = [[table.cell(row, n).value for n in placed] for row in range(table.height)]
    periods = [wording.label(titles[n]) for n in placed]
    is_header = [list(map(wording.label, row)) == periods for row in figures]
    # "Product 1" reads like a header, until the next record has another name in its place.
    is_named |= any(is_so and name not in (None, corner) for is_so, name in zip(is_header, names, strict=True))
    codes, code, is_heading = [], corner if is_named else above[-1] if above else None, np.zeros(table.height, bool)
    for row, name in enumerate(names):
        is_heading[row] = is_header[row] or (not MEASURES.knows(name) and not any(map(is_number, figures[row])))
        if is_heading[row] and name is not None and DEMAND.role_of(name) != "period":
            code = name
        codes.append(code)
    items.is_coded = True
    return items.enter(table.with_values(column, codes), column, kept & ~is_heading)


def _row_figures(
    role: str, label: Cell, table: Table, rows: Indices, items: Indices, period_of: dict[int, int]
) -> Figures:
    columns = list(period_of)

    def percents() -> Mask:
        return np.array([table.percents(n)[rows] for n in columns]).T.ravel()

    figures = Figures(
        role,
        label,
        np.array([as_objects(table.columns[n][rows]) for n in columns]).T.ravel(),
        np.repeat(items, len(columns)),
        lambda at: table.cell(int(rows[at // len(columns)]), columns[at % len(columns)]),
        percents,
        np.tile(list(period_of.values()), len(rows)),
    )
    return replace(figures, table="demand", name=str(label.value))


def _rows_for_all_items(
    table: Table, item: int, columns: PeriodColumns, kept: Mask, mark: str | None
) -> tuple[list[Figures], Mask]:
    """A row such as "Order cost" or "Budget" among the items is no item."""
    codes = table.values(item)
    found = (
        [
            row
            for row, code in enumerate(codes)
            if isinstance(code, str) and re.fullmatch(r"\D{6,}", code) and labels.is_own_label(code)
        ]
        if len(codes) < 5000
        else []
    )
    figures = []
    for row in found:
        label = table.cell(row, item)
        entry = columns.roles.reading.enter(
            "demand",
            str(label.value),
            label.where,
            "",
            str(own_role(label.value, None)),
            [*ALL_OPTIONS, "item", IGNORE],
        )
        if entry.role not in ("item", IGNORE):
            each = _row_figures(entry.role, label, table, np.array([row]), np.array([EVERY_ITEM]), columns.period_of)
            figures.append(replace(each, mark=mark))
        kept[row] &= entry.role == "item"
    return figures, kept


def _measure_figures(
    table: Table, columns: PeriodColumns, early: list[int], of_row: measures.RowRoles, items: Indices, mark: str | None
) -> list[Figures]:
    reading, figures = columns.roles.reading, []
    first = min(columns.period_of, key=columns.period_of.__getitem__)

    def add(role: str, label: Cell, chosen: Mask, period_of: dict[int, int]) -> None:
        if len(rows := np.flatnonzero(chosen & (items >= 0))) and period_of:
            figures.append(replace(_row_figures(role, label, table, rows, items[rows], period_of), mark=mark))

    at_start = dict.fromkeys(early, 0)
    has_early = np.logical_or.reduce([np.zeros(table.height, bool), *(~table.is_blank(n) for n in early)])
    for role, chosen, label in of_row.options():
        if role == "opening_stock":
            add(role, label, chosen & has_early, at_start)
            add(role, label, chosen & ~has_early, {first: 0})
        else:
            add(role, label, chosen, at_start | columns.period_of)
    demand, stock = of_row.having("quantity"), of_row.having("stock")
    add("past_due", table.title(early[0] if early else first), demand & has_early, at_start)
    if stock.any():
        label = table.cell(int(np.argmax(stock)), columns.roles.all("measure")[0])
        add("opening_stock", label, stock & has_early, at_start)
        # "Projected on hand | 200", where the stock before period 1 is typed into the label.
        cells = [
            table.cell(row, columns.roles.all("measure")[0]) for row in np.flatnonzero(stock & ~has_early).tolist()
        ]
        for cell, row in zip(cells, np.flatnonzero(stock & ~has_early).tolist(), strict=True):
            if match := re.search(r"[|:=(] ?(\d[\d.,]*)\)?$", str(cell.value)):
                figures.append(
                    Figures.of_cells(
                        "opening_stock", replace(cell, value="Stock"), [replace(cell, value=match[1])], int(items[row])
                    )
                )
                has_early[row] = True
        if {"projected"} & set(words(label.value)):
            add("projected_stock", label, stock & ~has_early, {first: 0})
            add("planned_receipts", label, of_row.having("planned_receipts"), {first: 0})
        if (stock & has_early).any():
            reading.decide(
                label,
                "the figure before period 1 is the opening stock. The rest of this row is a result, and was not used.",
            )
    return figures


def _check_one_row_each(table: Table, key: int, columns: PeriodColumns, items: Indices) -> None:
    """Rows of one item add up only if a customer, a site or the like tells them apart."""
    if np.bincount(items[items >= 0]).max(initial=0) < 2:
        return
    roles = columns.roles
    apart = [
        n
        for n in (*roles.all(IGNORE), *roles.all("status"), *roles.all("unit"))
        if roles.candidates[n].profile.holds is Holds.TEXT or _OF_A_PLACE & set(words(roles.entries[n].name))
    ]
    keys = list(zip(items.tolist(), *(distinct(table.columns[n])[0].tolist() for n in apart), strict=True))
    if refuse_twins(table, key, items, keys, roles.reading) < (np.bincount(items[items >= 0]) > 1).sum():
        roles.reading.decide(table.title(apart[0]), "an item's rows that differ here were added up.")


def _by_period(sizes: Floats, columns: PeriodColumns) -> Floats:
    periods = list(columns.period_of.values())
    if periods == list(range(len(columns.horizon))):
        return sizes
    grouped = np.zeros((len(columns.horizon), len(sizes)))
    np.add.at(grouped, periods, sizes.T)
    return np.ascontiguousarray(grouped.T)
