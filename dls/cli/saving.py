"""Writes the files that `dls plan` was asked for."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

from dls.files import check_writable, replacing
from dls.model.errors import FileError
from dls.workbook.cells import Book
from dls.workbook.layout import Report
from dls.xlsx.book import FileBook
from dls.xlsx.graft import graft
from dls.xlsx.writer import Tick, workbook_bytes


class Saving:
    """Made before any input is read, so that it can refuse early. `inputs[0]` holds the demand."""

    def __init__(self, inputs: Sequence[Path], output: Path | None, export: Path | None) -> None:
        self.output, self.export = output, export
        suffix = inputs[0].suffix.lower()
        suffix = suffix if suffix in (".xlsm", ".xltx", ".xltm") else ".xlsx"
        if output and output.suffix.lower() != suffix:
            hint = " For the orders as CSV, use --orders-csv." if output.suffix.lower() == ".csv" else ""
            raise FileError(f"{output} must end in {suffix}, or Excel will not open it.{hint}")
        if export and export.resolve() in {path.resolve() for path in (*inputs, output) if path}:
            raise FileError(f"{export} is already an input or the output. Give --orders-csv another name.")
        for path in filter(None, (output, export)):
            check_writable(path)

    def save(
        self, book: Book | None, report_for: Callable[[Book | None], Report], export: bytes | None, tick: Tick
    ) -> list[str]:
        """Returns the warnings. `book` is the workbook that was planned, if the results can go into it."""
        warnings: list[str] = []
        with ExitStack() as drafts:
            if self.export and export is not None:
                drafts.enter_context(replacing(self.export)).write(export)
            if self.output:
                report, file = report_for(book), drafts.enter_context(replacing(self.output))
                warnings += report.warnings
                if isinstance(book, FileBook):
                    graft(book, report, file, tick)
                else:
                    file.write(workbook_bytes(report, tick=tick))
        return warnings
