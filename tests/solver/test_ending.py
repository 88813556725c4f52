"""Demand that continues, and goods that do not keep."""

import math
import random
from fractions import Fraction

import pytest
from hypothesis import given, settings

import dls
from dls.model.problem import make_problem
from dls.solver.table import table_orders
from tests.support.brute_force import FAR, PAPER, at, brute_force, cases, cheapest_by_total, order_price


def credit_of(case):
    """The credit for a total bought, by trying every later lot and following its stock period by period."""
    periods = len(case["demand"])
    pace, last = Fraction(sum(case["demand"]), periods), periods - 1
    keeping = at(case["holding_cost"], last) + case.get("holding_rate", 0) * at(min(case["prices"])[1], last)
    safety, room = at(case.get("safety_stock", 0), last), at(case.get("max_stock"), last)
    caps = [cap for t in range(periods) if (cap := at(case.get("max_order"), t)) != 0]
    most = min(
        (caps or [0])[-1] if (caps or [0])[-1] is not None else math.inf,
        math.inf if room is None else room - safety + pace,
        case["shelf_life"] * pace - safety if "shelf_life" in case else math.inf,
    )

    def holding(stock):
        later = range(1, int(stock / pace) + 1)
        return keeping * float(stock * len(later) - pace * sum(later))

    prices = {size: order_price(case | {"max_order": None}, last, size) for size in range(1, 3 * FAR)}
    lots = [size for size, price in prices.items() if price is not None]
    worth = min((prices[size] + holding(size)) / size for size in lots if size <= most or size == lots[0])
    owned = case.get("opening_stock", 0) + sum(at(case.get("receipts", 0), t) for t in range(periods))

    def credit(bought):
        stock = max(owned + bought - sum(case["demand"]) - safety, 0)
        kinks = [n * pace for n in range(int(stock / pace) + 1)]
        return max(worth * float(used) - holding(used) for used in (*kinks, stock))

    return credit


@settings(max_examples=120)
@given(cases(most_periods=4, perishable=True))
def test_the_plan_has_the_least_cost_after_its_credit(case):
    case = case | {"demand_continues": True, "holding_cost": 1.25}
    case["demand"] = [case["demand"][0] + 1, *case["demand"][1:]]
    by_total = cheapest_by_total(case)
    if not by_total:
        with pytest.raises(dls.InfeasibleError):
            dls.solve(**case)
        return
    credit, plan = credit_of(case), dls.solve(**case)
    assert plan.stock_credit == pytest.approx(credit(round(sum(plan.orders))), abs=1e-9)
    assert plan.total_cost == by_total[sum(plan.orders)][0] == dls.plan_cost(plan.orders, **case)
    assert plan.net_cost <= min(cost - credit(total) for total, (cost, _) in by_total.items()) + 1e-9
    assert tuple(table_orders([make_problem(**case)], False)[1][0]) == plan.orders


@pytest.mark.parametrize("periods", [1, 2, 7, 30])
def test_steady_demand_gets_the_steady_lot_at_any_horizon(periods):
    # The economic order quantity is the root of 2 x 10 x 80 / 0.01, and it lasts 40 periods.
    plan = dls.solve([10] * periods, 80, 0.01, 5, demand_continues=True)
    assert plan.orders == (400, *[0] * (periods - 1))


def test_the_last_prices_go_on():
    def bought(prices):
        return sum(dls.solve([10, 10], 0, 1, [(0, prices)], demand_continues=True).orders)

    # A unit bought in period 1 is held for two periods, and for one more for each later period that it waits.
    assert (bought([5, 9.5]), bought([9.5, 5])) == (50, 20)


@pytest.mark.parametrize(
    ("options", "orders"),
    [
        ({"holding_cost": 0}, (60, 0, 0)),
        ({"demand": [0, 0, 0]}, (0, 0, 0)),
        ({"max_order": 4, "opening_stock": 18}, (4, 4, 4)),
        ({"lead_time": 5}, (0, 0, 0)),
        ({"shelf_life": 5}, (50, 0, 0)),
    ],
)
def test_later_demand_never_costs_a_plan_or_runs_away(options, orders):
    case = {"demand": [10, 10, 10], "order_cost": 80, "holding_cost": 0.01, "prices": 5, "demand_continues": True}
    assert dls.solve(**case | options).orders == orders


@settings(max_examples=300)
@given(cases(perishable=True))
def test_shelf_life_against_the_brute_force(case):
    case = {"shelf_life": 2} | case
    if (expected := brute_force(case)) is None:
        with pytest.raises(dls.InfeasibleError):
            dls.solve(**case)
    else:
        plan = dls.solve(**case)
        assert (plan.total_cost, plan.deliveries) == expected
        assert dls.plan_cost(plan.orders, **case) == plan.total_cost


@pytest.mark.parametrize("seed", range(10))
def test_no_unit_outlives_its_shelf_life(seed):
    draw = random.Random(seed)
    demand, life = [draw.choice([0, 5, 20]) for _ in range(15)], draw.randint(1, 5)
    plan, shelf = dls.solve(demand, 500, 0.01, shelf_life=life), []
    for t, (delivered, used) in enumerate(zip(plan.deliveries, demand, strict=True)):
        shelf = (shelf + [t] * int(delivered))[used:]
        assert all(t - arrived + 1 < life for arrived in shelf)


def test_only_stock_that_would_expire_within_the_plan_is_capped():
    case = {"demand": [10, 10], "order_cost": 1, "holding_cost": 0.1, "min_order": 100}
    assert dls.solve(**case, shelf_life=3).orders == (100, 0)
    with pytest.raises(dls.InfeasibleError, match="under shelf_life and min_order: .* 80 would expire"):
        dls.solve(**case, shelf_life=2)
    with pytest.raises(dls.InfeasibleError, match="70 would expire"):
        dls.solve(**case, shelf_life=3, demand_continues=True)
    with pytest.raises(dls.InfeasibleError, match="290 in period 1 would outlast the shelf_life of 2: 250 would"):
        dls.plan_cost([340, 0, 0, 0], **PAPER, shelf_life=2)


def test_endless_decimals_fill_their_shelf_life():
    assert dls.solve([1 / 7] * 4, 9, 0, shelf_life=2).orders == (0.285715, 0, 0.285714, 0)


@pytest.mark.parametrize("life", [0, 1.5, -1, "2"])
def test_a_bad_shelf_life_is_named(life):
    with pytest.raises(dls.InputError, match="shelf_life is"):
        dls.solve(**PAPER, shelf_life=life)


@settings(max_examples=100)
@given(cases(most_periods=4))
def test_a_looser_limit_never_turns_a_plan_into_a_refusal(case):
    case = {"order_multiple": 6, "receipts": [0] * (len(case["demand"]) - 1) + [18]} | case | {"safety_stock": 0}

    def has_plan(**limit):
        try:
            return bool(dls.solve(**case | limit))
        except dls.InfeasibleError:
            return False

    for found in [has_plan(max_stock=n) for n in range(30)], [has_plan(shelf_life=n) for n in range(1, 6)]:
        assert found == sorted(found)


def test_a_backlog_that_breaks_a_cap_names_the_lead_time():
    with pytest.raises(dls.InfeasibleError, match="lead_time of 2 leaves a backlog of 20 .* max_order or lead_time"):
        dls.solve([10] * 5, 1, 1, lead_time=2, max_order=15)
