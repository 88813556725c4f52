"""The Policy sheet's lower half: comparisons, advice and the recursion."""

from dataclasses import replace

from dls.model.options import OPTIONS
from dls.model.plan import Plan
from dls.model.problem import Problem
from dls.outputs import item_text
from dls.outputs.sheets.page import COUNT, MONEY, PERCENT, PROSE, TEXT, Column, Page, dashed, with_decimals
from dls.outputs.sheets.recursion import add_recursion
from dls.results.explanation import Explanation
from dls.results.rules_of_thumb import TITLES, extra_cost
from dls.workbook import theme
from dls.workbook.layout import Content

_HOW = {
    "lot-for-lot": "Orders just what each period needs.",
    "eoq": "Orders one fixed quantity, chosen for the mean demand and the price breaks.",
    "period-order-quantity": "Orders for a fixed number of periods.",
    "silver-meal": "Covers more periods while the cost per period falls.",
    "least-unit-cost": "Covers more while the cost per unit falls, weighing the price breaks.",
    "part-period": "Balances each order's holding cost against its order cost.",
    "groff": "Covers one more period while that saves more in ordering than it adds in holding.",
    "wagner-whitin": "The cheapest plan if there were no discounts.",
}


def add_why(page: Page, problem: Problem, plan: Plan, explanation: Explanation) -> None:
    if explanation.alternatives and (explanation.orders or problem.demand_continues):
        _add_rules_of_thumb(page, problem, plan, explanation)
    if explanation.price_cuts:
        _add_price_cuts(page, problem, explanation)
    if explanation.rule_costs:
        _add_rule_costs(page, explanation)
    if lines := item_text.firmness_sentences(problem, plan, explanation):
        page.heading("How firm the next order is")
        for line in lines:
            page.line(line)
    if explanation.left_out:
        page.gap()
        page.line(f"Left out, as it would pass the limit on work: {', '.join(explanation.left_out)}.", theme.NOTE)
    add_recursion(page, problem, explanation)


def _add_rules_of_thumb(page: Page, problem: Problem, plan: Plan, explanation: Explanation) -> None:
    is_credited = problem.demand_continues
    note = "Each keeps the same purchasing rules" + ("." if problem.allow_leftover else " and end stock.")
    if is_credited:
        note = "Each keeps the same purchasing rules. The extra cost is after each plan's credit for stock at the end."
    page.heading("What rules of thumb would cost", note)
    columns = [
        Column("Rule", TEXT),
        Column("Total cost", MONEY),
        *[Column("Credit for stock", dashed(MONEY))] * is_credited,
        Column("Extra cost", replace(dashed(MONEY), bold=True)),
        Column("Extra", dashed(PERCENT)),
        Column("Orders", COUNT),
    ]
    rows: list[list[Content]] = []
    for key, other in explanation.alternatives.items():
        extra, credit = extra_cost(other, plan), [other.stock_credit] * is_credited
        share = extra / plan.net_cost if plan.net_cost > 0 else None
        rows.append([TITLES[key], other.total_cost, *credit, extra, share, sum(map(bool, other.orders)), _HOW[key]])
    page.table([*columns, Column("How it decides", PROSE, page.columns - len(columns))], rows)


def _add_price_cuts(page: Page, problem: Problem, explanation: Explanation) -> None:
    credit = " Savings are after the credit for stock at the end." * problem.demand_continues
    page.heading("What to negotiate", f"Each comes from solving again with that one price cut.{credit}")
    rows: list[list[Content]] = []
    prices = []
    for cut in explanation.price_cuts:
        now = float(problem.prices[cut.tier, 0])
        prices += [now, round(now * (1 - cut.share), 11)]
        sentence = item_text.price_cut_sentence(problem, cut)
        rows.append([float(problem.breaks[cut.tier]), *prices[-2:], cut.saving, sentence])
    style = with_decimals(prices, 2, 8)
    columns = [
        Column("Unused tier from", replace(with_decimals(problem.breaks), align="left")),
        Column("Price now", style),
        Column("Ask for", replace(style, bold=True)),
        Column("Saving", MONEY),
        Column("", PROSE, page.columns - 4),
    ]
    page.table(columns, rows)


def _add_rule_costs(page: Page, explanation: Explanation) -> None:
    note = "Each comes from solving again without that one rule. Goods that you still own at the end are no cost."
    page.heading("What a rule costs", note)
    columns = [
        Column("Rule in force", TEXT),
        Column("What it costs", replace(MONEY, bold=True)),
        Column("Goods left over", dashed(MONEY)),
        Column("", PROSE, page.columns - 3),
    ]
    costs = explanation.rule_costs
    page.table(columns, [[OPTIONS[c.rule].label, c.cost, c.goods, item_text.rule_cost_sentence(c)] for c in costs])
