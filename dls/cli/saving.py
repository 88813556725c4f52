"""Writes the files that `dls plan` was asked for."""

import os
import shutil
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from dls.cli.files import Drafts, check_writable, read_bytes, real, version_of
from dls.model.errors import DLSError, FileError
from dls.outputs.placement import is_untouched, with_fingerprints
from dls.workbook import stamp
from dls.workbook.cells import Book
from dls.workbook.layout import Report
from dls.xlsx.book import FileBook
from dls.xlsx.graft import graft
from dls.xlsx.rows import Tick
from dls.xlsx.writer import write_workbook

ReportFor = Callable[[Book | None], Report]


class Saving:
    """Made before any input is read, so that it can refuse early. `inputs[0]` holds the demand."""

    def __init__(
        self, inputs: Sequence[Path], output: Path | None, texts: Mapping[str, Path | None], reading: Path | None
    ) -> None:
        """`texts` are the other files to write, by their flags. Only --save-reading may replace the `reading`."""
        self.source, self.output = inputs[0], output
        suffix = inputs[0].suffix.lower()
        suffix = suffix if suffix in (".xlsm", ".xltx", ".xltm") else ".xlsx"
        if output and output.suffix.lower() != suffix:
            hint = " For the orders as CSV, use --orders-csv." if output.suffix.lower() == ".csv" else ""
            raise FileError(f"{output} must end in {suffix}, or Excel will not open it.{hint}")
        taken = [*inputs, output]
        for flag, path in texts.items():
            if path and any(_is_same(path, each) for each in (*taken, flag != "--save-reading" and reading) if each):
                raise FileError(f"{path} is already an input or the output. Give {flag} another name.")
            taken.append(path)
        self._versions: dict[Path, str] = {}
        for path in filter(None, (output, *texts.values())):
            check_writable(path)
            self._versions[path] = version_of(path)

    def save(self, book: Book | None, report_for: ReportFor, contents: Mapping[Path, bytes], tick: Tick) -> list[str]:
        """Returns the warnings. `book` is the workbook that was planned, if any.

        `report_for` is given the workbook that the results go into: that one, another one, or None for a new one.
        """
        warnings: list[str] = []
        target: FileBook | None
        with Drafts() as drafts:
            for path, data in contents.items():
                with drafts.open(path, self._versions[path]) as file:
                    file.write(data)
            if output := self.output:
                if isinstance(book, FileBook):
                    report = report_for(book)
                    target, is_spare = book, _is_same(self.source, output) or _is_earlier_copy(output, book, report)
                else:
                    target, report, is_spare = _without_workbook(output, report_for)
                warnings += report.warnings
                if not is_spare:
                    warnings.append(_set_aside(output, drafts))
                with drafts.open(output, self._versions[output]) as file:
                    if target:
                        graft(target, report, file, tick)
                    else:
                        write_workbook(report, file, tick)
        return warnings


def _is_same(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return real(first) == real(second)


def _is_empty(path: Path) -> bool:
    return not os.path.exists(path) or not os.path.getsize(path)


def _is_earlier_copy(output: Path, book: FileBook, report: Report) -> bool:
    """Whether the output holds no more than planning this book has put there before."""
    if _is_empty(output):
        return True
    with suppress(DLSError):
        old = FileBook.of(read_bytes(output), output.name)
        results = stamp.our_sheets(old)
        # If nobody has saved it since, then its copies of the book's sheets differ only because the book has changed.
        is_unsaved = all(map(old.is_as_written, results))
        copies = {*book.sheet_names(), *report.renames.values()} if is_unsaved else set()
        return bool(results) and all(
            sheet in copies or is_untouched(old, sheet) or old.holds_the_same(sheet, book)
            for sheet in old.sheet_names()
        )
    return False


def _without_workbook(output: Path, report_for: ReportFor) -> tuple[FileBook | None, Report, bool]:
    """The workbook to write into, the report, and whether writing loses nothing of the file that is there."""
    is_spare = _is_empty(output)
    if not is_spare:
        with suppress(DLSError):  # it may be damaged, encrypted, protected or from a newer DLS
            old = FileBook.of(read_bytes(output), output.name)
            stamp.check_format(old)
            is_spare = all(is_untouched(old, sheet) for sheet in old.sheet_names())
            if not is_spare:
                report = report_for(old)
                report.patches = []  # they are for the cells of the input
                report.warnings.append(
                    f"{output} holds other sheets than these results. They were kept as they are, and not read."
                )
                return old, report, True
    return None, with_fingerprints(report_for(None)), is_spare


def _set_aside(output: Path, drafts: Drafts) -> str:
    paths = (output.with_stem(stamp.old_name(output.stem, number)) for number in count(1))
    path = next(path for path in paths if not os.path.lexists(path))
    with drafts.open(path, version_of(path)) as file, output.open("rb") as old:
        with suppress(OSError):  # not every disk has modes
            shutil.copymode(output, file.name)
        shutil.copyfileobj(old, file)
    return f"{output} was not just an earlier result, so the old file was kept as {path}."
