"""The formulas, live in a real LibreOffice Calc."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from dls_addin import cli
from dls_addin.places import places_for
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
    sheet, *seen = in_calc(steps)

    live = {
        (row, column): value for row, line in enumerate(sheet, 1) for column, value in enumerate(line, 1) if value != ""
    }
    assert live == values(FORMULAS, "Formulas")
    assert seen[:5] == list(typed.values())
    assert seen[5:8] == ["3090", "2810", "#VALUE!"]
    assert seen[8].startswith("Formulas!C4: demand is #N/A.")
    assert seen[9].startswith("Formulas!C4: demand is the date")

    profile = places_for("linux").libreoffice
    assert cli.main(["uninstall"], "linux") == 0
    assert not [*profile.rglob("dls*.py"), *profile.rglob("DLS.xba")]
    assert "DLS" not in (profile / "basic/Standard/script.xlb").read_text()
    assert in_calc([["B15"]]) == ["#NAME?"]
