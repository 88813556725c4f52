from pathlib import Path

import openpyxl
import pytest

from dls.model.options import OPTIONS
from dls.xlsx.writer import workbook_bytes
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
    assert parts(FOLDER / "formulas.xlsx")["xl/worksheets/sheet1.xml"].count(b' cm="1"') == 3
