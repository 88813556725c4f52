"""`dls plan` on input at and past the limits, with its memory capped at 4 GB. Each case must end as expected."""

import struct
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xlsxwriter

from benchmarks.reference import HOLDING_COST, ORDER_COST, PRICES, demands
from benchmarks.timing import Process, Row, duration, figure, megabytes, python, succeeded
from dls.model import limits

_MEMORY = 4 * 10**9
COSTS = ("--order-cost", str(ORDER_COST), "--holding-cost", str(HOLDING_COST))
_SHEET = "xl/worksheets/sheet1.xml"


def workbook(path: Path, periods: int = 52, *, is_vast: bool = False) -> Path:
    """The reference item. A vast one has whole-column names and a stray cell in the far corner."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Plan")
        sheet.write_column("A1", demands(1, periods)[0].tolist())
        for row, tier in enumerate(PRICES):
            sheet.write_row(row, 4, tier)
        book.define_name("Demand", "=Plan!$A:$A" if is_vast else f"=Plan!$A$1:$A${periods}")
        book.define_name("PriceBreaks", "=Plan!$E:$F" if is_vast else f"=Plan!$E$1:$F${len(PRICES)}")
        if is_vast:
            sheet.write("XFD1048576", 1)
    return path


def _stuffed(path: Path, filling: bytes, times: int) -> Path:
    """A workbook with this many more of the filling among its sheet's rows."""
    plain = workbook(path.with_name("plain.xlsx"))
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            head, tag, tail = source.read(name).partition(b"</sheetData>")
            with target.open(name, "w") as part:
                part.write(head)
                for _ in range(times // 1000 + 1 if name == _SHEET else 0):
                    part.write(filling * 1000)
                part.write(tag + tail)
    return path


def _xls(path: Path, cells: int) -> Path:
    """A bare Excel 97 stream with a record for each cell, which is the slowest kind to count."""

    def record(kind: int, data: bytes = b"") -> bytes:
        return struct.pack("<HH", kind, len(data)) + data

    def begin(kind: int) -> bytes:
        return record(0x809, struct.pack("<4H8x", 0x600, kind, 0xDBB, 1996))

    def head(sheet_at: int) -> bytes:
        return begin(5) + record(0x85, struct.pack("<I2xBx", sheet_at, 6) + b"Demand") + record(0x0A)

    places = np.arange(cells)
    ones = np.column_stack(np.broadcast_arrays(0x27E, 10, places // 256, places % 256, 0, 6, 0)).astype("<u2")
    path.write_bytes(head(len(head(0))) + begin(0x10) + ones.tobytes() + record(0x0A))
    return path


def _ods(path: Path, row: str, times: int) -> Path:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        with package.open("content.xml", "w") as part:
            part.write(b'<office:spreadsheet><table:table table:name="Demand">')
            part.writelines([row.encode()] * times)
            part.write(b"</table:table></office:spreadsheet>")
    return path


def _csv(path: Path, header: str, rows: np.ndarray) -> Path:
    np.savetxt(path, rows, "%.12g", ",", header=header, comments="")
    return path


def _text(path: Path, text: str) -> Path:
    path.write_text(text)
    return path


def _catalogue(path: Path, count: int) -> Path:
    header = ",".join(["item", *map(str, range(1, 53))])
    return _csv(path, header, np.column_stack([np.arange(count), demands(count)]))


def _long(folder: Path, periods: int, tiers: int) -> list[str | Path]:
    ladder = np.column_stack([50 * np.arange(tiers), 10 - 0.02 * np.arange(tiers)])
    demand = _csv(folder / "in.csv", "demand", demands(1, periods).T)
    return [demand, "--prices", _csv(folder / "prices.csv", "from,price", ladder)]


def _cases(folder: Path) -> Iterator[tuple[str, str, list[str | Path]]]:
    """What the input is, the words of its refusal if it must be refused, and the arguments."""
    book, table = folder / "in.xlsx", folder / "in.csv"

    yield "The reference item", "", [workbook(book)]
    yield "The same, with whole-column names and a cell in the far corner", "", [workbook(book, is_vast=True)]
    yield "One tier too many", "price tiers", _long(folder, limits.PERIODS, limits.TIERS + 1)
    yield "One period too many", "periods", [workbook(book, limits.PERIODS + 1)]
    yield "A quantity too large", "past the limit", [_text(table, f"demand\n1\n{10 * limits.QUANTITY:.0f}")]
    yield "A workbook that unpacks too large", "unpacks", [_stuffed(book, b" " * 1000, limits.UNPACKED_BYTES // 1000)]
    yield "A sheet with too many cells", "cells", [_stuffed(book, b"<row><c><v>1</v></c></row>", limits.CELLS)]
    yield "The same in `.xls`", "cells", [_xls(folder / "in.xls", limits.CELLS + 1)]
    sheet, cell = folder / "in.ods", '<table:table-cell office:value-type="float" office:value="1"/>'
    row = f"<table:table-row>{cell * 1000}</table:table-row>"
    yield "The same in `.ods`", "cells", [_ods(sheet, row, limits.CELLS // 1000 + 1)]
    repeated = row.replace("-row>", '-row table:number-rows-repeated="1000000">', 1)
    yield "An `.ods` file that repeats a row to a billion cells", "cells", [_ods(sheet, repeated, 1)]
    yield "An `.ods` file that unpacks too large", "unpacks", [_ods(sheet, " " * 10**6, limits.UNPACKED_BYTES // 10**6)]
    yield "A CSV file too large", "MB", [_text(table, "1" * (limits.CSV_BYTES + 1))]
    yield "A CSV file with too many cells", "cells", [_text(table, "a,1,2\n" * (limits.CELLS // 3 + 1))]
    days = [_text(folder / f"{n}.csv", f"item,period,demand\nA,1,{n}\n") for n in range(limits.FILES + 1)]
    yield "One file too many", "files", [*days]
    halves = [_text(folder / f"{code}.csv", f"{code},1,2\n" * (limits.CELLS // 6 + 1)) for code in "ab"]
    yield "Two CSV files that have too many cells together", "cells", [*halves]
    lines = _text(table, "order,item,demand\n" + "5001,A,1\n" * (limits.JOINED_CELLS // 100 + 1))
    wide = ",".join(["order", *(f"note {n}" for n in range(100))]) + "\n5001" + ",x" * 100
    yield "A join that adds too many cells", "Joining", [lines, "--lookup", _text(folder / "orders.csv", wide)]
    rows = "".join(f"P{number},{number % limits.PERIODS + 1},5\n" for number in range(limits.PERIODS))
    yield "Too many items times periods", "items times periods", [_text(table, f"item,period,demand\n{rows}")]
    # Every period's order is all or nothing and of its own size, which makes this a knapsack problem.
    sizes = np.random.default_rng(1).integers(10**8, 10**9, 60)
    knapsack = np.column_stack([np.arange(1, 61), [*[0] * 59, sizes.sum() // 2], 10**10 + sizes, sizes])
    hard = _csv(table, "period,demand,order cost,maximum order", knapsack)
    yield "Too much work for a proof, which gives a plan and a bound", "", [hard, "--holding-cost", "0"]


def _plan(folder: Path, *arguments: str | Path) -> Process:
    (folder / "out.xlsx").unlink(missing_ok=True)
    return python("-m", "dls", "plan", *COSTS, *arguments, "-o", folder / "out.xlsx", memory=_MEMORY)


def measure() -> Iterator[Row]:
    yield "Input", "Outcome", "Time", "Memory", "Against the first row"
    with tempfile.TemporaryDirectory() as name:
        folder, first = Path(name), None
        for what, refusal, arguments in _cases(folder):
            _, run = (_plan(folder, *arguments) for _ in range(2))  # the first may compile
            if not refusal:
                succeeded(run)
            elif run.status != 2 or refusal not in run.err or "limit" not in run.err:
                raise RuntimeError(f"{what} was not refused for its limit. Status {run.status}:\n{run.err}")
            first = first or run
            outcome = "refused" if refusal else "planned"
            yield what, outcome, duration(run.seconds), megabytes(run.peak_bytes), _against(run, first)


def scaling() -> Iterator[Row]:
    yield "Input", "Time", "Memory", "Against a tenth of it"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for what, write in (
            ("One item of 10,000 periods", lambda share: [workbook(folder / "in.xlsx", 1_000 * share)]),
            ("The same with 100 tiers", lambda share: _long(folder, 1_000 * share, limits.TIERS)),
            ("10,000 items of 52 periods", lambda share: [_catalogue(folder / "in.csv", 1_000 * share)]),
        ):
            _, small, large = (succeeded(_plan(folder, *write(share))) for share in (10, 1, 10))  # the first compiles
            yield what, duration(large.seconds), megabytes(large.peak_bytes), _against(large, small)


def _against(run: Process, base: Process) -> str:
    return f"{figure(run.seconds / base.seconds)}x the time, {figure(run.peak_bytes / base.peak_bytes)}x the memory"
