import pytest
from hypothesis import given, settings

from dls.explain import advice
from dls.explain.explanation import explain
from dls.model.problem import make_problem
from dls.solver.solve import Budget, solve_problem
from tests.support.brute_force import PAPER, brute_force, cases


def explained(case):
    problem = make_problem(**case)
    plan = solve_problem(problem)
    return plan, explain(problem, plan)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({}, "Rounded up from 90 to reach the price of 9.00 at 100."),
        ({"demand": [120, 130]}, "Covers 2 periods in one order, which reaches the price of 8.00 at 200."),
        ({"demand": [5, 5]}, "Covers 2 periods in one order: ordering again in between would not pay."),
        ({"demand": [30, 30]}, "Just what period 1 needs: buying more now would not pay."),
        ({"demand": [1 / 3]}, "Just what period 1 needs: buying more now would not pay."),
        ({"demand": [20], "min_order": 60}, "Rounded up from 20 to the minimum order of 60."),
        ({"demand": [20], "order_multiple": 12}, "Rounded up from 20 to whole packs of 12."),
        ({"demand": [50, 70], "max_order": 60}, "Held to the maximum order of 60."),
        (
            {"demand": [30, 70], "max_order": 60},
            "Buys 10 ahead of need, because the order of period 2 is at its maximum.",
        ),
        ({"demand": [0, 9], "max_order": [None, 0]}, "Placed early, because no order can be placed in period 2."),
        ({"demand": [0, 9], "prices": [(0, [5, 8])]}, "Bought early, before the price rises to 8.00 in period 2."),
        ({"demand": [4, 9], "lead_time": 1}, "Covers period 2 and what ran short before any order could arrive."),
    ],
)
def test_the_first_orders_reason(change, reason):
    assert explained(PAPER | change)[1].orders[0].reason == reason


def test_what_the_examples_orders_cover():
    orders = explained(PAPER)[1].orders
    assert [(order.covers, order.covers_last_in_part) for order in orders] == [((0, 2), True), ((2, 3), False)]


def test_ten_cost_less_than_six():
    case = {"demand": [6], "order_cost": 0, "holding_cost": 0, "prices": [(1, 0.1), (10, 0.025)]}
    found = explained(case)[1]
    assert (found.buy_more.extra, found.buy_more.saving) == (4, pytest.approx(0.35))
    assert found.price_cuts == {1: None}


def test_an_unused_tiers_break_even_price():
    # One order of 100 holds 50 for a period and saves one order cost: 40 more, or 0.40 a unit.
    found = explained(PAPER | {"demand": [50, 50], "prices": [(0, 10), (100, 9.9)]})[1]
    assert 9.9 - found.price_cuts[1] == pytest.approx(9.6)


def test_advice_past_the_limit_on_work_is_left_out_and_named(monkeypatch):
    monkeypatch.setattr("dls.explain.explanation.Budget", lambda: Budget(0))
    found = explained(PAPER)[1]
    assert found.left_out == ["buying extra", "other demand", "some unused tiers"]
    assert found.orders


def uses(case, tier, deliveries):
    starts = [start for start, _ in case["prices"]] + [float("inf")]
    if case.get("discount") == "incremental":
        return any(size > (starts[tier] if tier else 0) for size in deliveries)
    return any(size and starts[tier] <= size < starts[tier + 1] for size in deliveries)


def cut(case, tier, amount):
    start, price = case["prices"][tier]
    prices = price if isinstance(price, list) else [price] * len(case["demand"])
    amount = min(amount, *prices)
    return case | {
        "prices": [*case["prices"][:tier], (start, [p - amount for p in prices]), *case["prices"][tier + 1 :]]
    }


@settings(max_examples=200)
@given(cases(most_periods=4))
def test_each_piece_of_advice_is_true_when_applied(case):
    if brute_force(case) is None:
        return
    plan, found = explained(case)
    assert [order.quantity for order in found.orders] == [size for size in plan.orders if size]
    assert sum(order.goods_cost for order in found.orders) == pytest.approx(plan.purchase_cost)

    cost, deliveries = brute_force(case | {"allow_leftover": True})
    saving = plan.total_cost - cost
    assert found.buy_more == (advice.BuyMore(sum(deliveries) - sum(plan.orders), saving) if saving else None)

    for rule, saved in found.rule_costs.items():
        eased = {name: value for name, value in case.items() if name != rule}
        if rule == "min_order":
            eased["prices"] = [(0, case["prices"][0][1]), *case["prices"][1:]]
        assert brute_force(eased)[0] == plan.total_cost - saved

    for tier, amount in found.price_cuts.items():
        price = case["prices"][tier][1]
        deepest = min(price) if isinstance(price, list) else price
        threshold = deepest if amount is None else amount
        assert not uses(case, tier, brute_force(cut(case, tier, max(threshold - 2**-12, 0)))[1])
        if threshold < deepest:
            assert uses(case, tier, brute_force(cut(case, tier, threshold + 2**-12))[1])


def test_the_next_order_under_other_demand():
    found = explained(PAPER)[1]
    assert found.horizons.firm_from == 3
    for factor, plan in found.other_demand.items():
        demand = [round(size * factor) for size in PAPER["demand"]]
        assert plan.deliveries == brute_force(PAPER | {"demand": demand})[1]
    assert explained(PAPER | {"demand": [50], "max_order": 50})[1].other_demand[1.1] is None
