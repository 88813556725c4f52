import pytest
from hypothesis import given, settings

import dls
from dls.results.rules_of_thumb import TITLES
from tests.support.brute_force import PAPER, brute_force, cases

LUMPY = ([42, 42, 32, 12, 26, 112, 45, 14, 76, 38], 132, 0.6)


@pytest.mark.parametrize(
    ("rule", "orders"),
    [
        ("lot-for-lot", (42, 42, 32, 12, 26, 112, 45, 14, 76, 38)),
        ("eoq", (139, 0, 0, 0, 139, 0, 139, 0, 0, 22)),  # sqrt(2 x 132 x 43.9 / 0.6), the last cut to the need
        ("period-order-quantity", (116, 0, 0, 150, 0, 0, 135, 0, 0, 38)),  # 139 / 43.9 is 3 periods
        ("silver-meal", (128, 0, 0, 0, 197, 0, 0, 0, 114, 0)),
        ("least-unit-cost", (116, 0, 0, 195, 0, 0, 0, 128, 0, 0)),
        ("part-period", (154, 0, 0, 0, 0, 247, 0, 0, 0, 38)),
        ("groff", (128, 0, 0, 0, 197, 0, 0, 0, 114, 0)),
        ("wagner-whitin", (154, 0, 0, 0, 0, 171, 0, 0, 114, 0)),
    ],
)
def test_orders_by_the_definitions(rule, orders):
    assert dls.compare(*LUMPY)[rule].orders == orders


def test_eoq_and_least_unit_cost_weigh_the_breaks_and_wagner_whitin_does_not():
    plans = dls.compare([30] * 8, 10, 0.5, [(0, 10), (100, 7)])
    assert plans["eoq"].orders[0] == plans["least-unit-cost"].orders[0] == 100
    assert plans["wagner-whitin"].orders == (30,) * 8


def test_lot_for_lot_keeps_the_rules_and_the_end_stock():
    assert dls.compare(**PAPER, min_order=100)["lot-for-lot"].orders == (100, 0, 110, 130)
    assert dls.compare([50, 50, 50, 20], 1, 1, min_order=50)["lot-for-lot"].orders == (50, 50, 70, 0)
    assert dls.compare(**PAPER, max_order=100)["lot-for-lot"].orders == (50, 90, 100, 100)


@settings(max_examples=300)
@given(cases())
def test_every_rule_is_fitted_and_none_beats_the_optimum(case):
    if brute_force(case) is None:
        return
    best, plans = dls.solve(**case), dls.compare(**case)
    assert list(plans) == list(TITLES)
    for plan in plans.values():
        assert best.total_cost <= plan.total_cost == dls.plan_cost(plan.orders, **case)
        assert case.get("allow_leftover") or plan.closing_stock[-1] == best.closing_stock[-1]
