"""The result sheets for many items."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from dls.model import limits
from dls.model.errors import LimitError
from dls.outputs import catalogue_sentences as say
from dls.outputs.order_table import picked
from dls.outputs.sheets.listing import figure_style, long_table, start, summed_table
from dls.outputs.sheets.page import COUNT, MONEY, PROSE, TEXT, Column, dashed, period_column
from dls.outputs.sheets.purchase_orders import list_sheet, to_send_sheet
from dls.outputs.sheets.reasons import reasons_sheet
from dls.outputs.sheets.summary import summary_sheet
from dls.results.catalogue import NO_ITEM, Result
from dls.results.together import Together
from dls.workbook import theme
from dls.workbook.layout import Block, ByColumn, Chart, Highlight, Series, Sheet, Style

# Where a row's item stands, for the button to see which one is selected.
ITEM_COLUMNS = {"Summary": 1, "Purchase orders": 3, "To send": 1, "Orders": 1, "Reasons": 1, "Exceptions": 1}


def _grid(name: str, result: Result) -> Sheet:
    codes, sizes = picked(result.catalogue.codes, np.flatnonzero(result.is_planned)), result.orders[result.is_planned]
    labels, label_style = period_column(result.catalogue.periods.labels)
    periods, style = len(labels), figure_style(sizes[sizes > 0])
    page = start(name, "Orders by item and period", max(periods + 1, 6), result, span=6)
    header = replace(theme.HEADER, wrap=False, valign="center")
    page.cells(
        ["Item", *labels],
        [replace(header, align="left"), *[replace(header, number_format=label_style.number_format)] * periods],
    )
    page.sheet.freeze, page.sheet.fit = (page.row - 1, 1), "width" if periods <= 26 else None
    page.fit(1, [max(codes, key=len)], TEXT)
    for column, largest in enumerate(sizes.max(axis=0).tolist(), 2):
        page.sheet.widths[column] = 13.0 if periods < 6 else 6.0
        page.fit(column, [largest], style)
        page.fit(column, [labels[column - 2]], replace(label_style, bold=True))
    page.sheet.blocks.append(Block(page.row, 1, ByColumn([codes, *sizes.T]), [TEXT, *[dashed(style)] * periods]))
    page.row += len(codes)
    return page.finish()


def _spend(name: str, result: Result) -> Sheet:
    spend, page = result.spend, start(name, "Spend by period", 7, result, note=say.limits(result))
    chart_row, page.sheet.heights[page.row] = page.row, 210.0
    page.row += 1
    labels, label_style = period_column(result.catalogue.periods.labels)
    columns: dict[str, tuple[Style, Any]] = {"Period placed": (label_style, labels)}
    for key, title, style in (
        ("orders", "Orders", COUNT),
        ("purchase_cost", "Purchase cost", MONEY),
        ("budget", "Budget", MONEY),
        ("ordering_cost", "Order cost", MONEY),
        ("freight_cost", "Freight", dashed(MONEY)),
        ("spend", "Spend", replace(MONEY, bold=True)),
    ):
        if key in spend:
            columns[title] = style, spend[key]
    spend_column, unsummed = len(columns), ["Budget"]
    for limit in (each for each in result.catalogue.limits if each.used_name in spend):
        for key in (limit.used_name, limit.option.name):
            unsummed.append(key.replace("_", " ").capitalize())
            columns[unsummed[-1]] = figure_style(spend[key].round(2)), spend[key].round(8)
    for column in range(page.columns + 1, len(columns) + 1):
        page.sheet.widths[column], page.columns = 13.0, column
    area = summed_table(page, columns, unsummed)
    note = "Spend is what the orders cost. The total cost on the summary also counts holding."
    title, series = (
        "Spend by the period in which orders are placed",
        [Series("Spend", replace(area, column=spend_column, columns=1), "column", theme.BLUE)],
    )
    if "budget" in spend:
        title, note = "Goods ordered against the budget", f"{note} The budget limits the purchase cost alone."
        series = [
            Series("Purchase cost", replace(area, column=3, columns=1), "column", theme.BLUE),
            Series("Budget", replace(area, column=4, columns=1), "line", theme.ORANGE),
        ]
    page.line(note, theme.NOTE)
    chart = Chart(title, replace(area, columns=1), series, chart_row, 1, page.pixels(1, page.columns) - 4, 268)
    page.sheet.charts.append(replace(chart, x_format=label_style.number_format, y_format="#,##0"))
    page.sheet.portrait = True
    return page.finish()


def _exceptions(name: str, result: Result) -> Sheet:
    page, found = start(name, "Exceptions", 3, result), result.findings
    page.sheet.widths[3] = 105.0
    if not found:
        page.line("There are none.")
        return page.finish()
    cells = [
        ["" if item == NO_ITEM else result.catalogue.codes[item] for item, _, _ in found],
        ["Left out" if kind == "error" else "Warning" for _, kind, _ in found],
        [message for _, _, message in found],
    ]
    area = long_table(page, [Column("Item", TEXT), Column("Kind", TEXT), Column("Cell and reason", PROSE)], cells)
    page.sheet.highlights.append(Highlight(area, f'=$B{area.row}="Left out"', theme.RED, theme.PALE_RED))
    return page.finish()


def order_sheets(result: Result, name_for: Callable[[str], str]) -> list[Sheet]:
    sheets = [list_sheet(name_for("Purchase orders"), result)]
    if result.catalogue.supply.suppliers:
        sheets.append(to_send_sheet(name_for("To send"), result))
    return sheets


def catalogue_sheets(result: Result, together: Together, name_for: Callable[[str], str]) -> list[Sheet]:
    if result.planned_count * len(result.catalogue.periods) > limits.CELLS:
        raise LimitError(f"The grid of orders would pass the limit of {limits.CELLS:,} cells. Write the orders as CSV.")
    return [
        summary_sheet(name_for("Summary"), result, together),
        *order_sheets(result, name_for),
        _grid(name_for("Orders"), result),
        _spend(name_for("Spend"), result),
        *([reasons_sheet(name_for("Reasons"), result, together)] if result.solution.linked else []),
        _exceptions(name_for("Exceptions"), result),
    ]
