import pytest

from dls.model.problem import make_problem
from dls.outputs import item_text
from dls.results.explanation import explain
from dls.results.item import item_result
from dls.solver.solve import solve_problem
from tests.support.brute_force import PAPER


def explained(case, **options):
    problem = make_problem(**case)
    return problem, explain(problem, solve_problem(problem), **options)


def told(case, gap=0.0, current=None):
    problem = make_problem(**case)
    return item_result("", problem, solve_problem(problem), current, [], gap)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({}, "Rounded up from 90 to reach the price of 9.00 at 100."),
        ({"demand": [120, 130]}, "Covers 2 periods in one order, to reach the price of 8.00 at 200."),
        ({"demand": [5, 5]}, "Covers 2 periods in one order, to save the cost of ordering again."),
        ({"demand": [1 / 3]}, "Just what is still needed in period 1."),
        ({"demand": [20], "min_order": 60}, "Rounded up from 20 to the minimum order of 60."),
        ({"demand": [20], "order_multiple": 12}, "Rounded up from 20 to whole packs of 12."),
        ({"demand": [60, 60], "max_order": 60, "order_cost": 99}, "Held to the maximum order of 60."),
        ({"demand": [30, 70], "max_order": 60}, "Buys ahead, because the order of period 2 is at its maximum."),
        ({"demand": [0, 9], "max_order": [None, 0]}, "Placed early, because no order can be placed in period 2."),
        ({"demand": [0, 9], "prices": [(0, [5, 8])]}, "Placed early, before the price rises to 8.00 in period 2."),
        ({"demand": [4, 9], "lead_time": 1}, "Covers period 2 and what ran short before any order could arrive."),
        # At the maximum and at the minimum, but neither is the cause.
        ({"demand": [60], "max_order": 60}, "Just what is still needed in period 1."),
        ({"demand": [90, 50], "min_order": 100}, "Covers 2 periods in one order."),
        # Past a break, but the same without any discount.
        (
            {"demand": [60, 30, 30], "order_cost": 100, "holding_cost": 3, "prices": [(0, 10), (40, 9), (80, 8)]},
            "Covers 2 periods in one order, to save the cost of ordering again.",
        ),
    ],
)
def test_the_first_orders_reason(change, reason):
    assert item_text.reason_sentences(*explained(PAPER | change))[0] == reason


def test_what_the_examples_orders_cover():
    orders = explained(PAPER)[1].orders
    assert [(order.covers, order.covers_last_in_part) for order in orders] == [((0, 2), True), ((2, 3), False)]


def test_an_order_of_the_last_decimal_has_a_reason():
    problem, found = explained({"demand": [100.5, 0.000001], "order_cost": 0, "holding_cost": 1, "max_stock": 0})
    assert item_text.reason_sentences(problem, found)[1] == "Just what is still needed in period 2."


def test_goods_that_are_left_over_are_no_cost_of_a_rule():
    case = {"demand": [10] * 6, "order_cost": 0, "holding_cost": 0.1, "prices": 10, "safety_stock": 2000}
    (cost,) = explained(case)[1].rule_costs
    assert (cost.spend, cost.goods, cost.cost) == pytest.approx((21_200, 20_000, 1_200))


def test_whole_demand_stays_whole_when_it_swings():
    found = explained(PAPER | {"demand": [7, 13, 1, 1, 1, 1, 1], "order_cost": 0})[1]
    assert [sum(plan.orders) for plan in found.other_demand.values()] == [28, 23]
    assert all(size.is_integer() for plan in found.other_demand.values() for size in plan.orders)


@pytest.mark.parametrize("options", [{"work": 0}, {"is_proven": False}])
def test_without_solving_again_nothing_is_claimed(options):
    problem, found = explained(PAPER, **options)
    assert item_text.reason_sentences(problem, found) == ["Buys 10 ahead of need.", "Covers 2 periods in one order."]
    assert {"buying extra", "other demand", "some price cuts", "the causes of some orders"} <= set(found.left_out)


def test_a_plan_that_is_not_proven_says_so():
    result = told(PAPER, gap=30)
    assert item_text.verdict(result) == "Not proven cheapest."
    assert "costs at most 30.00 (1.00%) more than the cheapest" in result.warnings[0]
    assert "at most 1,030.00 (51.50%) more" in told(PAPER, gap=1030).warnings[0]


@pytest.mark.parametrize("lead_time", [3, 4, 5])
def test_a_shortage_says_whether_any_delivery_covers_it(lead_time):
    result = told(PAPER | {"lead_time": lead_time})
    is_covered = sum(result.plan.deliveries) == sum(PAPER["demand"])
    assert result.warnings[0].endswith("The first delivery covers it." if is_covered else "leaves this demand out.")
    assert item_text.verdict(result).endswith("costs less." if is_covered else "This is no plan for that demand.")


def test_owned_stock_that_would_expire_gets_a_warning():
    case = PAPER | {"demand": [10] * 6, "shelf_life": 2}
    assert (
        "up to 25 in stock would outlast the shelf life of 2 periods" in told(case | {"opening_stock": 45}).warnings[0]
    )
    assert told(case | {"opening_stock": 20}).warnings == []


def test_an_order_that_would_arrive_after_the_plan_is_mentioned():
    case = PAPER | {"demand": [10] * 4, "lead_time": 4, "demand_continues": True}
    # 65 lasts for six whole periods, so period 7 needs a delivery.
    assert "a further order is due by period 3." in told(case | {"opening_stock": 65}).notes[-1]
    assert "further order" not in told(case | {"opening_stock": 80}).notes[-1]
