"""Runs inside LibreOffice's own Python, and passes each DLS formula on to a worker in ours."""

import json
import os
import subprocess
from datetime import datetime, timedelta
from typing import Any

INTERPRETER = "@INTERPRETER@"
# Bits of com.sun.star.util.NumberFormat and com.sun.star.sheet.CellFlags.
DATE, PERCENT, LOGICAL = 2 | 4, 128, 1024
ANY_CONTENT = 1 | 2 | 4 | 16
# As in dls.cells. The worker's package cannot be imported here.
STRAY_GAP = 1000
MOST_CELLS = 2_000_000

_workers: list[Any] = []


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


def _range(cells: Any, formats: Any) -> dict[str, Any]:
    whole, sheet, filled = cells.RangeAddress, cells.Spreadsheet, _filled_part(cells)
    values = [list(row) for row in filled.getDataArray()]
    percents = []
    for down, row in enumerate(values):
        for across, value in enumerate(row):
            if value is None:
                row[across] = {"error": filled.getCellByPosition(across, down).String or "an error"}
            elif isinstance(value, float):
                kind = formats.getByKey(filled.getCellByPosition(across, down).NumberFormat).Type
                if kind & PERCENT:
                    percents.append((whole.StartRow + down + 1, whole.StartColumn + across + 1))
                elif kind & LOGICAL:
                    row[across] = bool(value)
                elif kind & DATE:
                    row[across] = {"date": (datetime(1899, 12, 30) + timedelta(value)).isoformat()}
    above: list[Any] = []
    if whole.StartRow and whole.EndColumn > whole.StartColumn:
        line = whole.StartRow - 1
        above += sheet.getCellRangeByPosition(
            whole.StartColumn, line, filled.RangeAddress.EndColumn, line
        ).getDataArray()[0]
    size = [whole.EndRow - whole.StartRow + 1, whole.EndColumn - whole.StartColumn + 1]
    area = [sheet.Name, whole.StartRow + 1, whole.StartColumn + 1, *size]
    return {"values": values, "area": area, "percents": percents, "above": above}


def _formats_of(cells: Any) -> Any:
    """The number formats of the document that holds the cells."""
    return cells.Spreadsheet.DrawPage.Forms.Parent.NumberFormats


def _argument(given: Any) -> dict[str, Any] | None:
    if given is None:
        return None
    if hasattr(given, "RangeAddress"):
        return _range(given, _formats_of(given))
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
        _workers[:] = [subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, creationflags=no_window)]
    worker = _workers[-1]
    worker.stdin.write(line.encode() + b"\n")
    worker.stdin.flush()
    return json.loads(worker.stdout.readline())


def call(name: str, *arguments: Any) -> tuple[bool, Any]:
    """Whether it worked, and the result or the reason."""
    try:
        reply = _ask(json.dumps([name, *map(_argument, arguments)]))
    except (OSError, json.JSONDecodeError):
        return False, f"DLS could not run {INTERPRETER}. Run this in a terminal: dls-addin doctor"
    except (ValueError, OverflowError) as error:
        return False, str(error)
    if "error" in reply:
        return False, reply["error"]
    result = reply["result"]
    return True, tuple(map(tuple, result)) if isinstance(result, list) else result


g_exportedScripts = (call,)
