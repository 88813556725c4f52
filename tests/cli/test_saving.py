"""What becomes of a file that -o names, when it is not the input."""

import shutil
from pathlib import Path

import openpyxl
import pytest

from tests.support.package_check import assert_sound, parts
from tests.support.workbooks import beside, edit, own_workbook, template, values

MINE = {"Plan": [["Budget", 5000]], "Policy": [["No returns"]], "PO log": [["PO-1001", 40]]}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.xlsx"


@pytest.fixture
def plan_csv(cli, tmp_path, out):
    def plan(text="demand\n50\n40\n120\n130\n"):
        (tmp_path / "demand.csv").write_text(text)
        run = cli("plan", tmp_path / "demand.csv", "--order-cost", 10, "--holding-cost", 1, "-o", out)
        assert run.status == 0, run.err
        return run

    return plan


def workbooks(out):
    return sorted(path.name for path in out.parent.glob("out*"))


def test_results_from_csv_join_the_sheets_of_ones_own_workbook(plan_csv, out):
    before = parts(own_workbook(out, MINE, {"Orders": "'PO log'!$B$1:$E$1"}))
    for text, total in (("demand\n50\n40\n120\n130\n", 40), ("demand\n50\n40\n", 20)):
        assert "They were kept as they are" in plan_csv(text).err
        assert openpyxl.load_workbook(out).sheetnames[:4] == [*MINE, "Policy (DLS)"]
        assert beside(values(out, "Policy (DLS)"), "Total cost") == total
    assert all(data == parts(out)[name] for name, data in before.items() if "worksheets" in name)
    assert workbooks(out) == ["out.xlsx"]
    assert_sound(out)


@pytest.mark.parametrize("is_saved_again", [False, True])
@pytest.mark.parametrize("first", ["demand\n1\n2\n", "item,1,2\nA,1,2\nB,3,4\n"])
def test_our_own_earlier_output_is_simply_replaced(plan_csv, out, first, is_saved_again):
    said, fresh = plan_csv().err, out.read_bytes()
    plan_csv(first)
    if is_saved_again:
        openpyxl.load_workbook(out).save(out)
    assert (plan_csv().err, out.read_bytes(), workbooks(out)) == (said, fresh, ["out.xlsx"])


def test_inputs_that_were_edited_in_our_output_are_kept(plan_csv, out):
    plan_csv()
    edited = values(edit(out, demand=[7, 8, 9]), "Plan")
    assert "They were kept as they are" in plan_csv().err
    assert values(out, "Plan") == edited


@pytest.mark.parametrize("kind", ["no workbook", "protected", "newer"])
def test_a_file_that_cannot_take_our_sheets_is_set_aside(plan_csv, out, kind):
    book = openpyxl.load_workbook(own_workbook(out, MINE, {"_DLS_Format": "99"} if kind == "newer" else {}))
    book.security = openpyxl.workbook.protection.WorkbookProtection(lockStructure=kind == "protected")
    book.save(out)
    if kind == "no workbook":
        out.write_text("my notes")
    before = out.read_bytes()
    out.with_name("out (old).xlsx").write_text("older still")
    assert "kept as" in plan_csv().err
    assert out.with_name("out (old 2).xlsx").read_bytes() == before
    assert out.with_name("out (old).xlsx").read_text() == "older still"
    assert beside(values(out, "Policy"), "Total cost") == 40


def test_a_planned_copy_of_a_workbook_is_replaced_until_somebody_works_in_it(cli, tmp_path, out):
    path = Path(shutil.copy(Path(__file__).parents[1] / "formats" / "1" / "single_item.xlsx", tmp_path))
    book = openpyxl.load_workbook(path)
    book["Policy"]["P1"] = "A note that every copy keeps on Policy (old)"
    book.save(path)
    for demand in ([1, 2], [3, 4]):
        assert cli("plan", edit(path, demand=demand), "-o", out).status == 0
    assert workbooks(out) == ["out.xlsx"]

    before = edit(out, demand=[5, 6]).read_bytes()
    assert "out (old).xlsx" in cli("plan", path, "-o", out).err
    assert out.with_name("out (old).xlsx").read_bytes() == before


def test_so_is_a_copy_that_was_only_saved_again(cli, tmp_path, out):
    path = template(tmp_path / "in.xlsx")
    cli("plan", path, "-o", path)
    cli("plan", path, "-o", out)
    openpyxl.load_workbook(out).save(out)
    assert (cli("plan", path, "-o", out).err, workbooks(out)) == ("", ["out.xlsx"])


def test_another_workbook_is_set_aside_when_a_workbook_is_planned_over_it(cli, tmp_path, out):
    before = own_workbook(out, MINE).read_bytes()
    run = cli("plan", template(tmp_path / "in.xlsx"), "-o", out)
    assert (run.status, out.with_name("out (old).xlsx").read_bytes()) == (0, before)
    assert "out (old).xlsx" in run.err
