"""The `dls-addin` command."""

import argparse
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from dls.cli.arguments import tolerate_any_console
from dls.cli.files import replacing
from dls.model.errors import DLSError, FileError
from dls_addin import log, windows
from dls_addin.doctor import checks
from dls_addin.places import WINDOWS, Places, places_for
from dls_addin.record import Record

# Each of our examples, which between them use the solver for one item, for many, and for whole purchase orders.
_WARM_UP = """
from dls.results.explanation import explain
from dls.model.problem import make_problem
from dls.solver.solve import solve_problem
from dls_udfs.examples import formulas_report

problem = make_problem([5, 5], 1, 1, 1)
explain(problem, solve_problem(problem))
formulas_report()
"""


def _compile_kernel() -> None:
    """Once, here, so that a sheet full of formulas does not hold Excel up for it. If it fails, doctor says why."""
    print("Compiling the solver, which takes up to a minute the first time...", flush=True)
    environment = {"DLS_COMPILE": "always"} | dict(os.environ)
    subprocess.run([sys.executable, "-P", "-c", _WARM_UP], env=environment, capture_output=True, check=False)


def _build(path: Path, places: Places, system: str) -> None:
    from dls_addin.build import addin_bytes, launcher

    if path.suffix.lower() != ".xlam":
        raise FileError(f"{path} must end in .xlam.")
    data = addin_bytes(launcher(sys.executable, system), places.log)
    with replacing(path) as file:
        file.write(data)
    print(f"Wrote {path}, which runs {sys.executable}.")


def _install(places: Places, system: str, for_libreoffice: bool) -> None:
    from dls_addin import build, calc

    if system == WINDOWS and windows.is_store_python():
        raise FileError(windows.STORE_CURE)
    record = Record(places.record)
    if for_libreoffice:
        calc.prepare(places.libreoffice)
        files = calc.files(places, sys.executable)
    elif places.addin:
        files = {places.addin: build.addin_bytes(build.launcher(sys.executable, system), places.log)}
        if places.applescript:
            files[places.applescript] = build.applescript(sys.executable, places.log).encode()
    else:
        raise FileError("Excel runs on Windows and macOS only. For the formulas here, use install --libreoffice.")
    record.interpreters["libreoffice" if for_libreoffice else "excel"] = sys.executable
    record.write(files)
    if for_libreoffice:
        calc.set_listed(places.libreoffice, True)
    _compile_kernel()
    print(*(f"Installed {path}" for path in files), sep="\n")
    print("Restart LibreOffice to use the DLS formulas." if for_libreoffice else "Restart Excel to see the DLS tab.")


def _uninstall(places: Places) -> None:
    record = Record(places.record)
    if "libreoffice" in record.interpreters:
        from dls_addin import calc

        calc.set_listed(places.libreoffice, False)
    places.log.unlink(missing_ok=True)
    print("\n".join(f"Removed {path}" for path in record.remove_all()) or "Nothing was installed.")


def _doctor(places: Places, system: str) -> bool:
    is_sound = True
    for check in checks(places, system):
        print(f"ok    {check.what}" if check.is_sound else f"FAIL  {check.what}\n      {check.cure}", flush=True)
        is_sound &= check.is_sound
    if failure := log.last_entry(places.log):
        print(f"The log {places.log} ends with:\n      {failure}")
    return is_sound


def main(argv: Sequence[str] | None = None, system: str = sys.platform) -> int:
    tolerate_any_console()
    parser = argparse.ArgumentParser("dls-addin", description="Builds and installs the DLS add-in.", allow_abbrev=False)
    commands = parser.add_subparsers(dest="command", required=True)
    build = commands.add_parser("build", help="write the add-in file, pointed at this Python", allow_abbrev=False)
    build.add_argument("-o", "--output", type=Path, default=Path("dls.xlam"), help="default: dls.xlam")
    install = commands.add_parser("install", help="put the add-in where Excel loads it", allow_abbrev=False)
    install.add_argument("--libreoffice", action="store_true", help="install the formulas in LibreOffice Calc instead")
    commands.add_parser("uninstall", help="remove what install made")
    commands.add_parser("doctor", help="check each link and say how to mend it")
    arguments, places = parser.parse_args(argv), places_for(system)
    try:
        if arguments.command == "doctor":
            return 0 if _doctor(places, system) else 1
        if arguments.command == "build":
            _build(arguments.output, places, system)
        elif arguments.command == "install":
            _install(places, system, arguments.libreoffice)
        else:
            _uninstall(places)
    except DLSError as error:
        print(error, file=sys.stderr)
    except OSError as error:
        print(f"{error.filename}: {error.strerror}. Close Excel and LibreOffice, and try again.", file=sys.stderr)
    else:
        return 0
    return 2
