"""What Excel starts: `python -m dls_addin.start serve CLSID` for the formulas, or `... MACRO [HWND]` for a button.

All that can be missing or broken is imported late, so that the reason reaches the log, where the VBA looks for it.
"""

import os
import subprocess
import sys
from collections.abc import Sequence

from dls_addin import log, windows
from dls_addin.places import MAC

# The VBA knows the reason by these words.
_FAILED = "Python stopped"


def _serve(class_id: str) -> None:
    # xlwings' DLL hands on the environment in the ANSI code page, which may lack the letters of the user's name.
    if roaming := windows.known_folder(windows.ROAMING):
        os.environ["APPDATA"] = str(roaming)
    from dls_addin import server

    server.serve(class_id)


def _click(name: str, window: int | None) -> None:
    from dls_addin import macro

    macro.run(name, macro.clicked_excel(window))


def main(argv: Sequence[str]) -> int:
    name, *detail = argv
    try:
        if name == "serve":
            _serve(*detail)
        else:
            _click(name, int(detail[0]) if detail else None)
    except Exception as error:
        log.failure(_FAILED, error)
        if sys.platform == MAC:  # where the VBA does not wait for Python
            alert = ("on run texts", 'display alert "DLS" message (item 1 of texts)', "end run")
            message = f"DLS could not run: {error}\nRun this in a terminal: dls-addin doctor"
            subprocess.run(["/usr/bin/osascript", *(part for line in alert for part in ("-e", line)), message])
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
