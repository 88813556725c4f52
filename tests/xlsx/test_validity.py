"""Microsoft's Open XML SDK finds no error in a file that we write, and no new one in a user's."""

import re
from pathlib import Path

import openpyxl
import pytest

from dls.outputs.sheets.catalogue_template import portfolio_report
from dls.xlsx.writer import workbook_bytes
from dls_addin.build import addin_bytes
from tests.support import additions
from tests.support.package_check import needs_validator, parts, rewrite, sdk_errors
from tests.support.workbooks import beside, book_of, own_workbook, template, values

ROOT = Path(__file__).parents[2]
TYPES, STYLES, LINKS = "[Content_Types].xml", "xl/styles.xml", "xl/_rels/workbook.xml.rels"
MAIN = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"


@needs_validator
def test_the_validator_finds_an_error_where_there_is_one(tmp_path):
    found = parts(path := template(tmp_path / "in.xlsx"))
    assert sdk_errors(rewrite(path, found | {STYLES: found[STYLES].replace(b"<fonts", b"<colors/><fonts")}))


@needs_validator
@pytest.mark.parametrize("path", sorted(ROOT.glob("workbook_templates/*.xlsx")), ids=lambda path: path.name)
def test_the_templates(path):
    assert not sdk_errors(path)


@needs_validator
def test_the_add_in(tmp_path):
    (tmp_path / "dls.xlam").write_bytes(addin_bytes("python"))
    assert not sdk_errors(tmp_path / "dls.xlam")


@needs_validator
@pytest.mark.parametrize("text", ["demand\n50\n40\n", 'item,1,2\n=A1,1,2\n"<&\x01>",3,x\n'], ids=["item", "catalogue"])
def test_results_in_a_new_workbook(cli, tmp_path, text):
    (tmp_path / "in.csv").write_text(text)
    cli("plan", tmp_path / "in.csv", "--order-cost", 10, "--holding-cost", 1, "-o", tmp_path / "out.xlsx")
    assert not sdk_errors(tmp_path / "out.xlsx")


@needs_validator
@pytest.mark.parametrize("flags", [["--show-recursion"], ["--item", "SEAL-102"]], ids=["item", "catalogue"])
def test_results_in_a_template_and_beside_a_kept_sheet(cli, tmp_path, flags):
    path = template(tmp_path / "in.xlsx")
    if "--item" in flags:
        path.write_bytes(workbook_bytes(portfolio_report()))
    assert cli("plan", path, "-o", path, *flags).status == 0
    assert not sdk_errors(path)
    book = openpyxl.load_workbook(path)
    additions.table(book["Policy"])
    book.save(path)
    before = sdk_errors(path)
    assert "Policy (old)" in cli("plan", path, "-o", path, *flags).err
    assert not sdk_errors(path) - before


@needs_validator
def test_the_as_read_sheet_with_its_drop_downs(cli, tmp_path):
    path = own_workbook(tmp_path / "in.xlsx", {"Demand": additions.WITH_AN_UNKNOWN_COLUMN})
    before = sdk_errors(path)  # openpyxl's own
    for _ in range(2):
        assert cli("plan", path, "--order-cost", 10, "--holding-cost", 1, "-o", path).status == 0
        assert openpyxl.load_workbook(path)["As read"].data_validations.count
        assert not sdk_errors(path) - before


def empty_styles(found):
    found[STYLES] = b'<styleSheet xmlns="%b"/>' % MAIN


def no_styles(found):
    del found[STYLES]
    found[TYPES] = re.sub(rb'<Override PartName="/xl/styles[^>]*>', b"", found[TYPES])
    found[LINKS] = re.sub(rb"<Relationship [^>]*styles[^>]*>", b"", found[LINKS])


def no_type_for_relationships(found):
    default = re.search(rb'<Default Extension="rels" (ContentType="[^"]*") ?/>', found[TYPES])
    each = (b'<Override PartName="/%b" %b/>' % (name.encode(), default[1]) for name in found if name.endswith(".rels"))
    found[TYPES] = found[TYPES].replace(default[0], b"").replace(b"</Types>", b"".join(each) + b"</Types>")


def strict(found):
    for name, data in found.items():
        old = rb"http://schemas.openxmlformats.org/(spreadsheetml|drawingml|officeDocument)/2006/"
        data = re.sub(old, rb"http://purl.oclc.org/ooxml/\1/", data)
        found[name] = data.replace(b'extended-properties"', b'extendedProperties"')


KINDS = [empty_styles, no_styles, no_type_for_relationships, strict]


def unusual(path, kind):
    names = {"Demand": "$A$1:$D$1", "OrderCost": "$A$2", "HoldingCost": "$B$2", "Orders": "$A$3:$D$3"}
    names = {name: f"Plan!{address}" for name, address in names.items()}
    found = parts(own_workbook(path, {"Plan": [[50, 40, 120, 130], [100, 1]]}, names))
    kind(found)
    return rewrite(path, found)


def test_two_parts_of_one_name_are_damage(cli, tmp_path):
    path = unusual(tmp_path / "in.xlsx", lambda found: found.update({"xl/worksheets/Sheet1.xml": b"<worksheet/>"}))
    before = path.read_bytes()
    assert "is damaged" in cli("plan", path, "-o", path).err
    assert path.read_bytes() == before


@pytest.mark.parametrize("kind", KINDS)
def test_an_unusual_package_takes_our_sheets_again_and_again(cli, tmp_path, kind):
    path = unusual(tmp_path / "in.xlsx", kind)
    for _ in range(2):
        assert cli("plan", path, "-o", path, "--json").item["total_cost"] == 340
    book = book_of(path)
    assert "Policy (old)" not in book.sheet_names()
    assert list(book.contents("Plan").cells[3].values()) == [90, 0, 120, 130]
    if kind is strict:
        assert not [name for name, data in parts(path).items() if re.search(rb"org/(spread|draw|office)\w+/2006", data)]
    else:
        assert beside(values(path, "Policy"), "Total cost") == 340
        assert openpyxl.load_workbook(path)["Policy"]["A1"].font.size == 18


@needs_validator
@pytest.mark.parametrize("kind", KINDS)
def test_an_unusual_package_gains_no_error(cli, tmp_path, kind):
    before = sdk_errors(path := unusual(tmp_path / "in.xlsx", kind))
    assert all(part for part, _ in before), "the validator could not open it"
    for _ in range(2):
        assert cli("plan", path, "-o", path).status == 0
    assert not sdk_errors(path) - before
