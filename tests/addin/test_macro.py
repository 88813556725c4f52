"""The buttons, through xlwings' real Windows layer on a stand-in for Excel."""

import ast
import datetime as dt
import re
import runpy
import sys
from pathlib import Path
from unittest import mock

import openpyxl
import pytest
from openpyxl.utils.datetime import to_excel

from dls.outputs.sheets.catalogue_template import portfolio_report
from dls.workbook.cells import Area, ErrorValue
from dls.xlsx.writer import workbook_bytes
from dls_addin import live_writer, macro, native
from dls_udfs import live_book
from dls_udfs.safe_xlwings import xw
from tests.support.doubts import item_cost, role_cell, two_dates
from tests.support.windows_excel import SEMIAUTOMATIC, Excel, Range, Recorded, Typed
from tests.support.workbooks import own_workbook, template

XLWINGS = Path(xw.__file__).parent


@pytest.fixture
def click(windows):
    """Clicks a button, and gives the message that it showed, if any."""

    def click(excel, name="plan_orders"):
        windows.reset_mock()
        macro.run(name, excel.app())
        assert (excel.ScreenUpdating, excel.EnableEvents, excel.Calculation, excel.StatusBar) == (
            True,
            True,
            SEMIAUTOMATIC,
            False,
        )
        return windows.call_args.args[1] if windows.called else None

    return click


@pytest.fixture
def portfolio(tmp_path):
    (tmp_path / "many.xlsx").write_bytes(workbook_bytes(portfolio_report()))
    return tmp_path / "many.xlsx"


def assert_same_cells(excel, path):
    book = openpyxl.load_workbook(path)
    assert [sheet.Name for sheet in excel.ActiveWorkbook.Worksheets] == book.sheetnames
    for sheet in book:
        filled = {place: cell for place, cell in sheet._cells.items() if cell.value not in (None, "")}
        live = excel.sheet(sheet.title)
        assert live.values.keys() == filled.keys()
        for place, cell in filled.items():
            value = to_excel(cell.value) if cell.is_date else cell.value
            assert live.values[place] == (pytest.approx(value) if isinstance(value, float) else value)
            assert isinstance(live.values[place], Typed) == (cell.data_type == "f")
            assert live.formats.get(place, "General") == cell.number_format


def test_it_writes_the_same_cells_as_dls_plan(click, cli, tmp_path):
    weeks = [dt.date(2027, 1, 4) + dt.timedelta(7 * n) for n in range(4)]
    path = template(tmp_path / "in.xlsx", periods=weeks, current=[340], show_recursion="yes")
    excel = Excel(path)
    assert click(excel) is None
    cli("plan", path, "-o", path)
    assert_same_cells(excel, path)
    assert excel.ActiveSheet.Name == "Policy"
    assert ("chart.source", "Policy!C19:E23") in excel.log
    assert ("sheet.PageSetup.FitToPagesWide", 1) in excel.log
    assert sum(name.endswith(".Value") for name, _ in excel.log) < 20


def test_text_stays_text(click, tmp_path):
    excel = Excel(template(tmp_path / "in.xlsx"))
    labels = ["=1+1", "@x", "-5 pack", "00123"]
    excel.sheet("Plan").values.update({(4, column): label for column, label in enumerate(labels, 2)})
    click(excel)
    written = [value for value in excel.sheet("Policy").values.values() if value in labels]
    assert set(written) == set(labels)
    assert not any(isinstance(value, Typed) for value in written)


def test_planning_again_leaves_nothing_stale(click, cli, tmp_path):
    excel = Excel(template(tmp_path / "in.xlsx"))
    click(excel)
    policy = excel.sheet("Policy")
    for column in (4, 5):
        del excel.sheet("Plan").values[5, column]
    assert click(excel) is None
    shorter = template(tmp_path / "short.xlsx", demand=[50, 40])
    cli("plan", shorter, "-o", shorter)
    assert_same_cells(excel, shorter)
    assert excel.sheet("Policy") is policy
    assert len(policy.charts) == 1


def test_a_catalogue_and_the_selected_item(click, cli, portfolio):
    excel = Excel(portfolio)
    vars(excel)["Selection"] = Range(excel.sheet("Demand"), 5, 3)
    assert click(excel) is None
    assert any("% done" in str(text) for name, text in excel.log if name == "app.StatusBar")
    cli("plan", portfolio, "-o", portfolio, "--item", "SEAL-102")
    assert_same_cells(excel, portfolio)

    vars(excel)["Selection"] = Range(excel.sheet("Summary"), 25, 2)
    excel.sheet("Demand").values[4, 2] = "x"
    assert "9 of 10 items planned" in click(excel)
    assert (excel.ActiveSheet.Name, excel.ActiveSheet.values[1, 1]) == ("Policy", "Order plan: VALVE-103")


def test_a_bad_cell_is_selected_and_nothing_changes(click, tmp_path):
    excel = Excel(template(tmp_path / "in.xlsx", demand=[50, "#N/A"]))
    assert "Plan!C5: demand is #N/A" in click(excel)
    assert excel.Selection.path == "Plan!C5:C5"
    assert {name for name, _ in excel.log} <= {"app.StatusBar", "book.Activate"}


def test_a_doubt_is_settled_on_the_as_read_sheet(click, tmp_path):
    excel = Excel(two_dates(tmp_path / "in.xlsx"))
    before = {title: dict(excel.sheet(title).values) for title in ("Demand", "Items")}
    assert 'both "Raised" and "Wanted" could be the period' in click(excel)
    assert [sheet.Name for sheet in excel.ActiveWorkbook.Worksheets] == [*before, "As read"]
    assert {title: excel.sheet(title).values for title in before} == before
    sheet = excel.sheet("As read")
    assert (excel.Selection.Worksheet, excel.Selection.Value) == (sheet, "?")
    assert ("period",) in sheet.Range(sheet.lists[role_cell(sheet, "Wanted")][1:]).Value

    sheet.values[role_cell(sheet, "Wanted")] = "period"
    for _ in range(2):  # the choice outlasts the writing of its sheet
        assert click(excel) is None
        assert item_cost(excel, "A") == 100
    sheet.values.update({role_cell(sheet, "Wanted"): "ignore", role_cell(sheet, "Raised"): "period"})
    assert click(excel) is None
    assert item_cost(excel, "A") == 50


def test_notes_on_the_as_read_sheet_outlast_a_second_doubt(click, tmp_path):
    excel = Excel(two_dates(tmp_path / "in.xlsx"))
    click(excel)
    excel.sheet("As read").values[60, 1] = "Ask sales"
    assert 'kept as "As read (old)"' in click(excel)
    assert excel.sheet("As read (old)").values[60, 1] == "Ask sales"


def test_escape_stops_at_any_step_before_the_writing(click, portfolio, monkeypatch):
    monkeypatch.setattr(native, "is_escape_down", is_down := mock.Mock(return_value=False))
    click(Excel(portfolio))
    assert is_down.call_count > 1
    for excel, since in ((Excel(portfolio), "planning"), (Excel(portfolio), "explaining")):
        before = len(excel.ActiveWorkbook.Worksheets)
        is_down.side_effect = lambda excel=excel, since=since: since in excel.StatusBar
        assert click(excel) == "Stopped. Nothing was changed."
        assert len(excel.ActiveWorkbook.Worksheets) == before
        assert any("explaining" in str(text) for _, text in excel.log) == (since == "explaining")


def test_a_long_search_shows_each_percent_once(monkeypatch):
    monkeypatch.setattr(macro, "_SECONDS_A_SHOWING", 0)
    excel = Recorded([], "app")
    show = macro._progress(excel)
    for done in range(1001):
        show(done, 1000)
    assert [text for _, text in excel.log] == [f"DLS: planning, {n}% done. Hold Esc to stop." for n in range(101)]


def test_other_failures_are_told_and_excel_is_restored(click, tmp_path, monkeypatch):
    assert "New workbook" in click(Excel())
    assert "Start from the template" in click(Excel(own_workbook(tmp_path / "own.xlsx", {"S": [["Hello"]]})))
    excel = Excel(template(tmp_path / "in.xlsx"))
    excel.sheet("Plan").ProtectContents = True
    assert "Plan is protected" in click(excel)
    monkeypatch.setattr(native, "set_up_page", mock.Mock(side_effect=OSError("no printer")))
    assert "The plan is written, but Excel refused some of its looks: the page setup." in click(
        Excel(tmp_path / "in.xlsx")
    )
    monkeypatch.setattr(live_writer.LiveWriter, "_values", mock.Mock(side_effect=OSError("busy")))
    assert "OSError: busy" in click(Excel(tmp_path / "in.xlsx"))


def test_new_workbook_never_replaces_one(click, cli, home):
    excel = Excel()
    for name in ("new_workbook", "new_workbook", "new_catalogue"):
        assert click(excel, name) is None
    opened = [Path(call.args[0]) for call in excel.Workbooks.Open.call_args_list]
    assert opened == [home / "Order plan.xlsx", home / "Order plan 2.xlsx", home / "Catalogue plan.xlsx"]
    assert cli("plan", opened[1], "--json").item["total_cost"] == 3030


def test_all_that_it_asks_of_xlwings_exists_on_a_mac_too(click, portfolio, monkeypatch):
    used = set()

    def watch(frame, event, _):
        caller = frame.f_back.f_code.co_filename if frame.f_back else ""
        if (
            event == "call"
            and frame.f_code.co_filename.endswith("_xlwindows.py")
            and not caller.endswith("_xlwindows.py")
        ):
            used.add(frame.f_code.co_qualname)

    excel = Excel(portfolio)
    vars(excel)["Selection"] = Range(excel.sheet("Demand"), 5, 3)
    sys.setprofile(watch)
    try:
        assert click(excel) is click(excel) is None
    finally:
        sys.setprofile(None)
    classes = [node for node in ast.parse((XLWINGS / "_xlmac.py").read_text()).body if isinstance(node, ast.ClassDef)]
    on_mac = {
        f"{node.name}.{member.name}"
        for node in classes
        for member in node.body
        if isinstance(member, ast.FunctionDef) and not isinstance(member.body[-1], ast.Raise)
    }
    assert len(used) > 60
    assert {name for name in used - on_mac if "." in name} == {"Range.sheet"}  # a field


def test_our_applescript_terms_are_in_excels_dictionary():
    terms = runpy.run_path(str(XLWINGS / "mac_dict.py"))
    known = {entry[0] for kind in ("properties", "commands", "enums") for entry in terms[kind]}
    source = Path(native.__file__).read_text() + Path(live_book.__file__).read_text()
    used = set(
        re.findall(r"\.([a-z_0-9]+)\.[gs]et\(|\.api\.([a-z_0-9]+)|\"[A-Z]\w+\", \"([a-z_]+)\"|\.k\.(\w+)", source)
    )
    used = {term for match in used for term in match if term}
    assert len(used) > 15
    assert used <= known


def test_on_a_mac_an_error_is_told_from_a_blank_by_its_text(monkeypatch):
    monkeypatch.setattr(live_book, "is_mac", lambda: True)
    cells = mock.Mock(raw_value=[5.0, "", object(), "#1 choice", ""])
    cells.api.string_value.get.return_value = ["#####", "#N/A", "#SPILL!", "#1 choice", ""]
    monkeypatch.setattr(live_book.LiveBook, "range", lambda *_: cells)
    expected = [[5.0, ErrorValue("#N/A"), ErrorValue("#SPILL!"), "#1 choice"]]
    assert live_book.LiveBook(None).read(Area("S", 1, 1, 1, 5)) == expected
