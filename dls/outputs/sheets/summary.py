"""A catalogue's Summary sheet: the total, the spend by supplier, and each item's costs."""

from dataclasses import replace

import numpy as np

from dls.model.order_list import NOBODY
from dls.outputs import catalogue_sentences as say
from dls.outputs.sheets.listing import WORDS, column_sum, figure_style, long_table, start, summed_table
from dls.outputs.sheets.page import COUNT, MONEY, PERCENT, TEXT, Column, Page, dashed
from dls.results.catalogue import Result
from dls.results.together import Together
from dls.workbook import theme
from dls.workbook.cells import Area, column_letters
from dls.workbook.layout import Content, Formula, Highlight, Sheet, Style

_STATUS = {"ok": "Planned", "warning": "Planned, see Exceptions", "error": "Left out, see Exceptions"}
_COLUMNS = {
    "total_cost": Column("Total cost", replace(MONEY, bold=True)),
    "ordering_cost": Column("Ordering", MONEY),
    "purchase_cost": Column("Purchase", MONEY),
    "holding_cost": Column("Holding", MONEY),
    "orders": Column("Orders", COUNT),
    "saving_against_lot_for_lot": Column("Saving against lot-for-lot", dashed(MONEY)),
    "saving_by_buying_extra": Column("Buying extra would save", dashed(MONEY)),
    "closing_stock": Column("Stock left at the end", COUNT),
    "stock_credit": Column("Credit for that stock", dashed(MONEY)),
}


def _standing_out(style: Style) -> Style:
    return replace(style, bold=True, size=12, color=theme.GREEN, fill=theme.PALE_GREEN)


def summary_sheet(name: str, result: Result, together: Together) -> Sheet:
    figures = result.figures
    keys = [key for key in _COLUMNS if key in figures]
    if len(result.solution.linked) == result.planned_count:
        keys = [key for key in keys if not key.startswith("saving")]
    notes = say.bound(result), say.firm_orders(result), say.continuing(result), say.leftover(result), *result.notes
    title = "Order plan: summary" if result.has_suppliers else "Order plan: summary by item"
    page = start(name, title, len(keys) + 2, result, note=" ".join(filter(None, notes)), width=11.0)
    page.sheet.widths[1], answer_row = 16.0, page.row
    if result.has_suppliers:
        page.row += 3
        freight = _add_suppliers(page, result, together)
        page.heading("By item", "Freight belongs to whole purchase orders, so it is in no item's cost.")
    items = _add_items(page, result, keys)
    if result.has_suppliers:
        parts = Area("", answer_row + 1, 2, 2).address()
        answers = {
            "Total cost": Formula(f"=SUM({parts})", result.total_cost),
            "Items": Formula(f"={items}", result.total_cost - result.freight_cost),
            "Freight": Formula(f"={freight}", result.freight_cost),
        }
        page.sheet.heights[answer_row] = 24.0
        for row, (label, formula) in enumerate(answers.items(), answer_row):
            page.put(row, 1, label, _standing_out(TEXT) if row == answer_row else WORDS)
            page.put(row, 2, formula, _standing_out(MONEY) if row == answer_row else MONEY)
    page.sheet.portrait = True
    return page.finish()


def _add_suppliers(page: Page, result: Result, together: Together) -> str:
    """Returns the cell of the total freight."""
    said = say.together(together.saving, result), say.order_discount(result), say.limits(result)
    if any(said):
        page.gap()
    for sentence in filter(None, said):
        page.line(sentence)
    page.heading("Spend by supplier")
    orders, lines, suppliers = result.purchase_orders, result.lines, [*result.catalogue.supply.suppliers, NOBODY]
    whose, count = orders.supplier % len(suppliers), len(suppliers)
    goods, freight = (
        np.bincount(whose, orders.value - orders.discount, count),
        np.bincount(whose, orders.freight, count),
    )
    spend = goods + freight
    shown = [index for index in np.argsort(-spend, kind="stable").tolist() if index < count - 1 or index in whose]
    columns = {
        "Supplier": (TEXT, [suppliers[index].name or "None named" for index in shown]),
        "Goods and freight": (replace(MONEY, bold=True), spend[shown]),
        "Goods": (MONEY, goods[shown]),
        "Freight": (dashed(MONEY), freight[shown]),
        "Purchase orders": (COUNT, np.bincount(whose, minlength=count)[shown]),
        "Lines": (COUNT, np.bincount(lines.supplier % count, minlength=count)[shown]),
        "Share": (PERCENT, spend[shown] / (spend.sum() or 1.0)),
    }
    summed_table(page, columns, ["Share"])
    return f"D{page.row - 1}"


def _add_items(page: Page, result: Result, keys: list[str]) -> str:
    """Returns the cell of the items' total cost."""
    figures, total_row = result.figures, page.row
    page.row += 1
    columns = [Column("Item", TEXT), *(_COLUMNS[key] for key in keys), Column("Status", WORDS)]
    if "closing_stock" in keys:
        place = keys.index("closing_stock") + 1
        columns[place] = replace(columns[place], style=dashed(figure_style(figures["closing_stock"])))
    statuses = [_STATUS[status] for status in result.statuses]
    area = long_table(page, columns, [result.catalogue.codes, *(figures[key] for key in keys), statuses])
    page.sheet.heights[total_row] = 24.0
    sums: list[Content] = [
        None if key == "closing_stock" else column_sum(area, number, figures[key]) for number, key in enumerate(keys, 2)
    ]
    label = "All items" if result.has_suppliers else "Total"
    for number, (total, column) in enumerate(zip([label, *sums, None], columns, strict=True), 1):
        page.put(total_row, number, total, _standing_out(column.style))
    is_left_out = f'=${column_letters(len(columns))}{area.row}="{_STATUS["error"]}"'
    page.sheet.highlights.append(Highlight(area, is_left_out, theme.RED, theme.PALE_RED))
    return f"B{total_row}"
