from pathlib import Path

import openpyxl
import pytest

from dls.model.options import OPTIONS
from dls.outputs.sheets.template import option_validation
from dls.workbook.cells import Area
from dls.xlsx.writer import workbook_bytes
from tests.support.libreoffice import convert, needs_libreoffice
from tests.support.package_check import assert_sound, parts
from tests.support.workbooks import cells
from workbook_templates.generate import REPORTS

FOLDER = Path(__file__).parents[1] / "workbook_templates"


@pytest.mark.parametrize("name", REPORTS)
def test_the_committed_file_is_what_the_code_gives(name, tmp_path):
    """If not, run `python workbook_templates/generate.py`."""
    (tmp_path / name).write_bytes(workbook_bytes(REPORTS[name]()))
    assert parts(FOLDER / name) == parts(tmp_path / name)
    assert_sound(FOLDER / name)


def test_the_template_has_room_every_option_and_hints():
    book = openpyxl.load_workbook(FOLDER / "single_item.xlsx")
    assert len(cells(book, "Demand")[0]) >= 104
    assert len(cells(book, "PriceBreaks")) >= 12
    assert cells(book, "Orders")[0][0].row == cells(book, "Demand")[0][0].row + 1
    labels = {row[0].value for row in cells(book, "Options")} | {"Order cost", "Holding cost"}
    assert labels == {option.label for option in OPTIONS.values()}
    inputs = [row[1] for name in ("Demand", "OrderCost", "HoldingCost", "PriceBreaks") for row in cells(book, name)]
    checks = book["Plan"].data_validations.dataValidation
    assert all(any(cell.coordinate in check.sqref and check.prompt for check in checks) for cell in inputs)


def test_spilling_formulas_are_stored_as_dynamic_arrays():
    sheets = (parts(FOLDER / "formulas.xlsx")[f"xl/worksheets/sheet{number}.xml"] for number in (1, 2))
    assert [sheet.count(b' cm="1"') for sheet in sheets] == [3, 1]


@needs_libreoffice
def test_a_cell_takes_what_the_reader_takes(tmp_path):
    """Each validation's formula, worked out by LibreOffice."""
    typed = [3, 0, -1, 1.5, "none", "60 days", "soon"]
    taken = {
        "shelf_life": [3, "none", "60 days"],
        "lead_time": [3, 0, "60 days"],
        "max_order": [3, 0, 1.5, "none"],
        "opening_stock": [3, 0, 1.5],
    }
    book = openpyxl.Workbook()
    for row, value in enumerate(typed, 1):
        book.active.append([value, *(option_validation(OPTIONS[name], Area("", row, 1)).formula for name in taken)])
    book.save(tmp_path / "checks.xlsx")
    (calculated,) = convert([tmp_path / "checks.xlsx"], tmp_path / "out", "xlsx")
    _, *columns = openpyxl.load_workbook(calculated, data_only=True).active.iter_cols(values_only=True)
    assert [[value for value, ok in zip(typed, each, strict=True) if ok == 1] for each in columns] == [*taken.values()]
