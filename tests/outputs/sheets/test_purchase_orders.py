"""The outputs of a small plan with suppliers, whose figures can be checked by hand."""

import csv
import io
import json
from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pytest

import dls
from dls.inputs.remarks import ItemSheet
from dls.model.periods import Periods
from dls.outputs import text
from dls.outputs.frames import CataloguePlan
from dls.outputs.orders_csv import orders_csv
from dls.outputs.outcome import Outcome
from dls.results.catalogue import Result
from dls.xlsx.writer import workbook_bytes
from tests.support.catalogues import result_of
from tests.support.libreoffice import convert, needs_libreoffice
from tests.support.package_check import assert_sound
from tests.support.workbooks import beside, text_of, values

STARTS = tuple(date(2027, month, 1) for month in (1, 2, 3, 4))
MONTHS = Periods(STARTS[:3], "month", 1, STARTS)
COSTS = {"order_cost": 1, "holding_cost": 1}
# The far supplier is cheaper, but cannot deliver in January.
VALVE = COSTS | {
    "demand": [2, 10, 0],
    "offers": [{"supplier": "Far", "prices": 20, "lead_time": 1, "lead_days": 20}, {"supplier": "=Near", "prices": 30}],
}
ITEMS = {
    "bolt": COSTS | {"demand": [10, 0, 0], "prices": 2, "supplier": "North"},
    "valve": VALVE,
    "nut": COSTS | {"demand": [0, 5, 0], "prices": 1, "supplier": "North"},
    "rag": COSTS | {"demand": [0, 0, 4], "prices": 3},
}
SUPPLIERS = {"North": {"freight": 25}, "Far": {"freight": 8, "currency": "EUR", "exchange_rate": 2}}


@pytest.fixture(scope="module")
def result():
    return result_of(ITEMS, SUPPLIERS, periods=MONTHS, budget=[300, 300, float("inf")])


def written(path, *outcome, **more):
    path.write_bytes(workbook_bytes(Outcome(None, *outcome, **more).report()))
    assert_sound(path)
    return path


def rows_of(path, sheet):
    rows = openpyxl.load_workbook(path, data_only=True)[sheet].iter_rows(values_only=True)
    return [[value for value in row if value not in (None, "")] for row in rows]


def test_the_export_groups_lines_into_purchase_orders(result):
    header, *rows = csv.reader(io.StringIO(orders_csv(result).decode()))
    assert header[7:14] == ["supplier", "purchase_order", "order_by", "value", "freight", "total", "currency"]
    assert [",".join(row[2:]) for row in rows] == [
        "bolt,10,2,20,1,North,1,,25,25,50,,2,20,25,25,50",
        "nut,5,1,5,1,North,1,,,,,,1,5,,,",
        "valve,10,20,200,1,Far,2,2027-01-12,200,8,208,EUR,10,100,100,4,104",
        "valve,2,30,60,1,'=Near,3,,60,0,60,,30,60,60,0,60",
        "rag,4,3,12,1,,4,,12,0,12,,3,12,12,0,12",
    ]
    plans = CataloguePlan(result)
    assert list(plans.purchase_orders) == header
    assert (plans.total_cost, plans.freight_cost, plans.lower_bound) == (340, 33, 340)
    assert plans.purchase_orders["freight"].sum() == 33
    assert plans.spend["spend"].tolist() == [322, 0, 13]
    assert (plans.plan("valve").orders, plans.plan("valve").deliveries) == ((12, 0, 0), (2, 10, 0))


def test_json_has_the_freight_the_bound_and_each_suppliers_orders(result):
    found = json.loads(text.as_json(Outcome(None, result, False)))
    assert (found["total_cost"], found["freight_cost"], found["lower_bound"]) == (340, 33, 340)
    assert [item["orders_by_supplier"] for item in found["items"][1::2]] == [
        {"Far": [10, 0, 0], "=Near": [2, 0, 0]},
        {},
    ]
    assert (found["items"][1]["orders"], found["items"][1]["lower_bound"]) == ([12, 0, 0], None)


def test_the_sheets(result, tmp_path):
    path = written(tmp_path / "plan.xlsx", result, False, 2)
    book, summary = openpyxl.load_workbook(path), rows_of(path, "Summary")
    assert book.sheetnames == "Summary,Purchase orders,To send,Orders,Spend,Reasons,Exceptions,Policy".split(",")
    assert summary[1] == ["All 4 items planned, and proven cheapest together."]
    assert "may end with more stock" in summary[2][0]
    assert summary[3:6] == [["Total cost", 340], ["Items", 307], ["Freight", 33]]
    assert summary[7:9] == [
        [
            "Planning together saves 20.00 against planning each item alone, with a period's orders to one supplier"
            " sent as one. It takes 4 purchase orders against 5."
        ],
        ["The budget is kept in every period. It has least to spare in Jan 2027: goods for 285.00 of 300.00."],
    ]
    assert [row[:6] for row in summary[11:16]] == [
        ["Far", 208, 200, 8, 1, 1],
        ["=Near", 60, 60, 0, 1, 1],
        ["North", 50, 25, 25, 1, 2],
        ["None named", 12, 12, 0, 1, 1],
        ["Total", 330, 297, 33, 4, 5],
    ]
    forms = rows_of(path, "To send")
    start = forms.index(["Purchase order 2: Far"])
    assert forms[start + 1 : start + 7] == [
        ["To be placed in Jan 2027. Order by 12 Jan 2027."],
        ["Item", "Deliver for", "Quantity", "Unit price (EUR)", "Amount (EUR)"],
        ["valve", datetime(2027, 2, 1), 10, 10, 100],
        ["Value", 100],
        ["Freight", 4],
        ["Total (EUR)", 104],
    ]
    assert len(book["To send"].row_breaks.brk) == 2
    assert [row[1:] for row in rows_of(path, "Spend")[5:8]] == [
        [4, 285, 300, 4, 33, 322],
        [0, 0, 300, 0, 0, 0],
        [1, 12, 1, 0, 13],
    ]
    reasons = rows_of(path, "Reasons")
    assert reasons[4] == [
        *("Purchase order 1", "North", "In Jan 2027, for 25.00", 5),
        "Without it bolt would run short in Jan 2027,"
        " and its items pay 5.00 more than they would alone, to share freight.",
    ]
    assert reasons[-3:] == [
        ["valve", "2 in all from =Near", "Without =Near, no plan meets the demand as early and keeps the rules."],
        ["valve", "10 in all from Far", 100, "Without Far, the item planned alone would cost 100.00 more."],
        [
            *("nut", "5 in Jan 2027", "5 in Feb 2027", 5),
            "Brought forward to share freight. As planned alone, freight would cost 25.00 more.",
        ],
    ]
    assert beside(values(path, "Policy"), "Total cost") == 11
    assert not [
        cell for sheet in book for row in sheet for cell in row if cell.value == "=Near" and cell.data_type != "s"
    ]


def test_one_item_with_two_suppliers_pays_its_freight(tmp_path):
    result = result_of({"valve": VALVE}, SUPPLIERS, periods=MONTHS)
    path = written(tmp_path / "plan.xlsx", result, True, sheet=ItemSheet(current_orders=(12, 0, 0)))
    policy = values(path, "Policy")
    assert openpyxl.load_workbook(path).sheetnames == ["Policy", "Purchase orders", "To send"]
    assert [policy[row, 2] for row in range(4, 10)] == [270, 10, 260, 0, 2, 12]
    assert "Your own orders were not compared" in text_of(policy)
    assert text.as_text(Outcome(None, result, True), is_written=False).splitlines()[:3] == [
        "valve: Total cost 270.00 = ordering 2.00 + purchase 260.00 + holding 0.00 + freight 8.00",
        "  Order 10 from Far in period 1 (2027-01-01)",
        "  Order 2 from =Near in period 1 (2027-01-01)",
    ]


def test_no_form_says_proven_while_a_gap_is_left(result, tmp_path):
    loose = Result(result.catalogue, result.remarks, replace(result.solution, linked_gap=0.4), {})
    path = written(tmp_path / "plan.xlsx", loose, False, 1)
    forms = [text_of(values(path, sheet)) for sheet in openpyxl.load_workbook(path).sheetnames]
    for form in [*forms, text.as_text(Outcome(None, loose, False, 1), is_written=False)]:
        assert "at most 0.12% above the cheapest" in form
        assert "proven cheapest" not in form.lower()
    assert "No plan costs less than 339.60." in forms[0]


def test_a_budget_that_cannot_be_kept_is_an_error_at_its_cell():
    with pytest.raises(dls.InfeasibleError, match=r"^item -1: .*period 1") as raised:
        result_of(ITEMS, SUPPLIERS, budget=50)
    assert (raised.value.argument, raised.value.fault.where) == ("budget", "item -1")


def test_an_item_without_a_plan_is_left_out_of_its_group():
    result = result_of(ITEMS | {"bolt": ITEMS["bolt"] | {"max_order": 1}}, SUPPLIERS)
    assert (result.statuses, result.total_cost) == (["error", "ok", "ok", "ok"], 314)


def test_a_plan_with_no_order_has_all_its_sheets(tmp_path):
    idle = {code: item | {"opening_stock": 50} for code, item in ITEMS.items()}
    result = result_of(idle, SUPPLIERS, periods=MONTHS, budget=0)
    assert "Nothing is to be ordered" in text_of(values(written(tmp_path / "plan.xlsx", result, False, 1), "To send"))
    assert (orders_csv(result).count(b"\n"), len(CataloguePlan(result).purchase_orders)) == (1, 0)


@needs_libreoffice
def test_the_formulas_give_the_stored_figures(result, tmp_path):
    single = result_of({"valve": VALVE}, SUPPLIERS, periods=MONTHS)
    paths = [written(tmp_path / "many.xlsx", result, False, 1), written(tmp_path / "one.xlsx", single, True)]
    for path in paths:  # openpyxl saves formulas without their results
        openpyxl.load_workbook(path).save(tmp_path / f"bare-{path.name}")
    for path, saved in zip(paths, convert([tmp_path / f"bare-{p.name}" for p in paths], tmp_path / "out"), strict=True):
        for sheet in openpyxl.load_workbook(path).sheetnames:
            numbers = {place: value for place, value in values(path, sheet).items() if isinstance(value, int | float)}
            again = values(saved, sheet)
            assert {place: again[place] for place in numbers} == pytest.approx(numbers)
