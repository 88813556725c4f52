"""The Policy sheet of an item that has several offers, or that is under a supplier's terms or a shared limit."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dls.model import wording
from dls.model.options import OPTIONS, RULES, Kind
from dls.model.order_list import supplier_at
from dls.model.supply import TERMS
from dls.outputs import catalogue_sentences as say
from dls.outputs.reason_sentences import reasons
from dls.outputs.sheets import answer
from dls.outputs.sheets.freshness import add_freshness
from dls.outputs.sheets.listing import figure_style, summed_table
from dls.outputs.sheets.page import COUNT, MONEY, PROSE, TEXT, Column, Page, dashed, period_column, with_decimals
from dls.results.catalogue import Result
from dls.results.item import ItemResult
from dls.results.together import Together
from dls.workbook import theme
from dls.workbook.cells import Area, column_letters
from dls.workbook.layout import Content, Formula, Sheet, Style

_COLUMNS = 9


def linked_policy_sheet(name: str, item: ItemResult, index: int, together: Together) -> Sheet:
    result, page = together.result, answer.policy_page(name, item.name, _COLUMNS)
    # Freight belongs to whole purchase orders, and so to the item only if it is alone on them.
    freight = result.spend.get("freight_cost") if result.planned_count == 1 and result.freight_cost else None
    for warning in item.warnings:
        page.line(warning, theme.WARNING)
    for note in (*item.plan_notes, *say.about_item(result, index)):
        page.line(note, theme.NOTE)

    _add_orders(page, index, together)
    cells = _add_periods(page, item, index, result, freight)
    _add_offers(page, item, index, result)
    _add_answer(page, item, index, result, cells, freight)
    page.sheet.print_area = Area("", 1, 1, page.row - 1, page.columns)
    short = say.item_shortage(item.plan)
    verdict = " ".join(filter(None, (short, say.verdict(result))))
    add_freshness(page, answer.STATUS_ROW, item.inputs, verdict, is_warning=bool(short) or not result.is_proven)
    answer.add_chart(page, item.plan, *(cells[title] for title in ("Period", "Delivery", "Demand", "Closing stock")))
    page.sheet.portrait = True
    return page.finish()


def _add_orders(page: Page, index: int, together: Together) -> None:
    result = together.result
    lines, catalogue = result.lines, result.catalogue
    own = np.flatnonzero(lines.item == index)
    page.heading("Orders to place")
    if not len(own):
        page.line("Nothing is ordered.")
    labels, label_style = period_column(catalogue.periods.labels)
    prices = lines.unit_price[own]
    columns = [
        Column("Place in period", label_style),
        Column("Arrives in", label_style),
        Column("Quantity", replace(figure_style(lines.quantity[own]), bold=True)),
        Column("Supplier", PROSE, 2),
        Column("Unit price", figure_style(prices, 2)),
        Column("Purchase cost", MONEY),
        Column("Order cost", MONEY),
    ]
    rows: list[list[Content]] = [
        [
            labels[lines.placed[n]],
            labels[lines.arrives[n]],
            float(lines.quantity[n]),
            say.offer_name(catalogue, index, int(lines.offer[n])),
            *map(float, (price, lines.goods[n] - result.line_discounts[n], lines.order_cost[n])),
        ]
        for n, price in zip(own.tolist(), prices, strict=True)
    ]
    if rows:
        page.table(columns, rows)
    if said := reasons(index, together):
        page.heading("Why")
        for reason in said:
            page.line(reason)


def _add_periods(page: Page, item: ItemResult, index: int, result: Result, freight: Any) -> dict[str, Area]:
    """Returns each column's cells by its title."""
    plan, problem, own = item.plan, item.problem, result.solution.linked[index]
    labels, label_style = period_column(problem.periods)
    sizes = with_decimals([*plan.demand, *plan.orders, *plan.closing_stock, *problem.receipts])
    costs = {
        "Ordering": own.item.fees(own.placed).sum(axis=0),
        **({} if freight is None else {"Freight": freight}),
        "Purchase": own.paid.sum(axis=0),
        "Holding": problem.full_holding_cost * plan.closing_stock,
    }
    columns: dict[str, tuple[Style, Any]] = {
        "Period": (label_style, labels),
        "Order placed": (replace(dashed(sizes), bold=True), plan.orders),
        **({"Receipts": (dashed(sizes), problem.receipts)} if problem.receipts.any() else {}),
        "Delivery": (dashed(sizes), plan.deliveries),
        "Demand": (sizes, plan.demand),
        "Closing stock": (sizes, plan.closing_stock),
        **({"Short": (dashed(sizes), plan.shortages)} if any(plan.shortages) else {}),
        **{title: (dashed(MONEY), values) for title, values in costs.items()},
        "Period total": (MONEY, sum(costs.values())),
    }
    page.heading("Period by period")
    for column in range(page.columns + 1, len(columns) + 1):
        page.sheet.widths[column], page.columns = 12.0, column
    area = summed_table(page, columns, ["Closing stock"])
    return {title: replace(area, column=number, columns=1) for number, title in enumerate(columns, 1)}


def _add_answer(page: Page, item: ItemResult, index: int, result: Result, cells: dict[str, Area], freight: Any) -> None:
    def total(*titles: str) -> str:
        return "=" + "+".join(f"{column_letters(cells[title].column)}{cells[title].last_row + 1}" for title in titles)

    plan, extra = item.plan, 0.0 if freight is None else result.freight_cost
    placed = result.lines.placed[result.lines.item == index]
    at_once = int(np.count_nonzero(placed == placed.min())) if len(placed) else 0
    ordering = ("Ordering",) if freight is None else ("Ordering", "Freight")
    lines: list[answer.Line] = [
        (
            "Ordering cost" if freight is None else "Ordering and freight",
            Formula(total(*ordering), plan.ordering_cost + extra),
            MONEY,
        ),
        ("Purchase cost", Formula(total("Purchase"), plan.purchase_cost), MONEY),
        ("Holding cost", Formula(total("Holding"), plan.holding_cost), MONEY),
        ("Number of orders", len(placed), COUNT),
        *answer.next_order_lines(
            plan, with_decimals(plan.orders), f"Next {at_once} orders, together" if at_once > 1 else "Next order"
        ),
    ]
    answer.add_answer(page, plan, plan.total_cost + extra, lines)


def _shown(row: Any) -> Content:
    """One value, or a word where it changes from period to period. Nothing for 0 and for no limit."""
    values = set(np.atleast_1d(row if row is not None else 0.0).tolist())
    return "varies" if len(values) > 1 else value if math.isfinite(value := values.pop()) and value else None


def _table(page: Page, titles: Sequence[str], rows: list[list[Content]], money: Sequence[str]) -> None:
    """The first column is a name. A column that is empty is left out."""
    kept = [n for n in range(len(titles)) if any(row[n] is not None for row in rows)]
    columns = [Column(titles[0], replace(TEXT, wrap=True))]
    for n in kept[1:]:
        numbers = [value for row in rows if isinstance(value := row[n], int | float)]
        columns.append(Column(titles[n], with_decimals(numbers, 2 if titles[n] in money else 0)))
    page.table(columns, [[row[n] for n in kept] for row in rows])


def _add_offers(page: Page, item: ItemResult, index: int, result: Result) -> None:
    catalogue, supply = result.catalogue, result.catalogue.supply
    page.heading("Prices and rules, as understood", " ".join(n for n in item.notes if n not in item.plan_notes))
    rows: list[list[Content]] = []
    for offer in supply.offers(index):
        own = catalogue.problem(index, offer)
        terms = [own.discount, *map(_shown, (own.order_cost, own.lead_time, own.smallest_order, own.max_order))]
        terms += [own.order_multiple, own.shelf_life if supply.shelf_lives.keys() & supply.offers(index) else None]
        for tier, start in enumerate(own.breaks.tolist()):
            name = say.offer_name(catalogue, index, offer)
            rows.append([name, start, _shown(own.prices[tier]) or 0.0, *(None if tier else term for term in terms)])
    names = ("discount", "order_cost", "lead_time", "min_order", "max_order", "order_multiple", "shelf_life")
    titles = ["Supplier", "From quantity", "Unit price", *(OPTIONS[name].label for name in names)]
    _table(page, titles, rows, ["Unit price", OPTIONS["order_cost"].label])

    suppliers = dict.fromkeys(supplier_at(supply, supply.supplier[offer]) for offer in supply.offers(index))
    rows = [
        [
            each.name,
            *map(_shown, (each.freight, each.min_order_value, each.free_freight_from)),
            f"{wording.quantity(100 * each.order_discount)}%" if each.order_discount else None,
            _shown(each.order_discount_from),
            each.currency or None,
            None if each.exchange_rate == 1 else each.exchange_rate,
        ]
        for each in suppliers
        if each.has_terms or each.currency
    ]
    if rows:
        page.gap()
        money = ["Freight", "Minimum order value", "Free freight from", "Order discount", "Order discount from"]
        _table(page, ["Supplier", *money, "Currency", "Exchange rate"], rows, money)
    if any(each.exchange_rate != 1 for each in suppliers):
        page.line("All amounts on this sheet are in your own currency.", theme.NOTE)

    page.gap()
    for option in (OPTIONS["holding_cost"], *RULES):
        if option.name not in (*TERMS, "receipts", "allow_leftover") and (
            value := _shown(getattr(item.problem, option.name))
        ):
            style = with_decimals([value]) if isinstance(value, float) else COUNT
            page.put(page.row, 1, option.label, TEXT)
            page.put(
                page.row,
                2,
                "yes" if option.kind is Kind.YES_NO else value,
                replace(style, number_format="0.000%") if option.kind is Kind.RATE else style,
            )
            page.row += 1
