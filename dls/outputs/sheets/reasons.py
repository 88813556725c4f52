"""The Reasons sheet: a sentence for each purchase order, and then the detail by item."""

import math

from dls.model import wording
from dls.model.order_list import supplier_at
from dls.outputs import reason_sentences as why
from dls.outputs.catalogue_sentences import offer_name, when
from dls.outputs.sheets.listing import long_table, start
from dls.outputs.sheets.page import MONEY, PROSE, TEXT, Column, Page, dashed
from dls.results.catalogue import Result
from dls.results.order_reasons import order_reasons
from dls.results.together import Together
from dls.workbook import theme
from dls.workbook.layout import Sheet

_STAKE = Column("Money at stake", dashed(MONEY))


def reasons_sheet(name: str, result: Result, together: Together) -> Sheet:
    catalogue, orders, reasons = result.catalogue, result.purchase_orders, order_reasons(together)
    page = start(name, "Why these suppliers and these orders", 5, result, note="The dearest decisions come first.")
    page.sheet.widths |= {1: 18.0, 2: 32.0, 3: 32.0, 5: 80.0}
    if lacking := why.left_out(together, len(orders) - len(reasons)):
        page.line(lacking, theme.NOTE)
    rows = [
        (
            f"Purchase order {each.order + 1}",
            supplier_at(catalogue.supply, orders.supplier[each.order]).name or "None named",
            f"In {when(catalogue, orders.placed[each.order])}, for {wording.money(orders.value[each.order])}",
            round(each.money, 8),
            why.order_reason(result, each),
        )
        for each in reasons
    ]
    if not rows:
        page.line("No order has a reason to list here.")
        return page.finish()
    columns = [Column("Order", TEXT), Column("Supplier", PROSE), Column("Placed", PROSE), _STAKE, Column("Why", PROSE)]
    long_table(page, columns, [list(cells) for cells in zip(*rows, strict=True)], has_filter=False)
    _add_details(page, together)
    return page.finish()


def _add_details(page: Page, together: Together) -> None:
    catalogue, (choices, moves) = together.catalogue, together.details
    rows: list[tuple[str, str, str, float | None, str]] = []
    for choice in choices:
        bought = f"{wording.quantity(choice.quantity)} in all from {offer_name(catalogue, choice.item, choice.offer)}"
        stake = None if choice.extra is None else round(choice.extra, 8)
        rows.append((catalogue.codes[choice.item], bought, "", stake, why.choice_reason(catalogue, choice)))
    for move in moves:
        planned, alone = (why.listed(catalogue, move.item, lines) for lines in (move.planned, move.alone))
        rows.append(
            (catalogue.codes[move.item], planned, alone, round(move.extra, 8), why.move_reason(catalogue, move))
        )
    if rows:
        page.heading(
            "Detail by item",
            "Planned alone, an item has its own cheapest orders, whatever the freight, order values and shared limits."
            " A reason says what those orders would do to this plan, with all other orders as they are.",
        )
        rows.sort(key=lambda row: -math.inf if row[3] is None else -row[3])
        columns = [
            Column("Item", TEXT),
            Column("In this plan", PROSE),
            Column("Planned alone", PROSE),
            _STAKE,
            Column("Why", PROSE),
        ]
        long_table(page, columns, [list(cells) for cells in zip(*rows, strict=True)])
