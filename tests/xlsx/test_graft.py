import base64
import datetime as dt
import io
import re

import openpyxl
import pytest
import xlsxwriter

from dls_addin.build import addin_bytes
from tests.support.libreoffice import convert, needs_libreoffice
from tests.support.package_check import assert_sound, parts, rewrite
from tests.support.workbooks import beside, edit, template, text_of, values

PIXEL = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="
)
PLAN = "xl/worksheets/sheet1.xml"
LISTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}


@pytest.fixture
def rich(tmp_path):
    """A user's macro workbook with all that openpyxl would lose, and a Policy sheet of their own."""
    (tmp_path / "addin.xlam").write_bytes(addin_bytes("python"))
    with xlsxwriter.Workbook(tmp_path / "rich.xlsm") as book:
        book.add_vba_project(io.BytesIO(parts(tmp_path / "addin.xlam")["xl/vbaProject.bin"]), is_stream=True)
        sheet, theirs = book.add_worksheet("Buyer's plan"), book.add_worksheet("policy")
        for number, row in enumerate([[50, 40, 120], [10, 1], [0, 10], [100, 9], [200, 8]]):
            sheet.write_row(number, 0, row)
        sheet.write_formula("D1", "=C1+10", None, 130)
        sheet.set_row(7, None, book.add_format({"num_format": "0.0", "bold": True}))
        sheet.write_formula("A10", "=SUM(A8:D8)", None, 0)
        sheet.write_dynamic_array_formula("F2:F3", "=SORT(A4:A5)", None, 100)
        sheet.add_sparkline("F6", {"range": "A1:D1"})
        sheet.write_comment("A1", "Ask sales")
        sheet.data_validation("A1", {"validate": "list", "source": [50, 60]})
        sheet.conditional_format("A1:D1", {"type": "top", "value": 1, "format": book.add_format({"bold": True})})
        sheet.insert_image("H1", "pixel.png", {"image_data": io.BytesIO(PIXEL)})
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": ["Buyer's plan", 0, 0, 0, 3]})
        sheet.insert_chart("H5", chart)
        theirs.insert_textbox("B2", "Returns policy")
        theirs.add_table("A10:B12")
        theirs.print_area("A1:C3")
        ranges = {
            "Demand": "$A$1:$D$1",
            "OrderCost": "$A$2",
            "HoldingCost": "$B$2",
            "PriceBreaks": "$A$3:$B$5",
            "Orders": "$A$7:$D$7",
        }
        for name, address in (ranges | {"Orders": "$A$8:$D$8"}).items():
            book.define_name(name, f"='Buyer''s plan'!{address}")
    return tmp_path / "rich.xlsm"


def test_all_else_stays_byte_for_byte(cli, rich):
    before = parts(rich)
    for _ in range(2):
        assert cli("plan", rich, "-o", rich).status == 0
        assert_sound(rich)
    after = parts(rich)
    assert {name for name in before if before[name] != after[name]} == {*LISTS, PLAN}

    def without_order_row(data):
        return re.sub(rb'<row r="8"[^>]*?(/>|>.*?</row>)', b"", data)

    assert without_order_row(after[PLAN]) == without_order_row(before[PLAN])
    book = openpyxl.load_workbook(rich, data_only=True)
    assert book.sheetnames == ["Buyer's plan", "policy", "Policy (DLS)"]
    assert [(cell.value, cell.number_format) for cell in book["Buyer's plan"][8][:4]] == [
        (size, "0.0") for size in (100, 0, 240, 0)
    ]
    assert book["policy"].print_area == "'policy'!$A$1:$C$3"
    assert book.calculation.fullCalcOnLoad


def test_planning_again_gives_the_same_file(cli, tmp_path):
    path = template(tmp_path / "in.xlsx")
    cli("plan", path, "-o", path)
    first = parts(path)
    cli("plan", path, "-o", path)
    assert {name: len(data) for name, data in parts(path).items()} == {name: len(data) for name, data in first.items()}


def test_a_shorter_horizon_leaves_nothing_stale_and_references_alive(cli, tmp_path):
    path = template(tmp_path / "in.xlsx", demand=[77777] * 10, show_recursion="yes")
    cli("plan", path, "-o", path)
    book = openpyxl.load_workbook(path)
    book.create_sheet("Mine")["A1"] = "=Policy!B4"
    book.save(path)
    edit(path, demand=[50, 40], show_recursion=None)
    assert cli("plan", path, "-o", path).status == 0
    assert_sound(path)
    fresh = template(tmp_path / "fresh.xlsx", demand=[50, 40])
    cli("plan", fresh, "-o", fresh)
    assert (values(path, "Plan"), values(path, "Policy")) == (values(fresh, "Plan"), values(fresh, "Policy"))
    assert "emptied" in text_of(values(path, "Recursion"))
    assert not any(b"77777" in data for data in parts(path).values())
    assert openpyxl.load_workbook(path)["Mine"]["A1"].value == "=Policy!B4"
    assert values(path, "Policy")[4, 2] == 920


def test_a_policy_sheet_that_the_user_renamed_is_theirs(cli, tmp_path):
    path = template(tmp_path / "in.xlsx")
    cli("plan", path, "-o", path)
    book = openpyxl.load_workbook(path)
    book["Policy"].title = "As approved"
    book.save(path)
    cli("plan", path, "-o", path)
    assert openpyxl.load_workbook(path).sheetnames == ["Plan", "As approved", "Policy"]


def test_a_replaced_sheet_takes_the_calculation_chain_with_it(cli, tmp_path):
    path = template(tmp_path / "in.xlsx")
    cli("plan", path, "-o", path)
    found, links = parts(path), "xl/_rels/workbook.xml.rels"
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/calcChain"
    found[links] = found[links].replace(
        b"</Rel", f'<Relationship Id="c" Type="{kind}" Target="calcChain.xml"/></Rel'.encode()
    )
    found["[Content_Types].xml"] = found["[Content_Types].xml"].replace(
        b"</Types", b'<Override PartName="/xl/calcChain.xml" ContentType="c"/></Types'
    )
    cli("plan", rewrite(path, found | {"xl/calcChain.xml": b'<calcChain><c r="B4" i="2"/></calcChain>'}), "-o", path)
    assert "xl/calcChain.xml" not in parts(path)
    assert_sound(path)


def with_prefix(data):
    return re.sub(rb"<(/?)(?=[a-z])", rb"<\1x:", data).replace(b'xmlns="', b'xmlns:x="')


def in_utf16(data):
    return data.decode().replace("UTF-8", "UTF-16").encode("utf-16")


def indented(data):
    return re.sub(rb"(?<=>)(?=<(row|c|sheet|xf|font)\b)", b"\n  ", data)


@pytest.mark.parametrize("respell", [with_prefix, in_utf16, indented])
def test_xml_as_other_programs_write_it(cli, tmp_path, respell):
    found = parts(path := template(tmp_path / "in.xlsx"))
    rewrite(path, found | {name: respell(found[name]) for name in (PLAN, "xl/workbook.xml", "xl/styles.xml")})
    assert cli("plan", path, "-o", path).status == 0
    assert_sound(path)
    assert beside(values(path, "Plan"), "Cheapest orders", 3) == 240
    assert beside(values(path, "Policy"), "Total cost") == 3030


def test_dates_in_a_workbook_that_counts_from_1904(cli, tmp_path):
    book = openpyxl.load_workbook(path := template(tmp_path / "in.xlsx"))
    book.epoch = openpyxl.utils.datetime.MAC_EPOCH
    book.save(path)
    cli("plan", edit(path, periods=[dt.date(2027, month, 1) for month in (1, 2, 3, 4)]), "-o", path)
    assert beside(values(path, "Policy"), "To place in period") == dt.datetime(2027, 1, 1)


@pytest.mark.parametrize("what", ["sheet", "workbook"])
def test_protection_gets_a_clear_message(cli, tmp_path, what):
    book = openpyxl.load_workbook(path := template(tmp_path / "in.xlsx"))
    book["Plan"].protection.sheet = what == "sheet"
    book.security = openpyxl.workbook.protection.WorkbookProtection(lockStructure=what == "workbook")
    book.save(path)
    before, run = path.read_bytes(), cli("plan", path, "-o", path)
    assert (run.status, path.read_bytes()) == (2, before)
    assert re.match(f"The {what} (Plan )?is protected", run.err)
    assert cli("plan", path).status == 0


def test_a_newer_format_is_refused(cli, tmp_path):
    book = openpyxl.load_workbook(path := template(tmp_path / "in.xlsx"))
    assert book.defined_names["_DLS_Format"].attr_text == "3"
    book.defined_names["_DLS_Format"].attr_text = "4"
    book.save(path)
    assert "from a newer DLS" in cli("plan", path).err


@needs_libreoffice
def test_a_workbook_saved_by_libreoffice_is_planned_again(cli, rich, tmp_path):
    cli("plan", rich, "-o", rich)
    (saved,) = convert([rich], tmp_path / "saved")
    assert values(saved, "Buyer's plan")[10, 1] == 340
    assert cli("plan", saved, "-o", saved, "--json").item["total_cost"] == 3030
    assert openpyxl.load_workbook(saved).sheetnames == ["Buyer's plan", "policy", "Policy (DLS)"]
