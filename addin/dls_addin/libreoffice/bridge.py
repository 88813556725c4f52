"""Runs inside LibreOffice's own Python, and passes each DLS formula on to a worker in ours."""

import json
import os
import struct
import subprocess
import time
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

INTERPRETER = "@INTERPRETER@"
LOG = "@LOG@"
NO_FIGURE = "@NO_FIGURE@"
STRAY_GAP = int("@STRAY_GAP@")
MOST_CELLS = int("@MOST_CELLS@")
# Bits of com.sun.star.util.NumberFormat and com.sun.star.sheet.CellFlags.
DATE, LOGICAL = 2 | 4, 1024
ANY_CONTENT = 1 | 2 | 4 | 16
# Calc keeps an error as a NaN with the error's number in it. This one is #N/A.
(NOT_AVAILABLE,) = struct.unpack(">d", bytes.fromhex("7ff8000000007fff"))
# After Python has failed, the other formulas give the same reason at once for this long.
SECONDS_TO_RETRY = 60

_workers: list[Any] = []
_failures: list[tuple[float, str]] = []


def _filled_part(cells: Any) -> Any:
    """The range up to its last filled cell, so that a whole column costs nothing."""
    whole, sheet = cells.RangeAddress, cells.Spreadsheet
    is_open_ended = whole.EndRow + 1 == sheet.Rows.Count
    bottom, right = whole.StartRow, whole.StartColumn
    for part in sorted(cells.queryContentCells(ANY_CONTENT).RangeAddresses, key=lambda part: part.StartRow):
        is_stray = whole.EndColumn + 1 == sheet.Columns.Count and part.StartColumn - right > STRAY_GAP
        if not is_stray and not (is_open_ended and part.StartRow - bottom > STRAY_GAP):
            bottom, right = max(bottom, part.EndRow), max(right, part.EndColumn)
    if (bottom - whole.StartRow + 1) * (right - whole.StartColumn + 1) > MOST_CELLS:
        raise ValueError(f"A range is past the limit of {MOST_CELLS:,} cells.")
    return sheet.getCellRangeByPosition(whole.StartColumn, whole.StartRow, right, bottom)


def _row_above(filled: Any) -> list[Any]:
    """Calc does not say which cell is calling, so every DLS formula there is left unread."""
    place = filled.RangeAddress
    columns = range(place.StartColumn, place.EndColumn + 1)
    cells = [filled.Spreadsheet.getCellByPosition(column, place.StartRow - 1) for column in columns]
    return [None if "DLS_" in cell.Formula.upper() else cell.getDataArray()[0][0] for cell in cells]


def _as_shown(value: Any, kind: int) -> Any:
    """In Calc, only its format makes a number TRUE, FALSE or a date."""
    if not isinstance(value, float):
        return value
    return bool(value) if kind & LOGICAL else {"date": (datetime(1899, 12, 30) + timedelta(value)).isoformat()}


def _range(cells: Any, formats: Any, with_above: bool) -> dict[str, Any]:
    whole, sheet, filled = cells.RangeAddress, cells.Spreadsheet, _filled_part(cells)
    values = [list(row) for row in filled.getDataArray()]
    for down, row in enumerate(values):
        for across in (n for n, value in enumerate(row) if value is None):
            row[across] = {"error": filled.getCellByPosition(across, down).String or "an error"}
    codes = []
    for block in filled.CellFormatRanges:
        place, found = block.RangeAddress, formats.getByKey(block.NumberFormat)
        top, left, kind = place.StartRow - whole.StartRow, place.StartColumn - whole.StartColumn, found.Type
        rows, columns = place.EndRow - place.StartRow + 1, place.EndColumn - place.StartColumn + 1
        codes.append([[place.StartRow + 1, place.StartColumn + 1, rows, columns], found.FormatString])
        for row in values[top : top + rows] if kind & (LOGICAL | DATE) else ():
            row[left : left + columns] = [_as_shown(value, kind) for value in row[left : left + columns]]
    above = _row_above(filled) if with_above and whole.StartRow and whole.EndColumn > whole.StartColumn else []
    size = [whole.EndRow - whole.StartRow + 1, whole.EndColumn - whole.StartColumn + 1]
    area = [sheet.Name, whole.StartRow + 1, whole.StartColumn + 1, *size]
    return {"values": values, "area": area, "formats": codes, "above": above}


def _formats_of(cells: Any) -> Any:
    """The number formats of the document that holds the cells."""
    return cells.Spreadsheet.DrawPage.Forms.Parent.NumberFormats


def _argument(given: Any, with_above: bool) -> dict[str, Any] | None:
    if given is None:
        return None
    if hasattr(given, "RangeAddress"):
        return _range(given, _formats_of(given), with_above)
    rows = given if isinstance(given, tuple) else ((given,),)
    rows = rows if isinstance(rows[0], tuple) else (rows,)
    # An error in a computed array arrives as NaN.
    return {"values": [[{"error": "an error"} if value != value else value for value in row] for row in rows]}


def _ask(line: str) -> Any:
    if not _workers or _workers[-1].poll() is not None:
        # LibreOffice points these at its own Python, and they would mislead ours.
        environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONHOME", "PYTHONPATH")}
        pipe, no_window = subprocess.PIPE, getattr(subprocess, "CREATE_NO_WINDOW", 0)
        command = [INTERPRETER, "-P", "-m", "dls_udfs.worker"]
        with open(LOG, "a") as log:
            _workers[:] = [
                subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=log, env=environment, creationflags=no_window)
            ]
    worker = _workers[-1]
    worker.stdin.write(line.encode() + b"\n")
    worker.stdin.flush()
    return json.loads(worker.stdout.readline())


def _why_not_run(error: Exception) -> str:
    """If Python did start, the last thing that it wrote says why it ended."""
    reason = str(error)
    with suppress(OSError, IndexError), open(LOG, "a+", errors="replace") as log:
        if type(error) in (json.JSONDecodeError, BrokenPipeError):
            log.seek(0)
            reason = log.readlines()[-1].strip()
        log.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} Calc could not run {INTERPRETER}: {reason}\n")
    return f"DLS could not run {INTERPRETER}: {reason}. Run this in a terminal: dls-addin doctor"


def call(name: str, header_above_at: int, *arguments: Any) -> tuple[bool, Any]:
    """Whether it worked, and the result or the reason."""
    if _failures and time.monotonic() < _failures[0][0] + SECONDS_TO_RETRY:
        return False, _failures[0][1]
    try:
        reply = _ask(json.dumps([name, *(_argument(each, n == header_above_at) for n, each in enumerate(arguments))]))
    except (OSError, json.JSONDecodeError) as error:
        _failures[:] = [(time.monotonic(), _why_not_run(error))]
        return False, _failures[0][1]
    except (ValueError, OverflowError) as error:
        return False, str(error)
    if "error" in reply:
        return False, reply["error"]
    result = reply["result"]
    for row in result if name == "DLS_PLAN_ITEMS" else ():
        if row[1] == "error":
            row[2:] = [NOT_AVAILABLE if value == NO_FIGURE else value for value in row[2:]]
    return True, tuple(map(tuple, result)) if isinstance(result, list) else result


g_exportedScripts = (call,)
