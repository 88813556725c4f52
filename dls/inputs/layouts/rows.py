"""Which rows of a table count: by their status, and by what the user has said to keep or drop."""

import re
from collections.abc import Collection

import numpy as np

from dls import wording
from dls.inputs.layouts.profile import Holds
from dls.inputs.layouts.roles import Roles
from dls.inputs.reading import Entry
from dls.inputs.sources.table import Indices, Mask, Table, distinct
from dls.inputs.values import labels
from dls.inputs.values.states import State, state_of

KEEP, DROP = "keep", "drop"
_ASKED_AT_MOST = 8
_CHARGE = re.compile(r"(sales )?tax|vat( \d+)?|mwst( \d+)?|net total|order total|total .*")


def value_entry(table: Table, roles: Roles, column: int, row: int, role: str = KEEP) -> Entry:
    """The rows that have this row's value in this column, for the user to keep or drop."""
    cell, of_column = table.cell(row, column), roles.entries[column]
    name = f"{of_column.name}: {'blank' if cell.value is None else wording.label(cell.value)}"
    return roles.reading.enter(of_column.table, name, cell.where, "", role, (KEEP, DROP))


def _first_rows(indices: Indices, count: int) -> Indices:
    first = np.zeros(count + 1, np.intp)
    first[indices[::-1]] = np.arange(len(indices))[::-1]
    return first


def _dropped_by_user(table: Table, roles: Roles) -> Mask:
    dropped = np.zeros(table.height, bool)
    given = roles.reading.settings.given
    for column, entry in roles.entries.items():
        start = f"{entry.name}: ".casefold()
        if said := {name[len(start) :] for kind, name in given if kind == entry.table and name.startswith(start)}:
            indices, values = distinct(table.columns[column])
            for index, row in enumerate(_first_rows(indices, len(values)).tolist()):
                is_blank = index == len(values)
                if ("blank" if is_blank else wording.label(values[index]).casefold()) in said:
                    rows = indices == (-1 if is_blank else index)
                    dropped |= rows & (rows.any() and value_entry(table, roles, column, row).role == DROP)
    return dropped


def _by_order(table: Table, roles: Roles, indices: Indices) -> Indices:
    """Some shops state a status only on an order's first line. The lines of an order share their first column."""
    orders, _ = distinct(table.columns[0])
    starts = np.append(True, orders[1:] != orders[:-1])
    if 0 in roles.all("item") or starts.all() or (indices[~starts] >= 0).any():
        return indices
    return indices[np.maximum.accumulate(np.where(starts, np.arange(len(indices)), 0))]


def counted_rows(
    table: Table, roles: Roles, dropped: Collection[State], among: Mask | None = None
) -> tuple[Mask, Mask]:
    """The rows that count, and those that are returns.

    `dropped` are the states that do not count in this table. A status is heeded only `among` these rows.
    """
    kept, returns = ~_dropped_by_user(table, roles), np.zeros(table.height, bool)
    for role in ("cancelled", "closed", "active", "status"):
        for column in roles.all(role):
            indices, values = distinct(table.columns[column])
            indices = _by_order(table, roles, indices)
            indices = indices if among is None else np.where(among, indices, -1)
            if role == "cancelled" and roles.candidates[column].profile.holds is Holds.DATES:
                kept &= _report(table, roles, column, indices >= 0, "a date")
                continue
            states = [state_of(value) for value in values]
            if role != "status":
                meaning = {State.YES: State.VOID, State.NO: State.VALID}
                meaning = dict(zip(meaning, reversed(meaning.values()), strict=True)) if role == "active" else meaning
                states = [meaning.get(state, state) if state else None for state in states]
            first_rows, present = _first_rows(indices, len(values)), np.unique(indices[kept & (indices >= 0)]).tolist()
            # Beside open lines, one that is done may be history or may be demand.
            is_mixed = State.DONE not in dropped and State.OPEN in (states[n] for n in present)
            for number, index in enumerate(present):
                state, row = states[index], int(first_rows[index])
                entry = value_entry(table, roles, column, row, DROP if state in dropped else KEEP)
                is_unclear = state in (None, State.YES, State.NO) and len(present) + table.is_blank(column).any() > 1
                if (is_unclear or (is_mixed and state is State.DONE)) and not entry.is_set and number < _ASKED_AT_MOST:
                    message = f'the rows with "{entry.name}" may or may not count.'
                    roles.reading.ask(table.cell(row, column), message, [entry.as_(KEEP), entry.as_(DROP)])
                if entry.role == DROP:
                    kept &= _report(table, roles, column, indices == index, f'"{wording.label(values[index])}"')
                returns |= (indices == index) & (state is State.RETURN)
    return kept, returns


def _report(table: Table, roles: Roles, column: int, rows: Mask, what: str) -> Mask:
    if rows.any():
        message = f'{wording.count(int(rows.sum()), "row")} with {what} under "{roles.entries[column].name}" left out.'
        roles.reading.decide(table.cell(int(np.argmax(rows)), column), message)
    return ~rows


def differing(groups: Indices, indices: Indices) -> list[tuple[int, int]]:
    """For each group whose rows differ in a column, two such rows. Rows of group or index -1 do not count."""
    rows = np.flatnonzero((groups >= 0) & (indices >= 0))
    first = np.zeros(groups.max(initial=0) + 1, np.intp)
    first[groups[rows][::-1]] = rows[::-1]
    odd = rows[indices[rows] != indices[first[groups[rows]]]]
    odd = odd[np.unique(groups[odd], return_index=True)[1]]
    return list(zip(first[groups[odd]].tolist(), odd.tolist(), strict=True))


def summary_rows(table: Table, roles: Roles, key: int) -> Mask:
    """Footers: rows that have nothing in the `key` column, and Total or the like in another."""
    found = np.zeros(table.height, bool)
    for row in np.flatnonzero(table.is_blank(key)).tolist()[-2000:]:
        cells = (table.cell(row, n) for n in range(table.width) if table.columns[n].dtype != float)
        if cell := next(
            (cell for cell in cells if labels.is_total(cell.value) or labels.matches(_CHARGE, cell.value)), None
        ):
            if not found.any():
                roles.reading.decide(cell, f'the line "{cell.value}" is no item, and was skipped.')
            found[row] = True
    return found
