"""Reads each sentence and figure off the Policy sheet, and checks it against a solve of its own.

That solve is the brute force. Where demand continues it is `dls.solve`, which test_ending.py holds to the brute force.
"""

import random
import re
from collections import Counter
from itertools import accumulate

import pytest

import dls
from dls.model.options import OPTIONS
from dls.model.problem import make_problem
from dls.outputs.item_text import item_lines
from dls.outputs.sheets.policy import policy_sheet
from dls.results.explanation import explain
from dls.results.item import item_result
from dls.results.rules_of_thumb import TITLES
from dls.solver.solve import solve_problem
from tests.support.brute_force import at, brute_force, order_price, truncated

SEEDS = 250
CHECKS = []


def small_case(seed):
    draw = random.Random(seed)
    periods = draw.randint(2, 5)

    def row(*choices):
        return [draw.choice(choices) for _ in range(periods)]

    rise = row(0, 0, 1, 3) if draw.random() < 0.25 else [0] * periods
    breaks = [0, *sorted(draw.sample(range(3, 13), draw.randint(0, 2)))]
    prices = accumulate((draw.choice([0.25, 0.5, 2]) for _ in breaks[1:]), lambda price, off: price - off, initial=10)
    case = {
        "demand": row(0, 1, 2, 3, 4, 5, 6),
        "order_cost": row(0, 3, 12) if draw.random() < 0.25 else draw.choice([0, 2, 9]),
        "holding_cost": draw.choice([0.25, 0.5, 1.5]),
        "prices": [(start, [price + more for more in rise]) for start, price in zip(breaks, prices, strict=True)],
    }
    options = {
        "discount": "incremental",
        "opening_stock": draw.randint(1, 6),
        "safety_stock": draw.randint(1, 2),
        "lead_time": 1,
        "min_order": draw.randint(3, 8),
        "max_order": draw.choice([draw.randint(4, 8), row(None, None, 0, 4)]),
        "order_multiple": draw.randint(2, 4),
        "max_stock": draw.randint(2, 6),
        "shelf_life": draw.randint(2, 3),
        "allow_leftover": True,
        "demand_continues": True,
    }
    return case | {name: value for name, value in options.items() if draw.random() < 0.2}


def best(case):
    """The total cost, the orders and the credit for stock, or None."""
    if case.get("demand_continues"):
        try:
            plan = dls.solve(**case)
        except dls.InfeasibleError:
            return None
        return plan.total_cost, plan.orders, plan.stock_credit
    found, lead_time = brute_force(case), case.get("lead_time", 0)
    return found and (found[0], (*found[1][lead_time:], *[0] * lead_time), 0)


def without(case, name):
    return {key: value for key, value in case.items() if key != name}


def next_order(orders):
    return next(((size, t + 1) for t, size in enumerate(orders) if size), None)


def tier_of(case, size):
    reached = size - 1 if case.get("discount") else size
    return max(tier for tier, (start, _) in enumerate(case["prices"]) if start <= reached)


def goods(case, t, size):
    return order_price(case | {"order_cost": 0}, t, round(size))


class Claims:
    """One case, and for a reason the order that it is about."""

    def __init__(self, case):
        self.case, self.lead_time = case, case.get("lead_time", 0)
        self.cost, self.orders, self.credit = best(case)
        owned = [case.get("opening_stock", 0) - used for used in accumulate(case["demand"])]
        wanted = [max(case.get("safety_stock", 0) - o, 0) * (t >= self.lead_time) for t, o in enumerate(owned)]
        self.need, self.owned = list(accumulate(wanted, max)), owned

    def about(self, t):
        self.t, self.size, self.before = t, self.orders[t], sum(self.orders[:t])
        later = [u + self.lead_time for u, size in enumerate(self.orders) if size and u > t]
        self.until = later[0] if later else len(self.orders)
        self.needed = max(self.need[self.until - 1] - self.before, 0)
        units = range(round(self.before) + 1, round(self.before + self.size) + 1)
        self.uses = [next(u for u, need in enumerate(self.need) if need >= n) for n in units if n <= self.need[-1]]
        self.step = self.case.get("order_multiple", 1)

    def size_if(self, case):
        return best(case)[1][self.t]

    def size_without(self, name):
        return self.size_if(without(self.case, name))

    def stock(self, t):
        return self.owned[t] + sum(self.orders[: t + 1 - self.lead_time])

    def reaches(self, price, where, start):
        tiers, tier = self.case["prices"], tier_of(self.case, self.size)
        assert (start, price) == (tiers[tier][0], tiers[tier][1][self.t])
        assert where == ("beyond" if self.case.get("discount") else "at")
        assert self.size_if(self.case | {"prices": tiers[:tier] + tiers[tier + 1 :]}) != self.size
        assert self.size_if(self.case | {"prices": tiers[:1]}) != self.size

    def covers(self, periods):
        assert self.size == self.needed
        assert periods == self.uses[-1] - self.uses[0] + 1

    def is_ahead_of(self, words, period):
        assert (words == "Placed early") == (self.uses[0] > self.t + self.lead_time)
        assert self.t < period - 1 <= self.uses[-1] - self.lead_time
        return round(period) - 1

    def held_level(self, row):
        return [min(value, row[self.t]) if t > self.t else value for t, value in enumerate(row)]


def claim(pattern):
    """`#` is a number. Words in brackets are passed on as they are."""

    def register(check):
        CHECKS.append((re.compile(pattern.replace(".", r"\.").replace("#", r"([\d,]+(?:\.\d+)?)")), check))
        return check

    return register


def verify(sentence, claims, seen):
    ((found, check),) = [(found, check) for pattern, check in CHECKS if (found := pattern.fullmatch(sentence))]
    check(claims, *(float(each.replace(",", "")) if each and each[0].isdigit() else each for each in found.groups()))
    seen[check.__name__] += 1


ROUNDED, AHEAD = "(?:Rounded up from # to|Sized to)", "(Placed early|Buys ahead)"


@claim("Held to the maximum order of #.")
def max_order(c, limit):
    assert limit == at(c.case["max_order"], c.t) < c.size + c.step
    assert c.size_without("max_order") != c.size


@claim("Held down by the maximum stock of # in period #.")
def max_stock(c, limit, period):
    assert limit == c.case["max_stock"] < c.stock(round(period) - 1) + c.step
    assert c.size_without("max_stock") > c.size


@claim("Held to what is used within the shelf life of # periods?.")
def shelf_life(c, life):
    assert life == c.case["shelf_life"]
    assert c.size_without("shelf_life") > c.size


@claim(f"{ROUNDED} the minimum order of #(, in whole packs)?.")
def min_order(c, needed, least, in_packs):
    assert (needed or 0) == c.needed < least == c.case["min_order"] <= c.size < least + c.step
    assert bool(in_packs) == (c.size > least)
    assert c.size_without("min_order") != c.size


@claim(f"{ROUNDED} whole packs of #.")
def pack(c, needed, size):
    assert c.size - size < (needed or 0) == c.needed < c.size
    assert size == c.case["order_multiple"]
    assert c.size_without("order_multiple") != c.size


@claim(f"{ROUNDED} reach the price of # (at|beyond) #.")
def rounded_to_break(c, needed, price, where, start):
    assert (needed or 0) == c.needed < start <= c.size < start + c.step
    c.reaches(price, where, start)


@claim("Covers # periods in one order, to reach the price of # (at|beyond) #.")
def reaches_break(c, periods, price, where, start):
    c.covers(periods)
    assert tier_of(c.case, c.uses.count(c.uses[0])) < tier_of(c.case, c.size)
    c.reaches(price, where, start)


@claim(f"{AHEAD}, because no order can be placed in period #.")
def closed(c, words, period):
    assert c.case["max_order"][c.is_ahead_of(words, period)] == 0
    assert c.size_without("max_order") != c.size


@claim(f"{AHEAD}, because the order of period # is at its maximum.")
def later_max_order(c, words, period):
    t = c.is_ahead_of(words, period)
    assert c.orders[t] > 0
    assert c.orders[t] + c.step > at(c.case["max_order"], t)
    assert c.size_without("max_order") != c.size


@claim(f"{AHEAD}, before the price rises to # in period #.")
def price_rise(c, words, price, period):
    prices = c.case["prices"][tier_of(c.case, c.size)][1]
    assert price == prices[c.is_ahead_of(words, period)] > prices[c.t]
    assert c.size_if(c.case | {"prices": [(start, c.held_level(row)) for start, row in c.case["prices"]]}) < c.size


@claim(f"{AHEAD}, before the cost of an order rises to # in period #.")
def order_cost_rise(c, words, cost, period):
    costs = c.case["order_cost"]
    assert cost == costs[c.is_ahead_of(words, period)] > costs[c.t]
    assert c.size_if(c.case | {"order_cost": c.held_level(costs)}) < c.size


@claim("Buys # for after the last period, because demand continues.")
def for_later(c, amount):
    assert amount == c.size - len(c.uses)
    assert c.size_without("demand_continues") < c.size


@claim("Covers # periods in one order(, to save the cost of ordering again)?.")
def several_periods(c, periods, cause):
    c.covers(periods)
    assert not cause or c.size_if(c.case | {"order_cost": 0}) < c.size


@claim("Just what is still needed in period #(: holding stock for later would cost more than it saves)?.")
def one_period(c, period, cause):
    assert c.uses == [period - 1] * round(c.size)
    assert c.size == c.needed
    assert not cause or c.size_if(c.case | {"holding_cost": 0}) > c.size


@claim("Covers period # and what ran short before any order could arrive.")
def backlog(c, period):
    assert (c.t, period) == (0, c.lead_time + 1)
    assert c.owned[c.lead_time - 1] < 0
    assert c.size == c.need[c.lead_time]


@claim("Buys # ahead of need.")
def ahead(c, amount):
    assert amount == c.size - c.needed > 0


@claim("Buying # more than this plan would cost # less in total. To do that, set Allow leftover to yes.")
def buy_more(c, extra, saving):
    cost, orders, _ = best(c.case | {"allow_leftover": True})
    assert (extra, saving) == (sum(orders) - sum(c.orders), c.cost - cost)


@claim(
    "If demand continues after the last period, the next order becomes # in period #. To plan for that, set [\\w ]*."
)
def continues(c, size, period):
    assert (size, period) == next_order(best(c.case | {"demand_continues": True})[1]) != next_order(c.orders)


@claim(
    "Demand is taken to continue at its mean of # a period, under the last period's prices and costs. The plan ends"
    " with # in stock, which earns a credit of # for the buying that it saves later. Cheapest means [\\w ]*."
)
def assumed(c, mean, stock, credit):
    assert mean == pytest.approx(sum(c.case["demand"]) / len(c.orders), rel=1e-3)
    assert (stock, credit) == pytest.approx((max(c.stock(len(c.orders) - 1), 0), c.credit), abs=0.0051)


@claim("Lot-for-lot would cost # more(, after each plan's credit for stock)?.")
def lot_for_lot(c, extra, credited):
    assert bool(credited) == c.case.get("demand_continues", False)
    assert extra == pytest.approx(dls.compare(**c.case)["lot-for-lot"].net_cost - c.cost + c.credit, abs=0.0051)


@claim("The next order, # in period #, stays the same if the plan ends with period # or any later one up to the last.")
def firm(c, size, period, horizon):
    firsts = [next_order(best(truncated(c.case, t))[1]) for t in range(1, len(c.orders) + 1)]
    assert set(firsts[round(horizon) - 1 :]) == {(size, period)}


@claim("The next order, # in period #, changes if the plan ends one period sooner.")
def not_firm(c, size, period):
    assert (size, period) == next_order(c.orders) != next_order(best(truncated(c.case, len(c.orders) - 1))[1])


@claim(
    "If all demand is 10% (higher|lower), (?:(no plan keeps the rules)|(nothing needs ordering)"
    "|the next order (?:stays the same|becomes # in period #))."
)
def other_demand(c, direction, no_plan, no_order, size, period):
    totals = [(total * (11 if direction == "higher" else 9) + 5) // 10 for total in accumulate(c.case["demand"])]
    found = best(c.case | {"demand": [b - a for a, b in zip([0, *totals], totals, strict=False)]})
    assert (found is None) == bool(no_plan)
    if found:
        assert next_order(found[1]) == (None if no_order else (size, period) if size else next_order(c.orders))
        assert (size, period) != next_order(c.orders)


def saving_by_cut(c, tier, percent):
    tiers = list(c.case["prices"])
    tiers[tier] = (tiers[tier][0], [price * (1 - percent / 100) for price in tiers[tier][1]])
    cost, orders, credit = best(c.case | {"prices": tiers})
    reached = {tier_of(c.case, size) for size in orders if size}
    is_used = tier in reached or (c.case.get("discount") and tier < max(reached))
    return c.cost - c.credit - cost + credit if is_used else 0


@claim("A cut of #%( in every period)? would save #. It starts to pay at a cut of #%.")
def price_cut(c, percent, varies, saving, least):
    start, now, ask, shown, _ = c.row
    tiers = c.case["prices"]
    tier = [each for each, _ in tiers].index(start)
    assert tier not in {tier_of(c.case, size) for size in c.orders if size}
    assert (now, ask) == pytest.approx((tiers[tier][1][0], now * (1 - percent / 100)))
    assert least <= percent <= 10
    assert tier == len(tiers) - 1 or ask >= tiers[tier + 1][1][0] - 1e-9
    assert bool(varies) == (len(set(tiers[tier][1])) > 1)
    assert 0 < saving == pytest.approx(shown, abs=0.0051)
    assert shown == pytest.approx(saving_by_cut(c, tier, percent))
    assert saving_by_cut(c, tier, least) > 1e-9 >= saving_by_cut(c, tier, least - 0.1)


def eased(c):
    (name,) = (name for name, option in OPTIONS.items() if option.label == c.row[0])
    return best(without(c.case, name))


@claim("Without this rule the plan would cost # less.")
def rule_cost(c, saving):
    cost, orders, _ = eased(c)
    assert sum(orders) == sum(c.orders)
    assert [saving, 0] == [c.cost - cost, 0] == c.row[1:3]


@claim("Without this rule the plan would spend # (less|more), and end with # (less|more) in stock, bought for #.")
def rule_cost_with_goods(c, spend, spends, stock, keeps, worth):
    cost, orders, _ = eased(c)
    assert cost == c.cost + (spend if spends == "more" else -spend)
    assert sum(orders) == sum(c.orders) + (stock if keeps == "more" else -stock)
    larger, case = (orders, without(c.case, "max_order")) if keeps == "more" else (c.orders, c.case)
    case = {name: case[name] for name in ("prices", "discount") if name in case}
    paid = [goods(case, t, size) / size for t, size in enumerate(larger) for _ in range(round(size))]
    assert worth == pytest.approx(sum(paid[-round(stock) :]), abs=0.0051)
    assert c.row[2] == pytest.approx(-worth if keeps == "more" else worth, abs=0.0051)
    assert 0 < c.row[1] == pytest.approx(c.cost - cost - c.row[2])


def parts_of(sheet):
    """The rows of the sheet's tables by their first title, and the lines of text."""
    cells = {}
    for block in sheet.blocks:
        for number, row in enumerate(block.values, block.row):
            cells.setdefault(number, []).extend(value for value in row if value is not None)
    tables = {cells[block.row - 1][0]: block for block in sheet.blocks if block.row - 1 in cells and block.column == 1}
    rows = {title: [cells[block.row + n] for n in range(len(block.values))] for title, block in tables.items()}
    return rows, [row[0] for row in cells.values() if len(row) == 1 and isinstance(row[0], str)]


def check_order_row(c, arrives, size, tier_from, unit_price, covers):
    assert arrives == c.t + 1 + c.lead_time
    assert tier_from == c.case["prices"][tier_of(c.case, size)][0]
    prices = {name: c.case[name] for name in ("prices", "discount") if name in c.case}
    assert unit_price * size == pytest.approx(goods(prices, c.t, size))
    assert sorted({int(n) - 1 for n in re.findall(r"\d+", covers)}) == sorted({*c.uses[:1], *c.uses[-1:]})


def check_rules_of_thumb(c, rows, lines):
    others, net, continues = dls.compare(**c.case), c.cost - c.credit, c.case.get("demand_continues", False)
    has_same_end = "Each keeps the same purchasing rules and end stock." in lines
    assert has_same_end == (not continues and not c.case.get("allow_leftover"))
    for title, total, *figures, count, _ in rows:
        other = others[next(key for key in TITLES if TITLES[key] == title)]
        credit, extra, *share = figures if continues else (0, *figures)
        assert (total, credit) == (dls.plan_cost(other.orders, **c.case), other.stock_credit)
        assert count == sum(size > 0 for size in other.orders)
        assert 0 <= extra == pytest.approx(total - credit - net, abs=1e-8)
        assert share == ([pytest.approx(extra / net)] if net > 0 else [])
        assert not has_same_end or sum(other.orders) == sum(c.orders)


def check_case(case, seen):
    claims, problem = Claims(case), make_problem(**case)
    result = item_result("", problem, solve_problem(problem), None, [])
    found = explain(problem, result.plan)
    assert not found.left_out
    tables, lines = parts_of(policy_sheet("Policy", result, found))
    printed = item_lines(result, found)

    orders = tables.get("Place in period", [])
    assert [(row[0], row[2]) for row in orders] == [(t + 1, size) for t, size in enumerate(claims.orders) if size]
    for row in orders:
        claims.about(row[0] - 1)
        verify(row[-1], claims, seen)
        check_order_row(claims, *row[1:-1])
        assert f"  Order {row[2]:.0f} in period {row[0]}. {row[-1]}" in printed
    for claims.row in tables.get("Unused tier from", []) + tables.get("Rule in force", []):
        verify(claims.row[-1], claims, seen)
    if "Rule" in tables:
        check_rules_of_thumb(claims, tables["Rule"], lines)
    before = seen.copy()
    for line in {*lines, *printed}:
        if re.match("Buying|If |The next order|Lot-for-lot|Demand is taken", line):
            verify(line, claims, seen)

    # What is true and useful is also said.
    continuing = best(case | {"demand_continues": True})
    changes = bool(continuing) and next_order(continuing[1]) != next_order(claims.orders)
    assert seen["continues"] - before["continues"] == changes
    assert seen["buy_more"] - before["buy_more"] == (best(case | {"allow_leftover": True})[0] < claims.cost)


def test_every_claim_is_true():
    seen = Counter()
    for seed in range(SEEDS):
        if best(case := small_case(seed)):
            try:
                check_case(case, seen)
            except Exception as error:
                error.add_note(f"seed {seed}: {case}")
                raise
    assert {check.__name__ for _, check in CHECKS} == set(+seen)
