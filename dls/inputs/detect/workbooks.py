"""Takes each table from the sheet that holds it."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

from dls.inputs.detect.sheets import SETTINGS, Glance, choose, glances_within
from dls.inputs.reading import Reading
from dls.inputs.sources.located import Cells, SheetSource, sheet_cells
from dls.inputs.sources.table import Table
from dls.inputs.tables.mapping import IGNORE, SHEETS
from dls.inputs.tables.specs import DEMAND
from dls.inputs.values import labels
from dls.inputs.values.words import words
from dls.model.errors import FileError, LimitError
from dls.workbook import stamp
from dls.workbook.cells import Area, Book, whole_sheet

_UNSURE = {"open_orders": "open orders, or only past ones", "items": "the stock"}


class _OtherBook(SheetSource):
    """A sheet of another workbook than the one that is planned, so its cells are named with their file."""

    def place(self, row: int, column: int) -> tuple[str, Area | None]:
        return f"{self.book.name}, {Area(self.name, row, column)}", None


class Sheets:
    """The user's sheets, each read once however often the reading is tried."""

    def __init__(self, book: Book) -> None:
        self.book, self._cells = book, dict[str, Cells]()
        results = stamp.once_ours(book)
        self.names = [name for name in book.sheet_names() if name not in results]
        self.warnings: list[str] = []

    def whole(self, name: str) -> Cells:
        if name not in self._cells:
            self._cells[name] = sheet_cells(self.book, whole_sheet(name))
        return self._cells[name]

    def glance(self, name: str) -> Glance:
        top = sheet_cells(self.book, Area(name, 1, 1, 80, 400))
        return Glance(name, glances_within(name, top)[0][1])

    @cached_property
    def glances(self) -> list[Glance]:
        found = []
        for name in self.names:
            try:
                found.append(self.glance(name))
            except LimitError as error:
                if Glance(name, Cells(SheetSource(self.book, name), [], [1], [1])).tab:
                    raise
                self.warnings.append(f"{error} It was not searched.")
        return [each for each in found if not each.is_a_result]

    def said(self, kind: str, reading: Reading, prefix: str = "") -> list[Glance]:
        if not any(table == SHEETS for table, _ in reading.settings.given):
            return []
        return [each for each in self.glances if reading.settings.role(SHEETS, prefix + each.name) == kind]

    def free(self, reading: Reading, prefix: str = "") -> list[Glance]:
        return [each for each in self.glances if reading.settings.role(SHEETS, prefix + each.name) is None]

    def demand(self, reading: Reading) -> list[Glance]:
        """The sheets that may hold the demand as a table."""
        if said := self.said("demand", reading):
            return said[:1]
        free = self.free(reading)
        tabbed = sorted((each for each in free if each.tab == "demand"), key=lambda each: labels.key(each.name))
        alike = [each for each in free if each.is_like_demand and each.tab is None]
        if tabbed and not tabbed[0].has_periods and tabbed[0].columns(DEMAND, "item"):
            return [*(each for each in alike if each.needs_a_table), tabbed[0]]
        return tabbed[:1] or [each for each in alike if {"demand", "forecast"} & set(words(each.name))] or alike

    def others(
        self, used: Collection[str], codes: Collection[str], kinds: Collection[str], reading: Reading
    ) -> dict[str, list[Cells | Table]]:
        """The tables of these kinds, on the sheets that are not yet `used`."""
        guesses = {}
        for each in (each for each in self.glances if each.name not in used and each.top.values):
            kind, is_sure = (each.tab, True) if each.tab in ("items", "prices", SETTINGS) else each.kind(codes)
            if each.tab == "open_orders" and each.table and each.is_of_purchases:
                kind, is_sure = each.tab, True
            guesses[each] = (kind if kind in kinds else IGNORE), is_sure
        found: dict[str, list[Cells | Table]] = {}
        for kind in ("prices", "suppliers"):  # of these there is one
            rivals = [each for each in self.free(reading) if guesses.get(each, [None])[0] == kind]
            is_decided = self.said(kind, reading) or any(each.tab == kind for each in rivals)
            kept = (
                [each for each in rivals if each.tab == kind and not self.said(kind, reading)][:1]
                if is_decided
                else rivals
            )
            if kind == "prices" and len(kept) > 1 and self._are_disjoint(kept, codes):
                continue
            chosen = choose(kept, kind, reading) if kept else None
            guesses |= {each: (IGNORE, True) for each in rivals if each is not chosen}
        for each, (kind, is_sure) in guesses.items():
            entry = each.enter(kind if is_sure else IGNORE, reading)
            if not is_sure and kind != IGNORE and not entry.is_set:
                message = f'the sheet "{each.name}" may hold {_UNSURE[kind]}.'
                reading.ask(each.cell, message, [entry.as_(kind), entry.as_(IGNORE)])
            if entry.role in kinds:
                found.setdefault(entry.role, []).append(self.whole(each.name))
        return found

    def _are_disjoint(self, glances: list[Glance], codes: Collection[str]) -> bool:
        """As the lists of suppliers are who sell different items."""
        listed = [
            set(codes).intersection(value for row in self.whole(each.name).values for value in row) for each in glances
        ]
        return all(listed) and sum(map(len, listed)) == len(set().union(*listed))

    def only_table(self, kind: str, reading: Reading) -> Cells:
        """From a workbook that was given for this one table."""
        prefix = f"{self.book.name}: "
        filled = [each for each in self.free(reading, prefix) if each.top.values]
        alike = [each for each in filled if each.tab == kind] or [each for each in filled if each.kind(())[0] == kind]
        if not (found := self.said(kind, reading, prefix)[:1] or alike or filled):
            raise FileError(f"{self.book.name} is empty.")
        for each in self.glances:
            each.enter(IGNORE, reading, prefix)
        cells = self.whole(choose(found, kind, reading, prefix).name)
        return replace(cells, source=_OtherBook(self.book, cells.source.name))
