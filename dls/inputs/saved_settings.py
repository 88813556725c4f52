"""The roles that the user has set on the As read sheet."""

from dls.inputs.tables.mapping import DATES, SHEETS, TABLES, Setting
from dls.model import wording
from dls.workbook import stamp
from dls.workbook.cells import LAST_ROW, Area, Book

AS_READ = "As read"
# The sheet's columns. A role is the user's own where it differs from the hidden copy of what we wrote.
TABLE, NAME, ROLE, WRITTEN = 1, 2, 3, 7
# What we write for a role that is in doubt. Choosing it, or clearing the cell, leaves the role to us again.
UNSET = "?"


def saved_settings(book: Book) -> list[Setting]:
    sheet = next((name for name in stamp.our_sheets(book) if stamp.title_of(name) == AS_READ), None)
    found = []
    for row in book.read(Area(sheet, 1, 1, LAST_ROW, WRITTEN)) if sheet else ():
        table, name, role, written = ([*row, *[None] * WRITTEN][n - 1] for n in (TABLE, NAME, ROLE, WRITTEN))
        if (
            table in (*TABLES, SHEETS, DATES)
            and name is not None
            and written is not None
            and role not in (None, UNSET, written)
        ):
            found.append(Setting(str(table), wording.label(name), str(role).strip().lower().replace(" ", "_")))
    return found
