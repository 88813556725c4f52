"""The log of what went wrong where Python has no window. The VBA reads and writes it too, in the system's encoding."""

import re
import sys
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from dls_addin.places import places_for

_MOST_BYTES = 200_000


def failure(what: str, error: BaseException) -> None:
    """Adds the traceback, and then a dated line. A log that cannot be written must not stop anything."""
    path = places_for(sys.platform).log
    reason = " ".join(f"{type(error).__name__}: {error}".split())
    entry = "".join(traceback.format_exception(error)) + f"{datetime.now():%Y-%m-%d %H:%M:%S} {what}: {reason}\n"
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _MOST_BYTES:
            path.write_bytes(path.read_bytes()[-_MOST_BYTES // 2 :].partition(b"\n")[2])
        with path.open("a", encoding="locale", errors="backslashreplace") as file:
            file.write(entry)


def last_entry(path: Path) -> str | None:
    with suppress(OSError, IndexError):
        return str(re.findall(r"(?m)^\d{4}-\d\d-\d\d .*", path.read_text("locale", "replace"))[-1])
    return None
