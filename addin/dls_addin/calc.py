"""Installs the formulas in LibreOffice Calc: Basic functions of the user's own, which call a Python script.

An extension would be tidier, but formulas in an .xlsx file do not find its functions.
"""

import re
import shutil
import subprocess
from pathlib import Path
from xml.sax.saxutils import escape

from dls.cli.files import replacing
from dls.model.errors import FileError
from dls_addin.build import SHARED_CONSTANTS, source
from dls_addin.places import Places
from dls_addin.signatures import signatures

_ENTRY = ' <library:element library:name="DLS"/>\n'
_USUAL_PLACES = (
    "C:/Program Files/LibreOffice/program/soffice.exe",
    "/Applications/LibreOffice.app/Contents/MacOS/soffice",
)


def _basic() -> str:
    lines = [source("libreoffice/DLS.bas")]
    for each in signatures():
        lines += [
            f"Function {each.name}({each.declaration})",
            f"    Dim sent({len(each.arguments) + 1})",
            "    On Error GoTo Failed",
            f'    sent(0) = "{each.name}"',
            f"    sent(1) = {each.header_above_at}",
            *(
                f"    If Not IsMissing({name}) Then DlsPut sent, {n}, {name}, {name in each.optional}"
                for n, name in enumerate(each.arguments, 2)
            ),
            f"    {each.name} = DlsCall(sent, {each.gives_text})",
            "    Exit Function",
            "Failed:",
            f"    {each.name} = {'DlsNoPython' if each.gives_text else 'DlsValueError()'}",
            "End Function\n",
        ]
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<script:module xmlns:script="http://openoffice.org/2000/script" script:name="DLS" script:language="StarBasic">'
        f"{escape(chr(10).join(lines))}</script:module>\n"
    )


def files(places: Places, interpreter: str) -> dict[Path, bytes]:
    values = {"INTERPRETER": interpreter, "LOG": str(places.log), **SHARED_CONSTANTS}
    bridge = re.sub('"@([A-Z_]+)@"', lambda match: ascii(values[match[1]]), source("libreoffice/bridge.py"))
    return {
        places.libreoffice / "basic/Standard/DLS.xba": _basic().encode(),
        places.libreoffice / "Scripts/python/dls_bridge.py": bridge.encode(),
    }


def _index(profile: Path) -> Path:
    return profile / "basic/Standard/script.xlb"


def prepare(profile: Path) -> None:
    """LibreOffice must have made its profile: on its first start it would write over ours."""
    program = shutil.which("soffice") or next((path for path in _USUAL_PLACES if Path(path).exists()), None)
    if not _index(profile).exists() and program:
        where = f"-env:UserInstallation={profile.parent.as_uri()}"
        subprocess.run([program, where, "--headless", "--terminate_after_init"], capture_output=True, check=False)
    if not _index(profile).exists():
        raise FileError(f"LibreOffice has no profile in {profile}. Install it, start it once, and try again.")


def is_listed(profile: Path) -> bool:
    return _index(profile).exists() and _ENTRY.strip() in _index(profile).read_text(encoding="utf-8")


def set_listed(profile: Path, wanted: bool) -> None:
    """Add our module to the user's list of Basic modules, or take it out. Their own stay."""
    if _index(profile).exists() and is_listed(profile) != wanted:
        text = _index(profile).read_bytes().decode()
        if not wanted:
            text = text.replace(_ENTRY, "").replace(_ENTRY.strip(), "")
        elif "</library:library>" in text:
            text = text.replace("</library:library>", f"{_ENTRY}</library:library>")
        else:  # a list without modules is one empty element
            text = f"{text.rstrip().removesuffix('/>')}>\n{_ENTRY}</library:library>\n"
        with replacing(_index(profile)) as file:
            file.write(text.encode())
