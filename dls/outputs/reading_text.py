"""How the input was read, in a few lines of text and as JSON."""

from itertools import groupby
from typing import Any

from dls.inputs.reading import UNKNOWN, Reading
from dls.inputs.tables.mapping import IGNORE, TABLES

_DECISIONS_SHOWN, _NAMES_SHOWN = 8, 8
_TITLES = {"items": "items and options", "open_orders": "open orders"}


def reading_lines(reading: Reading) -> list[str]:
    lines = []
    entries = [entry for entry in reading.entries.values() if entry.table in TABLES and "keep" not in entry.choices]
    for table, group in groupby(
        sorted(entries, key=lambda entry: TABLES.index(entry.table)), lambda entry: entry.table
    ):
        own = [entry for entry in group if entry.role != "measure"]
        used = ", ".join(f'{entry.role} "{entry.name}"' for entry in own if entry.role not in (IGNORE, UNKNOWN))
        unused = [f'"{entry.name}"' for entry in own if entry.role in (IGNORE, UNKNOWN)]
        more = f" and {len(unused) - _NAMES_SHOWN} more" if len(unused) > _NAMES_SHOWN else ""
        lines.append(
            f"Read {_TITLES.get(table, table)}: {used or 'nothing'}."
            + bool(unused) * f" Not used: {', '.join(unused[:_NAMES_SHOWN])}{more}."
        )
    lines += [f"  {decision}" for decision in reading.decisions[:_DECISIONS_SHOWN]]
    if len(reading.decisions) > _DECISIONS_SHOWN:
        lines.append(
            f"  ... and {len(reading.decisions) - _DECISIONS_SHOWN:,} more decisions, which -o and --json list."
        )
    return lines


def reading_json(reading: Reading | None) -> dict[str, Any]:
    reading = reading or Reading()
    return {
        "columns": [
            {
                "table": e.table,
                "column": e.name,
                "role": e.role,
                "cell": e.where,
                "sample": e.sample,
                "set_by_user": e.is_set,
            }
            for e in reading.entries.values()
        ],
        "decisions": [str(decision) for decision in reading.decisions],
        "doubts": [
            {
                "message": str(doubt.fault),
                "choices": [{"table": c.table, "column": c.name, "role": c.role} for c in doubt.choices],
            }
            for doubt in reading.doubts
        ],
    }
