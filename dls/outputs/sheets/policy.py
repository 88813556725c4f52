"""The Policy sheet: the answer, its orders, the periods and the chart. `why` adds the rest."""

from dataclasses import replace

from dls.model import wording
from dls.model.options import ALL_UNITS
from dls.outputs import item_text
from dls.outputs.sheets import answer, why
from dls.outputs.sheets.freshness import add_freshness
from dls.outputs.sheets.page import COUNT, MONEY, PROSE, Column, Page, period_column, with_decimals
from dls.outputs.sheets.period_table import PeriodTable, add_inputs
from dls.results.explanation import Explanation
from dls.results.item import ItemResult
from dls.results.orders import Order
from dls.results.rules_of_thumb import extra_cost
from dls.workbook import theme
from dls.workbook.cells import Area
from dls.workbook.layout import Content, Formula, Sheet, Style

_WARNINGS_ON_TOP = 4


def policy_sheet(name: str, result: ItemResult, explanation: Explanation) -> Sheet:
    plan, problem = result.plan, result.problem
    periods = PeriodTable(problem, plan, explanation)
    page = answer.policy_page(name, result.name, len(periods.columns))

    warnings = result.warnings
    advice = item_text.top_advice(problem, explanation)
    if warnings or advice or result.plan_notes:
        page.gap()
    for warning in warnings[:_WARNINGS_ON_TOP]:
        page.line(warning, theme.WARNING)
    if len(warnings) > _WARNINGS_ON_TOP:
        page.line(
            f"See the end of this sheet for {wording.count(len(warnings) - _WARNINGS_ON_TOP, 'more warning')}.",
            theme.WARNING,
        )
    for line in advice:
        page.line(line, theme.GOOD)
    for note in result.plan_notes:
        page.line(note, theme.NOTE)

    _add_orders(page, result, explanation, periods.quantities)
    periods.add_to(page)
    add_inputs(page, result)
    why.add_why(page, problem, plan, explanation)
    if len(warnings) > _WARNINGS_ON_TOP:
        page.heading("More warnings")
        for warning in warnings[_WARNINGS_ON_TOP:]:
            page.line(warning, theme.WARNING)

    _add_answer(page, result, explanation, periods)
    page.sheet.print_area = Area("", 1, 1, page.row - 1, page.columns)
    is_warning = bool(result.gap) or any(plan.shortages)
    add_freshness(page, answer.STATUS_ROW, result.inputs, item_text.verdict(result), is_warning=is_warning)
    answer.add_chart(page, plan, *map(periods.area, ("period", "delivery", "demand", "stock")))
    return page.finish()


def _add_answer(page: Page, result: ItemResult, explanation: Explanation, periods: PeriodTable) -> None:
    plan = result.plan
    lines: list[answer.Line] = [
        ("Ordering cost", Formula(f"={periods.total('ordering')}", plan.ordering_cost), MONEY),
        ("Purchase cost", Formula(f"={periods.total('purchase')}", plan.purchase_cost), MONEY),
        ("Holding cost", Formula(f"={periods.total('holding')}", plan.holding_cost), MONEY),
        (
            "Number of orders",
            Formula(f'=COUNTIF({periods.area("order").address()},">0")', len(explanation.orders)),
            COUNT,
        ),
        *answer.next_order_lines(plan, periods.quantities),
    ]
    for title, other in (
        ("lot-for-lot", explanation.alternatives.get("lot-for-lot")),
        ("your orders", result.current),
    ):
        if other:
            lines.append((f"Saving against {title}", extra_cost(other, plan), MONEY))
    answer.add_answer(page, plan, plan.total_cost, lines)


def _add_orders(page: Page, result: ItemResult, explanation: Explanation, quantities: Style) -> None:
    problem, orders = result.problem, explanation.orders
    page.heading("Orders to place")
    if not orders:
        page.line("No order can arrive by the last period." if result.plan.shortages[-1] else "Nothing to order.")
        return
    labels, label_style = period_column(problem.periods)
    names = wording.short_labels(problem.periods)

    def covers(order: Order) -> str:
        if order.covers is None:
            return "later periods" if problem.demand_continues else "leftover"
        first, last = (names[t] for t in order.covers)
        part = "part of " * order.covers_last_in_part
        return f"{part}{last}" if order.covers[0] == order.covers[1] else f"{first} to {part}{last}"

    wide = 3 if page.columns > 12 else 2
    prices = [order.goods_cost / order.quantity for order in orders]
    columns = [
        Column("Place in period", label_style),
        Column("Arrives in", label_style),
        Column("Quantity", replace(quantities, bold=True)),
        Column("Tier from", with_decimals(problem.breaks)),
        Column("Unit price" if problem.discount == ALL_UNITS else "Average price", with_decimals(prices, 2)),
        Column("Covers", PROSE, wide),
        Column("Why", PROSE, page.columns - 5 - wide),
    ]
    rows: list[list[Content]] = [
        [labels[o.placed], labels[o.arrives], o.quantity, float(problem.breaks[o.tier]), price, covers(o), reason]
        for o, price, reason in zip(orders, prices, item_text.reason_sentences(problem, explanation), strict=True)
    ]
    page.table(columns, rows)
