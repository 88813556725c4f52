"""Our cells against XlsxWriter's, both read back by openpyxl."""

import datetime as dt
import io

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from dls.workbook.cells import Area
from dls.workbook.fingerprint import fingerprint_of
from dls.workbook.layout import Block, ByColumn, Formula, Report, Sheet, Style
from dls.xlsx.package import Package
from dls.xlsx.rows import is_as_written
from dls.xlsx.writer import workbook_bytes
from tests.support.package_check import parts, rewrite
from tests.support.workbooks import book_of

TEXTS = st.text(max_size=8) | st.sampled_from(["=1+1", " a ", "_x0041_", "<r>x</r>", "a\r\nb", "007", "\0", "]]>"])
NUMBERS = st.floats(-1e15, 1e15).filter(lambda x: x == 0 or abs(x) > 1e-300) | st.integers(-5, 5)
CELLS = st.lists(st.none() | st.booleans() | NUMBERS | TEXTS, min_size=12, max_size=30)


def read_back(data):
    sheet = openpyxl.load_workbook(io.BytesIO(data)).active
    return {cell.row: (cell.value, cell.data_type) for (cell,) in sheet.iter_rows() if cell.value is not None}


@settings(max_examples=40)
@given(CELLS)
def test_cells_are_stored_as_xlsxwriter_stores_them(cells):
    with xlsxwriter.Workbook(theirs := io.BytesIO(), {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for row, cell in enumerate(cells):
            (sheet.write_string if cell and isinstance(cell, str) else sheet.write)(row, 0, cell)
    ours = workbook_bytes(Report([Sheet("S", [Block(1, 1, ByColumn([cells]))])]))
    assert read_back(ours) == read_back(theirs.getvalue())


@settings(max_examples=40)
@given(cells=CELLS, day=st.datetimes(dt.datetime(1950, 1, 1), dt.datetime(2100, 1, 1)))
def test_a_sheet_that_is_read_back_has_the_fingerprint_that_it_was_given(tmp_path_factory, cells, day):
    dated = Block(1, 1, [[day.replace(microsecond=0)], [Formula("=B1&1.50", "x")]], Style(number_format="d mmm"))
    sheet = Sheet("S", [Block(1, 2, [[cell] for cell in cells]), dated])
    (path := tmp_path_factory.getbasetemp() / "read back.xlsx").write_bytes(workbook_bytes(Report([sheet])))
    found, part = parts(path), "xl/worksheets/sheet1.xml"
    contents = book_of(rewrite(path, found | {part: found[part] + b"\n"})).contents("S")
    assert contents.cells
    assert fingerprint_of(sheet).matches(contents)


def test_columns_of_numpy_give_the_same_file_as_rows():
    draw = np.random.default_rng(1)
    columns = [draw.choice(each, 10_003) for each in ([0.1, np.nan, 1, -0.0, 0], [7, 1, 0], [True, False], ["A", "1"])]
    rows = [[None if cell != cell else cell.item() for cell in row] for row in zip(*columns, strict=True)]
    by_column, by_row = (Sheet("S", [Block(2, 2, values)]) for values in (ByColumn(columns), rows))
    assert workbook_bytes(Report([by_column])) == workbook_bytes(Report([by_row]))
    assert fingerprint_of(by_column) == fingerprint_of(by_row)


def test_sizes_merges_and_stored_results():
    blocks = [Block(1, 1, [[Formula("=1<2", True), None], [Formula('="a"&"<"', "a<"), None]]), Block(4, 1, [[1, 2]])]
    sheet = Sheet("S", blocks, [Area("", 1, 1, 2, 2)], {2: 0}, {1: 30, 3: 8, 4: 0}, filter=Area("", 4, 1, 1, 2))
    sheet.page_breaks, sheet.portrait = [3], True
    found = openpyxl.load_workbook(io.BytesIO(workbook_bytes(Report([sheet]))), data_only=True)["S"]
    assert (found["A1"].value, found["A2"].value, str(found.merged_cells)) == (True, "a<", "A1:B1 A2:B2")
    assert [(row.height, row.hidden) for row in found.row_dimensions.values()] == [(30, 0), (8.25, 0), (None, 1)]
    assert (found.column_dimensions["B"].hidden, found.row_breaks.brk[0].id) == (True, 2)
    assert found.page_setup.orientation == "portrait"


def test_a_number_that_no_cell_can_hold_is_never_written():
    with pytest.raises(TypeError, match="cannot hold inf"):
        workbook_bytes(Report([Sheet("S", [Block(1, 1, [[float("inf")]])])]))


def test_the_seal_breaks_with_any_edit():
    part = Package(workbook_bytes(Report([Sheet("S", [Block(1, 1, [[5]])])])), "").read("xl/worksheets/sheet1.xml")
    for cut in (0, 5, -5, -30):
        for data, is_sealed in ((part, True), (part.replace(b"<v>5", b"<v>6"), False)):
            assert is_as_written([data[:cut], data[cut:]]) == is_sealed
