"""Builds the .xlam on any system.

The add-in shell comes from the installed xlwings, but none of its VBA does: that takes the interpreter and
Python's path from the active workbook's sheets, folder and name, and its public functions can be called from a cell.
Our own few lines start the same xlwings server, with the interpreter fixed when the add-in is built.
"""

import io
import re
import shlex
import sys
import tempfile
import zipfile
from importlib import metadata, resources
from pathlib import Path

import pyopenvba

from dls.model import limits
from dls.model.errors import FileError
from dls.workbook.cells import STRAY_GAP
from dls_addin import windows
from dls_addin.places import WINDOWS, places_for
from dls_addin.signatures import signatures
from dls_udfs.item_rows import NO_FIGURE
from dls_udfs.safe_xlwings import xw

_RIBBON_PART = "customUI/customUI.xml"
# For the VBA and for Calc's bridge, neither of which can import them.
SHARED_CONSTANTS = {"NO_FIGURE": NO_FIGURE, "STRAY_GAP": str(STRAY_GAP), "MOST_CELLS": str(limits.CELLS)}


def source(name: str) -> str:
    return resources.files("dls_addin").joinpath(name).read_text(encoding="utf-8")


def literal(text: str) -> str:
    """A VBA string that is the same in every code page.

    >>> literal("C:\\\\José")
    '"C:\\\\Jos" & ChrW(233)'
    """
    parts = []
    for plain, other in re.findall(r"([ -~]+)|(.)", text, re.DOTALL):
        units = memoryview(other.encode("utf-16-le", "surrogatepass")).cast("H")
        parts += ['"' + plain.replace('"', '""') + '"'] if plain else [f"ChrW({unit})" for unit in units]
    lines = [" & ".join(parts[start : start + 20]) for start in range(0, len(parts), 20)]
    return " & _\n        ".join(lines) or '""'


def dll_folder() -> Path:
    """Where pip put xlwings' DLLs: beside python.exe, or one folder up in a virtual environment."""
    name = f"xlwings64-{metadata.version('xlwings')}.dll"
    listed = [
        Path(str(file.locate())).resolve().parent for file in metadata.files("xlwings") or () if file.name == name
    ]
    folders = [Path(sys.executable).parent, Path(sys.prefix), *listed]
    return next((folder for folder in folders if (folder / name).exists()), Path(sys.prefix))


def launcher(interpreter: str, system: str) -> str:
    """The interpreter's path as Excel can start it.

    xlwings' DLL takes only the letters of the ANSI code page, and expands $(name). WScript.Shell expands %name%.
    """
    if system != WINDOWS:
        return interpreter
    for path in (interpreter, windows.short_path(interpreter)):
        if windows.is_ansi(path) and not re.search(r"\$\(|%.*%", path):
            return path
    raise FileError(
        f"Excel cannot start {interpreter}, because of a character in that path. Make a virtual environment in a"
        " folder with a plain name, such as C:\\dls, install DLS in it, and run dls-addin install from there."
    )


def _functions_module() -> str:
    lines = ['Attribute VB_Name = "DlsFunctions"', "Option Explicit"]
    for each in signatures():
        arguments = f"Array({', '.join(each.arguments)}), {each.header_above_at}"
        lines += [
            "",
            f"Public Function {each.name}({each.declaration})",
            f"Attribute {each.name}.VB_Description = {literal(each.description)}",
            "    On Error GoTo Failed",
            f'    {each.name} = ThisWorkbook.CallPython("{each.name}", {arguments})',
            "    Exit Function",
            "Failed:",
            f"    {each.name} = {'Err.Description' if each.gives_text else 'CVErr(xlErrValue)'}",
            "End Function",
        ]
    lines += ["", "Public Sub DlsDescribeFunctions()", "    On Error Resume Next", "    ThisWorkbook.BeginDescribing"]
    for each in signatures():
        helps = ", _\n        ".join(map(literal, each.helps))
        lines += [
            f"""    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!{each.name}", Category:="DLS", _""",
            f"        Description:={literal(each.description)}, ArgumentDescriptions:=Array( _",
            f"        {helps})",
        ]
    return "\n".join([*lines, "    ThisWorkbook.EndDescribing", "End Sub", ""])


def modules(interpreter: str, log: Path) -> dict[str, str]:
    """All of the add-in's VBA, by module."""
    values = {
        "XLWINGS": metadata.version("xlwings"),
        "INTERPRETER": literal(interpreter),
        "DLL_FOLDER": literal(str(dll_folder())),
        "LOG": literal(str(log)),
        **SHARED_CONSTANTS,
    }
    parts = "\n".join(source(f"vba/{part}.cls") for part in ("ThisWorkbook", "buttons", "formulas", "ranges"))
    bridge = re.sub("@([A-Z_]+)@", lambda match: values[match[1]], parts)
    texts = {"ThisWorkbook": bridge, "DlsRibbon": source("vba/DlsRibbon.bas"), "DlsFunctions": _functions_module()}
    return {name: text.replace("\n", "\r\n") for name, text in texts.items()}


def _shell_word(path: str) -> str:
    """A path for a shell command inside an AppleScript string, in ASCII whatever it holds."""
    word = shlex.quote(path)
    if not path.isascii():
        word = "\"$(printf '" + "".join(f"\\{byte:03o}" for byte in path.encode()) + "')\""
    return word.replace("\\", "\\\\").replace('"', '\\"')


def applescript(interpreter: str, log: Path) -> str:
    """The script that starts Python on a Mac."""
    words = {"PYTHON": _shell_word(interpreter), "LOG": _shell_word(str(log))}
    return re.sub("@([A-Z]+)@", lambda match: words[match[1]], source("vba/dls.applescript"))


def _our_part(name: str, of_shell: bytes) -> bytes:
    if name == _RIBBON_PART:
        return source("ribbon.xml").encode()
    if name == "xl/workbook.xml":  # Excel writes this setting, but the Open XML SDK refuses its value
        return re.sub(rb"<x14:workbookPr defaultImageDpi=\"\d+\"/>", b"<x14:workbookPr/>", of_shell)
    return of_shell


def addin_bytes(interpreter: str, log: Path | None = None) -> bytes:
    log = log or places_for(sys.platform).log
    shell = resources.files(xw).joinpath("quickstart_addin_ribbon.xlam")
    output = io.BytesIO()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "dls.xlam")
        path.write_bytes(shell.read_bytes())
        with pyopenvba.ExcelFile(path) as addin:
            project, ours = addin.vba_project(), modules(interpreter, log)
            for name in ("xlwings", "Dictionary", "RibbonMyAddin"):
                project.delete_module(name)
            addin.set_module("ThisWorkbook", ours.pop("ThisWorkbook"))
            for name, text in ours.items():
                project.add_module(name, text)
            addin.save()
        with zipfile.ZipFile(path) as built, zipfile.ZipFile(output, "w") as final:
            for name in built.namelist():
                final.writestr(zipfile.ZipInfo(name), _our_part(name, built.read(name)), zipfile.ZIP_DEFLATED)
    return output.getvalue()


def built_modules(path: Path) -> dict[str, str]:
    with pyopenvba.ExcelFile(path) as addin:
        return {name: addin.get_module(name) for name in addin.module_names()}
