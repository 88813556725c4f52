"""The worksheet functions, through xlwings' own Windows CallUDF and converters."""

import datetime as dt
import io
from decimal import Decimal
from types import SimpleNamespace

import pytest

import dls
import dls_udfs
from dls_addin.signatures import signatures
from dls_udfs import answers
from dls_udfs.safe_xlwings import xw
from tests.support.mock_system import declare_functions
from tests.support.windows_excel import ERRORS, MISSING, Excel
from tests.support.workbooks import own_workbook, template

DEMAND, PRICES = ((50.0, 40.0, 120.0, 130.0),), ((0.0, 10.0), (100.0, 9.0), (200.0, 8.0))
NAMES = ("Demand", "OrderCost", "HoldingCost", "PriceBreaks", "Options")


@pytest.fixture(scope="module")
def call(windows):
    """Calls a function as xlwings' own VBA wrapper does, after declaring it with the real decorators."""
    declare_functions()

    def call(name, *arguments):
        omitted = [MISSING] * (len(getattr(dls_udfs, name).__xlfunc__["args"]) - len(arguments))
        return xw.com_server.XLPython().CallUDF("dls_udfs", name, (*arguments, *omitted))

    return call


def test_each_function_on_the_templates_oversized_ranges(call, tmp_path):
    excel = Excel(template(tmp_path / "in.xlsx", current=[50, 40, 120, 130]))
    ranges = [excel.cells(name) for name in NAMES]
    assert call("DLS_OPTIMAL_COST", *ranges) == 3030
    assert call("DLS_OPTIMAL_ORDERS", *ranges) == [100, 0, 240, 0]
    assert call("DLS_PLAN_COST", excel.cells("CurrentOrders"), *ranges) == 3190
    assert call("DLS_CHECK", *ranges) == "OK"
    header, *rows = call("DLS_POLICY", *ranges)
    assert list(zip(header, rows[2], strict=True))[:5] == [
        ("Period", 3),
        ("Demand", 120),
        ("Order", 240),
        ("Delivery", 240),
        ("Closing stock", 130),
    ]
    assert sum(row[-1] for row in rows) == 3030
    assert call("DLS_COMPARE", *ranges)[:2] == [["Rule", "Total cost", "Extra cost"], ["Lot-for-lot", 3190, 160]]


@pytest.mark.parametrize(
    ("arguments", "cost"),
    [
        ((DEMAND, 10.0, 1.0), 40),
        ((DEMAND[0], 10.0, 1.0, PRICES), 3030),
        ((50.0, 10.0, 1.0, 2.0), 110),
        ((((50.0, None, 40.0, "", None),), 10.0, 1.0, PRICES), 920),
        ((DEMAND, Decimal("10.0000"), ((Decimal(1),),), PRICES), 3030),
        ((DEMAND, 10.0, 1.0, MISSING, (("MOQ", 340.0),)), 680),
        ((95.0, 10.0, 1.0, PRICES, (("Allow leftover", True),)), 915),
    ],
)
def test_arrays_scalars_blanks_currency_and_omitted_arguments(call, arguments, cost):
    assert call("DLS_OPTIMAL_COST", *arguments) == cost


def test_orders_spill_down_for_a_whole_column(call, tmp_path):
    path = own_workbook(tmp_path / "own.xlsx", {"S": [["Demand"], [50], [40], [120], [130]]}, {"D": "S!$A:$A"})
    excel = Excel(path)
    excel.sheet("S").values[1_048_576, 16_384] = "stray"
    assert call("DLS_OPTIMAL_ORDERS", excel.cells("D"), 10.0, 1.0, PRICES) == [[100], [0], [240], [0]]


def test_formats_that_change_the_meaning(call, tmp_path):
    excel = Excel(template(tmp_path / "in.xlsx", demand=[1000], prices=[(0, 0.123456), (100, 0.5)]))
    excel.sheet("Plan").formats.update({(13, 2): "$0.000000", (14, 2): "0%"})
    assert call("DLS_OPTIMAL_COST", *map(excel.cells, NAMES)) == pytest.approx(10 + 61.728)


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        *((code, text) for text, code in ERRORS.items()),
        (True, "TRUE"),
        (dt.datetime(2027, 1, 9), "the date 2027-01-09"),
    ],
)
def test_an_error_is_never_zero(call, tmp_path, value, shown):
    excel = Excel(template(tmp_path / "in.xlsx"))
    excel.sheet("Plan").values[5, 6] = value  # behind the last period, where a blank would be no period at all
    for demand, where in ((excel.cells("Demand"), "Plan!F5"), (((50.0, value),), "demand, row 1, column 2")):
        with pytest.raises(dls.InputError):
            call("DLS_OPTIMAL_COST", demand, 10.0, 1.0)
        assert call("DLS_CHECK", demand, 10.0, 1.0).startswith(f"{where}: demand is {shown}.")


def test_check_gives_warnings_and_why_there_is_no_plan(call):
    assert "Warning: " in call("DLS_CHECK", DEMAND, 10.0, 1.0, ((0.0, 1.0), (9.0, 2.0)))
    assert "No plan can serve period 1" in call("DLS_CHECK", DEMAND, 10.0, 1.0, PRICES, (("Max order", 9.0),))
    assert "period 2 unmet" in call("DLS_CHECK", DEMAND, 10.0, 1.0, PRICES, MISSING, ((50.0, 0.0, 0.0, 0.0),))
    assert "order cost is missing" in call("DLS_CHECK", DEMAND, MISSING, 1.0)


def test_several_formulas_on_the_same_inputs_solve_once(call, monkeypatch):
    solved, plan_item = [], answers.plan_item
    monkeypatch.setattr(answers, "plan_item", lambda *given: solved.append(given) or plan_item(*given))
    for name in ("DLS_OPTIMAL_COST", "DLS_OPTIMAL_ORDERS", "DLS_POLICY", "DLS_CHECK"):
        call(name, ((1.0, 777.0),), 10.0, 1.0)
    assert len(solved) == 1
    assert "TRUE" in call("DLS_CHECK", ((True, 777.0),), 10.0, 1.0)


def test_xlwings_sees_the_signatures_that_our_wrappers_have(call):
    wrappers = io.StringIO()
    xw.udfs.generate_vba_wrapper("dls_udfs", dls_udfs, wrappers, SimpleNamespace(Name="dls.xlam"))
    for each in signatures():
        assert f"Function {each.name}({each.declaration})" in wrappers.getvalue()
        assert f'CallUDF("dls_udfs", "{each.name}", Array({", ".join(each.arguments)}), ' in wrappers.getvalue()
        declared = getattr(dls_udfs, each.name).__xlfunc__
        assert not declared["volatile"]
        assert all(20 < len(part["doc"]) <= 255 for part in (declared["ret"], *declared["args"]))
