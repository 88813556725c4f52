"""Applies the roles of rows, where an item has a row for each measure: demand, receipts, projected stock and so on."""

import re
from dataclasses import replace

import numpy as np

from dls.inputs.reading import Entry
from dls.inputs.sources.column import Column, Indices, Mask
from dls.inputs.sources.located import Cell
from dls.inputs.tables.item_list import EVERY_ITEM, NO_ITEM
from dls.inputs.tables.mapping import IGNORE, UNKNOWN
from dls.inputs.tables.part import Part
from dls.inputs.tables.records import Figures
from dls.inputs.values.words import words

DEMANDS = ("quantity", "added_demand", "firm_demand")
# Rows that follow from the others, though the stock before period 1 may be worked out from them.
RESULTS = ("stock", "planned_receipts")
# "Projected on hand | 200", where the stock before period 1 is typed into the label.
_STOCK_IN_LABEL = re.compile(r"[|:=(] ?(\d[\d.,]*)\)?$")


def rows_having(part: Part, *roles: str) -> Mask:
    return np.isin(part.columns("measure")[0].distinct.indices, part.measures.all(*roles))


def demand_rows(part: Part, items: Indices) -> tuple[Indices, Indices]:
    """Each row's item if it holds demand, and the same for firm orders."""
    if not part.measures:
        return items, np.full(len(items), NO_ITEM)
    usual, firm = rows_having(part, "quantity", "added_demand"), rows_having(part, "firm_demand")
    return np.where(usual, items, NO_ITEM), np.where(firm, items, NO_ITEM)


def _options(part: Part) -> list[tuple[Entry, Cell, Mask]]:
    """Each measure that is an option, with its label and its rows."""
    found = [(n, each) for n, each in part.measures.items() if each.role not in (*DEMANDS, *RESULTS, IGNORE, UNKNOWN)]
    return [(each, each.cell, part.columns("measure")[0].distinct.indices == n) for n, each in found if each.cell]


def line_figures(part: Part, items: Indices, periods: Indices) -> list[Figures]:
    """The options among lines, each of which has a measure, a period and a figure."""
    figures = []
    for entry, label, rows in _options(part):
        column = replace(part.columns("quantity")[0], title=label)
        figures.append(Figures(entry.role, column, np.where(rows, items, NO_ITEM), entry, part.mark, periods))
    return figures


def grid_figures(part: Part, items: Indices, periods: Indices) -> list[Figures]:
    """The options among the rows of a grid, and the stock and overdue demand that stand before period 1."""
    figures, by_period = list[Figures](), dict(zip(part.periods, periods.tolist(), strict=True))
    at_start, first = dict.fromkeys(part.roles.all("start"), 0), {part.periods[int(periods.argmin())]: 0}

    def add(role: str, entry: Entry, chosen: Mask, period_of: dict[int, int], owners: Indices = items) -> None:
        if len(rows := np.flatnonzero(chosen & (owners != NO_ITEM))) and period_of and entry.cell:
            cells = Column.stacked([part.table.columns[n].take(rows) for n in period_of])
            when, owners = np.repeat([*period_of.values()], len(rows)), np.tile(owners[rows], len(period_of))
            figures.append(Figures(role, replace(cells, title=entry.cell, unit=None), owners, entry, part.mark, when))

    for row, entry in part.option_rows.items():
        if entry.role not in ("item", IGNORE):
            add(entry.role, entry, np.arange(len(items)) == row, by_period, np.full(len(items), EVERY_ITEM))
    has_start = np.logical_or.reduce([np.zeros(len(items), bool), *(~each.is_blank for each in part.columns("start"))])
    for entry, _, rows in _options(part):
        if entry.role == "opening_stock":
            add(entry.role, entry, rows & has_start, at_start)
            add(entry.role, entry, rows & ~has_start, first)
        else:
            add(entry.role, entry, rows, at_start | by_period)
    if part.measures and at_start:
        add("past_due", part.roles[next(iter(at_start))], rows_having(part, *DEMANDS) & has_start, at_start)
    if (n := part.measures.one("stock")) is None or (label := part.measures[n].cell) is None:
        return figures
    stock, measure = rows_having(part, "stock") & (items >= 0), part.columns("measure")[0]
    add("opening_stock", part.measures[n], stock & has_start, at_start)
    for row in np.flatnonzero(stock & ~has_start).tolist():
        if match := _STOCK_IN_LABEL.search(str((cell := measure.cell(row)).value)):
            column = Column.of_cells(replace(cell, value="Stock"), [replace(cell, value=match[1])])
            figures.append(Figures("opening_stock", column, items[[row]]))
            has_start[row] = True
    if "projected" in words(label.value) and part.roles.one("opening_stock") is None:
        add("projected_stock", part.measures[n], stock & ~has_start, first)
        add("planned_receipts", part.measures[n], rows_having(part, "planned_receipts"), first)
    if (stock & has_start).any():
        message = "the figure before period 1 is the opening stock. The rest of this row is a result, and was not used."
        part.reading.decide(label, message)
    return figures
