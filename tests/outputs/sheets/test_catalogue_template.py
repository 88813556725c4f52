import os
import subprocess
import sys

import openpyxl
import pytest

from dls.app.planning import Request, plan_book
from dls.outputs.sheets.catalogue_template import portfolio_report
from dls.solver.joint.work import Work
from dls.xlsx.writer import workbook_bytes
from tests.support.workbooks import book_of


@pytest.fixture
def path(tmp_path):
    (tmp_path / "in.xlsx").write_bytes(workbook_bytes(portfolio_report()))
    return tmp_path / "in.xlsx"


def planned(path, *cleared):
    book = openpyxl.load_workbook(path)
    for sheet, cells in cleared:
        for row in book[sheet][cells]:
            for cell in row:
                cell.value = None
    book.save(path)
    return plan_book(book_of(path), Request()).result


def test_the_example_is_a_going_concern_that_uses_every_sheet(path):
    result = planned(path)
    assert result.is_whole
    assert result.is_proven
    assert result.findings == []
    assert result.continues.all()
    spend = result.spend["purchase_cost"]
    assert spend[:-1].min() > 0
    assert spend[0] < spend.mean()
    assert spend.max() < 2 * spend.mean()
    assert (spend <= result.spend["budget"]).all()
    assert min(result.freight_cost, result.order_discount, result.firm_order_cost) > 0
    assert 0.7 < (result.spend["space_used"] / result.spend["space_limit"]).max() <= 1
    assert result.catalogue.problem(result.index_of("CABLE-104")).receipts[0] == 500
    assert all(sum(orders) for orders in result.orders_by_supplier(result.index_of("PUMP-108")).values())


def test_a_first_plan_takes_too_little_work_to_need_the_compiler(path, monkeypatch):
    """Interpreted, 25,000 units take about a second."""
    spent, add = [], Work.add
    monkeypatch.setattr(Work, "add", lambda work, units: (spent.append(units), add(work, units)))
    planned(path)
    assert 0 < sum(spent) < 25_000


def test_a_first_plan_does_not_load_highs(path):
    script = "import sys, dls.cli; dls.cli.main(['plan', sys.argv[1]]); print('highspy' in sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script, path], capture_output=True, text=True, env=os.environ | {"DLS_COMPILE": "never"}
    )
    assert "proven cheapest together" in run.stdout
    assert run.stdout.endswith("False\n")


SUPPLIERS, FIRM_ORDERS, OPEN_ORDERS, NAMES, BUDGET = (
    ("Suppliers", "A4:F20"),
    ("Firm orders", "A4:D20"),
    ("Open orders", "A4:C20"),
    ("Prices", "B4:B40"),
    ("Settings", "B4:B4"),
)


@pytest.mark.parametrize(
    ("cleared", "has_freight"),
    [
        ([SUPPLIERS], False),
        ([OPEN_ORDERS, BUDGET], True),
        ([SUPPLIERS, FIRM_ORDERS, NAMES], False),
        ([("Settings", "B4:B8")], True),
        ([SUPPLIERS, FIRM_ORDERS, OPEN_ORDERS, NAMES, ("Settings", "A4:B8")], False),
    ],
)
def test_what_a_buyer_does_not_have_may_be_cleared(path, cleared, has_freight):
    result = planned(path, *cleared)
    assert result.is_whole
    assert (result.freight_cost > 0) == has_freight
