"""The stamps that give a workbook's format version and tell our sheets from the user's.

Both are hidden defined names, which Excel and LibreOffice keep on saving. A sheet's stamp holds the name that we
gave the sheet, so one that the user has copied or renamed to keep is theirs from then on.
"""

from itertools import count

from dls.model.errors import FileError
from dls.workbook.cells import Book, Name

# Format 2 added the sheets As read, Suppliers, Open orders and Settings, which a reader of format 1 would plan without.
# Format 3 added the sheet Firm orders, the space limit, order discounts, and joins and filters on As read.
FORMAT = 3
FORMAT_NAME = "_DLS_Format"
SHEET_NAME = "_DLS_Sheet"


def format_stamp() -> Name:
    return Name(FORMAT_NAME, str(FORMAT))


def sheet_stamp(sheet: str) -> Name:
    return Name(SHEET_NAME, f'"{sheet}"', sheet)


def check_format(book: Book) -> None:
    for name in book.names():
        if name.name == FORMAT_NAME and name.refers_to.isdecimal() and int(name.refers_to) > FORMAT:
            raise FileError(
                f"{book.name} has format {name.refers_to}, from a newer DLS; this one reads format {FORMAT}."
                " Upgrade DLS."
            )


def our_sheets(book: Book) -> list[str]:
    """The sheets that planning made, and may replace."""
    names = set(book.names())
    return [sheet for sheet in book.sheet_names() if sheet_stamp(sheet) in names]


def once_ours(book: Book) -> list[str]:
    """Our sheets, and those that were copied or renamed to be kept. They hold results, and are never input."""
    stamped = {name.sheet for name in book.names() if name.name == SHEET_NAME}
    return [sheet for sheet in book.sheet_names() if sheet in stamped]


def old_name(name: str, number: int) -> str:
    """For a sheet or file that is kept when a new one takes its name."""
    return f"{name} (old)" if number == 1 else f"{name} (old {number})"


def sheet_name_for(book: Book | None, title: str) -> str:
    """Where our sheet of this title goes: where it went before, or else under a name that is free."""
    if book is None:
        return title
    for sheet in our_sheets(book):
        if title_of(sheet) == title:
            return sheet
    taken = {sheet.casefold() for sheet in book.sheet_names()}
    names = (title if n == 0 else f"{title} (DLS)" if n == 1 else f"{title} (DLS {n})" for n in count())
    return next(name for name in names if name.casefold() not in taken)


def title_of(sheet: str) -> str:
    return sheet.partition(" (DLS")[0]
