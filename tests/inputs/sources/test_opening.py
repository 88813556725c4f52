"""Every format gives the same cells, whatever the file is called."""

import subprocess
import sys
import zipfile
from datetime import datetime, time

import pytest
import xlsxwriter
import xlwt

from dls.inputs.sources.located import sheet_cells
from dls.inputs.sources.opening import open_source
from dls.inputs.sources.table import Table
from dls.model import limits
from dls.model.errors import FileError, LimitError
from dls.workbook.cells import Area, ErrorValue, Name, Uncalculated, whole_sheet
from tests.support.libreoffice import convert, needs_libreoffice
from tests.support.workbooks import file_of

TITLE = "Bob's plan.1"


def opened(path, data=None, warnings=None):
    if data is not None:
        path.write_bytes(data.encode() if isinstance(data, str) else data)
    return open_source(file_of(path), None, [] if warnings is None else warnings)


def first_sheet(book):
    return book.read(whole_sheet(book.sheet_names()[0]))


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("formats") / "original.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet(TITLE)
        book.add_worksheet("Hidden").hide()
        sheet.write_row(0, 0, ["Größe  2", "two\nlines", 1.5, 1.5, 1.5])
        shown = {"0.0%": 0.05, "00000": 123, "mmm-yy": datetime(2027, 1, 4), "hh:mm": time(3, 4), '0" %"': 3}
        for column, (code, value) in enumerate(shown.items()):
            sheet.write(1, column, value, book.add_format({"num_format": code}))
        sheet.write_row(2, 0, ["=1/0", "=NA()", '=""', "=1+1", '="#a"&"b"'])
        sheet.merge_range(3, 0, 3, 2, "merged", book.add_format())
        sheet.write_row(3, 3, [7, True])
        sheet.write_comment(3, 3, "not a value")
        sheet.set_row(3, None, None, {"hidden": True})
        sheet.write(60_000, 200, "stray")
        sheet.protect()
        book.define_name("Demand", "='Bob''s plan.1'!$C$1:$E$1")
        book.define_name("Hidden!Own", "=Hidden!$B:$B")
        book.define_name("OrderCost", "=5")
    return path


@needs_libreoffice
@pytest.mark.parametrize("kind", ["xls", "ods", "fods"])
def test_what_libreoffice_saves(original, kind):
    (path,) = convert([original], original.parent, kind)
    book = opened(path.rename(path.with_name(f"{kind}.csv")))
    assert book.sheet_names() == [TITLE, "Hidden"]
    values = first_sheet(book)
    assert values == [
        ["Größe  2", "two\nlines", 1.5, 1.5, 1.5],
        [0.05, 123, datetime(2027, 1, 4), time(3, 4), 3],
        [ErrorValue("#DIV/0!"), ErrorValue("#N/A"), None, 2, "#ab"],
        ["merged", None, None, 7, True],
    ]
    assert values[3][4] is True
    assert book.read(Area(TITLE, 60_001, 201)) == [["stray"]]
    assert book.read(whole_sheet("Hidden")) == []
    assert set(book.names()) == {
        Name("Demand", "'Bob''s plan.1'!$C$1:$E$1"),
        Name("Own", "Hidden!$B$1:$B$1048576", "Hidden"),
        Name("OrderCost", "5"),
    }
    columns = Table.of(sheet_cells(book, whole_sheet(TITLE))).columns
    assert [(row, n) for n, each in enumerate(columns, 1) for row in each.rows[each.percents]] == [(2, 1)]
    assert book.number_format(Area(TITLE, 2, 2)) == "00000"
    assert book.number_format(Area(TITLE, 2, 3)).replace("\\", "") == "mmm-yy"
    assert [book.has_formula(Area(TITLE, row, 3)) for row in (2, 3, 4)] == [False, True, False]
    assert [book.has_merged(Area(TITLE, 4, column)) for column in (1, 3, 4)] == [True, True, False]
    assert [book.is_protected(sheet) for sheet in (TITLE, "Hidden", None)] == [True, False, False]


@needs_libreoffice
def test_libreoffices_web_page(original, tmp_path):
    path = tmp_path / "small.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Größe", None, "Price"])
        sheet.write_row(1, 0, ["00123", 40])
        sheet.write(1, 2, 1.23456, book.add_format({"num_format": "0.00"}))
    (saved,) = convert([path], original.parent, "html")
    book = opened(tmp_path / "export.xls", saved.read_bytes())
    assert first_sheet(book) == [["Größe", None, "Price"], ["00123", 40, 1.23456]]


def xls(path, rows, dates_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = dates_1904
    sheet = book.add_sheet("Demand")
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            if isinstance(value, ErrorValue):
                sheet.row(row).set_cell_error(column, value.text)
            else:
                style = xlwt.easyxf(num_format_str="d.m.yy" if isinstance(value, datetime) else "General")
                sheet.write(row, column, value, style)
    book.save(path)
    return path


@pytest.mark.parametrize("dates_1904", [False, True])
def test_xls_from_a_library(tmp_path, dates_1904):
    row = ["00123", 0, datetime(2027, 3, 1), ErrorValue("#NULL!"), ErrorValue("#REF!")]
    book = opened(xls(tmp_path / "a.xls", [[*row, xlwt.Formula("B1+1")]], dates_1904))
    assert first_sheet(book) == [[*row, Uncalculated()]]


def test_xls_that_is_cut_short_encrypted_or_too_large(tmp_path, monkeypatch):
    data = xls(tmp_path / "a.xls", [[n, n + 1, "x"] for n in range(400)]).read_bytes()
    for length in (8, 600, len(data) // 2):
        with pytest.raises(FileError, match="b.xls is damaged"):
            first_sheet(opened(tmp_path / "b.xls", data[:length]))
    with pytest.raises(FileError, match="is encrypted"):
        opened(tmp_path / "b.xls", data.replace(b"\xe1\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x01\x00", 1))
    monkeypatch.setattr(limits, "CELLS", 1200)
    assert len(first_sheet(opened(tmp_path / "a.xls"))) == 400
    monkeypatch.setattr(limits, "CELLS", 1199)
    with pytest.raises(LimitError, match="The sheet Demand is past the limit of 1,199 cells"):
        first_sheet(opened(tmp_path / "a.xls"))


def ods(path, *sheets, manifest="", kind="spreadsheet"):
    tables = "".join(f'<table:table table:name="S{n}">{rows}</table:table>' for n, rows in enumerate(sheets))
    with zipfile.ZipFile(path, "w") as package:
        package.writestr("mimetype", f"application/vnd.oasis.opendocument.{kind}")
        package.writestr("META-INF/manifest.xml", manifest)
        package.writestr("content.xml", f"<office:spreadsheet>{tables}</office:spreadsheet>")
    return opened(path)


def repeated(rows, columns, value='office:value-type="float" office:value="1"'):
    return (
        f'<table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}" {value}/></table:table-row>'
    )


@pytest.mark.parametrize(
    ("stored", "text", "expected"),
    [
        ('office:value-type="float" office:value="0"', "#NV", ErrorValue("#NV")),
        ('office:value-type="float" office:value="0"', "Err:502", ErrorValue("Err:502")),
        ('office:value-type="string" office:string-value=""', "#WERT!", ErrorValue("#WERT!")),
        ('office:value-type="string" office:string-value="#N/A"', "#N/A", ErrorValue("#N/A")),
        ('office:value-type="error"', None, ErrorValue("#N/A")),
        ('office:value-type="float" office:value="0"', "0", 0),
        ('office:value-type="float"', None, Uncalculated()),
        ("", None, Uncalculated()),
    ],
)
def test_formulas_as_other_programs_store_them_in_ods(tmp_path, stored, text, expected):
    shown = "" if text is None else f"<text:p>{text}</text:p>"
    cell = f'<table:table-cell table:formula="of:=[.B1]" {stored}>{shown}</table:table-cell>'
    assert first_sheet(ods(tmp_path / "a.ods", f"<table:table-row>{cell}</table:table-row>")) == [[expected]]


def test_repeats_in_ods_cost_nothing_until_they_are_read(tmp_path):
    path = tmp_path / "a.ods"
    small = repeated(2, 9, "") + repeated(2, 3) + repeated(10**12, 10**12, "")
    book = ods(path, small, repeated(10**6, 10**4), repeated(10**9, 1, "") + repeated(1, 1))
    assert first_sheet(book) == [[None] * 3] * 2 + [[1, 1, 1]] * 2
    for title in ("S1", "S2"):
        with pytest.raises(LimitError, match=f"The sheet {title} is past the limit of 6,000,000 cells"):
            book.read(Area(title, 1, 1))
    with pytest.raises(LimitError, match="limit of 500 MB"):
        ods(path, *[repeated(10**6, 5)] * 100)


def test_ods_that_cannot_be_read(tmp_path, monkeypatch):
    path = tmp_path / "a.ods"
    with pytest.raises(FileError, match="a.ods is encrypted"):
        ods(path, "", manifest="<manifest:encryption-data/>")
    with pytest.raises(FileError, match="a.ods is not a spreadsheet"):
        ods(path, "", kind="text")
    with pytest.raises(FileError, match="a.ods is damaged"):
        ods(path, "<table:table-row>")
    with pytest.raises(FileError, match="a.ods is damaged"):
        opened(path, path.read_bytes()[:-40])
    monkeypatch.setattr(limits, "CELLS", 3)
    with pytest.raises(LimitError, match="The sheet S1"):
        ods(path, repeated(1, 1), repeated(1, 1) * 4)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(LimitError, match="unpacks to more"):
        ods(path, " " * 1000)


XML = """<?xml version="1.0" encoding="windows-1250"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style></Styles>
<Names><NamedRange ss:Name="Demand" ss:RefersTo="=Plan!R3C2:R3C3"/></Names>
<Worksheet ss:Name="Plan"><Table><Column ss:Index="4" ss:StyleID="p"/>
<Row><Cell ss:MergeAcross="1"><Data ss:Type="String">Łódź</Data><Comment><Data>no</Data></Comment></Cell>
<Cell><Data ss:Type="DateTime">2027-01-04T00:00:00.000</Data></Cell><Cell><Data ss:Type="Number">0.05</Data></Cell>
</Row><Row ss:Index="3"><Cell ss:Index="2"><Data ss:Type="Error">#N/A</Data></Cell><Cell ss:Formula="=1"/>
<Cell><Data ss:Type="Number">1,5</Data></Cell></Row></Table></Worksheet></Workbook>"""


def test_excel_2003_xml(tmp_path):
    book = opened(tmp_path / "a.xls", XML.encode("cp1250"))
    assert first_sheet(book) == [
        ["Łódź", None, datetime(2027, 1, 4), 0.05],
        [None] * 4,
        [None, ErrorValue("#N/A"), Uncalculated(), "1,5"],
    ]
    assert book.names() == [Name("Demand", "Plan!$B$3:$C$3")]
    assert book.number_format(Area("Plan", 1, 4)) == "0.00%"


HTML = """<html><head><title>No</title><style>td {}</style></head><body><h1>Demand</h1><table><tr><td><TABLE>
<tr><th rowspan=2>Item<th colspan=2>Month<tr><th x:num="46388">01.2027<th>Feb<br>2027
<tr><td>R&amp;D&nbsp;1</td><td x:num="1200.4">1,200</td><td x:err="#N/A"></td></tr>
<tr><td x:num="123">00123<td><td>4<sup>1</sup></TABLE></td></tr></table></body></html>"""
HTML_CELLS = [
    ["Demand", None, None],
    ["Item", "Month", None],
    [None, "01.2027", "Feb 2027"],
    ["R&D 1", 1200.4, ErrorValue("#N/A")],
    ["00123", None, "4^1^"],
]


def test_web_pages(tmp_path):
    archive = (
        'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\nContent-Type: text/html\n'
        f"Content-Transfer-Encoding: quoted-printable\n\n{HTML.replace('=', '=3D')}\n--b--\n"
    )
    for data in (HTML, HTML.encode("utf-16"), archive):
        assert first_sheet(opened(tmp_path / "a.xls", data)) == HTML_CELLS


@pytest.mark.parametrize("text", [HTML, XML])
def test_the_limit_on_cells_holds_for_markup(tmp_path, monkeypatch, text):
    monkeypatch.setattr(limits, "CELLS", 5)
    with pytest.raises(LimitError, match="limit of 5 cells"):
        opened(tmp_path / "a.xls", text)


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.xls", HTML[:300], "cut short"),
        ("a.xls", XML[:600], "is damaged"),
        ("a.xls", "<html><body>Please log in</body></html>", "no table in it"),
        ("a.xls", '<?xml version="1.0"?><orders/>', "not a spreadsheet"),
        ("a.xls", "%PDF-1.7", "is a PDF file"),
        ("a.xls", "ID;PWXL\nC;Y1;X1;K5\nE", "is a SYLK file"),
        ("a.xls", "", "is empty"),
        ("a.xlsx", "Item,Demand\nA,1", "is damaged"),
        ("missing.xls", None, "cannot be read"),
    ],
)
def test_plain_refusals(tmp_path, name, data, message):
    with pytest.raises(FileError, match=message):
        opened(tmp_path / name, data)


@pytest.mark.parametrize("text", ["ID\tPrice\nA\t1,5", "ID;Price\nA;1,5", "<ID>\tPrice\nA\t1,5"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_text_under_the_name_xls(tmp_path, text, encoding):
    cells = opened(tmp_path / "a.xls", text.encode(encoding))
    assert isinstance(cells, Table)
    assert cells.row(1) == ["A", "1,5"]


PAGE = """22.12.2026      Requirements                  {}
---------------------------------------
|  Material|Text    |Month  |Quantity |
|-------------------------------------|
{}
---------------------------------------
"""
LINE = '|  BRK-10  |3" a|b  |01.2027|   1.200 |'


def test_a_sap_list(tmp_path):
    second = "|  BRK-10  |        |02.2027|       5-|\n|* BRK-10  |        |       |   2.395 |"
    text = PAGE.format(1, f"{LINE}\n{LINE}") + "\f" + PAGE.format(2, second)
    warnings = []
    cells = opened(tmp_path / "list.txt", text.replace("\n", "\r\n"), warnings)
    assert cells.rows(slice(1, None)) == [
        ["Material", "Text", "Month", "Quantity"],
        *[["BRK-10", '3" a|b', "01.2027", "1.200"]] * 2,
        ["BRK-10", None, "02.2027", "5-"],
    ]
    assert cells.columns[3].cell(4).where == "list.txt line 12, column D"
    assert warnings == ["list.txt: the totals marked * were left out (line 13)."]


def test_a_list_is_refused_if_its_pages_are_of_different_things(tmp_path):
    text = "".join(f"Material {code}\n" + PAGE.format(1, LINE) for code in (101, 102))
    with pytest.raises(FileError, match='line 8: "Material 102" does not fit'):
        opened(tmp_path / "list.txt", text)


def test_a_star_that_only_marks_a_line_keeps_it(tmp_path):
    text = "|S|Item|Qty|\n|-----------|\n| |A   |  1|\n|*|A   |  2|\n| |A   |  3|\n"
    assert opened(tmp_path / "list.txt", text).columns[2].at() == ["Qty", "1", "2", "3"]


def test_reading_text_loads_no_pandas():
    code = (
        "import sys; from dls.inputs.sources.opening import File, open_source;"
        "open_source(File('a.csv', b'a,b'), None, []); sys.exit('pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
