"""Applies a mapping's filters, and keeps count of the rows that are left out and why."""

from collections import Counter
from functools import lru_cache

import numpy as np

from dls.inputs.reading import Entry, Receipt
from dls.inputs.sources.column import Column, Indices, Mask, first_rows
from dls.inputs.tables.horizon import read_dates
from dls.inputs.tables.mapping import DROP, FILTERS, KEEP, ONLY, RETURN, RUN_OUT, folded
from dls.inputs.tables.part import Part
from dls.inputs.values.columns import UNREADABLE, evidence, parse
from dls.inputs.values.numbers import Numbers, is_number
from dls.inputs.values.periods import first_day, is_calendar, last_day
from dls.model import wording

BLANK, ANY = "blank", "any"
_OWN_FILTERS = {"demand": RETURN, "items": RUN_OUT}
# The reasons for leaving a row out, besides a filter.
SKIPPED, UNREAD, NO_DEMAND = "a total or a heading", "cannot be read", "item without demand"


def enter_filter(part: Part, name: str, column: Column, row: int, role: str) -> Entry:
    """Proposes what becomes of the rows that a name such as "Status: Draft" picks. `row` is one of them."""
    choices = [KEEP, DROP, ONLY, *filter(None, [_OWN_FILTERS.get(part.spec.name)])]
    entry = part.filters[folded(name)] = part.enter(name, role, column.cell(row), choices)
    entry.is_passing = role == KEEP
    return entry


def value_filter(part: Part, column: Column, row: int, role: str = KEEP) -> Entry:
    """The same for the rows that have this row's value in this column."""
    value = column.cell(row).value
    return enter_filter(part, f"{column.name}: {BLANK if value is None else wording.label(value)}", column, row, role)


def enter_given_filters(part: Part) -> None:
    """Enters the user's filters. One for a value that no row has is left unused, since that may be a typo."""
    for setting in part.given(*FILTERS):
        if found := _filtered(part, setting.name):
            rows = rows_of(part, setting.name)
            is_open = found[1].casefold() in (BLANK, ANY) or ".." in found[1]
            if rows.any() or is_open or setting not in part.reading.mapping.required:
                enter_filter(part, setting.name, found[0], int(np.argmax(rows)), setting.role)
        elif setting.role != KEEP and setting not in part.reading.mapping.settings:
            message = f'the saved reading has {setting.role} = "{setting.name}", but that column is gone.'
            raise part.table.refusal(f"{message} Export it again, or change the reading.")


def _filtered(part: Part, name: str) -> tuple[Column, str] | None:
    for _, found in part.unmatched:
        if folded(name) == folded(f"{found.name}: {BLANK}"):
            return found.take(part.origin), BLANK
    split = part.split(name)
    return split and (part.table.columns[split[0]], split[1])


@lru_cache(maxsize=4)
def _labels(column: Column) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for index, value in enumerate(column.distinct.values):
        found.setdefault(wording.label(value).casefold(), []).append(index)
    return found


def rows_of(part: Part, name: str) -> Mask:
    """The rows that a filter picks: those with its value, with a blank, with any value, or within a range a..b."""
    column, value = _filtered(part, name) or (part.table.columns[0], "\0")
    if indices := _labels(column).get(value.casefold()):
        return np.isin(column.distinct.indices, indices)
    if value.casefold() in (BLANK, ANY):
        return column.is_blank == (value.casefold() == BLANK)
    low, dots, high = (each.strip() for each in value.partition(".."))
    if not dots:
        return np.zeros(len(column), bool)
    if all(is_calendar(end) for end in (low, high) if end):
        sizes, ends = read_dates(column, first_day, part.reading), [first_day(low), last_day(high)]
    else:
        sizes = parse([column], Numbers(evidence([column]), part.mark), signed=True)[:, 0]
        ends = [Numbers([], ".").signed(end) if is_number(end) else None for end in (low, high)]
    if any(bool(text) == (end is None) for text, end in zip((low, high), ends, strict=True)):
        part.reading.general.add(column.title, f'"{value}" is no range. Give one such as 1..9 or 2027-01..2027-06-30.')
    unread = np.flatnonzero((sizes == UNREADABLE) & ~part.skipped)
    part.reading.refuse_cells(column, unread, None, "the value", f'It cannot be compared with "{value}".')
    return (sizes >= (-np.inf if ends[0] is None else ends[0])) & (sizes <= (np.inf if ends[1] is None else ends[1]))


class Tally:
    """Which rows of a part count. It starts from the filters, and takes each further reason to leave rows out."""

    def __init__(self, part: Part) -> None:
        self.part, self.reasons, self._why = part, ["", SKIPPED], part.skipped.astype(np.intp)
        self.dropped: list[tuple[Entry, int]] = []
        only: dict[str, Mask] = {}
        for entry in part.filters.values():
            if entry.role == DROP:
                self.dropped.append((entry, self.leave_out(rows_of(part, entry.name), entry.name)))
            elif entry.role == ONLY and (found := _filtered(part, entry.name)):
                only[found[0].name] = only.get(found[0].name, False) | rows_of(part, entry.name)
        for name, rows in only.items():
            self.leave_out(~rows, f"{name}: another value")

    @property
    def kept(self) -> Mask:
        return np.asarray(self._why == 0)

    def having(self, role: str) -> Mask:
        """The rows that filters of this role pick, such as the returns."""
        picked = [rows_of(self.part, each.name) for each in self.part.filters.values() if each.role == role]
        return np.logical_or.reduce([np.zeros(len(self._why), bool), *picked])

    def leave_out(self, rows: Mask, reason: str) -> int:
        """Leaves out those of these rows that still count, and says how many they are."""
        rows = rows & self.kept
        self._why[rows] = len(self.reasons)
        self.reasons.append(reason)
        return int(rows.sum())

    def counted(self, items: Indices) -> Indices:
        """Each row's item, or -1 for a row that does not count."""
        return np.where(self.kept, items, -1)

    def close(self, items: Indices) -> Receipt:
        """Adds the part to its table's receipt. A row as it was read is used if any row that came from it is."""
        part, reading = self.part, self.part.reading
        for entry, count in self.dropped:
            header, _, value = entry.name.rpartition(": ")
            if count and entry.cell:
                what = {BLANK: "a blank", ANY: "any value"}.get(value, f'"{value}"')
                reading.decide(entry.cell, f'{wording.count(count, "row")} with {what} under "{header}" left out.')
        why, first = np.ones(part.rows_read, np.intp), first_rows(part.origin)
        why[np.flatnonzero(first >= 0)] = self._why[first[first >= 0]]
        why[part.origin[self.kept]] = 0
        receipt = reading.receipts.setdefault(part.spec.name, Receipt(part.spec.name))
        receipt.sources += part.sources
        receipt.rows_read += part.rows_across or part.rows_read
        counts = [part.rows_across - len(part.periods)] if part.rows_across else np.bincount(why)[1:].tolist()
        for reason, count in zip(self.reasons[1:], counts, strict=False):
            receipt.left_out += Counter({reason: count})
        receipt.items.update(np.flatnonzero(np.bincount(items[self.kept & (items >= 0)])).tolist())
        return receipt
