"""The sentences about one item's plan, for its sheet and for the terminal."""

import math

from dls.model import wording
from dls.model.options import ALL_UNITS, OPTIONS
from dls.model.plan import Plan
from dls.model.problem import Problem
from dls.model.wording import amount, count, price, quantity
from dls.results.advice import DEMAND_SWING, BuyMore, NextOrder, PriceCut, RuleCost, next_order
from dls.results.explanation import Explanation
from dls.results.item import ItemResult
from dls.results.orders import Order
from dls.results.reasons import Cause, Reason
from dls.results.rules_of_thumb import extra_cost


def verdict(result: ItemResult) -> str:
    """The headline: a shortage if there is one, and whether the plan is proven."""
    plan, problem = result.plan, result.problem
    short = math.fsum(plan.shortages)
    headline = f"Short by {quantity(short)}: no order can arrive in time for it. " if short else ""
    if short and problem.lead_time >= problem.horizon:
        return f"{headline}This is no plan for that demand."
    if result.gap:
        return f"{headline}Not proven cheapest."
    credit = ", after the credit for stock left at the end" * problem.demand_continues
    return f"{headline}Proven cheapest: no plan that keeps these rules costs less{credit}."


def reason_sentence(problem: Problem, order: Order, reason: Reason) -> str:
    figure, when = reason.figure, wording.period(reason.period, problem.periods)
    rounded = f"Rounded up from {quantity(order.needed)} to" if round(order.needed, 6) else "Sized to"
    where = "at" if problem.discount == ALL_UNITS else "beyond"
    first, last = order.covers or (order.arrives, order.arrives)
    periods = f"Covers {count(last - first + 1, 'period')} in one order"
    ahead = "Placed early" if first > order.arrives else "Buys ahead"
    match reason.cause:
        case Cause.MAX_ORDER:
            return f"Held to the maximum order of {quantity(figure)}."
        case Cause.MAX_STOCK:
            return f"Held down by the maximum stock of {quantity(figure)} in {when}."
        case Cause.SHELF_LIFE:
            return f"Held to what is used within the shelf life of {count(int(figure), 'period')}."
        case Cause.MIN_ORDER:
            in_packs = problem.order_multiple and order.quantity > figure + 1e-9
            return f"{rounded} the minimum order of {quantity(figure)}{', in whole packs' if in_packs else ''}."
        case Cause.PACK:
            return f"{rounded} whole packs of {quantity(figure)}."
        case Cause.ROUNDED_TO_BREAK | Cause.REACHES_BREAK:
            reached = f"the price of {price(figure)} {where} {quantity(problem.breaks[order.tier])}."
            return (
                f"{periods}, to reach {reached}"
                if reason.cause is Cause.REACHES_BREAK
                else f"{rounded} reach {reached}"
            )
        case Cause.CLOSED:
            return f"{ahead}, because no order can be placed in {when}."
        case Cause.LATER_MAX_ORDER:
            return f"{ahead}, because the order of {when} is at its maximum."
        case Cause.PRICE_RISE:
            return f"{ahead}, before the price rises to {price(figure)} in {when}."
        case Cause.ORDER_COST_RISE:
            return f"{ahead}, before the cost of an order rises to {amount(figure)} in {when}."
        case Cause.DEMAND_CONTINUES:
            return f"Buys {quantity(figure)} for after the last period, because demand continues."
        case Cause.ORDER_COST:
            return f"{periods}, to save the cost of ordering again."
        case Cause.BACKLOG:
            return f"Covers {wording.period(first, problem.periods)} and what ran short before any order could arrive."
        case Cause.AHEAD:
            return f"Buys {quantity(figure)} ahead of need."
    if last > first:
        return f"{periods}."
    why = ": holding stock for later would cost more than it saves" * (reason.cause is Cause.HOLDING_COST)
    return f"Just what is still needed in {wording.period(first, problem.periods)}{why}."


def reason_sentences(problem: Problem, found: Explanation) -> list[str]:
    return [reason_sentence(problem, *pair) for pair in zip(found.orders, found.reasons, strict=True)]


def order_words(problem: Problem, order: NextOrder) -> str:
    return f"{quantity(order[1])} in {wording.period(order[0], problem.periods)}" if order else "none"


def buy_more_sentence(advice: BuyMore) -> str:
    return (
        f"Buying {quantity(advice.extra)} more than this plan would cost {amount(advice.saving)}"
        f" less in total. To do that, set {OPTIONS['allow_leftover'].label} to yes."
    )


def continuing_sentence(problem: Problem, other: Plan) -> str:
    return (
        f"If demand continues after the last period, the next order becomes {order_words(problem, next_order(other))}."
        f" To plan for that, set {OPTIONS['demand_continues'].label} to yes."
    )


def top_advice(problem: Problem, found: Explanation) -> list[str]:
    lines = [buy_more_sentence(found.buy_more)] if found.buy_more else []
    return lines + ([continuing_sentence(problem, found.continuing)] if found.continuing else [])


def price_cut_sentence(problem: Problem, cut: PriceCut) -> str:
    prices = problem.prices[cut.tier]
    varies = " in every period" * bool((prices != prices[0]).any())
    sentence = f"A cut of {cut.share:.1%}{varies} would save {amount(cut.saving)}."
    return f"{sentence} It starts to pay at a cut of {cut.least:.1%}." if cut.least else sentence


def rule_cost_sentence(cost: RuleCost) -> str:
    if not cost.stock:
        return f"Without this rule the plan would cost {amount(cost.spend)} less."
    spend = f"spend {amount(abs(cost.spend))} {'less' if cost.spend >= 0 else 'more'}"
    stock = f"{quantity(abs(cost.stock))} {'less' if cost.stock > 0 else 'more'} in stock"
    return f"Without this rule the plan would {spend}, and end with {stock}, bought for {amount(abs(cost.goods))}."


def firmness_sentences(problem: Problem, plan: Plan, found: Explanation) -> list[str]:
    if (first := next_order(plan)) is None:
        return []
    lines, subject = [], f"The next order, {order_words(problem, first)},"
    if found.horizons and found.horizons.firm_from < problem.horizon:
        ends = f"{wording.period(found.horizons.firm_from - 1, problem.periods)} or any later one up to the last"
        lines.append(f"{subject} stays the same if the plan ends with {ends}.")
    elif found.horizons and problem.horizon > 1:
        lines.append(f"{subject} changes if the plan ends one period sooner.")
    for factor, other in found.other_demand.items():
        if other is None:
            outcome = "no plan keeps the rules"
        elif (changed := next_order(other)) is None:
            outcome = "nothing needs ordering"
        elif changed == first:
            outcome = "the next order stays the same"
        else:
            outcome = f"the next order becomes {order_words(problem, changed)}"
        lines.append(f"If all demand is {DEMAND_SWING:.0%} {'higher' if factor > 1 else 'lower'}, {outcome}.")
    return lines


def item_lines(result: ItemResult, found: Explanation) -> list[str]:
    """The plan as the command prints it."""
    plan, problem = result.plan, result.problem
    reasons = iter(reason_sentences(problem, found))
    lines = [f"{line}. {next(reasons)}" if line.startswith("  Order") else line for line in plan.summary().split("\n")]
    lines[0] = f"{result.name}: {lines[0]}"
    if result.gap:
        lines.append("This plan is not proven cheapest.")
    if found.orders and (other := found.alternatives.get("lot-for-lot")):
        extra, credit = extra_cost(other, plan), ", after each plan's credit for stock" * problem.demand_continues
        lines.append(f"Lot-for-lot would cost {wording.money(abs(extra))} {'less' if extra < 0 else 'more'}{credit}.")
    return lines + top_advice(problem, found)
