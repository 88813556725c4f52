"""The Policy sheet's lower half: comparisons, advice and the recursion."""

import math
from dataclasses import replace

from dls import wording
from dls.explain.advice import DEMAND_SWING, BuyMore, next_order
from dls.explain.explanation import Explanation
from dls.explain.rules_of_thumb import TITLES, extra_cost
from dls.model.options import OPTIONS
from dls.model.plan import Plan
from dls.model.problem import Problem
from dls.outputs.sheets.page import COUNT, MONEY, PERCENT, PROSE, TEXT, Column, Page, dashed, with_decimals
from dls.outputs.sheets.recursion import add_recursion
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


def buy_more_sentence(advice: BuyMore) -> str:
    return (
        f"Buying {wording.quantity(advice.extra)} more than this plan would cost {wording.amount(advice.saving)}"
        f" less in total. To do that, set {OPTIONS['allow_leftover'].label} to yes."
    )


def add_why(page: Page, problem: Problem, plan: Plan, explanation: Explanation) -> None:
    _add_rules_of_thumb(page, plan, explanation)
    if explanation.price_cuts or explanation.rule_costs:
        page.heading("What to negotiate", "Each figure comes from solving again with that one change.")
        _add_unused_tiers(page, problem, plan, explanation)
        _add_rule_costs(page, explanation)
    _add_firmness(page, problem, plan, explanation)
    if explanation.left_out:
        page.line(f"Left out, as it would pass the limit on work: {', '.join(explanation.left_out)}.", theme.NOTE)
    add_recursion(page, problem, explanation)


def _add_rules_of_thumb(page: Page, plan: Plan, explanation: Explanation) -> None:
    page.heading("What rules of thumb would cost", "Each keeps the same purchasing rules and end stock.")
    columns = [
        Column("Rule", TEXT),
        Column("Total cost", MONEY),
        Column("Extra cost", replace(dashed(MONEY), bold=True)),
        Column("Extra", dashed(PERCENT)),
        Column("Orders", COUNT),
        Column("How it decides", PROSE, page.columns - 5),
    ]
    rows: list[list[Content]] = []
    for key, other in explanation.alternatives.items():
        extra = extra_cost(other, plan)
        share = extra / plan.total_cost if plan.total_cost else None
        rows.append([TITLES[key], other.total_cost, extra, share, sum(map(bool, other.orders)), _HOW[key]])
    page.table(columns, rows)


def _add_unused_tiers(page: Page, problem: Problem, plan: Plan, explanation: Explanation) -> None:
    rows: list[list[Content]] = []
    prices = []
    for tier, cut in explanation.price_cuts.items():
        start, price = float(problem.breaks[tier]), float(problem.prices[tier, 0])
        # Rounded down, so that every price below the one shown does pay.
        target = None
        if cut is not None and price > cut:
            decimals = max(2, 3 - math.floor(math.log10(price - cut)))
            target = math.floor(round((price - cut) * 10**decimals, 6)) / 10**decimals
        if cut is None or target is None:
            words = "No price would make it pay."
            if not problem.allow_leftover and start > math.fsum(plan.orders):
                words = f"Out of reach: the whole plan buys {wording.quantity(math.fsum(plan.orders))}."
            elif start > (cap := float(problem.max_order.max())):
                words = f"Out of reach: the maximum order is {wording.quantity(cap)}."
        else:
            words = f"It starts to pay below {wording.price(target)}, a cut of {1 - target / price:.1%}."
            if len(set(problem.prices[tier].tolist())) > 1:
                words = f"It starts to pay below {wording.price(target)} in period 1, with as much off in the others."
        rows.append([start, price, target, words])
        prices += [price, target or 0.0]
    if rows:
        style = with_decimals(prices, 2, 8)
        columns = [
            Column("Unused tier from", replace(with_decimals(problem.breaks), align="left")),
            Column("Price now", style),
            Column("Pays below", replace(style, bold=True)),
            Column("", PROSE, page.columns - 3),
        ]
        page.table(columns, rows)


def _add_rule_costs(page: Page, explanation: Explanation) -> None:
    rows: list[list[Content]] = []
    for rule, saving in explanation.rule_costs.items():
        saving = round(saving, 9)
        words = f"Without this rule the plan would cost {wording.amount(saving)} less."
        if saving <= 0:
            words = (
                "It costs nothing here."
                if saving == 0
                else "It saves money here: what it makes you buy reaches a lower price."
            )
        rows.append([OPTIONS[rule].label, saving, words])
    if rows:
        if explanation.price_cuts:
            page.gap()
        page.table(
            [Column("Rule in force", TEXT), Column("What it costs", MONEY), Column("", PROSE, page.columns - 2)], rows
        )


def _add_firmness(page: Page, problem: Problem, plan: Plan, explanation: Explanation) -> None:
    if (first := next_order(plan)) is None:
        return

    def told(order: tuple[int, float]) -> str:
        return f"{wording.quantity(order[1])} in {wording.period(order[0], problem.periods)}"

    page.heading("How firm the next order is")
    if horizons := explanation.horizons:
        if horizons.firm_from < problem.horizon:
            ends = f"{wording.period(horizons.firm_from - 1, problem.periods)} or any later one"
            page.line(f"The next order, {told(first)}, stays the same if the plan ends with {ends}.")
        else:
            page.line(f"The next order, {told(first)}, depends on the last period. A longer forecast could change it.")
    for factor, other in explanation.other_demand.items():
        if other is None:
            outcome = "no plan keeps the rules"
        elif (changed := next_order(other)) is None:
            outcome = "nothing needs ordering"
        else:
            outcome = "it stays the same" if changed == first else f"it becomes {told(changed)}"
        page.line(f"If all demand is {DEMAND_SWING:.0%} {'higher' if factor > 1 else 'lower'}, {outcome}.")
