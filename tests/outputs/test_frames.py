import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dls
from tests.support.brute_force import brute_force, cases

MONTHS = pd.date_range("2027-01-01", periods=4, freq="MS")
WIDE = pd.DataFrame([[50, 40, 120, 130], [10, 0, 10, 0]], index=["A", "B"], columns=MONTHS)
ITEMS = pd.DataFrame({"item": ["B", "A"], "order_cost": 10, "holding_cost": 1, "max_order": [np.nan, 999]})
PRICES = pd.DataFrame({"item": list("AABA"), "from_quantity": [200, 0, 0, 100], "unit_price": [8, 10, 2.5, 9]})
LONG = WIDE.rename_axis(index="item", columns="period").stack().rename("quantity").reset_index()


@pytest.mark.parametrize(
    "demand",
    [
        WIDE,
        WIDE.T,
        WIDE.T.to_period("M"),
        WIDE.T.reset_index(drop=True),
        WIDE.set_axis(range(4), axis=1),
        WIDE.rename_axis("item").reset_index(),
        WIDE.replace(0, np.nan).astype("Int64"),
        WIDE.astype("float32"),
        WIDE.astype(str),
        LONG,
        LONG[LONG["quantity"] > 0].astype({"item": "category"}),
        LONG.set_index(["item", "period"]),
    ],
)
@pytest.mark.parametrize("indexed", [False, True])
def test_forms_of_frames(demand, indexed):
    items, prices = (frame.set_index("item") if indexed else frame for frame in (ITEMS, PRICES))
    before = demand.copy()
    assert dls.solve_items(demand, items, prices).summary["total_cost"].to_dict() == {"A": 3030, "B": 70}
    assert demand.equals(before)


def test_what_comes_back():
    plans = dls.solve_items(WIDE, ITEMS.assign(lead_time=[1, 0], opening_stock=[10, 0]), PRICES)
    assert plans.total_cost == 3065
    assert plans.summary.loc["A"].tolist() == [3030, 20, 2820, 190, 2, 160, 0, "ok"]
    assert plans.orders.loc["B"].tolist() == [0, 10, 0, 0]
    assert plans.purchase_orders.iloc[1].tolist() == [MONTHS[1].date(), MONTHS[2].date(), "B", 10, 2.5, 25, 10]
    assert plans.purchase_orders["item"].tolist() == ["A", "B", "A"]
    assert plans.spend["spend"].tolist() == [910, 35, 1930, 0]
    assert plans.exceptions.empty
    assert plans.plan("A").closing_stock == (50, 10, 130, 0)


@pytest.mark.parametrize("value", [True, "x", -1, np.inf])
def test_a_bad_item_is_left_out_and_named(value):
    demand = WIDE.astype(object)
    demand.iloc[0, 0], demand.iloc[1, 2] = 1, value
    plans = dls.solve_items(demand, ITEMS, PRICES)
    assert plans.summary["status"].to_dict() == {"A": "ok", "B": "error"}
    assert plans.exceptions["message"][0].startswith('demand, row B, column "2027-03-01": demand is')
    assert (plans.total_cost, list(plans.orders.index)) == (plans.plan("A").total_cost, ["A"])
    with pytest.raises(dls.InputError, match="row B"):
        plans.plan("B")


def test_numbers_as_item_codes_and_one_price_list_for_all():
    demand = WIDE.set_axis([1001, 1002]).rename_axis("sku").reset_index()
    prices = pd.DataFrame({"from": [0, 100, 200], "price": [10, 9, 8]})
    plans = dls.solve_items(demand, prices=prices, order_cost=10, holding_cost=[1, 1, 1, 1])
    assert plans.summary["total_cost"].to_dict() == {"1001": 3030, "1002": 220}


def constant(case):
    def first(value):
        return value[0] if isinstance(value, list) else value

    demand = (case["demand"] * 4)[:4]
    return {name: first(value) for name, value in case.items()} | {
        "demand": demand,
        "prices": [(q, first(p) or 0.25) for q, p in case["prices"]],  # a table's price of 0 is asked about
    }


@settings(max_examples=60)
@given(st.lists(cases(most_periods=4).map(constant), min_size=2, max_size=5))
def test_each_item_is_planned_as_it_would_be_alone(items):
    codes = [f"part {chr(97 + n)}" for n in range(len(items))]
    demand = pd.DataFrame([case["demand"] for case in items], codes, MONTHS)
    options = pd.DataFrame([{k: v for k, v in case.items() if k not in ("demand", "prices")} for case in items], codes)
    tiers = [(code, *tier) for code, case in zip(codes, items, strict=True) for tier in case["prices"]]
    prices = pd.DataFrame(tiers, columns=["item", "from", "price"])
    plans = dls.solve_items(demand, options, prices, columns={"prices.price": "price"})  # even if they rise
    for code, case in zip(codes, items, strict=True):
        row, expected = plans.summary.loc[code], brute_force(case)
        if expected is None:
            assert row["status"] == "error"
            continue
        assert (row["total_cost"], plans.plan(code).deliveries) == expected
        assert row["saving_by_buying_extra"] == expected[0] - brute_force(case | {"allow_leftover": True})[0]
        assert row["saving_against_lot_for_lot"] == dls.compare(**case)["lot-for-lot"].total_cost - expected[0]
