"""A Python that cannot start, an Excel that cannot be reached, and the processes of others."""

import subprocess
import sys
from pathlib import Path

import pytest

from dls_addin import build
from dls_addin.places import places_for
from tests.support import real_com
from tests.support.vba import VALUE_ERROR, Addin
from tests.support.windows_excel import Excel

TEMPLATE = Path(__file__).parents[3] / "workbook_templates/single_item.xlsx"
PLACES = places_for(sys.platform)
# Runs Python's exit hooks after an import. No command is really run: each is printed, and the list of tasks is made up.
EXIT_HOOKS = """
import atexit, subprocess, types, {module}
tasks = "\\n\\n\\nEXCEL.EXE 4242 Console 1 100 K"
subprocess.run = lambda command, **_: print(*command) or types.SimpleNamespace(stdout=tasks)
atexit._run_exitfuncs()
"""


@pytest.fixture
def broken_package(tmp_path, monkeypatch):
    (tmp_path / "xlwings.py").write_text("raise ImportError('xlwings is broken, José')", encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))


def test_a_broken_package_is_named_once_and_logged(broken_package):
    addin = Addin(PLACES.addin, real_com.RealSystem(), TEMPLATE)
    assert [addin.formula("DLS_OPTIMAL_COST", 5.0, 1.0, 1.0) for _ in range(3)] == [VALUE_ERROR] * 3
    (message,) = addin.messages
    assert len(addin.system.commands) == 1
    addin.click("DlsPlanOrders")
    told = [message, addin.formula("DLS_CHECK", 5.0, 1.0, 1.0), addin.messages[1], PLACES.log.read_text("locale")]
    assert all("ImportError: xlwings is broken, José" in text for text in told)


def test_a_python_that_is_gone(tmp_path):
    (tmp_path / "dls.xlam").write_bytes(build.addin_bytes("C:\\gone\\python.exe", PLACES.log))
    addin = Addin(tmp_path / "dls.xlam", real_com.RealSystem(), TEMPLATE)
    assert "Could not create Python process" in addin.formula("DLS_CHECK", 5.0, 1.0, 1.0)
    addin.click("DlsPlanOrders")
    assert "Windows did not start it" in addin.messages[1]
    assert "C:\\gone\\python.exe" in PLACES.log.read_text("locale").splitlines()[-1]


def test_a_click_never_falls_back_to_another_excel():
    other, windows = Excel(TEMPLATE), real_com.Windows()
    windows.show(other)
    # The desktop's window stands for an Excel in another process, which shows no workbook.
    addin = Addin(PLACES.addin, real_com.RealSystem(), TEMPLATE, window=real_com.win32gui.GetDesktopWindow())
    addin.click("DlsPlanOrders")
    windows.close()
    assert "shows no workbook that can be edited" in addin.messages[0]
    assert [sheet.Name for sheet in other.ActiveWorkbook.Worksheets if sheet.Name == "Policy"] == []


@pytest.mark.parametrize("module", ["xlwings", "dls_addin.macro", "dls_addin.server", "dls_addin.build"])
def test_only_bare_xlwings_would_kill_an_excel_as_python_ends(module):
    command = [sys.executable, "-c", EXIT_HOOKS.format(module=module)]
    said = subprocess.run(command, capture_output=True, text=True, check=True, timeout=100).stdout
    assert "taskkill /PID 4242" in said if module == "xlwings" else said == ""
