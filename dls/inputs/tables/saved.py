"""Reads a mapping back from where it was kept: a saved reading, or the As read sheet of a workbook."""

import tomllib
from dataclasses import replace
from typing import Any

from dls.inputs.tables.mapping import DATES, IGNORE, LOOKUP, SHEETS, TABLES, Mapping, Setting
from dls.model import wording
from dls.model.errors import FileError, InputError
from dls.workbook import stamp
from dls.workbook.cells import LAST_ROW, Area, Book

# Of the format of a saved reading. Every earlier version must go on being read.
VERSION = 1
# In a saved reading, the role of a column that is judged afresh each time.
UNDECIDED = "undecided"

AS_READ = "As read"
# The sheet's columns. A role is the user's own where it differs from the hidden copy of what we wrote.
TABLE, NAME, ROLE, WRITTEN = 1, 2, 3, 7
# What we write for a role that is in doubt. Choosing it, or clearing the cell, leaves the role to us again.
UNSET = "?"


def sheet_mapping(book: Book) -> Mapping:
    """What the user has set on the As read sheet."""
    sheet = next((name for name in stamp.our_sheets(book) if stamp.title_of(name) == AS_READ), None)
    found = []
    for number, row in enumerate(book.read(Area(sheet, 1, 1, LAST_ROW, WRITTEN)) if sheet else (), 1):
        table, name, role, written = ([*row, *[None] * WRITTEN][n - 1] for n in (TABLE, NAME, ROLE, WRITTEN))
        if written is None or role is None or wording.label(role) in (UNSET, wording.label(written)):
            continue
        kind, _, source = str(table).strip().removesuffix("]").partition("[")
        if name is None or kind.lower() not in (*TABLES, LOOKUP, SHEETS, DATES):
            cure = f"Type one of {', '.join(TABLES)}, and a header beside it, or clear the role."
            raise InputError(f"{Area(str(sheet), number, TABLE)}: this row has a role, but no table or column. {cure}")
        role = wording.label(role).strip().lower().replace(" ", "_")
        is_as_flag = kind.lower() != DATES and not Setting(kind, str(name), role).option
        setting = Setting(kind.lower(), wording.label(name), role, source)
        found.append(replace(Setting.parse(f"{kind}.{role}", setting.name), source=source) if is_as_flag else setting)
    return Mapping(tuple(found))


def saved_mapping(text: str, name: str) -> Mapping:
    """Reads the text of a saved reading. `name` is its file's."""
    try:
        found = tomllib.loads(text.removeprefix("\ufeff"))
        if type(version := found.pop("version", None)) is not int or version < 1:
            raise ValueError(f"It must start with version = {VERSION}")
        if version > VERSION:
            raise FileError(f"{name} was saved by a newer DLS, as version {version}. Upgrade DLS to use it.")
        mapping = Mapping.of_flags((), found.pop("period", None), found.pop("dates", None))
        listed = found.pop("table", [])
        tables = [
            settings for table in (listed if type(listed) is list else [listed]) if (settings := _saved_table(table))
        ]
        if found:
            raise ValueError(f'"{min(found)}" has no meaning there')
    except (ValueError, RecursionError, InputError) as why:
        if isinstance(why, FileError):
            raise
        raise FileError(f"{name} is not a saved reading. {str(why).rstrip('.')}. Mend it, or save it anew.") from None
    general = [each for table in tables for each in table if not each.source and each.role != UNDECIDED]
    required = tuple(each for each in general if each.is_of_column and each.role != IGNORE)
    return replace(
        mapping.with_(*general), required=required, saved=tuple(table for table in tables if table[0].source)
    )


def _saved_table(table: Any) -> tuple[Setting, ...]:
    parts = {"name": str, "source": str, "found": dict, "said": dict}
    if not isinstance(table, dict) or not all(type(value) is parts.get(key) for key, value in table.items()):
        raise ValueError("Each [[table]] has a name, a source, [table.said] and [table.found], and nothing else")
    settings = []
    for part in ("found", "said"):
        for role, names in table.get(part, {}).items():
            for name in names if isinstance(names, list) else [names]:
                if type(name) not in (str, int):
                    raise ValueError(f"{role} must be a header in quotes, or a list of them")
                setting = Setting.parse(f"{table.get('name')}.{role}", str(name))
                settings.append(replace(setting, source=table.get("source", ""), is_said=part == "said"))
    # A role that the user has typed in takes the place of the one that was found.
    said = Mapping(tuple(each for each in settings if each.is_said))
    return said.over(Mapping(tuple(each for each in settings if not each.is_said))).settings
