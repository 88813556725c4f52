"""Planning writes only over what is ours."""

import datetime as dt
import shutil
from pathlib import Path

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

from dls.outputs.placement import is_untouched, placed
from dls.outputs.sheets.catalogue_template import portfolio_report
from dls.workbook import stamp
from dls.workbook.cells import Area
from dls.workbook.layout import Block, Report, Sheet
from dls.xlsx.graft import graft
from dls.xlsx.writer import workbook_bytes
from tests.support import additions
from tests.support.libreoffice import convert, needs_libreoffice
from tests.support.package_check import assert_sound, parts
from tests.support.workbooks import beside, book_of, own_workbook, template, values

FORMAT_1 = Path(__file__).parents[1] / "formats" / "1"
PLAN = [
    ["Period", "Demand", "To buy", None, "Order cost", 10],
    [1, 50, None, None, "Holding cost", 1],
    [2, 40, None, None, 0, 10],
    [3, 120, None, None, 100, 9],
    [4, 130, None, None, 200, 8],
]
NAMES = {"Demand": "Plan!$B$2:$B$5", "OrderCost": "Plan!$F$1", "HoldingCost": "Plan!$F$2"}
NAMES["PriceBreaks"] = "Plan!$E$3:$F$5"


def changed(path, change, title):
    book = openpyxl.load_workbook(path)
    change(book[title])
    book.save(path)
    return path


def titles(path):
    return openpyxl.load_workbook(path).sheetnames


@pytest.mark.parametrize(
    ("log", "merged"),
    [
        ([[f"PO-{n}"] for n in range(9)], None),
        ([[None], [1], [2], ["=A2+A3"]], None),
        ([[None], [1], [dt.date(2027, 1, 4)]], None),
        ([[None], [1], ["#N/A"]], None),
        ([*[[None]] * 8, ["Past the last period"]], None),
        ([[None]], "A3:B3"),
    ],
)
def test_cells_under_orders_that_are_the_users_are_all_left_alone(cli, tmp_path, log, merged):
    path = own_workbook(tmp_path / "in.xlsx", {"Plan": PLAN, "PO log": log}, NAMES | {"Orders": "'PO log'!$A$2:$A$9"})
    before = parts(changed(path, lambda sheet: merged and sheet.merge_cells(merged), "PO log"))
    run = cli("plan", path, "-o", path)
    assert run.status == 0
    assert "'PO log'!A" in run.err
    assert parts(path)["xl/worksheets/sheet2.xml"] == before["xl/worksheets/sheet2.xml"]
    assert beside(values(path, "Policy"), "Total cost") == 3030


def with_orders(path, reference, *, header="To buy", scope=None):
    rows = [[*PLAN[0][:2], header, *PLAN[0][3:]], *PLAN[1:]]
    book = openpyxl.load_workbook(own_workbook(path, {"Plan": rows, "Log": [[header, "Quantity"], [None, 7]]}, NAMES))
    (book[scope] if scope else book).defined_names.add(DefinedName("Orders", attr_text=reference))
    book.save(path)
    return path


def column(path, title, letter):
    sheet = openpyxl.load_workbook(path)[title]
    return [sheet[f"{letter}{row}"].value for row in range(1, 6)]


@pytest.mark.parametrize("reference", ["Plan!$C:$C", "Plan!$C$1:$C$5"])
@pytest.mark.parametrize("header", ["To buy", "Q1 2027", "=A1", 2027, dt.datetime(2027, 1, 4), None])
def test_orders_go_below_any_header_and_beside_their_periods(cli, tmp_path, reference, header):
    path = with_orders(tmp_path / "in.xlsx", reference, header=header)
    for _ in range(2):
        assert cli("plan", path, "-o", path).err == ""
        assert column(path, "Plan", "C") == [header, 100, 0, 240, 0]


@pytest.mark.parametrize("header", ["To buy", "Q1 2027"])
def test_orders_go_below_a_header_on_another_sheet(cli, tmp_path, header):
    path = with_orders(tmp_path / "in.xlsx", "Log!$A:$A", header=header)
    cli("plan", path, "-o", path)
    assert column(path, "Log", "A") == [header, 100, 0, 240, 0]


@pytest.mark.parametrize(("scope", "written"), [("Plan", [100, 0, 240, 0]), ("Log", [None] * 4)])
def test_a_local_name_orders_is_ours_only_on_the_sheet_of_the_demand(cli, tmp_path, scope, written):
    path = with_orders(tmp_path / "in.xlsx", f"{scope}!$C$2:$C$5", scope=scope)
    assert cli("plan", path, "-o", path).status == 0
    assert column(path, scope, "C")[1:] == written


def test_a_table_of_the_users_that_is_called_orders_is_left_alone(cli, tmp_path):
    before = values(path := with_orders(tmp_path / "in.xlsx", "Log!$A$1:$B$9"), "Log")
    assert "Log!A1: Orders is more than one row or column" in cli("plan", path, "-o", path).err
    assert (values(path, "Log"), beside(values(path, "Policy"), "Total cost")) == (before, 3030)


@pytest.fixture(params=["today", "format 1"])
def catalogue(request, cli, tmp_path):
    """Planned, with a Policy sheet too."""
    path = tmp_path / "portfolio.xlsx"
    if request.param == "format 1":
        return Path(shutil.copy(FORMAT_1 / path.name, path))
    path.write_bytes(workbook_bytes(portfolio_report()))
    cli("plan", path, "-o", path, "--item", "SEAL-102")
    return path


def kept(path):
    return [title for title in titles(path) if "(old" in title]


@pytest.mark.parametrize("addition", additions.ADDITIONS)
def test_a_sheet_with_additions_is_kept_under_another_name(cli, catalogue, addition):
    book = openpyxl.load_workbook(catalogue)
    addition(sheet := book["Policy" if addition is not additions.table else "Purchase orders"])
    book.save(catalogue)
    title, before = sheet.title, parts(catalogue)
    old = book_of(catalogue).parts[title]
    run = cli("plan", catalogue, "-o", catalogue, "--item", "SEAL-102")
    assert (run.status, kept(catalogue)) == (0, [f"{title} (old)"])
    assert f'so it was kept as "{title} (old)"' in run.err
    assert parts(catalogue)[book_of(catalogue).parts[f"{title} (old)"]] == before[old]
    assert is_untouched(book_of(catalogue), title)
    assert "kept as" not in cli("plan", catalogue, "-o", catalogue).err
    assert kept(catalogue) == [f"{title} (old)"]


@needs_libreoffice
def test_whatever_referred_to_a_kept_sheet_gives_what_it_gave(cli, catalogue, tmp_path):
    book = openpyxl.load_workbook(catalogue)
    for title in ("Purchase orders", "Spend"):
        book[title]["R1"] = len(title)
    additions.table(book["Purchase orders"])
    book.defined_names.add(DefinedName("Mine", attr_text="spend!$R$1"))
    mine = book.create_sheet("Mine")
    mine.append(
        ["=SUM(POs[Quantity])", "='Purchase orders'!R1", "=Mine+SUM(Spend!R1:R2)", '="Spend!R1"', "=Summary!A4"]
    )
    mine["F1"].hyperlink = openpyxl.worksheet.hyperlink.Hyperlink("F1", location="Spend!R1")
    book.save(catalogue)
    cli("plan", catalogue, "-o", catalogue)
    assert_sound(catalogue)
    (saved,) = convert([catalogue], tmp_path / "saved")
    assert list(values(saved, "Mine").values())[:5] == [5, 15, 10, "Spend!R1", book["Summary"]["A4"].value]
    book = openpyxl.load_workbook(catalogue)
    assert (book["Mine"]["E1"].value, book["Mine"]["F1"].hyperlink.location) == ("=Summary!A4", "'Spend (old)'!R1")
    assert book["Spend (old)"]._charts[0].series[0].val.numRef.f.startswith("'Spend (old)'!")
    assert book["Spend"]._charts[0].series[0].val.numRef.f.startswith("Spend!")


@needs_libreoffice
def test_sheets_that_were_only_saved_again_are_simply_replaced(cli, tmp_path):
    (many := tmp_path / "many.xlsx").write_bytes(workbook_bytes(portfolio_report()))
    cli("plan", many, "-o", many, "--item", "SEAL-102")
    weeks = [dt.datetime(2027, 1, 4 + n, 8, 20) for n in range(4)]
    thirds = template(tmp_path / "thirds.xlsx", periods=weeks, holding_cost=1 / 3, lead_time=1, demand=[1.5, 2, 3, 4])
    odd = template(tmp_path / "odd.xlsx", periods=["a\nb", " 007 ", "_x0041_", "<&>"], show_recursion="yes")
    for path in (thirds, odd):
        assert cli("plan", path, "-o", path).status == 0
    paths = convert([many, thirds, odd, *FORMAT_1.glob("*.xlsx")], tmp_path / "saved")
    for book in map(book_of, paths):
        ours = stamp.our_sheets(book)
        assert ours
        assert [sheet for sheet in ours if book.is_as_written(sheet) or not is_untouched(book, sheet)] == []


def swap_rows(sheet):
    for first, second in zip(sheet[23], sheet[25], strict=True):
        first.value, second.value = second.value, first.value


def set_cell(address, change):
    return lambda sheet: setattr(sheet[address], "value", change(sheet[address].value))


@pytest.mark.parametrize(
    ("change", "is_a_change"),
    [
        (swap_rows, False),
        (set_cell("B4", lambda formula: formula.lower().replace("sum", "SUM ").upper().replace("B6", "$B$6")), False),
        (set_cell("B4", lambda formula: f"{formula}*1.2"), True),
        (set_cell("B4", lambda _: 1), True),
        (set_cell("B23", lambda cost: cost + 0.01), True),
        (set_cell("A23", lambda code: f"{code}?"), True),
        (lambda sheet: setattr(sheet["A23"], "hyperlink", "notes.txt"), True),
    ],
)
def test_what_counts_as_a_change(cli, tmp_path, change, is_a_change):
    (path := tmp_path / "in.xlsx").write_bytes(workbook_bytes(portfolio_report()))
    cli("plan", path, "-o", path)
    assert is_untouched(book_of(changed(path, change, "Summary")), "Summary") != is_a_change


def write(path, report):
    book = book_of(path)
    placed(book, report)
    with path.open("wb") as file:
        graft(book, report, file)
    return report


@pytest.mark.parametrize("count", [1, 100])
def test_settings_are_no_additions_and_a_question_leaves_the_plan_alone(cli, tmp_path, count):
    def question():
        settings = [Area("", 2 + 2 * n, 2) for n in range(count)]
        return Report([Sheet("Asked", [Block(1, 1, [["Role", "Column"]] * 201)], settings=settings)], is_plan=False)

    path = template(tmp_path / "in.xlsx")
    cli("plan", path, "-o", path)
    policy = values(changed(path, additions.note_beside, "Policy"), "Policy")
    write(path, question())
    assert max(len(name.refers_to) for name in book_of(path).names()) <= 255
    assert write(changed(path, set_cell(f"B{2 * count}", lambda _: "Mine"), "Asked"), question()).renames == {}
    assert write(changed(path, set_cell("A2", lambda _: "Mine"), "Asked"), question()).renames == {
        "Asked": "Asked (old)"
    }
    assert values(path, "Policy") == policy


@pytest.mark.parametrize("saver", ["openpyxl", pytest.param("LibreOffice", marks=needs_libreoffice)])
def test_a_role_chosen_on_the_as_read_sheet_is_no_addition(cli, tmp_path, saver):
    def choose(sheet):
        roles = {row[1].value: row[2] for row in sheet.iter_rows()}
        roles["Zeta"].value, roles["Demand"].value = roles["Demand"].value, roles["Zeta"].value

    def orders():
        run = cli("plan", path, "-o", path, "--order-cost", 1, "--holding-cost", 1, "--json")
        return run.json["items"][0]["orders"]

    path = own_workbook(tmp_path / "in.xlsx", {"Demand": additions.WITH_AN_UNKNOWN_COLUMN})
    assert orders() == [50, 40]
    changed(path, choose, "As read")
    if saver == "LibreOffice":
        (path,) = convert([path], tmp_path / "saved")
    assert (orders(), kept(path)) == ([7, 9], [])
    changed(path, additions.note_beside, "As read")
    assert (orders(), orders(), kept(path)) == ([7, 9], [7, 9], ["As read (old)"])


def test_names_for_kept_sheets_are_free_and_need_an_unprotected_workbook(cli, tmp_path):
    path = template(tmp_path / "in.xlsx")
    for _ in range(3):
        cli("plan", path, "-o", path)
        changed(path, additions.note_beside, "Policy")
    assert kept(path) == ["Policy (old)", "Policy (old 2)"]
    book = openpyxl.load_workbook(path)
    book.security = openpyxl.workbook.protection.WorkbookProtection(lockStructure=True)
    book.save(path)
    assert "Policy cannot be kept under another name" in cli("plan", path, "-o", path).err
