"""Takes each table from the sheet that holds it."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

from dls.inputs.detect.locating import Given, top_texts
from dls.inputs.detect.sheets import SETTINGS, TABS, Glance, choose, glances_within
from dls.inputs.reading import Reading
from dls.inputs.sources.located import Cells, SheetSource, sheet_cells
from dls.inputs.sources.table import Table
from dls.inputs.tables.mapping import IGNORE, SHEETS, Setting, folded
from dls.inputs.tables.saved import UNDECIDED
from dls.inputs.tables.specs import DEMAND
from dls.inputs.values import labels
from dls.inputs.values.words import words
from dls.model.errors import FileError, LimitError
from dls.workbook import stamp
from dls.workbook.cells import Area, Book, whole_sheet

_UNSURE = {
    "open_orders": "open orders, or only past ones",
    "items": "the stock",
    "firm_orders": "orders that you have fixed with suppliers, or your customers' orders",
}


class _OtherBook(SheetSource):
    """A sheet of another workbook than the one that is planned, so its cells are named with their file."""

    def __init__(self, book: Book, sheet: str, title: str) -> None:
        super().__init__(book, sheet)
        self.title = title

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

    @cached_property
    def glances(self) -> list[Glance]:
        found = []
        for name in self.names:
            try:
                top = Table.of(sheet_cells(self.book, Area(name, 1, 1, 80, 400)))
                found.append(Glance(name, glances_within(name, top)[0][1]))
            except LimitError as error:
                if any(labels.key(name) in tabs for tabs in TABS.values()):
                    raise
                self.warnings.append(f"{error} It was not searched.")
        found = [each for each in found if not each.is_a_result]
        dated = [
            each for each in found if each.columns(DEMAND, "period") and not each.columns(DEMAND, "quantity", "item")
        ]
        keys = {words(each.name) for sheet in dated for each in sheet.found(DEMAND).values() if each.profile.is_unique}
        for each in (each for each in found if keys and not each.has_periods and each.columns(DEMAND, "quantity")):
            orders = [column for column in each.found(DEMAND).values() if column.role != "quantity"]
            each.borrows_dates = any(
                "order" in (said := words(c.name)) and said in keys or c.role == "order" and said in keys
                for c in orders
            )
        return found

    def bind_saved(self, reading: Reading, kinds: Collection[str]) -> None:
        """Gives each table of a saved reading the sheet of its name, or else the only one that has its headers."""
        for saved in (each for each in reading.mapping.saved if each[0].table in kinds):
            needed = {folded(each.name) for each in saved if each.is_of_column and each.role not in (IGNORE, UNDECIDED)}
            shared = {each: len(needed & top_texts(each.top)) for each in self.free(reading)}
            fitting = [
                each for each, count in shared.items() if 2 * count > len(needed) and count == max(shared.values())
            ]
            named = [each for each in self.free(reading) if needed and folded(each.name) == folded(saved[0].source)]
            if len(found := named or fitting) == 1 and not any(each.role == "one_item" for each in saved):
                setting = Setting(SHEETS, found[0].name, saved[0].table, is_said=False)
                reading.given[setting.key] = setting

    def ask_about_bills(self, reading: Reading) -> None:
        """Stops at a bill of materials, since its buyer wants the parts planned and not the goods."""
        dated = [each for each in self.glances if each.has_periods]
        codes = {value for each in dated for row in each.rows for value in row if isinstance(value, str)}
        for each in (each for each in self.free(reading) if each not in dated and each.is_bill_of_materials(codes)):
            message = "looks like a bill of materials, which DLS cannot read. To buy the parts, give their own demand."
            raise reading.stop(each.cell, f'the sheet "{each.name}" {message}', each.enter(IGNORE, reading).as_(IGNORE))

    def said(self, kind: str, reading: Reading, prefix: str = "") -> list[Glance]:
        if not any(key[0] == SHEETS for key in reading.given):
            return []
        return [each for each in self.glances if reading.said(SHEETS, prefix + each.name) == kind]

    def free(self, reading: Reading, prefix: str = "") -> list[Glance]:
        return [each for each in self.glances if reading.said(SHEETS, prefix + each.name) is None]

    def demand(self, reading: Reading) -> list[Glance]:
        """The sheets that may hold the demand as a table."""
        free = self.free(reading)
        tabbed = sorted((each for each in free if each.tab == "demand"), key=lambda each: labels.key(each.name))
        alike = [each for each in free if each.is_like_demand and each.tab is None]
        if not (tabbed or alike or any(each.tab is None and each.rows for each in free)):
            alike = [each for each in free if each.tab == "firm_orders" and each.is_like_demand]  # its customers'
        if tabbed and not tabbed[0].has_periods and tabbed[0].columns(DEMAND, "item"):
            return [*(each for each in alike if each.needs_a_table), tabbed[0]]
        return tabbed[:1] or [each for each in alike if {"demand", "forecast"} & each.tab_words] or alike

    def others(
        self, used: Collection[str], codes: Collection[str], kinds: Collection[str], reading: Reading
    ) -> dict[str, list[Given]]:
        """The tables of these kinds, on the sheets that are not yet `used`."""
        guesses = {}
        for each in (each for each in self.glances if each.name not in used and each.rows):
            is_named = each.tab in ("items", "prices", SETTINGS) or (
                each.tab == "open_orders" and each.table and each.is_of_purchases
            )
            kind, is_sure = (str(each.tab), True) if is_named else each.kind(codes)
            guesses[each] = (kind if kind in kinds else IGNORE), is_sure
        for kind in ("prices", "suppliers"):  # of these there is one, unless the user says otherwise
            rivals = [each for each in self.free(reading) if guesses.get(each, [None])[0] == kind]
            kept = [] if self.said(kind, reading) else [each for each in rivals if each.tab == kind][:1] or rivals
            if kind != "prices" or len(kept) < 2 or not self._are_disjoint(kept, codes):
                chosen = choose(kept, kind, reading) if kept else None
                guesses |= {each: (IGNORE, True) for each in rivals if each is not chosen}
        found: dict[str, list[Given]] = {}
        for each, (kind, is_sure) in guesses.items():
            entry = each.enter(kind if is_sure else IGNORE, reading)
            if not is_sure and kind != IGNORE and not entry.is_fixed:
                reading.ask(each.cell, f'the sheet "{each.name}" may hold {_UNSURE[kind]}.', entry.as_(kind, IGNORE))
            if entry.role in kinds:
                found.setdefault(entry.role, []).append(self.whole(each.name))
        return found

    def _are_disjoint(self, glances: list[Glance], codes: Collection[str]) -> bool:
        """Whether no item is on two of these sheets, as with the lists of suppliers who sell different items."""
        listed = [set(codes).intersection(v for row in self.whole(each.name).values for v in row) for each in glances]
        return all(listed) and sum(map(len, listed)) == len(set().union(*listed))

    def only_table(self, kind: str, reading: Reading) -> list[Given]:
        """The sheet of a workbook that was given for this one table, or the sheets that the user says hold it."""
        prefix = f"{self.book.name}: "
        filled, said = [each for each in self.free(reading, prefix) if each.rows], self.said(kind, reading, prefix)
        alike = [each for each in filled if each.tab == kind] or [
            each for each in filled if (each.is_like_demand if kind == "demand" else each.kind(())[0] == kind)
        ]
        if not (said or filled):
            raise FileError(f"{self.book.name} is empty.")
        for each in self.glances:
            each.enter(IGNORE, reading, prefix)
        names = [each.name for each in said or [choose(alike or filled, kind, reading, prefix)]]
        titles = [prefix + name for name in names] if names[1:] else [self.book.name]
        return [
            replace(self.whole(n), source=_OtherBook(self.book, n, title))
            for n, title in zip(names, titles, strict=True)
        ]
