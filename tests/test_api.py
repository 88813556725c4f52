import inspect
import math
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import dls
from dls.model import limits
from dls.model.options import RULES
from tests.support.brute_force import PAPER


def test_the_papers_example():
    plan = dls.solve(**PAPER)
    assert (plan.total_cost, plan.ordering_cost, plan.purchase_cost, plan.holding_cost) == (3030, 20, 2820, 190)
    assert plan.orders == plan.deliveries == (100, 0, 240, 0)
    assert plan.closing_stock == (50, 10, 130, 0)
    assert "Order 240 in period 3" in plan.summary()


def test_the_signature_follows_the_table_of_options():
    parameters = list(inspect.signature(dls.solve).parameters.values())[4:]
    assert [(p.name, p.default) for p in parameters] == [(option.name, option.default) for option in RULES]


def test_every_public_name_exists():
    assert all(callable(getattr(dls, name)) for name in dls.__all__)


@pytest.mark.parametrize(
    ("arguments", "cost"),
    [
        # Wagner and Whitin, "Dynamic Version of the Economic Lot Size Model" (1958)
        (([69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56], [85, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114], 1), 864),  # noqa: E501
        (([10, 0, 10], 50, [1, 10, 1]), 100),
        (([70, 70, 70], 10, 1, [(0, 10), (100, 8)]), 1800),
        (([0, 0], 10, 1, 5), 0),
        (([2], 0, 0, [(4, 0.25)]), 1),
        (([0.5], 0, 0, [(1, 2)]), 1),
    ],
)  # fmt: skip
def test_known_costs(arguments, cost):
    assert dls.solve(*arguments).total_cost == cost


@pytest.mark.parametrize(
    "prices",
    [
        [(200, 8), (0, 10), (100, 9), (100, 9)],
        {0: 10, 100: 9, 200: 8},
        np.array([[0, 10], [100, 9], [200, 8]]),
        pd.DataFrame({"from": [0, 100, 200], "price": [10, 9, 8]}),
        [(Decimal(1), Decimal(10)), (100, (9, 9, 9, 9)), (200, np.full(4, 8))],
    ],
)
def test_forms_of_prices(prices):
    assert dls.solve(**PAPER | {"prices": prices}).total_cost == 3030


def test_a_series_labels_the_periods():
    frame = dls.solve(**PAPER | {"demand": pd.Series(PAPER["demand"], index=list("abcd"))}).to_frame()
    assert frame["orders"].to_dict() == {"a": 100, "b": 0, "c": 240, "d": 0}


def test_lead_time_reports_each_periods_shortage_and_covers_it():
    plan = dls.solve([10, 20, 30, 5], 1, 1, opening_stock=4, lead_time=2)
    assert plan.shortages == (6, 20, 0, 0)
    assert (plan.orders, plan.deliveries) == ((56, 5, 0, 0), (0, 0, 56, 5))


@pytest.mark.parametrize(
    ("demand", "options", "orders"),
    [
        ([0.1, 0.2], {"order_multiple": 0.3}, (0.3, 0)),
        ([0.1 + 0.2], {}, (0.3,)),
        ([1000.1 - 1000], {"order_multiple": 0.1}, (0.1,)),
        ([1 / 3], {}, (0.333334,)),
        ([1 / 3], {"max_stock": 0}, (0.333334,)),
        ([1 / 3] * 3, {"order_multiple": 1}, (1, 0, 0)),
        ([1 / 3] * 3000, {"order_multiple": 1000}, (1000,) + (0,) * 2999),
        ([1e-7], {}, (1e-6,)),
        (np.array([0.1, 0.2], dtype=np.float32), {}, (0.3, 0)),
        ([1e12, 1], {}, (1e12 + 1, 0)),
    ],
)
def test_decimals_and_float_noise(demand, options, orders):
    plan = dls.solve(demand, 5, 0, 1, **options)
    assert plan.orders == orders
    assert dls.plan_cost(orders, demand, 5, 0, 1, **options) == plan.total_cost


def test_a_huge_cost_does_not_blur_the_small_ones():
    plan = dls.solve([1e6, 3, 4], [1, 1, 1.01], [1e12, 0.25, 0], 0)
    assert plan.orders == (1e6, 7, 0)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"demand": [1, -2, 3, 4]}, "demand is -2 in period 2"),
        ({"demand": [1, math.nan, 3, 4]}, "demand is nan in period 2"),
        ({"demand": np.array([1, 2, math.inf, 4])}, "demand is inf in period 3"),
        ({"demand": np.ma.array([1, 2, 3, 4], mask=[0, 1, 0, 0])}, "demand is nan in period 2"),
        ({"demand": pd.Series([1, None], index=["Jan", "Feb"], dtype="Int64")}, r"in period 2 \(Feb\)"),
        ({"demand": [1, True, 3, 4]}, "demand is True in period 2"),
        ({"demand": [1, "2", 3, 4]}, "demand is '2' in period 2"),
        ({"demand": []}, "demand is empty"),
        ({"demand": 5}, "demand is 5"),
        ({"demand": np.ones((2, 2))}, "one row"),
        ({"order_cost": [1, 2]}, "order_cost has 2 values, but demand has 4"),
        ({"holding_cost": None}, "holding_cost is None"),
        ({"prices": [(0, 10), (0, 9)]}, "break at 0 two prices"),
        ({"prices": [10, 9, 8, 7]}, "pairs"),
        ({"prices": [(0, [1, 1, -1, 1])]}, "tier 1 is -1 in period 3"),
        ({"safety_stock": 5, "max_stock": [9, 4, 9, 9]}, "safety_stock is 5 in period 2, above the max_stock of 4"),
        ({"lead_time": 1.5}, "lead_time is 1.5"),
        ({"order_multiple": 0}, "order_multiple is 0"),
        ({"discount": "bulk"}, "discount is 'bulk'"),
        ({"allow_leftover": "no"}, "allow_leftover is 'no'"),
        ({"demand": [1] * (limits.PERIODS + 1)}, "limit of 10,000 periods"),
        ({"prices": [(n, 1) for n in range(limits.TIERS + 1)]}, "limit of 100"),
        ({"demand": [1e13]}, "limit of 1,000,000,000,000"),
        ({"demand": [1e12, 1 / 3]}, "Round the demand"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(dls.InputError, match=words):
        dls.solve(**PAPER | change)


def test_series_in_different_orders_are_refused():
    with pytest.raises(dls.InputError, match="another order"):
        dls.solve(pd.Series({"a": 1, "b": 2}), pd.Series({"b": 1, "a": 9}), 1)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"max_order": 60}, "period 3 under max_order: 30 would be missing"),
        ({"max_order": [0, None, None, None]}, "period 1 under max_order: 50 would be missing"),
        ({"min_order": 100, "max_stock": 20}, "period 1 under max_stock and min_order: 50 would be .* 30 more"),
        ({"order_multiple": 100, "max_order": 90}, "period 1 under max_order and order_multiple: 50 would"),
    ],
)
def test_no_plan_names_the_period_the_rule_and_the_amount(options, words):
    with pytest.raises(dls.InfeasibleError, match=words):
        dls.solve(**PAPER, **options)


@pytest.mark.parametrize(
    ("orders", "options", "words"),
    [
        ([50, 30, 130, 130], {}, "period 2 unmet: 10 is missing"),
        ([50, 40, 120, 130], {"min_order": 45}, "40 in period 2 is below the min_order of 45"),
        ([50, 40, 120, 130], {"max_order": 125}, "130 in period 4 is above the max_order"),
        ([50, 40, 120, 130], {"order_multiple": 25}, "40 in period 2 is no whole number"),
        ([50, 40, 120, 130], {"safety_stock": 1}, "period 1 is 1 below the safety_stock"),
        ([340, 0, 0, 0], {"max_stock": 200}, "290 in period 1 is above the max_stock of 200"),
        ([340, 0, 0, 1], {"lead_time": 1}, "period 4 would arrive after the last period"),
    ],
)
def test_plan_cost_names_the_first_broken_rule(orders, options, words):
    with pytest.raises(dls.InfeasibleError, match=words):
        dls.plan_cost(orders, **PAPER, **options)


def test_plan_cost_allows_leftover_and_finer_orders():
    assert dls.plan_cost([1.5, 1], [1, 1], 10, 1, 2) == 26


def test_too_much_work_is_refused():
    caps = np.random.default_rng(0).integers(10**8, 10**9, 80).tolist()
    with pytest.raises(dls.InputError, match="limit on work"):
        dls.solve([0] * 79 + [sum(caps) // 2], [cap * 1.0 for cap in caps], 0, 0, max_order=caps, min_order=10**8)
