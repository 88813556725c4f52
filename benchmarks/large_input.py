"""`dls plan` on input at and past the limits, with its memory capped at 4 GB. Each case must end as expected."""

import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xlsxwriter

from benchmarks.reference import HOLDING_COST, ORDER_COST, PRICES, demands
from benchmarks.timing import Process, Row, duration, figure, megabytes, python, succeeded
from dls.model import limits

_MEMORY, _SECONDS = 4 * 10**9, 20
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


def _csv(path: Path, header: str, rows: np.ndarray) -> Path:
    np.savetxt(path, rows, "%.12g", ",", header=header, comments="")
    return path


def _text(path: Path, text: str) -> Path:
    path.write_text(text)
    return path


def _catalogue(path: Path, count: int) -> Path:
    header = ",".join(["item", *map(str, range(1, 53))])
    return _csv(path, header, np.column_stack([np.arange(count), demands(count)]))


def _cases(folder: Path) -> Iterator[tuple[str, str, list[str | Path]]]:
    """What the input is, the words of its refusal if it must be refused, and the arguments."""
    book, table = folder / "in.xlsx", folder / "in.csv"

    def ladder(tiers: int) -> list[str | Path]:
        rows = np.column_stack([50 * np.arange(tiers), 10 - 0.02 * np.arange(tiers)])
        return ["--prices", _csv(folder / "prices.csv", "from,price", rows)]

    yield "The reference item", "", [workbook(book)]
    yield "The same, with whole-column names and a cell in the far corner", "", [workbook(book, is_vast=True)]
    longest = _csv(table, "demand", demands(1, limits.PERIODS).T)
    yield "The most periods and tiers at once", "", [longest, *ladder(limits.TIERS)]
    yield "One tier too many", "price tiers", [longest, *ladder(limits.TIERS + 1)]
    yield "One period too many", "periods", [workbook(book, limits.PERIODS + 1)]
    yield "A quantity too large", "past the limit", [_text(table, f"demand\n1\n{10 * limits.QUANTITY:.0f}")]
    yield "A workbook that unpacks too large", "unpacks", [_stuffed(book, b" " * 1000, limits.UNPACKED_BYTES // 1000)]
    yield "A sheet with too many cells", "cells", [_stuffed(book, b"<row><c><v>1</v></c></row>", limits.CELLS)]
    yield "A CSV file too large", "MB", [_text(table, "1" * (limits.CSV_BYTES + 1))]
    yield "A CSV file with too many cells", "cells", [_text(table, "a,1,2\n" * (limits.CELLS // 3 + 1))]
    rows = "".join(f"P{number},{number % limits.PERIODS + 1},5\n" for number in range(limits.PERIODS))
    yield "Too many items times periods", "items times periods", [_text(table, f"item,period,demand\n{rows}")]
    # Every period's order is all or nothing and of its own size, which makes this a knapsack problem.
    sizes = np.random.default_rng(1).integers(10**8, 10**9, 60)
    knapsack = np.column_stack([np.arange(1, 61), [*[0] * 59, sizes.sum() // 2], 10**10 + sizes, sizes])
    hard = _csv(table, "period,demand,order cost,maximum order", knapsack)
    yield "Too much work for the solver", "limit", [hard, "--holding-cost", "0"]


def _plan(folder: Path, *arguments: str | Path) -> Process:
    return python("-m", "dls", "plan", *COSTS, *arguments, "-o", folder / "out.xlsx", memory=_MEMORY)


def measure() -> Iterator[Row]:
    yield "Input", "Outcome", "Time", "Memory", "Against the first row"
    with tempfile.TemporaryDirectory() as name:
        folder, first = Path(name), None
        succeeded(_plan(folder, workbook(folder / "in.xlsx")))  # compiles
        for what, refusal, arguments in _cases(folder):
            run = _plan(folder, *arguments)
            if not refusal:
                succeeded(run)
            elif run.status != 2 or refusal not in run.err or "limit" not in run.err:
                raise RuntimeError(f"{what} was not refused for its limit. Status {run.status}:\n{run.err}")
            first = first or run
            outcome = ("refused" + ", too slowly" * (run.seconds > _SECONDS)) if refusal else "planned"
            yield what, outcome, duration(run.seconds), megabytes(run.peak_bytes), _against(run, first)


def scaling() -> Iterator[Row]:
    yield "Input", "Time", "Memory", "Against a tenth of it"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for what, write in (
            ("One item of 10,000 periods", lambda share: workbook(folder / "in.xlsx", 1_000 * share)),
            ("10,000 items of 52 periods", lambda share: _catalogue(folder / "in.csv", 1_000 * share)),
        ):
            _, small, large = (succeeded(_plan(folder, write(share))) for share in (1, 1, 10))  # the first compiles
            yield what, duration(large.seconds), megabytes(large.peak_bytes), _against(large, small)


def _against(run: Process, base: Process) -> str:
    return f"{figure(run.seconds / base.seconds)}x the time, {figure(run.peak_bytes / base.peak_bytes)}x the memory"
