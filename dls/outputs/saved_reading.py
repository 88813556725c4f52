"""Writes a reading's mapping as TOML, which `inputs/tables/saved.py` reads back."""

import json
import re
import textwrap
from collections import defaultdict
from dataclasses import replace

from dls.inputs.reading import Reading
from dls.inputs.tables.mapping import DATES, GROUPING, IGNORE, LOOKUP, SHEETS, TABLES, UNKNOWN, Key, Setting
from dls.inputs.tables.saved import UNDECIDED, VERSION
from dls.inputs.tables.steps import CONSTANT
from dls.outputs import questions

_HEADING = """\
# How DLS reads your files. Give it as --reading. Each line is a role and its header, as in --column.
# [table.said] is what you have said, and wins. [table.found] is what DLS found, and keeps to.
# The columns under "undecided", and any new ones, are judged afresh each time."""


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _comment(text: str) -> list[str]:
    return textwrap.wrap(re.sub(r"[\x00-\x1f\x7f]", " ", text), 116, initial_indent="# ", subsequent_indent="#   ")


def lasting_settings(reading: Reading) -> list[Setting]:
    """The mapping as it serves another export: all that was said, and what was found that rests on headers."""
    waiting = (each for saved in reading.mapping.saved if saved[0] not in reading.used for each in saved)
    found: dict[Key, Setting] = {
        each.key: each for each in (*waiting, *reading.mapping.settings) if each not in reading.used
    }
    for key, each in reading.given.items():
        if key[1] and key not in reading.entries and each not in reading.mapping.settings:
            found[key] = replace(each, source=next(s for s in reading.texts[each.table] if s.casefold() == key[1]))
    for key, entry in reading.entries.items():
        is_open = entry.is_in_doubt or entry.role in (IGNORE, UNKNOWN, "") or (entry.is_passing and not entry.is_fixed)
        if entry.name.startswith(CONSTANT) or (entry.table == SHEETS and not entry.is_said):
            continue
        if entry.is_said or not is_open:
            found[key] = entry.setting
        elif entry.setting.is_of_column and entry.source and entry.cell and entry.role != "periods":
            found[key] = replace(entry.setting, role=UNDECIDED)
    return [*found.values()]


def saved_reading(reading: Reading) -> str:
    """The text of a saved reading. Questions that are still open stand in it as comments, with their answers."""
    lines = [_HEADING, f"version = {VERSION}"]
    tables: dict[tuple[str, str], list[Setting]] = defaultdict(list)
    for each in lasting_settings(reading):
        if each.table == DATES:
            lines.append(f"{'period' if each.name == GROUPING else 'dates'} = {_quoted(each.role)}")
        else:
            tables[each.table, each.source].append(each)
    for doubt in questions.open_questions(reading):
        lines += ["", *_comment(f"Open: {doubt.fault}")]
    for table, source in sorted(tables, key=lambda key: (*TABLES, LOOKUP, SHEETS).index(key[0])):
        lines += ["", "[[table]]", f"name = {_quoted(table)}", *[f"source = {_quoted(source)}"] * bool(source)]
        for part in ("said", "found"):
            by_role: dict[str, list[str]] = defaultdict(list)
            for each in (each for each in tables[table, source] if each.is_said == (part == "said")):
                by_role[each.flag[1]].append(_quoted(each.flag[2]))
            lines += [f"[table.{part}]"] * (part == "said" or bool(by_role))
            for role, names in sorted(by_role.items(), key=lambda pair: (pair[0] == UNDECIDED, pair[0])):
                lines.append(f"{role} = {names[0] if len(names) == 1 else '[' + ', '.join(names) + ']'}")
    return "\n".join([*lines, ""])
