"""How many calls a click on Plan orders makes to Excel. They are counted on the tests' stand-in for Excel."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.reference import tables
from benchmarks.timing import Row
from dls.outputs.sheets.catalogue_template import portfolio_report
from dls.outputs.sheets.template import template_report
from dls.xlsx.writer import workbook_bytes


def _catalogue(path: Path, count: int) -> Path:
    with pd.ExcelWriter(path, engine="xlsxwriter") as writer:
        for name, table in zip(("Demand", "Items", "Prices"), tables(count), strict=True):
            table.to_excel(writer, sheet_name=name, index=False)
    return path


def _workbooks(path: Path) -> Iterator[tuple[str, int | None]]:
    """Writes each in turn, and gives what it is and the row of Demand that is selected."""
    path.write_bytes(workbook_bytes(template_report()))
    yield "The template", None
    path.write_bytes(workbook_bytes(portfolio_report()))
    yield "The catalogue template, with an item selected", 5
    for count in (100, 10_000):
        _catalogue(path, count)
        yield f"{count:,} items of 52 periods, with an item selected", 5


def measure() -> Iterator[Row]:
    from dls_addin import macro
    from tests.support.windows_excel import Excel, Range, Wire, pywin32

    yield "Workbook", "First click", "A later one"
    with tempfile.TemporaryDirectory() as folder, pywin32() as message_box:
        path = Path(folder, "in.xlsx")
        for what, row in _workbooks(path):
            excel, counts = Excel(path), []
            for _ in range(2):
                if row:
                    vars(excel)["Selection"] = Range(excel.sheet("Demand"), row, 1)
                macro.run("plan_orders", excel.app(wire := Wire()))
                if message_box.called or excel.ActiveSheet.Name != "Policy":
                    raise RuntimeError(f"{what} was not planned: {message_box.call_args}")
                counts.append(wire.calls)
            yield what, *(f"{count:,}" for count in counts)
