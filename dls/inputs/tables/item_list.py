"""The items to plan, which the demand names, and the rows of other tables that belong to them."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from dls.inputs.faults import ALIKE_SHOWN
from dls.inputs.reading import Reading
from dls.inputs.sources.column import Column, Indices, Mask, first_rows
from dls.inputs.sources.located import Cell, shown
from dls.inputs.tables.joins import refuse_unmatched
from dls.inputs.tables.mapping import DROP
from dls.inputs.tables.part import Part
from dls.inputs.tables.rows import BLANK, NO_DEMAND, UNREAD, Tally
from dls.inputs.values.numbers import cure_for
from dls.model import wording
from dls.model.catalogue import loose_code

# In place of an item: a row that is not used, and one that serves all items.
NO_ITEM, EVERY_ITEM = -1, -2


@dataclass
class ItemList:
    """The items' codes. An item is known everywhere else by its index in this list."""

    reading: Reading
    codes: list[str] = field(default_factory=list)
    # False for one item whose demand has no code. It takes the code that the other tables give.
    is_coded: bool = True
    # Each table's column of codes, with the item of each row.
    listings: list[tuple[Column, Indices]] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.codes)

    def only(self, name: str) -> None:
        self.codes, self.is_coded = [name], False

    def enter(self, part: Part, tally: Tally) -> Indices:
        """Adds the items of a part of the demand, and gives each row's. One without a code is a faulty item."""
        column, (indices, codes) = part.columns("item")[0], part.codes()
        index_of = {code: n for n, code in enumerate(self.codes)}
        is_present = np.bincount(indices[tally.kept & (indices >= 0)], minlength=len(codes)) > 0
        if is_present.all() and not index_of:
            self.codes, rows = list(codes), indices.copy()
        else:
            pairs = zip(codes, is_present.tolist(), strict=True)
            own = [index_of.setdefault(code, len(index_of)) if is_so else NO_ITEM for code, is_so in pairs]
            self.codes, rows = list(index_of), np.array([*own, NO_ITEM])[indices]
        nameless = np.flatnonzero(tally.kept & (indices < 0))
        for number, row in enumerate(nameless[: ALIKE_SHOWN + 1].tolist()):  # the last of them stands for the rest
            rows[nameless[number:]] = len(self.codes)
            self.codes.append(f"({column.cell(row).where})")
        self.reading.refuse_rows(column, nameless, rows, lambda cell: self._no_code(part, cell))
        self.listings.append((column, rows := tally.counted(rows)))
        refuse_unmatched(part, tally, rows)
        return tally.counted(rows)

    def of_rows(self, part: Part) -> Indices:
        """Each row's item, or NO_ITEM if its code is not one of the demand's."""
        indices, codes = part.codes()
        if codes == self.codes:
            return indices
        index_of = {code: n for n, code in enumerate(self.codes)}
        return np.array([*(index_of.get(code, NO_ITEM) for code in codes), NO_ITEM])[indices]

    def match(self, part: Part, tally: Tally, has_figures: Mask) -> Indices:
        """Each row's item in another table. Figures without an item may be any item's, so they are refused."""
        column, (indices, codes) = part.columns("item")[0], part.codes()
        present = [] if self.is_coded else [codes[n] for n in np.unique(indices[(indices >= 0) & tally.kept])]
        if present and self.codes[0] not in present:
            if len(present) != 1:
                message = "this table lists several items, but the demand has no item codes."
                ways = [part.setting(f"{column.name}: {code}", "only") for code in present[:3]]
                raise self.reading.stop(column.title, message, ways)
            self.codes[0] = present[0]
        self.is_coded, rows = True, self.of_rows(part)
        if codes != self.codes:
            self._check_strangers(column, first_rows(np.where((rows < 0) & tally.kept, indices, -1)), codes)
        if tally.kept.any() and not (rows >= 0).any():
            message = f'no code under "{column.name}" is an item of the demand, so {part.source} was not used.'
            self.reading.general.warn(column.title, message)
        nameless = np.flatnonzero((indices < 0) & tally.kept & has_figures)
        self.reading.refuse_rows(column, nameless, None, lambda cell: self._no_code(part, cell))
        tally.leave_out(indices < 0, UNREAD if len(nameless) else "no item and no figures")
        tally.leave_out(rows < 0, NO_DEMAND)
        self.listings.append((column, rows))
        refuse_unmatched(part, tally, tally.counted(rows))
        return rows

    @cached_property
    def _alike(self) -> dict[str, int]:
        return {loose_code(code): n for n, code in enumerate(self.codes)}

    def _check_strangers(self, column: Column, rows: Indices, codes: list[str]) -> None:
        """Refuses an item that another table spells in another way. `rows` has a row for each code without demand."""
        strangers = [(codes[n], row) for n, row in enumerate(rows.tolist()) if row >= 0]
        present = set(codes) if strangers else set()
        for code, row in strangers:
            twin = self._alike.get(loose_code(code))
            if twin is not None and (self.codes[twin] not in present or _is_retyped(code, self.codes[twin])):
                message = f'the item is "{code}". Is it "{self.codes[twin]}" of the demand? Spell both alike.'
                self.reading.of_item[twin].add(column.cell(row), message)
        if strangers:
            message = f"{wording.count(len(strangers), 'item')} without demand, first this one, not used."
            self.reading.decide(column.cell(min(row for _, row in strangers)), message)

    def _no_code(self, part: Part, cell: Cell) -> str:
        if cell.value is not None:
            return f"the item code is {shown(cell.value)}. {cure_for(cell.value).replace('a number', 'a code')}"
        name = part.columns("item")[0].name
        ways = [part.setting(f"{name}: {BLANK}", DROP), part.setting(name, "fill")]
        return self.reading.question("the item code is blank. Type one.", ways)


def _is_retyped(code: str, other: str) -> bool:
    """Whether they differ only in capitals and spaces, which no system tells items apart by."""
    return re.sub(r"[ _-]", " ", code).casefold() == re.sub(r"[ _-]", " ", other).casefold()
