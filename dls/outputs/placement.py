"""Fits our result sheets into a workbook that may already hold earlier ones."""

from collections.abc import Iterable
from itertools import count

from dls.model.errors import FileError, LimitError
from dls.outputs.sheets.page import Page
from dls.workbook import format_1, stamp, theme
from dls.workbook.cells import Area, Book, Destination
from dls.workbook.fingerprint import NAME, fingerprint_in, fingerprint_of
from dls.workbook.layout import Report, Sheet


def placed(book: Book | None, report: Report) -> Report:
    """The report with its sheets stamped as ours, ready to go into the book or, without one, into a new workbook."""
    if isinstance(book, Destination):
        results = stamp.our_sheets(book)
        # The plan itself replaces whatever a name points to on these.
        report.patches = [patch for patch in report.patches if patch.area.sheet not in results]
        if warning := why_not_writable(book, (patch.area for patch in report.patches)):
            report.warnings.append(warning)
            report.patches = []
        written = {sheet.name for sheet in report.sheets}
        for name in results:
            if name not in written and not report.is_plan:
                continue
            if found := _changes(book, name):
                _keep(book, name, found, report)
            elif name not in written:
                report.sheets.append(_emptied(name))
        _check_unlocked(book, report)
    report.names += [stamp.sheet_stamp(sheet.name) for sheet in report.sheets]
    return with_fingerprints(report)


def with_fingerprints(report: Report) -> Report:
    done = {name.sheet for name in report.names if name.name == NAME}
    report.names += [fingerprint_of(sheet).as_name(sheet.name) for sheet in report.sheets if sheet.name not in done]
    return report


def is_untouched(book: Destination, sheet: str) -> bool:
    """Whether planning wrote this sheet under this name, and it holds nothing else."""
    is_ours = sheet in stamp.our_sheets(book) or (fingerprint_in(book, sheet) and sheet not in stamp.once_ours(book))
    return bool(is_ours) and not _changes(book, sheet)


def _changes(book: Destination, sheet: str) -> list[str]:
    """What the user has put on a sheet that planning wrote, in words."""
    try:
        contents = book.contents(sheet)
    except LimitError:
        return ["too many cells to look through for your notes"]
    if fingerprint := fingerprint_in(book, sheet):
        is_typed_on, charts = not fingerprint.matches(contents), fingerprint.charts
    else:
        is_typed_on = contents.cells is not None and format_1.has_additions(book, sheet, contents.cells)
        charts = stamp.title_of(sheet) in ("Policy", "Spend")
    found = {"cells that were changed": is_typed_on, "a chart, picture or shape": contents.drawings > charts}
    return [what for what, is_there in found.items() if is_there] + list(contents.extras)


def _keep(book: Book, sheet: str, found: list[str], report: Report) -> None:
    taken = {name.casefold() for name in (*book.sheet_names(), *report.renames.values())}
    names = (stamp.old_name(stamp.title_of(sheet), number) for number in count(1))
    report.renames[sheet] = kept = next(name for name in names if name.casefold() not in taken)
    listed = " and ".join(filter(None, [", ".join(found[:-1]), found[-1]]))
    report.warnings.append(
        f'The sheet {sheet} has {listed}, so it was kept as "{kept}".'
        " Any formulas that referred to it still do, and so show the old plan."
    )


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
    existing = set(book.sheet_names()) - report.renames.keys()
    written = dict.fromkeys([*(patch.area.sheet for patch in report.patches), *(s.name for s in report.sheets)])
    for name in written:
        if name in existing and book.is_protected(name):
            raise FileError(
                f"The sheet {name} is protected, so the plan cannot be written. Use Review > Unprotect Sheet."
            )
    changed = [f"{name} cannot be kept under another name" for name in report.renames]
    changed += [f"{name} cannot be added" for name in written if name not in existing]
    if changed and book.is_protected(None):
        raise FileError(f"The workbook is protected, so the sheet {changed[0]}. Use Review > Protect Workbook.")
