"""What Excel starts: which Excel it acts on, what it logs, and that it ends no process."""

import os
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest

from dls.model.errors import DLSError
from dls_addin import log, macro, start
from dls_addin.places import places_for

ROOT = Path(__file__).parents[2]


def excel(process, answers_for=None):
    return SimpleNamespace(pid=process, api=SimpleNamespace(Hwnd=(answers_for or process) * 10))


@pytest.fixture
def running(monkeypatch):
    """The list of Excels that show a workbook. Process n has the windows from 10 n on."""
    monkeypatch.setattr(macro, "xw", SimpleNamespace(apps=[]))
    monkeypatch.setattr(macro, "is_mac", lambda: False)
    monkeypatch.setattr(macro.windows, "process_of", lambda window: window // 10)
    return macro.xw.apps


def test_the_button_acts_on_the_excel_that_was_clicked_or_on_none(running):
    running += [excel(1), excel(2), excel(3, answers_for=4)]
    assert macro.clicked_excel(25) is running[1]
    for window in (30, 90, None):
        with pytest.raises(DLSError, match="shows no workbook"):
            macro.clicked_excel(window)


def test_on_a_mac_it_acts_only_if_there_is_one_excel(running, monkeypatch):
    monkeypatch.setattr(macro, "is_mac", lambda: True)
    running.append(excel(1))
    assert macro.clicked_excel(None) is running[0]
    running.append(excel(2))
    with pytest.raises(DLSError, match="2 copies of Excel"):
        macro.clicked_excel(None)


def test_on_a_mac_a_failure_is_logged_and_shown(running, home, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(start.subprocess, "run", run := mock.Mock())
    assert start.main(["new_workbook"]) == 1
    assert "shows no workbook" in run.call_args.args[0][-1]
    assert "Python stopped: DLSError" in log.last_entry(places_for("darwin").log)
    assert not list(home.rglob("*.xlsx"))


@pytest.mark.skipif(sys.platform == "darwin", reason="it would show an alert")
def test_a_broken_package_reaches_the_log(home, tmp_path):
    (tmp_path / "xlwings.py").write_text("raise ImportError('broken')")
    paths = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    command = [sys.executable, "-P", "-m", "dls_addin.start", "plan_orders", "7"]
    assert subprocess.run(command, env=os.environ | {"PYTHONPATH": paths}).returncode == 1
    text = places_for(sys.platform).log.read_text("locale")
    assert "Traceback" in text
    assert text.endswith(" Python stopped: ImportError: broken\n")


def test_the_log_stays_small_and_never_stops_anything(home):
    path = places_for(sys.platform).log
    for number in range(150):
        log.failure("It failed", ValueError(f"{'x' * 1000} 李 {number}"))
    assert 50_000 < path.stat().st_size < 210_000
    assert log.last_entry(path).endswith(" 149")
    path.unlink()
    path.mkdir()
    log.failure("It failed", ValueError())
    assert log.last_entry(path) is None


@pytest.mark.skipif(sys.platform != "linux", reason="the real hook would run")
@pytest.mark.parametrize("layer", ["_xlwindows", "_xlmac"])
@pytest.mark.parametrize(("module", "runs"), [("xlwings", True), ("dls_udfs", False), ("dls_addin.build", False)])
def test_xlwings_exit_hook_never_runs(layer, module, runs):
    """tests/wine has the real hook. This one only prints."""
    code = f"""
import atexit, sys, types, xlwings
sys.modules["xlwings.{layer}"] = types.SimpleNamespace(cleanup=atexit.register(lambda: print("hook")))
import {module}
"""
    assert bool(subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout) == runs


def test_xlwings_is_imported_in_one_place_and_nothing_is_ended():
    sources = {
        path.name: path.read_text("utf-8") for top in ("dls", "udfs", "addin") for path in (ROOT / top).rglob("*.py")
    }
    imports = r"""(?m)^\s*(import|from) xlwings|(import_module|resources.files)\(["']xlwings"""
    assert [name for name, text in sources.items() if re.search(imports, text)] == ["safe_xlwings.py"]
    assert [name for name, text in sources.items() if re.search(r"\.(kill|quit|terminate|cleanup)\(", text)] == []
