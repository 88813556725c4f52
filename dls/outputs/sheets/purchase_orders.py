"""The sheets of purchase orders: the whole list, and the ones to send next."""

from dataclasses import replace
from typing import Any

import numpy as np

from dls.outputs import catalogue_sentences as say
from dls.outputs.order_table import order_by_dates, order_table, picked
from dls.outputs.sheets.listing import MOST_ROWS, WORDS, column_sum, figure_style, long_table, start
from dls.outputs.sheets.page import COUNT, MONEY, TEXT, Column, Page, dashed, period_column
from dls.results.catalogue import Result
from dls.workbook import theme
from dls.workbook.cells import Area, column_letters
from dls.workbook.layout import Block, ByColumn, Content, Formula, Highlight, Sheet

_DAY = replace(TEXT, number_format="d mmm yyyy")
_FORMS = 200


def list_sheet(name: str, result: Result) -> Sheet:
    table, lines = order_table(result), result.lines
    labels, label_style = period_column(result.catalogue.periods.labels)
    table |= {"order_period": picked(labels, lines.placed), "arrival_period": picked(labels, lines.arrives)}
    for key in {"unit_price_in_currency", "total_in_currency"} & table.keys():  # or it would stand twice in a row
        table[key] = np.where(table["currency"] == "", np.nan, table[key])
    known = {
        "order_period": Column("Place in period", label_style),
        "arrival_period": Column("Arrives in", label_style),
        "item": Column("Item", TEXT),
        "quantity": Column("Quantity", replace(figure_style(table["quantity"]), bold=True)),
        "unit_price": Column("Unit price", figure_style(table["unit_price"], 2)),
        "purchase_cost": Column("Purchase cost", MONEY),
        "ordering_cost": Column("Order cost", MONEY),
        "supplier": Column("Supplier", WORDS),
        "purchase_order": Column("Purchase order", replace(COUNT, number_format="0")),
        "order_by": Column("Order by", replace(_DAY, indent=1)),
        "value": Column("Value", MONEY),
        "freight": Column("Freight", dashed(MONEY)),
        "total": Column("Total", replace(MONEY, bold=True)),
        "currency": Column("Currency", WORDS),
        "unit_price_in_currency": Column(
            "Unit price in currency", figure_style(table.get("unit_price_in_currency", lines.goods[:0]), 2)
        ),
        "total_in_currency": Column("Total in currency", MONEY),
        "order_discount": Column("Share of order discount", dashed(MONEY)),
    }
    keys = [key for key in known if key in table]
    note = "A purchase order's value, freight and total stand on its first line." if result.has_suppliers else None
    if result.order_discount:
        note = f"{note} The value is before the order discount. The purchase cost and the total are after it."
    page = start(
        name,
        "Purchase orders, the next ones first",
        len(keys),
        result,
        note=note,
        width=13.0 if len(keys) < 9 else 10.0,
    )
    if len(lines) > MOST_ROWS:
        page.line(f"A sheet cannot hold all {len(lines):,} orders. The CSV export does.", theme.WARNING)
    area = long_table(page, [known[key] for key in keys], [table[key] for key in keys])
    if result.has_suppliers and area.rows:
        is_first = f'=${column_letters(keys.index("total") + 1)}{area.row}<>""'
        page.sheet.highlights.append(Highlight(area, is_first, theme.NAVY, theme.PALE_BLUE))
    page.sheet.portrait = len(keys) < 10
    return page.finish()


def to_send_sheet(name: str, result: Result) -> Sheet:
    """Each supplier's next purchase order in its own currency, on a printed page of its own."""
    orders = result.purchase_orders
    firsts = sorted(np.unique(orders.supplier, return_index=True)[1].tolist())
    firsts = [index for index in firsts if orders.supplier[index] >= 0]
    note = "Each supplier's next purchase order, in its own currency. Printed, each has a page, without these top rows."
    if len(firsts) > _FORMS:
        note += f" These are the first {_FORMS}. The list of purchase orders has all."
    page = start(name, "Purchase orders to send", 5, result, note=note)
    page.sheet.widths |= {1: 26.0, 2: 15.0, 3: 14.0, 4: 18.0, 5: 18.0}
    page.sheet.portrait, top, dates = True, page.row, order_by_dates(result)
    if not firsts:
        page.line("Nothing is to be ordered from a named supplier.")
    for index in firsts[:_FORMS]:
        if page.row > top:
            page.sheet.page_breaks.append(page.row)
        _add_form(page, result, index, dates)
    page.sheet.print_area = Area("", top, 1, page.row - top, page.columns)
    return page.finish()


def _add_form(page: Page, result: Result, index: int, dates: Any) -> None:
    orders, lines, catalogue = result.purchase_orders, result.lines, result.catalogue
    own = slice(orders.first_line[index], orders.first_line[index] + orders.line_count[index])
    supplier = catalogue.supply.suppliers[orders.supplier[index]]
    rate, currency = supplier.exchange_rate, f" ({supplier.currency})" if supplier.currency else ""
    page.heading(f"Purchase order {index + 1}: {supplier.name}")
    days = [] if dates is None else [day for day in dates[own] if day]
    by = f" Order by {min(days).day} {min(days):%b %Y}." if days else ""
    page.line(f"To be placed in {say.when(catalogue, orders.placed[index])}.{by}")

    labels, label_style = period_column(catalogue.periods.labels)
    amounts = lines.goods[own] / rate
    prices = (amounts / lines.quantity[own]).round(8)
    columns = [
        Column("Item", TEXT),
        Column("Deliver for", label_style),
        Column("Quantity", figure_style(lines.quantity[own])),
        Column(f"Unit price{currency}", figure_style(prices, 2)),
        Column(f"Amount{currency}", MONEY),
    ]
    cells = picked(catalogue.codes, lines.item[own]), picked(labels, lines.arrives[own]), lines.quantity[own]
    area = page.table(columns, list(ByColumn([*cells, prices, amounts.round(8)])))
    extras = {"Discount": -round(float(orders.discount[index]) / rate, 8)} if orders.discount[index] else {}
    extras["Freight"] = round(float(orders.freight[index]) / rate, 8)
    rows: list[list[Content]] = [["Value", column_sum(area, 5, amounts.round(8))], *map(list, extras.items())]
    parts = "+".join(f"E{page.row + down}" for down in range(len(rows)))
    total = Formula(f"={parts}", round(float(amounts.sum()) + sum(extras.values()), 8))
    right = replace(TEXT, align="right")
    page.sheet.blocks.append(Block(page.row, 4, rows, [right, MONEY]))
    styles = [replace(style, bold=True, top=theme.NAVY, bottom=None) for style in (right, MONEY)]
    page.sheet.blocks.append(Block(page.row + len(rows), 4, [[f"Total{currency}", total]], styles))
    page.fit(5, [total], styles[1])
    page.row += len(rows) + 1
