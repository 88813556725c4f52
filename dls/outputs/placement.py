"""Fits our result sheets into a workbook that may already hold earlier ones."""

from collections.abc import Iterable

from dls.model.errors import FileError
from dls.outputs.sheets.page import Page
from dls.workbook import stamp, theme
from dls.workbook.cells import Area, Book
from dls.workbook.layout import Report, Sheet


def placed(book: Book | None, report: Report) -> Report:
    """The report with its sheets stamped as ours, ready to go into the book or, without one, into a new workbook."""
    if book:
        if warning := why_not_writable(book, (patch.area for patch in report.patches)):
            report.warnings.append(warning)
            report.patches = []
        written = {sheet.name for sheet in report.sheets}
        if report.is_plan:
            report.sheets += [_emptied(name) for name in stamp.our_sheets(book) if name not in written]
        _check_unlocked(book, report)
    report.names += [stamp.sheet_stamp(sheet.name) for sheet in report.sheets]
    return report


def why_not_writable(book: Book, areas: Iterable[Area]) -> str | None:
    """The warning to give if the orders may not go into these cells. Only numbers and blanks are written over."""
    for area in areas:
        if found := _in_the_way(book, area):
            return (
                f"{area}: Orders holds {found}, so it was left as it is. The orders are on the Policy sheet."
                " To get them here too, clear these cells or move Orders in Formulas > Name Manager."
            )
    return None


def _in_the_way(book: Book, area: Area) -> str | None:
    if book.has_formula(area):
        return "formulas"
    for down, row in enumerate(book.read(area)):
        for across, value in enumerate(row):
            if value is not None and type(value) not in (int, float):
                kind = "text" if isinstance(value, str) else "something other than a quantity"
                return f"{kind} in {area.cell(down, across).address()}"
    return "merged cells" if book.has_merged(area) else None


def _emptied(name: str) -> Sheet:
    """An earlier plan's sheet that this plan does not have. Deleting it would break references to it."""
    page = Page(name, 8)
    page.line("This sheet is not part of the latest plan, so it was emptied. You may delete it.", theme.NOTE)
    return page.finish()


def _check_unlocked(book: Book, report: Report) -> None:
    existing = book.sheet_names()
    for name in (*(patch.area.sheet for patch in report.patches), *(sheet.name for sheet in report.sheets)):
        if name in existing and book.is_protected(name):
            raise FileError(
                f"The sheet {name} is protected, so the plan cannot be written. Use Review > Unprotect Sheet."
            )
        if name not in existing and book.is_protected(None):
            raise FileError(
                f"The workbook is protected, so the sheet {name} cannot be added. Use Review > Protect Workbook."
            )
