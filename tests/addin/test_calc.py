"""The formulas, live in a real LibreOffice Calc."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from dls_addin import calc, cli
from dls_addin.places import places_for
from dls_addin.record import Record
from tests.support.libreoffice import needs_libreoffice
from tests.support.workbooks import values

ROOT = Path(__file__).parents[2]
FORMULAS = ROOT / "workbook_templates" / "formulas.xlsx"
SYSTEM_PYTHON = Path("/usr/bin/python3")
HAS_UNO = (
    SYSTEM_PYTHON.exists() and not subprocess.run([SYSTEM_PYTHON, "-c", "import uno"], capture_output=True).returncode
)

pytestmark = [
    needs_libreoffice,
    pytest.mark.skipif(not HAS_UNO and not os.environ.get("CI"), reason="python3-uno is missing"),
]


def in_calc(steps):
    command = [SYSTEM_PYTHON, ROOT / "tests/support/drive_calc.py", FORMULAS]
    run = subprocess.run(command, input=json.dumps(steps), capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def filled(grid):
    cells = {(row, column): value for row, line in enumerate(grid, 1) for column, value in enumerate(line, 1)}
    return {place: value for place, value in cells.items() if value != ""}


def test_the_formulas_work_and_follow_edits(home):
    assert cli.main(["install", "--libreoffice"], "linux") == cli.main(["doctor"], "linux") == 0
    typed = {
        "=DLS_OPTIMAL_COST(Demand;OrderCost;HoldingCost;PriceBreaks)": "3030",
        "=DLS_OPTIMAL_COST({50;40;120;130};10;1;{0;10|100;9|200;8})": "3030",
        "=DLS_OPTIMAL_COST(Demand;10;1;;Options)": "40",
        "=DLS_OPTIMAL_COST(P:P;10;1)": "#VALUE!",
        "=SUM(DLS_OPTIMAL_COST(Demand;-1;1);5)": "#VALUE!",
    }
    steps = [["A1:K42"], *(step for formula in typed for step in (["M1", formula], ["M1"]))]
    steps += [
        ["B4", "60"],
        ["B15"],
        ["B4", "50"],
        ["C8", "0.2"],
        ["C8", "0%", "format"],
        ["C9", "0.2"],
        ["C9", "0%", "format"],
    ]
    steps += [
        ["B4", "50.0"],
        ["B15"],
        ["C4", "=NA()"],
        ["B15"],
        ["B24"],
        ["C4", "40"],
        ["C4", "YYYY-MM-DD", "format"],
        ["D4", "1"],
        ["B24"],
    ]
    # A formula in the row above its price breaks, beside their header; then values that only a format tells apart.
    header = [["P1", "From"], ["Q1", "Price per 100"], ["P2", "0"], ["Q2", "200"]]
    steps += [*header, ["R1", "=DLS_OPTIMAL_COST(50;0;0;P2:R2)"], ["R1"]]
    steps += [["P1", "=DLS_OPTIMAL_COST(50;0;0;P2:Q2)"], ["P1"]]
    for formula in ("=TRUE()", "=DATE(2027;1;9)"):
        cell = "S1" if "TRUE" in formula else "T1"
        steps += [[cell, formula], ["M1", f"=DLS_CHECK({cell};1;1)"], ["M1"]]
    sheet, *seen = in_calc(steps)

    assert filled(sheet) == values(FORMULAS, "Formulas")
    assert seen[:5] == list(typed.values())
    assert seen[5:8] == ["3090", "2810", "#VALUE!"]
    assert seen[8].startswith("Formulas!C4: demand is #N/A.")
    assert seen[9].startswith("Formulas!C4: demand is the date")
    assert seen[10:12] == ["100", "100"]
    assert ["demand is TRUE" in seen[12], "demand is the date 2027-01-09" in seen[13]] == [True, True]

    profile = places_for("linux").libreoffice
    assert cli.main(["uninstall"], "linux") == 0
    assert not [*profile.rglob("dls*.py"), *profile.rglob("DLS.xba")]
    assert "DLS" not in (profile / "basic/Standard/script.xlb").read_text()
    assert in_calc([["B15"]]) == ["#NAME?"]


def test_many_items(home):
    assert cli.main(["install", "--libreoffice"], "linux") == 0
    expected = values(FORMULAS, "Many items")
    last = max(row for row, _ in expected)
    seal = f"Many items!D{last - 2}"
    steps = [[f"Many items!A1:K{last}"], ["Many items!D6", "=1/0"], [seal], [f"Many items!I{last - 2}"]]
    steps += [["M1", "=SUM(DLS_PLAN_ITEMS(DemandTable;ItemTable;;OptionTable))", "array"], ["M1"]]
    steps += [["Many items!D6", "30"], ["M1"], [seal]]
    sheet, *seen = in_calc(steps)
    assert filled(sheet) == expected
    assert seen[0] == seen[2] == "#N/A"
    assert seen[1].startswith("'Many items'!D6: demand is #DIV/0!")
    assert (seen[3].replace(".", "").isdecimal(), seen[4]) == (True, "159.5")


def test_a_python_that_cannot_start_is_tried_once_and_logged(home, tmp_path):
    places, python = places_for("linux"), tmp_path / "python"
    python.write_text("#!/bin/sh\necho 'ImportError: no numpy' >&2\n")
    python.chmod(0o755)
    calc.prepare(places.libreoffice)
    Record(places.record).write(calc.files(places, str(python)))
    calc.set_listed(places.libreoffice, True)
    cost, reason = in_calc([["B15"], ["B24"]])
    assert cost == "#VALUE!"
    assert "ImportError: no numpy. Run this in a terminal: dls-addin doctor" in reason
    assert places.log.read_text().count("Calc could not run") == 1
