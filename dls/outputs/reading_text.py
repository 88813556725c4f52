"""How the input was read, in a few lines of text and as JSON."""

from itertools import groupby
from typing import Any

from dls.inputs.cures import Asker, cure
from dls.inputs.reading import Entry, Reading, Receipt
from dls.inputs.tables.mapping import DATES, FILTERS, IGNORE, SHEETS, TABLES, UNKNOWN, Mapping, Setting
from dls.model import wording
from dls.outputs import questions

_DECISIONS_SHOWN, _NAMES_SHOWN = 8, 8
_TITLES = {"items": "items and options", "open_orders": "open orders", "firm_orders": "firm orders"}


def receipts(reading: Reading) -> list[Receipt]:
    return [reading.receipts[table] for table in TABLES if table in reading.receipts]


def sources_of(receipt: Receipt) -> str:
    first, *others = receipt.sources
    return f"{first} and {len(others):,} more" if len(others) > 2 else ", ".join(receipt.sources)


def reasons_of(receipt: Receipt) -> str:
    return "; ".join(f"{count:,} ({reason})" for reason, count in receipt.left_out.most_common())


def sums_of(receipt: Receipt) -> str:
    """What a buyer can check against the source."""
    items = wording.count(len(receipt.items), "item")
    if receipt.quantity is None:
        return f"{items} matched"
    span = " from {} to {}".format(*receipt.span) if receipt.span else ""
    return f"{wording.quantity(receipt.quantity)} in all for {items}{span}"


def _receipt_line(receipt: Receipt) -> str:
    used = f"{receipt.rows_used:,} of {wording.count(receipt.rows_read, 'row')} used"
    left_out = f" Left out: {reasons_of(receipt)}." * bool(receipt.left_out)
    return f"  {sources_of(receipt)}: {used}, {sums_of(receipt)}.{left_out}"


def reading_lines(reading: Reading) -> list[str]:
    """For each table its roles and its receipt, and then the first decisions."""
    lines = []
    entries = [each for each in reading.entries.values() if each.setting.is_of_column and each.cell]
    for table, group in groupby(sorted(entries, key=lambda each: TABLES.index(each.table)), lambda each: each.table):
        own = [entry for entry in group if entry.role != "measure"]
        used = ", ".join(dict.fromkeys(f'{e.role} "{e.name}"' for e in own if e.role not in (IGNORE, UNKNOWN)))
        unused = [*dict.fromkeys(f'"{entry.name}"' for entry in own if entry.role in (IGNORE, UNKNOWN))]
        more = f" and {len(unused) - _NAMES_SHOWN} more" if len(unused) > _NAMES_SHOWN else ""
        not_used = bool(unused) * f" Not used: {', '.join(unused[:_NAMES_SHOWN])}{more}."
        lines.append(f"Read {_TITLES.get(table, table)}: {used or 'nothing'}.{not_used}")
        lines += [_receipt_line(each) for each in receipts(reading) if each.table == table]
    lines += [_receipt_line(each) for each in receipts(reading) if each.table not in {e.table for e in entries}]
    lines += [f"  {decision}" for decision in reading.decisions[:_DECISIONS_SHOWN]]
    if (rest := len(reading.decisions) - _DECISIONS_SHOWN) > 0:
        lines.append(f"  ... and {rest:,} more decisions, which -o and --json list.")
    return lines


def _entry_json(entry: Entry) -> dict[str, Any]:
    place = {"cell": entry.where, "sample": "".join(entry.samples[:1]), "set_by_user": entry.is_said}
    return {"table": entry.table, "column": entry.name, "role": entry.role, **place, "source": entry.source}


def _choice_json(choice: Setting) -> dict[str, Any]:
    table, role, column = choice.flag
    said = {"meaning": questions.meaning(choice), "flag": cure(choice, Asker.COMMAND)}
    return {"table": table, "column": column, "role": role, **said}


def _receipt_json(receipt: Receipt) -> dict[str, Any]:
    first, last = receipt.span or (None, None)
    rows = {"rows_read": receipt.rows_read, "rows_used": receipt.rows_used, "left_out": dict(receipt.left_out)}
    sums = {"quantity": receipt.quantity, "first_date": first, "last_date": last, "items_matched": len(receipt.items)}
    return {"table": receipt.table, "sources": receipt.sources, **rows, **sums}


def reading_json(reading: Reading | None) -> dict[str, Any]:
    """`columns` has the roles and filters, and `settings` the rest of the mapping, such as shapes and joins."""
    reading = reading or Reading(Mapping(), Asker.COMMAND)
    entries = [each for each in reading.entries.values() if each.cell]
    is_column = [
        e.setting.is_of_column or e.role in FILTERS and not e.setting.option or e.table in (SHEETS, DATES)
        for e in entries
    ]
    return {
        "columns": [_entry_json(each) for each, is_so in zip(entries, is_column, strict=True) if is_so],
        "decisions": [str(decision) for decision in reading.decisions],
        "doubts": [
            {"message": str(doubt.fault), "choices": [*map(_choice_json, questions.choices(doubt, reading))]}
            for doubt in questions.open_questions(reading)
        ],
        "settings": [_entry_json(each) for each, is_so in zip(entries, is_column, strict=True) if not is_so],
        "tables": [*map(_receipt_json, receipts(reading))],
    }
