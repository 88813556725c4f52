"""Workbooks that earlier releases saved must open whole."""

import shutil
from pathlib import Path

import openpyxl
import pytest

from dls.workbook.stamp import FORMAT
from tests.support.package_check import assert_sound
from tests.support.workbooks import beside, values

FORMATS = Path(__file__).parent / "formats"


SAVED = [
    (1, "single_item.xlsx", ["--show-recursion"], ["Plan"], 3030, 3030),
    (1, "portfolio.xlsx", ["--item", "SEAL-102"], ["Demand", "Items", "Prices"], 337_377.576, 9306.39),
    (2, "single_item.xlsx", ["--show-recursion"], ["Plan"], 3030, 3030),
    (2, "portfolio.xlsx", ["--item", "SEAL-102"], ["Demand", "Prices", "Suppliers", "Open orders"], 78_836.80, 7532.30),
    # Its As read sheet says which date counts, and to group by month.
    (2, "export.xlsx", [], ["Sales orders", "Quote", "Settings"], 3030, 3030),
    (3, "portfolio.xlsx", ["--item", "SEAL-102"], ["Demand", "Suppliers", "Firm orders"], 79_482.11, 7532.30),
]


def test_each_format_has_saved_workbooks():
    assert {version for version, *_ in SAVED} == set(range(1, FORMAT + 1))


@pytest.mark.parametrize(("version", "name", "flags", "inputs", "total", "on_policy"), SAVED)
def test_it_is_planned_again_in_place(cli, tmp_path, version, name, flags, inputs, total, on_policy):
    old = FORMATS / str(version) / name
    new = Path(shutil.copy(old, tmp_path))
    run = cli("plan", new, "-o", new, "--json", *flags)
    assert (run.status, run.err) == (0, "")
    assert run.json["total_cost"] == pytest.approx(total)
    assert_sound(new)
    had = openpyxl.load_workbook(old).sheetnames
    assert openpyxl.load_workbook(new).sheetnames in (had, [*had, "As read"])
    assert [values(new, sheet) for sheet in inputs] == [values(old, sheet) for sheet in inputs]
    assert beside(values(new, "Policy"), "Total cost") == pytest.approx(on_policy, abs=0.005)
