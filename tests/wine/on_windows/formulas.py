"""Every formula: the installed VBA, xlwings' DLL, real COM, and DLS in another process."""

import sys

import pytest

import dls_udfs
from dls_addin.places import places_for
from tests.support.many_items import MANY_ITEMS, assert_many_items
from tests.support.real_com import RealSystem
from tests.support.vba import MISSING, VALUE_ERROR, Addin
from tests.support.workbooks import template

NAMES = ("Demand", "OrderCost", "HoldingCost", "PriceBreaks", "Options")
PLACES = places_for(sys.platform)


@pytest.fixture
def addin(tmp_path):
    return Addin(PLACES.addin, RealSystem(), template(tmp_path / "in.xlsx", current=[50, 40, 120, 130]))


def test_every_formula(addin):
    ranges = [*map(addin.range, NAMES)]
    others = ("DLS_PLAN_COST", "DLS_PLAN_ITEMS")
    seen = {name: addin.formula(name, *ranges) for name in dls_udfs.__all__ if name not in others}
    assert addin.messages == []
    assert seen.pop("DLS_OPTIMAL_COST") == 3030
    assert seen.pop("DLS_OPTIMAL_ORDERS") == (100, 0, 240, 0)
    assert seen.pop("DLS_CHECK") == "OK"
    assert sum(row[-1] for row in seen.pop("DLS_POLICY")[1:]) == 3030
    assert seen.pop("DLS_COMPARE")[1] == ("Lot-for-lot", 3190, 160)
    assert seen == {}
    assert addin.formula("DLS_PLAN_COST", addin.range("CurrentOrders"), *ranges) == 3190


def test_many_items():
    assert_many_items(Addin(PLACES.addin, RealSystem(), MANY_ITEMS))


def test_a_choice_of_suppliers(addin):
    prices = [["Supplier", "From", "Price", "Lead time"], ["Near", 0.0, 10.0, 0.0], ["Far", 0.0, 7.0, 1.0]]
    assert addin.formula("DLS_OPTIMAL_COST", [50.0, 40.0], 10.0, 1.0, prices) == 10 + 500 + 10 + 280


def test_python_starts_without_a_shell_from_a_path_that_the_code_page_lacks(addin):
    assert addin.formula("DLS_OPTIMAL_COST", [50.0, 40.0], 10.0, 1.0, MISSING, [["MOQ", 90.0]]) == 50
    assert "李" in sys.executable
    assert addin.system.commands[0].split('"')[1].lower().endswith("\\python.exe")


def test_bad_input(addin):
    addin.range("Plan!C5").vba_set("Formula", "=NA()")
    ranges = [*map(addin.range, NAMES)]
    assert addin.formula("DLS_OPTIMAL_COST", *ranges) == VALUE_ERROR
    assert addin.formula("DLS_CHECK", *ranges).startswith("Plan!C5: demand is #N/A")
    assert addin.messages == []


def test_currency_percentages_and_dates_cross_whole(addin):
    for address, value, code in (("B13", 10.123456, "$0.000000"), ("B14", 0.5, "0%"), ("B15", 0.75, "0%")):
        addin.range(address).vba_set("Value", value)
        addin.range(address).vba_set("NumberFormat", code)
    cost = addin.formula("DLS_OPTIMAL_COST", 1000.0, 0.0, 0.0, addin.range("PriceBreaks"))
    assert cost == pytest.approx(1000 * 10.123456 * 0.25)
    addin.range("B5").vba_set("NumberFormat", "yyyy-mm-dd")
    assert "Plan!B5: demand is the date" in addin.formula("DLS_CHECK", *map(addin.range, NAMES))
