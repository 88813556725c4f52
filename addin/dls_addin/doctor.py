"""Checks each link between a spreadsheet and the solver, and says how to mend a broken one."""

import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from dls.model.errors import FileError
from dls_addin import windows
from dls_addin.places import WINDOWS, Places
from dls_addin.record import Record

_TEST_SOLVE = "import dls; print(dls.solve([50, 40, 120, 130], 10, 1, [(0, 10), (100, 9), (200, 8)]).total_cost)"
_REINSTALL = "Reinstall DLS with pip in that Python, then run dls-addin install."


@dataclass(frozen=True)
class Check:
    what: str
    is_sound: bool
    cure: str


def _run(interpreter: str, code: str) -> tuple[bool, str]:
    """Whether the code ran as the add-in would run it, and its last line of output or error."""
    try:
        run = subprocess.run(
            [interpreter, "-P", "-c", code], capture_output=True, text=True, errors="replace", timeout=600
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return False, str(error)
    return run.returncode == 0, ["", *(run.stderr if run.returncode else run.stdout).splitlines()][-1]


def _python(interpreter: str, install: str) -> Iterator[Check]:
    exists = Path(interpreter).is_file()
    yield Check(
        f"Interpreter {interpreter}", exists, f"It has moved or been deleted. Run {install} from the right Python."
    )
    if exists:
        modules = "dls_addin.macro, dls_udfs, pandas" + ", dls_addin.server" * (sys.platform == WINDOWS)
        imported, error = _run(interpreter, f"import {modules}")
        yield Check("Imports", imported, f"{error}. {_REINSTALL}")
        if imported:
            _, cost = _run(interpreter, _TEST_SOLVE)
            yield Check("Test solve", cost == "3030.0", f"Expected 3030.0, but got: {cost}. {_REINSTALL}")


def _holds(path: Path, data: bytes) -> bool:
    return path.is_file() and path.read_bytes() == data


def _excel(places: Places, interpreter: str, system: str) -> Iterator[Check]:
    from dls_addin import build

    assert places.addin
    again = "Close Excel and run dls-addin install."
    try:
        installed = build.built_modules(places.addin)
    except Exception:  # a missing file, or any kind of damage
        installed = {}
    yield Check(f"Add-in file {places.addin}", "DlsRibbon" in installed, f"It is missing or damaged. {again}")
    version = metadata.version("xlwings")
    try:
        launcher = build.launcher(interpreter, system)
    except FileError as error:
        yield Check("A path that Excel can start", False, str(error))
        return
    if "DlsRibbon" in installed:
        yield Check(f"Built for xlwings {version}", f"-{version}.dll" in installed["ThisWorkbook"], again)
        wanted = build.modules(launcher, places.log)
        is_current = all(installed.get(name, "").endswith(text) for name, text in wanted.items())
        yield Check("Built by this DLS", is_current, again)
    if system == WINDOWS:
        dlls = [build.dll_folder() / f"xlwings{bits}-{version}.dll" for bits in (32, 64)]
        yield Check(
            f"xlwings DLL {dlls[1]}",
            all(map(Path.exists, dlls)),
            "Run pip install --force-reinstall xlwings, then dls-addin install.",
        )
        blocking = windows.blocking_defender_rules()
        for rule, title in windows.DEFENDER_RULES.items():
            yield Check(
                f'Not stopped by Defender\'s rule "{title}"',
                rule not in blocking,
                f"Ask your IT department to exclude {places.addin} and {interpreter} from the rule {rule}."
                " This check cannot see exclusions. Until then, dls plan works without Excel.",
            )
    if places.applescript:
        script = build.applescript(interpreter, places.log).encode()
        yield Check(f"Script {places.applescript}", _holds(places.applescript, script), again)


def _libreoffice(places: Places, interpreter: str) -> Iterator[Check]:
    from dls_addin import calc

    again = "Close LibreOffice and run dls-addin install --libreoffice."
    for path, data in calc.files(places, interpreter).items():
        # LibreOffice rewrites a Basic module when it saves the user's macros.
        yield Check(f"File {path}", _holds(path, data) or (path.suffix == ".xba" and path.is_file()), again)
    yield Check("Listed among LibreOffice's macros", calc.is_listed(places.libreoffice), again)


def checks(places: Places, system: str) -> Iterator[Check]:
    if system == WINDOWS:
        yield Check("Python is not the Microsoft Store's", not windows.is_store_python(), windows.STORE_CURE)
    installed = Record(places.record).interpreters
    if not installed:
        yield Check("Installed", False, "Run dls-addin install, or dls-addin install --libreoffice.")
    for target, interpreter in (installed or {"": sys.executable}).items():
        install = "dls-addin install" + " --libreoffice" * (target == "libreoffice")
        python = list(_python(interpreter, install))
        yield from python
        yield Check(
            "That is the Python running this check",
            interpreter == sys.executable,
            f"To use {sys.executable}, run {install}.",
        )
        if target and all(check.is_sound for check in python):
            yield from _excel(places, interpreter, system) if target == "excel" else _libreoffice(places, interpreter)
