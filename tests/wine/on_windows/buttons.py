"""The buttons: the installed VBA starts DLS, which calls back through real COM into the stand-in for Excel."""

import shutil
import sys
import winreg
from pathlib import Path

import pytest

from dls_addin.places import places_for
from tests.support import real_com
from tests.support.doubts import item_cost, role_cell, two_dates
from tests.support.vba import Addin
from tests.support.windows_excel import SEMIAUTOMATIC, Excel, Range
from tests.support.workbooks import template

ROOT = Path(__file__).parents[3]
SHELL_FOLDERS = r"Software\Microsoft\Windows\CurrentVersion\Explorer\User Shell Folders"


@pytest.fixture
def click(tmp_path, monkeypatch):
    """Clicks in the stand-in, and gives what Python said."""
    (tmp_path / "site").mkdir()
    shutil.copy(ROOT / "tests/support/named_arguments.py", tmp_path / "site/sitecustomize.py")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    windows = real_com.Windows()

    def click(excel, button="DlsPlanOrders"):
        windows.show(excel)
        addin = Addin(places_for(sys.platform).addin, real_com.RealSystem(), window=windows.main)
        addin.excel.add_workbook()
        addin.click(button)
        assert 0 < addin.system.invokes <= 1000
        assert addin.messages == []
        state = (excel.ScreenUpdating, excel.EnableEvents, excel.Calculation, excel.StatusBar)
        assert state == (True, True, SEMIAUTOMATIC, False)
        return addin.system.alerts

    yield click
    windows.close()


def test_one_item(click):
    excel = Excel(ROOT / "workbook_templates/single_item.xlsx")
    assert click(excel) == []
    assert [size for size in excel.cells("Orders").Value[0] if size is not None] == [100, 0, 240, 0]
    assert excel.ActiveSheet.Name == "Policy"
    assert 3030 in excel.sheet("Policy").values.values()


def test_a_catalogue_with_an_item_selected(click, cli):
    path = ROOT / "workbook_templates/portfolio.xlsx"
    excel = Excel(path)
    vars(excel)["Selection"] = Range(excel.sheet("Demand"), 5, 3)
    assert click(excel) == []
    expected = {item["item"]: item["total_cost"] for item in cli("plan", path, "--json").json["items"]}
    assert {code: item_cost(excel, code) for code in expected} == pytest.approx(expected)
    assert excel.sheet("Policy").values[1, 1].endswith(excel.sheet("Demand").values[5, 1])


def test_bad_input(click, tmp_path):
    excel = Excel(template(tmp_path / "in.xlsx", demand=[50, "#N/A"]))
    before = {sheet.Name: dict(sheet.values) for sheet in excel.ActiveWorkbook.Worksheets}
    (alert,) = click(excel)
    assert "Plan!C5: demand is #N/A" in alert
    assert excel.Selection.path == "Plan!C5:C5"
    assert {sheet.Name: sheet.values for sheet in excel.ActiveWorkbook.Worksheets} == before


def test_a_doubt_is_settled_on_the_as_read_sheet(click, tmp_path):
    excel = Excel(two_dates(tmp_path / "in.xlsx"))
    (alert,) = click(excel)
    assert 'both "Raised" and "Wanted" could be the period' in alert
    sheet = excel.sheet("As read")
    assert excel.Selection.Worksheet is sheet
    assert role_cell(sheet, "Wanted") in sheet.lists
    sheet.values[role_cell(sheet, "Wanted")] = "period"
    assert click(excel) == []
    assert item_cost(excel, "A") == 100


def test_new_workbook_follows_documents_to_onedrive(click, cli, tmp_path):
    moved, excel = tmp_path / "OneDrive" / "Dokumente", Excel()
    moved.mkdir(parents=True)
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, SHELL_FOLDERS) as key:
        before, kind = winreg.QueryValueEx(key, "Personal")
        winreg.SetValueEx(key, "Personal", 0, kind, str(moved))
        try:
            assert click(excel, "DlsNewWorkbook") == []
        finally:
            winreg.SetValueEx(key, "Personal", 0, kind, before)
    assert Path(excel.Workbooks.Open.call_args.args[0]) == moved / "Order plan.xlsx"
    assert cli("plan", moved / "Order plan.xlsx", "--json").item["total_cost"] == 3030
