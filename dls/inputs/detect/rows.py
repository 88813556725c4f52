"""Proposes which rows of a table count, by their status, and which blanks take the value above them."""

import re
from collections.abc import Collection, Sequence
from itertools import combinations

import numpy as np

from dls.inputs.detect.roles import Candidates
from dls.inputs.sources.column import Column, Mask, differing, first_rows
from dls.inputs.sources.located import shown
from dls.inputs.tables.mapping import DROP, FILL, IGNORE, KEEP, NO_FILL, ONLY, RETURN, RUN_OUT
from dls.inputs.tables.part import Part
from dls.inputs.tables.rows import ANY, Tally, enter_filter, value_filter
from dls.inputs.tables.steps import order_starts
from dls.inputs.values.states import State, state_of
from dls.inputs.values.words import words

VOID = (State.VOID, State.HELD)
_ASKED_AT_MOST = 8
_VOIDING = re.compile(
    r"\b(cancell?ed|voided|storniert|no longer|not valid|do not use|obsolete|expired|superseded|duplicate)\b", re.I
)


def propose_fill(part: Part, column: Column | None) -> None:
    if column is not None and (column.is_blank & ~part.skipped).any():
        part.enter(column.name, FILL, column.title, [FILL, NO_FILL]).is_passing = True


def propose_order_fills(part: Part, found: Candidates) -> None:
    """Fills what an export states only on each order's first line. Without a header for it, orders lead the line."""
    n = part.roles.one("order") or 0
    if n not in part.roles or part.roles[n].role not in ("order", IGNORE) or found[n].profile.is_blank:
        return
    is_later = np.append(False, np.diff(order_starts(part.table.columns[n])) == 0) & ~part.skipped
    columns = part.columns("period", "other_date", "status", "cancelled", "active", "closed", "kind")
    for column in (each for each in columns if is_later.any() and each.is_blank[is_later].all()):
        if not column.is_blank.all() and not part.roles[n].is_said or part.roles[n].role == "order":
            part.roles[n].role = "order"
            propose_fill(part, column)


def weigh_kinds(part: Part) -> None:
    """A scenario or a type of line is a status where it tells one item's rows apart."""
    item = part.column("item")
    for n in part.roles.all("kind"):
        items = np.zeros(part.table.height, np.intp) if item is None else item.distinct.indices
        part.roles[n].is_passing = True
        part.roles[n].role = "status" if differing(items, part.table.columns[n].distinct.indices) else IGNORE


def _states(role: str, column: Column) -> list[State | None]:
    """Under a header such as Cancelled, a yes voids the row, and so does any mark or reason among blanks."""
    states = [state_of(value) for value in column.distinct.values]
    if role == "status":
        return states
    void = State.HELD if {"blocked", "reserved"} & set(words(column.name)) else State.VOID
    yes, no = (State.VALID, void) if role == "active" else (void, State.VALID)
    marked = yes if column.is_blank.any() and role != "active" else None
    return [marked if state is None else {State.YES: yes, State.NO: no}.get(state, state) for state in states]


def propose_filters(
    part: Part, found: Candidates, among: Mask | None = None, dropped: Collection[State] = VOID
) -> None:
    """Proposes what becomes of the rows of each status. It is heeded only `among` these rows."""
    weigh_kinds(part)
    among = np.ones(part.table.height, bool) if among is None else among
    narrowed = {split[0] for each in part.filters.values() if each.role == ONLY and (split := part.split(each.name))}
    for n in part.roles.all("cancelled", "closed", "active", "status"):
        column, role, tally = part.table.columns[n], part.roles[n].role, Tally(part)
        rows = np.where(among & tally.kept, column.distinct.indices, -1)
        if n in narrowed or not (rows >= 0).any():
            continue
        if role in ("cancelled", "closed") and (found[n].profile.is_dates or len(column.distinct.values) > 50):
            enter_filter(part, f"{column.name}: {ANY}", column, int(np.argmax(rows >= 0)), _void(part, column, None))
        else:
            has_rivals = len(np.unique(column.distinct.indices[among & tally.kept & ~tally.having(RETURN)])) > 1
            _filter_values(part, column, first_rows(rows).tolist(), _states(role, column), dropped, has_rivals)
    for row, n in remarks(part, found, Tally(part).kept & among, _VOIDING):
        if not (entry := value_filter(part, part.table.columns[n], row)).is_said and entry.cell:
            message = f"{shown(entry.cell.value)} reads as if this row did not count."
            part.reading.ask(entry.cell, message, entry.as_(_void(part, part.table.columns[n], None), KEEP))


def _void(part: Part, column: Column, state: State | None) -> str:
    """In Items, a blocked lot is no stock, and anything else that is void is an item that is not bought."""
    has_lots, item = part.roles.all("lot", "expiry", "location"), part.column("item")
    if part.spec.name != "items" or (state is State.HELD and has_lots):
        return DROP
    if "reserved" in words(column.name):  # said of stock, so only a row among several can be spared
        return DROP if item and len(item.distinct.values) < len(item) else KEEP
    return RUN_OUT


def _filter_values(
    part: Part,
    column: Column,
    rows: list[int],
    states: Sequence[State | None],
    dropped: Collection[State],
    rivals: bool,
) -> None:
    """`rows` has a row for each value, or -1. With `rivals`, the column has more than one value."""
    present = [(row, state) for row, state in zip(rows, states, strict=False) if row >= 0]
    # Beside open lines, one that is done may be history or may be demand.
    is_mixed, asked = State.DONE not in dropped and any(state is State.OPEN for _, state in present), 0
    for row, state in present:
        role = _void(part, column, state) if state in dropped else KEEP
        entry = value_filter(
            part, column, row, RETURN if state is State.RETURN and part.spec.name == "demand" else role
        )
        is_unclear = state is State.NO_ORDER or (is_mixed and state is State.DONE)
        is_unclear |= rivals and state in (None, State.YES, State.NO, *[State.RETURN] * (entry.role == KEEP))
        if is_unclear and not entry.is_said and (asked := asked + 1) <= _ASKED_AT_MOST:
            ways = (KEEP, DROP, RETURN) if "returned" in words(entry.name) else (KEEP, _void(part, column, state))
            choices = entry.as_(*(way for way in ways if way in entry.choices))
            message = f'the rows with "{entry.name}" may or may not count.'
            part.reading.ask(column.cell(row), message, choices, can_try=asked < _ASKED_AT_MOST)


def remarks(part: Part, found: Candidates, rows: Mask, pattern: re.Pattern[str]) -> list[tuple[int, int]]:
    """The row and column of each distinct note with this pattern in it. A description is no note."""
    spots = []
    for n in part.roles.all(IGNORE):
        if (found[n].is_free or "note" in words(found[n].name)) and found[n].profile.is_text:
            indices, values = part.table.columns[n].distinct
            telling = [at for at, value in enumerate(values) if pattern.search(str(value)[:500])]
            is_asked = not part.roles[n].is_said and found[n].name not in part.joined
            spots += [
                (int(np.argmax(own)), n) for at in telling[: 50 * is_asked] if (own := rows & (indices == at)).any()
            ]
    return spots


def ask_about_moves(part: Part, found: Candidates) -> None:
    """Lines whose destination is another line's source move stock within the business, and may be no demand."""
    places = [n for n in part.roles.all(IGNORE, "location") if found[n].profile.is_text and not part.roles[n].is_said]
    places = [
        n for n in places if len(part.table.columns[n].distinct.values) < 200 and not found[n].profile.is_yes_or_no
    ]
    for pair in combinations(places[:20], 2):
        is_turned = bool({"to", "destination"} & set(words(found[pair[0]].name)))
        source, target = (part.table.columns[n] for n in (pair[::-1] if is_turned else pair))
        inner = set(source.distinct.values).intersection(target.distinct.values)
        is_named = {"to", "destination"} & set(words(target.name))
        if not is_named and 10 * sum(value in inner for value in target.at(slice(2000))) < min(len(target), 2000):
            continue
        if not inner or len(target.distinct.values) < 2 or (source.values == target.values)[~source.is_blank].any():
            continue
        rows = first_rows(np.where(Tally(part).kept, target.distinct.indices, -1))
        for row in [row for row in rows.tolist() if row >= 0 and target.cell(row).value in inner][:_ASKED_AT_MOST]:
            if not (entry := value_filter(part, target, row)).is_said and not any(part.given(ONLY)):
                message = f'the rows with "{entry.name}" may be internal moves, since goods move on from there.'
                part.reading.ask(target.cell(row), message, entry.as_(DROP, KEEP))
