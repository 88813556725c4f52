"""The result sheets for many items, and the purchase orders as CSV."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dls import wording
from dls.model import limits
from dls.model.errors import LimitError
from dls.outputs.order_table import order_table, picked
from dls.outputs.sheets.page import COUNT, MONEY, PROSE, TEXT, Column, Page, dashed, period_column, with_decimals
from dls.result import NO_ITEM, Result
from dls.workbook import theme
from dls.workbook.cells import LAST_ROW
from dls.workbook.layout import Block, Chart, Content, Formula, Highlight, Series, Sheet

_STATUS = {"ok": "Planned", "warning": "Planned, see Exceptions", "error": "Left out, see Exceptions"}
_WORDS = replace(TEXT, indent=1)


def _rows(*columns: Sequence[Any]) -> list[tuple[Content, ...]]:
    return list(zip(*columns, strict=True))


def _cells(values: Any) -> list[Content]:
    return [None if math.isnan(value) else value for value in values.astype(float).tolist()]


def totals_sentence(result: Result) -> str:
    count, planned = len(result.catalogue.codes), result.planned_count
    if planned == count:
        return f"All {wording.count(count, 'item')} planned, each proven cheapest."
    left_out = count - planned
    return (
        f"{planned:,} of {count:,} items planned. {wording.count(left_out, 'item')} with an error"
        f" {'is' if left_out == 1 else 'are'} left out of all totals."
    )


def _start(name: str, title: str, columns: int, result: Result, span: int | None = None) -> Page:
    page = Page(name, columns, 13.0)
    page.columns = span or columns
    page.title(title)
    if result.remarks.heading:
        page.line(result.remarks.heading, theme.WARNING)
    page.line(
        totals_sentence(result), replace(theme.PARAGRAPH, color=theme.GREEN) if result.is_whole else theme.WARNING
    )
    page.columns = columns
    page.gap()
    return page


def _summary(name: str, result: Result) -> Sheet:
    summary = result.figures
    page = _start(name, "Order plan: summary by item", 9, result)
    page.sheet.widths[1] = 18.0
    total_row = page.row
    page.row += 1
    keys = ["total_cost", "ordering_cost", "purchase_cost", "holding_cost", "orders"]
    keys += ["saving_against_lot_for_lot", "saving_by_buying_extra"]
    titles = [
        "Total cost",
        "Ordering",
        "Purchase",
        "Holding",
        "Orders",
        "Saving against lot-for-lot",
        "Buying extra would save",
    ]
    styles = [replace(MONEY, bold=True), MONEY, MONEY, MONEY, COUNT, dashed(MONEY), dashed(MONEY)]
    columns = [Column("Item", TEXT), *map(Column, titles, styles), Column("Status", _WORDS)]
    statuses = [_STATUS[status] for status in result.statuses]
    area = page.filtered_table(
        columns, _rows(result.catalogue.codes, *(_cells(summary[key]) for key in keys), statuses)
    )
    page.sheet.heights[total_row] = 24.0
    for number, (key, column) in enumerate(zip([None, *keys, None], columns, strict=True), 1):
        cells = replace(area, column=number, columns=1).address()
        total = (
            Formula(f"=SUM({cells})", math.fsum(np.nan_to_num(summary[key])))
            if key
            else "Total"
            if number == 1
            else None
        )
        page.put(
            total_row,
            number,
            total,
            replace(column.style, bold=True, size=12, color=theme.GREEN, fill=theme.PALE_GREEN),
        )
    page.sheet.highlights.append(Highlight(area, f'=$I{area.row}="{_STATUS["error"]}"', theme.RED, theme.PALE_RED))
    return page.finish()


def _purchase_orders(name: str, result: Result) -> Sheet:
    page = _start(name, "Purchase orders, the next ones first", 7, result)
    orders, lines = order_table(result), result.lines
    if len(lines) > LAST_ROW - 10:
        page.line(f"A sheet cannot hold all {len(lines):,} orders. The CSV export does.", theme.WARNING)
    labels, label_style = period_column(result.catalogue.periods.labels)
    orders |= {"order_period": picked(labels, lines.placed), "arrival_period": picked(labels, lines.arrives)}
    columns = [
        Column("Place in period", label_style),
        Column("Arrives in", label_style),
        Column("Item", TEXT),
        Column("Quantity", replace(with_decimals(np.unique(orders["quantity"])), bold=True)),
        Column("Unit price", with_decimals(np.unique(orders["unit_price"]), 2)),
        Column("Purchase cost", MONEY),
        Column("Order cost", MONEY),
    ]
    page.filtered_table(columns, _rows(*(column[: LAST_ROW - 10].tolist() for column in orders.values())))
    return page.finish()


def _grid(name: str, result: Result) -> Sheet:
    codes = picked(result.catalogue.codes, np.flatnonzero(result.is_planned)).tolist()
    periods = len(result.catalogue.periods)
    page = _start(name, "Orders by item and period", max(periods + 1, 6), result, span=6)
    labels, label_style = period_column(result.catalogue.periods.labels)
    sizes = result.orders[result.is_planned]
    style = with_decimals(np.unique(sizes))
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
    rows = [[code, *row] for code, row in zip(codes, sizes.tolist(), strict=True)]
    page.sheet.blocks.append(Block(page.row, 1, rows, [TEXT, *[dashed(style)] * periods]))
    page.row += len(rows)
    return page.finish()


def _spend(name: str, result: Result) -> Sheet:
    spend = result.spend
    page = _start(name, "Spend by period", 9, result)
    chart_row, page.sheet.heights[page.row] = page.row, 210.0
    page.row += 1
    labels, label_style = period_column(result.catalogue.periods.labels)
    styles = [label_style, COUNT, MONEY, MONEY, replace(MONEY, bold=True)]
    columns = list(map(Column, ["Period placed", "Orders", "Purchase cost", "Order cost", "Spend"], styles))
    area = page.table(columns, _rows(labels, *(_cells(spend[key]) for key in spend)))
    sums = [
        Formula(f"=SUM({replace(area, column=number, columns=1).address()})", math.fsum(spend[key]))
        for number, key in enumerate(spend, 2)
    ]
    page.cells(["Total", *sums], [replace(style, bold=True, top=theme.NAVY, bottom=None) for style in styles])
    page.line("Spend is what the orders cost. The total cost on the summary also counts holding.", theme.NOTE)
    series = Series("Spend", replace(area, column=5, columns=1), "column", theme.BLUE)
    periods = replace(area, columns=1)
    width = page.pixels(1, page.columns) - 4
    chart = Chart("Spend by the period in which orders are placed", periods, [series], chart_row, 1, width, 268)
    page.sheet.charts.append(replace(chart, x_format=label_style.number_format, y_format="#,##0"))
    return page.finish()


def _exceptions(name: str, result: Result) -> Sheet:
    page = _start(name, "Exceptions", 3, result)
    page.sheet.widths[3] = 105.0
    found = result.findings[: LAST_ROW - 10]
    if not found:
        page.line("There are none.")
        return page.finish()
    rows = [
        ("" if item == NO_ITEM else result.catalogue.codes[item], "Left out" if kind == "error" else "Warning", message)
        for item, kind, message in found
    ]
    columns = [Column("Item", TEXT), Column("Kind", TEXT), Column("Cell and reason", PROSE)]
    area = page.filtered_table(columns, rows)
    page.sheet.highlights.append(Highlight(area, f'=$B{area.row}="Left out"', theme.RED, theme.PALE_RED))
    return page.finish()


SHEETS: dict[str, Callable[[str, Result], Sheet]] = {
    "Summary": _summary,
    "Purchase orders": _purchase_orders,
    "Orders": _grid,
    "Spend": _spend,
    "Exceptions": _exceptions,
}


# Where a row's item stands, for the button to see which one is selected.
ITEM_COLUMNS = {"Summary": 1, "Purchase orders": 3, "Orders": 1, "Exceptions": 1}


def catalogue_sheets(result: Result, name_for: Callable[[str], str]) -> list[Sheet]:
    if result.planned_count * len(result.catalogue.periods) > limits.CELLS:
        raise LimitError(f"The grid of orders would pass the limit of {limits.CELLS:,} cells. Write the orders as CSV.")
    return [make(name_for(title), result) for title, make in SHEETS.items()]
