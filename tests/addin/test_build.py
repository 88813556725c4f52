import re
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from oletools.olevba import VBA_Parser

import dls_udfs
from dls_addin import build, macro
from dls_udfs.safe_xlwings import xw

INTERPRETER = "C:\\Users\\José 李\\venv\\Scripts\\python.exe"
LOG = Path("dls.log")


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("build") / "dls.xlam"
    path.write_bytes(build.addin_bytes(INTERPRETER, LOG))
    return path


@pytest.fixture(scope="module")
def modules(addin):
    parser = VBA_Parser(str(addin))
    found = {Path(name).stem: code for *_, name, code in parser.extract_macros()}
    parser.close()
    return found


def test_oletools_reads_our_modules_back(addin, modules):
    ours = build.modules(INTERPRETER, LOG)
    assert modules.keys() == {*ours, "Sheet2"}
    assert all(modules[name].endswith(text) and text.isascii() for name, text in ours.items())
    assert addin.read_bytes() == build.addin_bytes(INTERPRETER, LOG)


def check_vba(path):
    command = [sys.executable, "-m", "pyvbaanalysis", "--whole-project", "--fail-level", "warning", path]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_vba_checker_passes_it_and_would_catch_a_slip(addin, tmp_path, monkeypatch):
    run = check_vba(addin)
    assert run.returncode == 0, run.stdout
    source = build.source
    monkeypatch.setattr(build, "source", lambda name: source(name).replace("If Reason = ", "If Reasn = "))
    (tmp_path / "slip.xlam").write_bytes(build.addin_bytes(INTERPRETER, LOG))
    assert "Reasn" in check_vba(tmp_path / "slip.xlam").stdout


def test_each_button_has_a_macro_and_each_macro_a_python_function(addin, modules):
    ribbon = ElementTree.fromstring(zipfile.ZipFile(addin).read("customUI/customUI.xml"))
    actions = {node.get("label"): node.get("onAction") for node in ribbon.iter() if node.tag.endswith("button")}
    assert list(actions) == ["Plan orders", "New workbook", "New catalogue", "Help"]
    for module, name in (action.split(".") for action in actions.values()):
        assert f"Public Sub {name}(control As IRibbonControl)" in modules[module]
    assert set(re.findall(r'RunMacro "(\w+)"', modules["DlsRibbon"])) == macro.MACROS.keys()
    assert re.findall(r'CallPython\("(\w+)"', modules["DlsFunctions"]) == dls_udfs.__all__
    assert modules["DlsFunctions"].count("CVErr(xlErrValue)") == len(dls_udfs.__all__) - 1


def test_it_starts_the_server_as_the_installed_xlwings_does(modules):
    theirs = (Path(xw.__file__).parent / "xlwings_custom_addin.bas").read_text()
    declared = re.findall(r"Declare PtrSafe Function XLPyDLLActivateAuto [^\r\n]*", modules["ThisWorkbook"])
    assert len(declared) == 2
    assert all(line in theirs for line in declared)
    assert "xlwings.serve('$(CLSID)')" in theirs


def test_the_ribbons_relationship_and_its_xml_are_of_one_version(addin):
    package = zipfile.ZipFile(addin)
    (kind,) = re.findall(r"office/(\d+)/relationships/ui/extensibility", package.read("_rels/.rels").decode())
    (version,) = re.findall(r"office/([\d/]+)/customui", package.read("customUI/customUI.xml").decode())
    assert version == {"2006": "2006/01", "2007": "2009/07"}[kind]


def test_no_workbook_can_choose_the_interpreter_or_pythons_path(modules):
    code = "\n".join(
        line for text in modules.values() for line in text.splitlines() if not line.lstrip().startswith("'")
    )
    code = code.replace("TypeName(Application.ActiveWorkbook)", "")
    assert not re.search(r"cmd|ActiveWorkbook|ActiveSheet|\.Sheets|\.Range|\.conf|Environ|CurDir|\.Path|FullName", code)
    assert re.findall(r"\" (-\w) -[cm] ", code) == ["-P"]
    callable_from_cells = re.findall(r"Function (\w+)\(", modules["DlsFunctions"] + modules["DlsRibbon"])
    assert callable_from_cells == dls_udfs.__all__
    assert '"C:\\Users\\Jos" & ChrW(233) & " " & ChrW(26446) & "\\venv\\Scripts\\python.exe"' in modules["ThisWorkbook"]


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a POSIX shell")
@pytest.mark.parametrize("folder", ['it\'s "a" $folder', "José's \\ 100%"])
def test_the_mac_script_quotes_any_path_and_logs_errors(tmp_path, folder):
    (tmp_path / folder).mkdir()
    python = tmp_path / folder / "python"
    python.write_text('#!/bin/sh\necho "$@" >&2\n')
    python.chmod(0o755)
    script = build.applescript(str(python), log := python.with_name("dls.log"))
    assert script.isascii()
    lines = re.findall(r'do shell script "(.*)"\n', re.sub(r'" & quoted form of (\w+) & "', r"\1", script))
    commands = [re.sub(r"\\(.)", r"\1", line) + "\nwait" for line in lines]
    errors = [subprocess.run(command, shell=True, capture_output=True, text=True).stderr for command in commands]
    assert errors == ["-P -c import dls_addin.start\n", "", ""]
    assert re.fullmatch(r"[-\d]+ [:\d]+ reason\n-P -m dls_addin.start macroName\n", log.read_text())
