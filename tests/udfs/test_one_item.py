"""Suppliers, the newer options and the cures for doubts, in the formulas for one item."""

import re
from collections import OrderedDict

import pytest

import dls
import dls_udfs as formulas
from dls.solver import catalogue
from dls.solver.any_method import Bounded, plan_problem
from dls_udfs import answers
from tests.support import joint_rules
from tests.support.brute_force import PAPER, brute_force

BASICS = PAPER["demand"], PAPER["order_cost"], PAPER["holding_cost"]
TWO_SUPPLIERS = [
    ["Supplier", "From quantity", "Unit price", "Lead time"],
    ["Near", 0, 10, 0],
    ["Far", 0, 9, 1],
    ["Far", 200, 7, 1],
]
TERMS = ("order_cost", "lead_time", "order_multiple", "max_order")
ITEMS = [item for seed in range(16) for item in joint_rules.random_case(seed)["items"].values()]


def columns(table):
    return {head: list(cells) for head, *cells in zip(*table, strict=True)}


@pytest.mark.parametrize("item", [item for item in ITEMS if len(item["offers"]) > 1])
def test_with_a_supplier_column_the_cost_is_the_least_and_the_policy_says_whom_to_order_from(item):
    prices = [["Supplier", "From quantity", "Unit price", *TERMS]]
    prices += [[each["supplier"], *tier, *map(each.get, TERMS)] for each in item["offers"] for tier in each["prices"]]
    given = item["demand"], 0, item["holding_cost"], prices, [["Opening stock", item["opening_stock"]]]
    least, policy = joint_rules.least_alone(item), columns(formulas.DLS_POLICY(*given))
    assert formulas.DLS_OPTIMAL_COST(*given) == pytest.approx(least) == sum(policy["Total"])
    orders = [policy["From North"], policy["From South"]]
    assert joint_rules.item_cost(item, orders) == pytest.approx(least)
    assert formulas.DLS_OPTIMAL_ORDERS(*given) == [[*map(sum, zip(*orders, strict=True))]]


def test_the_formulas_that_know_one_supplier_refuse_two():
    with pytest.raises(dls.InputError, match="one supplier"):
        formulas.DLS_COMPARE(*BASICS, TWO_SUPPLIERS)
    assert "one supplier" in formulas.DLS_CHECK(*BASICS, TWO_SUPPLIERS, None, PAPER["demand"])
    assert formulas.DLS_PLAN_COST(PAPER["demand"], *BASICS, TWO_SUPPLIERS[:2]) == 3440


def test_shelf_life_is_an_option():
    caps = [40, 120, 130, 1000]
    least = brute_force(PAPER | {"demand": [5, 4, 12, 13], "prices": [(0, 10), (30, 1)], "max_stock": [4, 12, 13, 99]})
    given = [5, 4, 12, 13], 10, 1, [[0, 10], [30, 1]]
    assert formulas.DLS_OPTIMAL_COST(*given) < formulas.DLS_OPTIMAL_COST(*given, [["Shelf life", 2]]) == least[0]
    stock = columns(formulas.DLS_POLICY(PAPER["demand"], 10, 0, TWO_SUPPLIERS, [["Shelf life", 2]]))["Closing stock"]
    assert all(left <= cap for left, cap in zip(stock, caps, strict=True))


def test_demand_continues_is_an_option_and_the_comparison_shows_its_credit():
    given = [10, 10, 10], 125, 1, None, [["Demand continues", "yes"]]
    assert formulas.DLS_OPTIMAL_ORDERS(*given[:3]) == [[30, 0, 0]]
    assert formulas.DLS_OPTIMAL_ORDERS(*given) == [[50, 0, 0]]  # the economic order quantity
    assert formulas.DLS_OPTIMAL_COST(*given) == formulas.DLS_PLAN_COST([50, 0, 0], *given) == 125 + 40 + 30 + 20
    header, *rules = formulas.DLS_COMPARE(*given)
    best = dls.solve(*given[:3], demand_continues=True)
    assert header[-1] == "Credit for stock"
    assert [cost - credit - extra for _, cost, extra, credit in rules] == pytest.approx([best.net_cost] * len(rules))
    assert formulas.DLS_COMPARE(*given[:3])[0] == ["Rule", "Total cost", "Extra cost"]


@pytest.fixture
def nothing_is_proven(monkeypatch):
    """The solver's bound falls short of each plan's cost, as it does past its limit on work."""
    solve_linked = catalogue._solve_linked

    def alone(problem):
        plan = plan_problem(problem).plan
        return Bounded(plan, plan.total_cost - 1)

    def linked(whole, items, solution, progress):
        solve_linked(whole, items, solution, progress)
        solution.linked_gap = 1.0

    monkeypatch.setattr(answers, "_recent", OrderedDict())
    monkeypatch.setattr(catalogue, "plan_problem", alone)
    monkeypatch.setattr(catalogue, "_solve_linked", linked)


@pytest.mark.parametrize(("prices", "words"), [(TWO_SUPPLIERS, "proven cheapest"), (10, "limit on work")])
def test_a_bare_answer_is_proven_or_refused(nothing_is_proven, prices, words):
    for name in ("DLS_OPTIMAL_COST", "DLS_OPTIMAL_ORDERS", "DLS_POLICY", "DLS_COMPARE"):
        with pytest.raises(dls.InputError, match=words):
            getattr(formulas, name)(*BASICS, prices)
    assert words in formulas.DLS_CHECK(*BASICS, prices)


@pytest.mark.parametrize("prices", [TWO_SUPPLIERS, None])
def test_a_row_of_many_items_is_marked_if_it_is_not_proven(nothing_is_proven, prices):
    demand = [["Item", 1, 2, 3, 4], ["A", *PAPER["demand"]]]
    _, row = formulas.DLS_PLAN_ITEMS(demand, None, prices, [["Order cost", 10], ["Holding cost", 1]])
    assert row[1] == "warning"
    assert "not proven" in row[-1].lower()


@pytest.mark.parametrize(
    ("prices", "options", "costs"),
    [
        ([["Supplier", "From", "Price", "Freight"], ["A", 0, 10, 5], ["B", 0, 9, 500]], [], [910, 830]),
        ([["From", "Price", "Foo"], [0, 10, 3], [50, 9, 4]], [], [860, 920, 860]),
        (10, [["Shelf life", "60 days"]], [920]),
    ],
)
def test_each_cure_works_as_it_is_pasted(prices, options, costs):
    given = [50, 40], 10, 1, prices
    cures = re.findall(r'(\w+\.\w+), "([^"]+)"', formulas.DLS_CHECK(*given, options))
    assert [formulas.DLS_OPTIMAL_COST(*given, [*options, cure]) for cure in cures] == costs


def test_a_misspelt_option_or_cure_is_named():
    assert '"Lead tme" may be the lead time. It was ignored.' in formulas.DLS_CHECK(*BASICS, 10, [["Lead tme", 1]])
    assert 'prices has no column "Net"' in formulas.DLS_CHECK(*BASICS, TWO_SUPPLIERS, [["prices.price", "Net"]])
