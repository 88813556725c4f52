"""What the button does to a workbook, on the stand-in for Excel."""

import shutil
from pathlib import Path

import openpyxl
import pytest

from dls.outputs.placement import is_untouched, placed
from dls.outputs.sheets.catalogue_template import portfolio_report
from dls.workbook import stamp
from dls.workbook.cells import Area
from dls.workbook.layout import Block, Formula, Patch, Report, Sheet, Style, Validation
from dls.xlsx.writer import workbook_bytes
from dls_addin import macro
from dls_addin.live_writer import UNFINISHED, LiveWriter
from dls_udfs.live_book import LiveBook
from tests.support import additions
from tests.support.windows_excel import SEMIAUTOMATIC, ComError, Excel, Range, Typed, Wire
from tests.support.workbooks import own_workbook, template

FORMAT_1 = Path(__file__).parents[1] / "formats" / "1"


@pytest.fixture
def click(windows):
    def click(excel, wire=None):
        windows.reset_mock()
        macro.run("plan_orders", excel.app(wire))
        return windows.call_args.args[1] if windows.called else ""

    return click


def live(excel, wire=None):
    return LiveBook(excel.app(wire).books.active)


def titles(excel):
    return [sheet.Name for sheet in excel.ActiveWorkbook.Worksheets]


@pytest.mark.parametrize("obstacle", ["text", "formula", "merged", "spilt"])
def test_cells_under_orders_that_are_the_users_are_all_left_alone(click, tmp_path, obstacle):
    excel = Excel(template(tmp_path / "in.xlsx"))
    plan, place = excel.sheet("Plan"), (excel.cells("Orders").Row, 4)
    if obstacle in ("text", "formula"):
        plan.values[place] = "PO-1001" if obstacle == "text" else Typed("=1+1")
    else:
        getattr(plan, obstacle).add(place)
    before = dict(plan.values)
    told = [click(excel), *excel.sheet("Policy").values.values()]
    assert any("so it was left as it is" in str(text) for text in told)
    assert (plan.values, excel.ActiveSheet.Name) == (before, "Policy")


@pytest.mark.parametrize("addition", additions.ADDITIONS)
@pytest.mark.parametrize("is_format_1", [False, True])
def test_a_sheet_with_additions_is_kept_under_another_name(click, cli, tmp_path, addition, is_format_1):
    path = Path(shutil.copy(FORMAT_1 / "single_item.xlsx", tmp_path))
    if not is_format_1:
        cli("plan", path, "-o", path)
    book = openpyxl.load_workbook(path)
    addition(book["Policy"])
    book.save(path)
    excel = Excel(path)
    old = excel.sheet("Policy")
    before = (old.values.copy(), len(old.charts), len(old.Comments), len(old.ListObjects))
    assert 'kept as "Policy (old)"' in click(excel)
    assert (old.values, len(old.charts), len(old.Comments), len(old.ListObjects)) == before
    assert "kept as" not in click(excel)
    assert [title for title in titles(excel) if "(" in title] == [old.Name] == ["Policy (old)"]


def small_report(number):
    """Two sheets of results, one of settings, and two patches."""
    cells = [["Title"], [f"Plan {number} is current"], [Formula("=1+1", 2)], [number]]
    sheets = [Sheet(name, [Block(1, 1, cells), Block(9, 1, [["hidden"]])]) for name in ("One", "Two")]
    sheets.append(Sheet("Asked", [Block(1, 1, [["Role"], ["x"], ["My choice"]])], settings=[Area("", 3, 1)]))
    for sheet in sheets:
        sheet.print_area = Area("", 1, 1, 4)
    return Report(sheets, [Patch(Area("Mine", row, 2, 1, 2), [[number, None]]) for row in (1, 2)])


def write(excel, report, wire=None):
    book = live(excel, wire)
    writer = LiveWriter(book)
    placed(book, report)
    if wire:
        wire.calls, wire.refused = 0, wire.later
    writer.write(report, lambda _: None)
    return writer


@pytest.mark.parametrize("lasts", [1, 10**6], ids=["once", "for good"])
def test_a_failure_at_any_call_leaves_nothing_half_written_that_looks_current(windows, tmp_path, monkeypatch, lasts):
    path = own_workbook(tmp_path / "in.xlsx", {"Mine": [["a", 7, 8], ["b", None, 9]]})
    monkeypatch.setattr("dls_addin.live_looks.is_mac", lambda: True)  # no file of looks, which would be slow here

    def attempt(refused):
        excel, wire = Excel(path), Wire()
        write(excel, small_report(1))
        excel.sheet("Two").values[20, 1] = "My note"
        before, wire.later = {title: dict(excel.sheet(title).values) for title in titles(excel)}, refused
        try:
            write(excel, small_report(2), wire)
        except (ComError, KeyError):
            return excel, before, None
        return excel, before, wire.calls

    excel, _, calls = attempt(())
    whole = {title: excel.sheet(title).values for title in titles(excel)}
    failures = 0
    for first in range(1, calls + 1):
        excel, before, went_on = attempt(range(first, first + lasts))
        after = {title: excel.sheet(title).values for title in titles(excel)}
        if went_on:
            assert after == whole
            continue
        failures += 1
        assert before["Two"] in after.values()
        for title in after.keys() & {"One", "Two"}:
            assert (2, 1) not in after[title] or after[title] in (before[title], whole[title])
        if lasts == 1:
            assert (after.keys(), after["Mine"], after["Two"]) == (before.keys(), before["Mine"], before["Two"])
            assert after["One"] in (before["One"], {(1, 1): UNFINISHED})
            assert after["Asked"] == before["Asked"]
            assert is_untouched(live(excel), "One")
        else:  # nothing can be undone, but the user's cells come last
            assert after["Mine"] == before["Mine"] or after["One"] == whole["One"]
    assert failures > 30


def test_a_click_that_fails_half_way_says_so_and_restores_excel(click, tmp_path, monkeypatch):
    excel = Excel(template(tmp_path / "in.xlsx"))
    click(excel)
    excel.sheet("Plan").values[excel.cells("Demand").Row, 2] = 500.0
    before, put = dict(excel.sheet("Plan").values), Range.Value.fset

    def refuse(cells, data):
        if cells.Worksheet.Name == "Plan":
            raise ComError("Excel is busy")
        put(cells, data)

    monkeypatch.setattr(Range, "Value", property(Range.Value.fget, refuse))
    assert "Excel is busy" in click(excel)
    assert (excel.sheet("Plan").values, excel.sheet("Policy").values) == (before, {(1, 1): UNFINISHED})
    assert (excel.ScreenUpdating, excel.EnableEvents, excel.Calculation) == (True, True, SEMIAUTOMATIC)
    assert len(excel.Workbooks) == 1


@pytest.mark.parametrize("can_open", [True, False])
def test_looks_come_from_a_file_or_else_range_by_range(windows, tmp_path, can_open):
    excel = Excel(own_workbook(tmp_path / "in.xlsx", {"Mine": [[1]]}))
    if not can_open:
        excel.Workbooks.Open.side_effect = ComError("blocked")
    blocks = [
        Block(1, 1, [["Title", None]]),
        Block(3, 1, [[0.5]], Style(number_format="0%")),
        Block(3, 5, [["a"], ["b"]]),
    ]
    checks = [Validation(Area("", 4, 1), "", "", source=Area("", 3, 5, 2)), Validation(Area("", 4, 2), "", "", "xy")]
    layout = Sheet("S", blocks, [Area("", 1, 1, 1, 2)], {5: 0}, validations=checks, print_area=Area("", 1, 1, 4, 2))
    layout.portrait, layout.page_breaks = True, [3]
    assert write(excel, Report([layout])).refused == []
    sheet = excel.sheet("S")
    assert sheet.values == {(1, 1): "Title", (3, 1): 0.5, (3, 5): "a", (4, 5): "b"}
    assert (sheet.formats, sheet.merged) == ({(3, 1): "0%"}, {(1, 1), (1, 2)})
    assert (sheet.lists[4, 1].rpartition("!")[2].lstrip("="), sheet.lists[4, 2]) == ("$E$3:$E$4", "x,y")
    assert ("sheet.PageSetup.Orientation", 1) in excel.log
    assert ("S!A3:XFD3.PageBreak", -4135) in excel.log
    assert (("S!E1:E1.ColumnWidth", 0) in excel.log) != can_open
    assert len(excel.Workbooks) == 1


def test_a_hidden_result_sheet_is_written_without_touching_the_window(click, tmp_path):
    excel = Excel(template(tmp_path / "in.xlsx"))
    click(excel)
    for title in stamp.our_sheets(live(excel)):
        excel.sheet(title).Visible = 2
    excel.log.clear()
    assert click(excel) == ""
    assert not [name for name, _ in excel.log if "Window" in name]


@pytest.mark.parametrize("kind", ["template", "catalogue"])
def test_a_click_takes_at_most_a_thousand_calls(click, tmp_path, kind):
    path = template(tmp_path / "in.xlsx", show_recursion="yes")
    if kind == "catalogue":
        path.write_bytes(workbook_bytes(portfolio_report()))
    excel = Excel(path)
    for _ in range(2):
        if kind == "catalogue":
            vars(excel)["Selection"] = Range(excel.sheet("Demand"), 5, 3)
        assert click(excel, wire := Wire()) == ""
        assert "Policy" in titles(excel)
        assert 100 < wire.calls <= 1000
