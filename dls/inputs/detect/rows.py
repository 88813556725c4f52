"""Which rows of a table count: by their status, and by what the user has said to keep or drop."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from dls.inputs.detect.profile import Holds
from dls.inputs.detect.roles import Roles
from dls.inputs.reading import Entry
from dls.inputs.sources.located import shown
from dls.inputs.sources.table import Indices, Mask, Table, distinct
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.specs import KIND
from dls.inputs.values.states import State, state_of
from dls.inputs.values.words import words
from dls.model import wording
from dls.workbook.cells import Value

KEEP, DROP, RETURN = "keep", "drop", "return"
_ASKED_AT_MOST = 8
_VOIDING = re.compile(
    r"\b(cancell?ed|voided|storniert|no longer|not valid|do not use|obsolete|expired|superseded|duplicate)\b", re.I
)


def value_entry(table: Table, roles: Roles, column: int, row: int, role: str = KEEP) -> Entry:
    """The rows that have this row's value in this column, for the user to keep or drop."""
    cell, of_column = table.cell(row, column), roles.entries[column]
    name = f"{of_column.name}: {'blank' if cell.value is None else wording.label(cell.value)}"
    choices = (KEEP, DROP, RETURN) if of_column.table == "demand" else (KEEP, DROP)
    return roles.reading.enter(of_column.table, name, cell.where, "", role, choices)


def _first_rows(indices: Indices, count: int) -> Indices:
    first = np.zeros(count + 1, np.intp)
    first[indices[::-1]] = np.arange(len(indices))[::-1]
    return first


def _set_by_user(table: Table, roles: Roles, role: str) -> Mask:
    found = np.zeros(table.height, bool)
    given = roles.reading.settings.given
    for column, entry in roles.entries.items():
        start = f"{entry.name}: ".casefold()
        if said := {name[len(start) :] for kind, name in given if kind == entry.table and name.startswith(start)}:
            indices, values = distinct(table.columns[column])
            for index, row in enumerate(_first_rows(indices, len(values)).tolist()):
                is_blank = index == len(values)
                if ("blank" if is_blank else wording.label(values[index]).casefold()) in said:
                    rows = indices == (-1 if is_blank else index)
                    found |= rows & (rows.any() and value_entry(table, roles, column, row).role == role)
    return found


def _by_order(table: Table, roles: Roles, indices: Indices) -> Indices:
    """Some shops state a status only on an order's first line. The lines of an order share their first column."""
    orders, _ = distinct(table.columns[0])
    starts = np.append(True, orders[1:] != orders[:-1])
    is_order = roles.entries[0].role == IGNORE if 0 in roles.entries else False
    if not is_order or starts.all() or (indices[~starts] >= 0).any() or (indices[starts] < 0).all():
        return indices
    return indices[np.maximum.accumulate(np.where(starts, np.arange(len(indices)), 0))]


def _states(role: str, values: Sequence[Value], has_blanks: bool) -> list[State | None]:
    """Under a header such as Cancelled, a yes voids the row, and so does any mark or reason among blanks."""
    states = [state_of(value) for value in values]
    if role == "status":
        return states
    yes, no = (State.VALID, State.VOID) if role == "active" else (State.VOID, State.VALID)
    marked = yes if has_blanks and role != "active" else None
    return [marked if state is None else {State.YES: yes, State.NO: no}.get(state, state) for state in states]


def weigh_kinds(table: Table, roles: Roles, item: int | None) -> None:
    """A scenario or a type of line is a status where it tells one item's rows apart."""
    for n in roles.all(KIND):
        items = np.zeros(table.height, np.intp) if item is None else distinct(table.columns[item])[0]
        roles.entries[n].role = "status" if differing(items, distinct(table.columns[n])[0]) else IGNORE


def counted_rows(
    table: Table, roles: Roles, dropped: Collection[State], among: Mask | None = None
) -> tuple[Mask, Mask]:
    """The rows that count, and those that are returns.

    `dropped` are the states that do not count in this table. A status is heeded only `among` these rows.
    """
    kept, returns = ~_set_by_user(table, roles, DROP), _set_by_user(table, roles, RETURN)
    among = np.ones(table.height, bool) if among is None else among
    for role in ("cancelled", "closed", "active", "status"):
        for column in roles.all(role):
            indices, values = distinct(table.columns[column])
            indices = _by_order(table, roles, indices)
            has_blanks, indices = bool((indices[among] < 0).any()), np.where(among, indices, -1)
            if role != "status" and roles.candidates[column].profile.holds is Holds.DATES:
                kept &= _report(table, roles, column, indices >= 0, "a date")
                continue
            states, first_rows = _states(role, values, has_blanks), _first_rows(indices, len(values))
            present = np.unique(indices[kept & (indices >= 0)]).tolist()
            # Beside open lines, one that is done may be history or may be demand.
            is_mixed = State.DONE not in dropped and State.OPEN in (states[n] for n in present)
            has_rivals = len(np.unique(indices[kept & ~returns & among])) > 1
            for number, index in enumerate(present):
                state, row = states[index], int(first_rows[index])
                is_return = state is State.RETURN and roles.entries[column].table == "demand"
                entry = value_entry(
                    table, roles, column, row, DROP if state in dropped else RETURN if is_return else KEEP
                )
                is_unclear = state is State.NO_ORDER or (state in (None, State.YES, State.NO) and has_rivals)
                if (is_unclear or (is_mixed and state is State.DONE)) and not entry.is_set and number < _ASKED_AT_MOST:
                    message = f'the rows with "{entry.name}" may or may not count.'
                    ways = (KEEP, DROP, RETURN) if "returned" in words(entry.name) else (KEEP, DROP)
                    choices = [entry.as_(way) for way in ways if way in entry.choices]
                    roles.reading.ask(table.cell(row, column), message, choices)
                if entry.role == DROP:
                    kept &= _report(table, roles, column, indices == index, f'"{wording.label(values[index])}"')
                returns |= (indices == index) & (entry.role == RETURN)
    if dropped:
        _ask_about_remarks(table, roles, kept & among)
    return kept, returns


def _report(table: Table, roles: Roles, column: int, rows: Mask, what: str) -> Mask:
    if rows.any():
        message = f'{wording.count(int(rows.sum()), "row")} with {what} under "{roles.entries[column].name}" left out.'
        roles.reading.decide(table.cell(int(np.argmax(rows)), column), message)
    return ~rows


def remarks(table: Table, roles: Roles, rows: Mask, pattern: re.Pattern[str]) -> list[tuple[int, int]]:
    """The row and column of each distinct note with this pattern in it. A description is no note."""
    found = []
    for n in roles.all(IGNORE):
        each = roles.candidates[n]
        is_note = each.rule is None or "note" in words(each.name)
        if is_note and each.profile.holds is Holds.TEXT and not roles.is_set(n):
            indices, values = distinct(table.columns[n])
            telling = [at for at, value in enumerate(values) if pattern.search(str(value)[:500])]
            found += [(int(np.argmax(own)), n) for at in telling[:50] if (own := rows & (indices == at)).any()]
    return found


def _ask_about_remarks(table: Table, roles: Roles, rows: Mask) -> None:
    for row, column in remarks(table, roles, rows, _VOIDING):
        entry, cell = value_entry(table, roles, column, row), table.cell(row, column)
        if not entry.is_set:
            choices = [entry.as_(DROP), entry.as_(KEEP)]
            roles.reading.ask(cell, f"{shown(cell.value)} reads as if this row did not count.", choices)


def differing(groups: Indices, indices: Indices) -> list[tuple[int, int]]:
    """For each group whose rows differ in a column, two such rows. Rows of group or index -1 do not count."""
    rows = np.flatnonzero((groups >= 0) & (indices >= 0))
    first = np.zeros(groups.max(initial=0) + 1, np.intp)
    first[groups[rows][::-1]] = rows[::-1]
    odd = rows[indices[rows] != indices[first[groups[rows]]]]
    odd = odd[np.unique(groups[odd], return_index=True)[1]]
    return list(zip(first[groups[odd]].tolist(), odd.tolist(), strict=True))
