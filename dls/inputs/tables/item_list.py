"""The items to plan, which the demand names, and the rows of other tables that belong to them."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from dls.inputs.reading import Reading
from dls.inputs.sources.located import Cell, shown
from dls.inputs.sources.table import Indices, Mask, Table
from dls.inputs.values import labels
from dls.inputs.values.numbers import cure_for
from dls.model import wording
from dls.model.catalogue import loose_code

# In place of an item: a row that is not used, and one that serves all items.
NO_ITEM, EVERY_ITEM = -1, -2
_DITTO = ('"', '""', "''", "〃", "ditto", "dito")
_MAY_BE_A_TOTAL = re.compile(
    r"^.*(?:tot|sum|gesamt|ergebnis|av[eg]|me[ad]|durch|mitt|moy|prom|ytd|dev|vari|cumul|days).*", re.I | re.M
)
# "A Total" is what Excel's Subtotal command writes.
_SUBTOTAL = re.compile(r"(?:(?:sub)?total|summe)(?: for)?:? (.+?):?|(.+) (?:(?:sub)?total|ergebnis|result):?", re.I)


@dataclass
class Rows:
    """Where a table's rows stand in its source, and the item of each."""

    table: Table
    items: Indices


@dataclass
class ItemList:
    reading: Reading
    codes: list[str] = field(default_factory=list)
    # False for one item whose demand has no code. It takes the code that the other tables give.
    is_coded: bool = True
    tables: list[Rows] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.codes)

    def only(self, name: str) -> None:
        self.codes, self.is_coded = [name], False

    def enter(self, table: Table, column: int, used: Mask | None = None, *, continues: bool = False) -> Indices:
        """Make the demand's items, and return each row's. A row without a code is an item with a fault."""
        indices, codes, nameless = self._codes(table, column, continues)
        if used is not None:
            indices, nameless = np.where(used, indices, NO_ITEM), nameless & used
        is_present = np.bincount(indices[indices >= 0], minlength=len(codes)) > 0
        self.codes = codes if is_present.all() else [codes[n] for n in np.flatnonzero(is_present)]
        rows = np.append(np.cumsum(is_present) - 1, NO_ITEM)[indices]
        for row in np.flatnonzero(nameless).tolist():
            cell, rows[row] = table.cell(row, column), len(self.codes)
            self.codes.append(f"({cell.where})")
            self.reading.of_item[int(rows[row])].faults.append(cell.fault(_no_code(cell)))
        self.tables.append(Rows(table, rows))
        return rows

    def match(self, table: Table, column: int, *, continues: bool = False) -> tuple[Indices, Mask]:
        """Each row's item in another table, and the rows that lack a code. Those of other items are not used."""
        indices, codes, nameless = self._codes(table, column, continues)
        present = [codes[n] for n in np.unique(indices[indices >= 0])] if not self.is_coded else []
        if not self.is_coded and self.codes[0] not in present:
            if len(present) != 1:
                raise table.refusal(column, "this table lists several items, but the demand has no item codes.")
            self.codes[0] = present[0]
        self.is_coded = True
        if codes == self.codes:
            rows = indices
        else:
            index_of = {code: n for n, code in enumerate(self.codes)}
            rows = np.array([*(index_of.get(code, NO_ITEM) for code in codes), NO_ITEM])[indices]
            self._check_strangers(table, column, np.flatnonzero((rows < 0) & (indices >= 0)), indices, codes)
        self.tables.append(Rows(table, rows))
        return rows, nameless

    def refuse_nameless(self, table: Table, column: int, rows: Mask) -> None:
        """Figures without an item may be any item's."""
        cells = (table.cell(row, column) for row in np.flatnonzero(rows).tolist())
        self.reading.general.faults += [cell.fault(_no_code(cell)) for cell in cells]

    @cached_property
    def _alike(self) -> dict[str, int]:
        return {loose_code(code): n for n, code in enumerate(self.codes)}

    def _check_strangers(self, table: Table, column: int, rows: Indices, indices: Indices, codes: list[str]) -> None:
        strangers, first = np.unique(indices[rows], return_index=True)
        present = set(codes) if len(rows) else set()
        for stranger, row in zip(strangers.tolist(), rows[first].tolist(), strict=True):
            twin = self._alike.get(loose_code(codes[stranger]))
            if twin is not None and (self.codes[twin] not in present or _is_retyped(codes[stranger], self.codes[twin])):
                message = (
                    f'the item is "{codes[stranger]}". Is it "{self.codes[twin]}" of the demand? Spell both alike.'
                )
                self.reading.of_item[twin].faults.append(table.cell(row, column).fault(message))
        if len(rows):
            message = f"{wording.count(len(strangers), 'item')} without demand, first this one, not used."
            self.reading.decide(table.cell(int(rows[0]), column), message)

    def _codes(self, table: Table, column: int, continues: bool) -> tuple[Indices, list[str], Mask]:
        """As `Table.codes`, without the totals. With `continues`, a row without a code belongs to the one above."""
        indices, codes = table.codes(column)
        nameless, follows = indices < 0, table.is_blank(column) & continues
        if dittos := [codes.index(mark) for mark in _DITTO if mark in codes]:
            follows |= np.isin(indices, dittos)
        if (follows := follows & (np.cumsum(indices >= 0) > 0)).any():
            cell = table.cell(int(np.argmax(follows)), column)
            self.reading.decide(cell, "rows without an item code were taken to belong to the item above them.")
            indices = indices[np.maximum.accumulate(np.where(follows, 0, np.arange(table.height)))]
            nameless &= ~follows
        if totals := _totals(codes):
            is_total = np.isin(indices, totals)
            cell = table.cell(int(np.argmax(is_total)), column)
            self.reading.decide(cell, f"{shown(cell.value)} sums up other rows, and was skipped.")
            indices = np.where(is_total, NO_ITEM, indices)
        return indices, codes, nameless


def _is_retyped(code: str, other: str) -> bool:
    """Whether they differ only in capitals and spaces, which no system tells items apart by."""
    return re.sub(r"[ _-]", " ", code).casefold() == re.sub(r"[ _-]", " ", other).casefold()


def _totals(codes: list[str]) -> list[int]:
    text = "\n".join(codes).lower()
    if not any(part in text for part in "tot sum ges erg av me durch mitt moy prom ytd dev vari cumul days".split()):
        return []
    others = set(codes)
    found = {
        code
        for code in _MAY_BE_A_TOTAL.findall("\n".join(codes))
        if labels.is_total_row(code) or ((match := _SUBTOTAL.fullmatch(code)) and (match[1] or match[2]) in others)
    }
    return [n for n, code in enumerate(codes) if code in found] if found else []


def _no_code(cell: Cell) -> str:
    cure = "Type one." if cell.value is None else cure_for(cell.value).replace("a number", "a code")
    return f"the item code is {shown(cell.value)}. {cure}"
