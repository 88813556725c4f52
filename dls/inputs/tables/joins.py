"""Applies a join: each row gets the columns of the one row that has its key in another table."""

from dataclasses import replace

import numpy as np

from dls.inputs.sources.column import Column, Factorized, Indices, differing, first_rows
from dls.inputs.sources.located import shown
from dls.inputs.sources.table import Table
from dls.inputs.tables.mapping import DROP, folded
from dls.inputs.tables.part import Part
from dls.inputs.tables.rows import UNREAD, Tally
from dls.model import limits
from dls.model.errors import LimitError


def matching_rows(key: Column, other_key: Column) -> Indices:
    """For each row, the first row of the other table that has its key, or -1. A key of 1001.0 finds 1001."""
    row_of = dict(zip(other_key.codes.values, first_rows(other_key.codes.indices).tolist(), strict=True))
    rows = [row_of.get(code, -1) for code in key.codes.values]
    if -1 in rows:
        row_of = {_whole(code): row for code, row in reversed(row_of.items())}
        rows = [
            row if row >= 0 else row_of.get(_whole(code), -1) for code, row in zip(key.codes.values, rows, strict=True)
        ]
    return np.array([*rows, -1], np.intp)[key.codes.indices]


def _whole(code: object) -> str:
    """A whole number without the decimal that a program gives it when its column has a blank."""
    text = str(code)
    return text[:-2] if text.endswith(".0") and text[:-2].isdecimal() else text


def join(part: Part, key: Column, other: Table, other_key: Column) -> None:
    """Adds the other table's columns. A key that it lacks is refused when the rows that count are known."""
    table, name = part.table, other.source.name
    if table.height * (len(part.joined) + other.width - 1) > limits.JOINED_CELLS:
        raise LimitError(f"Joining {name} to {part.source} is past the limit of {limits.JOINED_CELLS:,} cells.")
    for column in other.columns if len(other_key.codes.values) < other.height else ():
        for first, second in differing(other_key.codes.indices, column.distinct.indices + 1)[:1]:
            cell = other_key.cell(second)
            message = (
                f'the key {shown(cell.value)} is in {other_key.cell(first).where} too, with another "{column.name}".'
            )
            part.reading.general.add(cell, f"{message} A join needs one row for each key.")
            part.reading.general.raise_faults()
    rows, names, added = matching_rows(key, other_key), {folded(each.name) for each in table.columns}, []
    for column in (each for each in other.columns if each is not other_key and each.title.value is not None):
        data = Factorized(np.append(column.distinct.indices, -1)[rows], column.distinct.values)
        own_name = f"{column.name} (by {key.name})" if folded(column.name) in names else column.name
        added.append(replace(column.take(rows), data=data, name=own_name))
    # Its blanks mark the rows that found no match, so that a filter can name them.
    found = replace(key, data=Factorized(np.where(rows < 0, -1, key.codes.indices), key.codes.values))
    part.unmatched.append((key, replace(found, name=f"{key.name} in {name}")))
    part.table = table.with_columns([*table.columns, *added])
    part.joined |= {column.name for column in added}


def refuse_unmatched(part: Part, tally: Tally, items: Indices) -> None:
    """Refuses the rows that count, but whose key the joined table lacks. They would have blanks for its columns."""
    for key, found in part.unmatched:
        rows = np.flatnonzero(is_lost := (found.is_blank & ~key.is_blank)[part.origin] & (items >= 0))
        tally.leave_out(is_lost, UNREAD)
        cure = part.reading.question("Add it there.", [part.setting(f"{found.name}: blank", DROP)])
        lacks = f'There is no such "{found.name}". {cure}'
        part.reading.refuse_cells(key.take(part.origin), rows, items, "the key", lacks)
