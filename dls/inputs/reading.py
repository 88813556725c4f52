"""The account of one reading: the mapping as it is proposed, the decisions taken, and the questions that are left."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dls.inputs.cures import Asker, answers
from dls.inputs.faults import ALIKE_SHOWN, CellError, Fault
from dls.inputs.findings import Findings
from dls.inputs.sources.column import Column, Indices
from dls.inputs.sources.located import Cell, shown
from dls.inputs.tables.mapping import (
    FILL,
    FILTERS,
    IGNORE,
    JOIN,
    NO_FILL,
    STEPS,
    TABLES,
    UNKNOWN,
    Key,
    Mapping,
    Setting,
    folded,
)
from dls.inputs.tables.saved import UNDECIDED
from dls.model.errors import InputError
from dls.workbook.layout import Report

_EXPORT_AGAIN = "Export it again, or change the reading."


@dataclass
class Entry:
    """A setting in force, with what the user needs to judge it. They may set any of `choices` instead."""

    table: str
    name: str
    role: str
    source: str = ""
    cell: Cell | None = None
    choices: Sequence[str] = ()
    # A few of the values that it is about, and the roles that those values allow.
    samples: Sequence[str] = ()
    allowed: Sequence[str] = ()
    # Whether the user has said it, and whether they or a saved reading have. Detecting changes only the others.
    is_said: bool = False
    is_fixed: bool = False
    # Whether it rests on this month's values alone, so that a saved reading must leave it open.
    is_passing: bool = False
    is_in_doubt: bool = False
    remark: str = ""

    @property
    def where(self) -> str:
        return self.cell.where if self.cell else ""

    @property
    def setting(self) -> Setting:
        return Setting(self.table, self.name, self.role, self.source, self.is_said)

    def as_(self, *roles: str) -> list[Setting]:
        return [Setting(self.table, self.name, role, self.source) for role in roles]

    def change(self, role: str, remark: str = "") -> None:
        if not self.is_fixed:
            self.role, self.remark = role, remark


@dataclass(frozen=True)
class Doubt:
    """A question. Its message offers the `likely` answers. If `can_try`, they cover all that the input may mean."""

    fault: Fault
    likely: tuple[Setting, ...]
    can_try: bool = False


@dataclass
class Receipt:
    """What was taken from the files or sheets of one table, for a buyer to check against their source."""

    table: str
    sources: list[str] = field(default_factory=list)
    rows_read: int = 0
    left_out: Counter[str] = field(default_factory=Counter)
    # For demand and open orders: the quantity in all, and the first and last date or period.
    quantity: float | None = None
    span: tuple[str, str] | None = None
    # The items that it has rows for, or that its suppliers sell.
    items: set[int] = field(default_factory=set)

    @property
    def rows_used(self) -> int:
        return self.rows_read - self.left_out.total()


class DoubtError(CellError):
    """Nothing was planned, because the input can be read in ways that give different plans."""

    def __init__(self, faults: Sequence[Fault], reading: "Reading") -> None:
        super().__init__(faults, {doubt.fault for doubt in reading.doubts})
        self.reading = reading
        # The As read sheet, for the button to show.
        self.report: Report | None = None


class Reading:
    """All that one try at reading has found. It starts from the mapping that the user gave."""

    def __init__(self, mapping: Mapping, asker: Asker) -> None:
        self.mapping, self.asker = mapping, asker
        # The user's settings under the key of the source that they serve, and those that something has matched.
        self.given = {each.key: each for each in mapping.settings if not each.source}
        self.used: set[Setting] = set()
        # By table and source, the folded texts at its top, among which its headers are.
        self.texts: dict[str, dict[str, set[str]]] = defaultdict(dict)
        # Each table and source that was stacked with others of the same header.
        self.stacked: set[tuple[str, str]] = set()
        self.entries: dict[Key, Entry] = {}
        self.decisions: list[Fault] = []
        self.receipts: dict[str, Receipt] = {}
        # The questions that stop the plan, and those that stop only some items.
        self.doubts: list[Doubt] = []
        self.item_doubts: dict[Key, Doubt] = {}
        self.general = Findings()
        self.of_item: dict[int, Findings] = defaultdict(Findings)

    def findings(self, item: int) -> Findings:
        """An item's findings, or the general ones for a negative index."""
        return self.of_item[item] if item >= 0 else self.general

    def bind(self, table: str, source: str, texts: set[str], saved: Sequence[Setting]) -> None:
        """Makes the mapping's settings for this table hold for one of its sources."""
        self.texts[table][source] = texts
        self.used.update(saved[:1])
        for each in self.mapping.for_source(table, source, saved, texts):
            if each.role != UNDECIDED:
                self.given[replace(each, source=source).key] = each

    def unbind(self, table: str, source: str) -> None:
        """For a source that turned out not to hold this table."""
        del self.texts[table][source]
        self.given = {key: each for key, each in self.given.items() if key[:2] != (table, source.casefold())}
        self.entries = {key: each for key, each in self.entries.items() if key[:2] != (table, source.casefold())}

    def said(self, table: str, name: str, source: str = "") -> str | None:
        """The role that the user or a saved reading gives to a name."""
        setting = self.given.get((table, source.casefold(), "", folded(name))) if self.given else None
        return setting.role if setting else None

    def enter(self, entry: Entry) -> Entry:
        """Adds what detecting proposes. A setting that was given takes its place."""
        key = entry.setting.key
        self.entries[key] = entry
        if given := self.given.get(key):
            self.used.add(given)
            entry.role, entry.is_said, entry.is_fixed = given.role, given.is_said, True
            if entry.choices and given.role not in entry.choices:
                entry.is_in_doubt = True
                message = f'"{entry.name}" cannot have the role {given.role}. Its roles are {", ".join(entry.choices)}.'
                raise DoubtError([Fault(entry.where, message)], self)
        return entry

    def decide(self, cell: Cell, message: str) -> None:
        """Notes something that a buyer would do too. It is listed, and is no warning."""
        if (decision := cell.fault(message)) not in self.decisions[-50:]:
            self.decisions.append(decision)

    def ask(self, cell: Cell, message: str, likely: Sequence[Setting], *, can_try: bool = True) -> None:
        """Asks about a whole table. Reading goes on, so that the other questions are found too."""
        self.doubts.append(Doubt(cell.fault(self.question(message, likely)), tuple(likely), can_try))
        for entry in filter(None, map(self.entries.get, (each.key for each in likely))):
            entry.is_passing = True

    def ask_about(self, entry: Entry, message: str, *roles: str, can_try: bool = True) -> None:
        """Asks which role a column has, unless the user has said so."""
        if not entry.is_said and entry.cell:
            self.ask(entry.cell, f'"{entry.name}" {message}', entry.as_(*roles), can_try=can_try)

    def ask_of(self, item: int, cell: Cell, message: str, likely: Sequence[Setting]) -> None:
        """Asks a question that stops one item alone. Items that wait for one answer share one question."""
        if not (findings := self.of_item[item]).faults:
            findings.add(cell, self.question(message, likely))
            findings.is_waiting = bool(likely)
            if likely and likely[0].key not in self.item_doubts:
                self.item_doubts[likely[0].key] = Doubt(findings.faults[0], tuple(likely))
                self._mark(likely)

    def stop(self, cell: Cell, message: str, likely: Sequence[Setting]) -> DoubtError:
        """The error for a question past which this table cannot be read."""
        self.ask(cell, message, likely, can_try=False)
        return self.error(self.doubts)

    def error(self, doubts: Sequence[Doubt], faults: Sequence[Fault] = ()) -> DoubtError:
        self.doubts = list(doubts)
        self._mark(choice for doubt in doubts for choice in doubt.likely)
        return DoubtError([*(doubt.fault for doubt in (*doubts, *self.item_doubts.values())), *faults], self)

    def _mark(self, choices: Iterable[Setting]) -> None:
        for choice in choices:
            blank = Entry(choice.table, choice.name, UNKNOWN, choice.source, None, [choice.role])
            entry = self.entries.setdefault(choice.key, blank)  # so that As read has a cell for each answer
            entry.is_in_doubt = not entry.is_said

    def question(self, message: str, likely: Sequence[Setting]) -> str:
        return f"{message} {answers([*dict.fromkeys(map(self.shortest, likely))], self.asker)}" if likely else message

    def shortest(self, setting: Setting) -> Setting:
        """The setting without its source, if no other source of its table could be meant.

        One answer also serves all the files that were stacked, and a join serves each file that has its key.
        """
        is_stacked = (setting.table, setting.source) in self.stacked
        if setting.role == "constant" and is_stacked:
            return setting
        others = [texts for source, texts in self.texts[setting.table].items() if source != setting.source]
        header = setting.name.rpartition(": ")[0] if setting.role in FILTERS else setting.name
        is_shared = not is_stacked and any(folded(header) in texts for texts in others)
        is_plain = setting.role == JOIN or ((setting.is_of_column or setting.role in FILTERS) and not is_shared)
        return replace(setting, source="") if is_plain or not others else setting

    def refuse_rows(self, column: Column, rows: Indices, items: Indices | None, why: Callable[[Cell], str]) -> None:
        """Gives a fault to the item of each of these rows. Past a few for one item, the rest are only counted."""
        owners = np.full(len(rows), -1) if items is None else np.maximum(items[rows], -1)
        order = np.argsort(owners, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1) if len(rows) else ():
            cells = [column.cell(row) for row in rows[group[: ALIKE_SHOWN + 1]].tolist()]
            *faults, last = (cell.fault(why(cell)) for cell in cells)
            self.findings(int(owners[group[0]])).faults += [*faults, replace(last, more=len(group) - len(cells))]

    def refuse_cells(self, column: Column, rows: Indices, items: Indices | None, subject: str, cure: str) -> None:
        self.refuse_rows(column, rows, items, lambda cell: f"{subject} is {shown(cell.value)}. {cure}")

    def check_saved_headers(self) -> None:
        """Refuses a source that lacks a header which its saved reading needs, before anything is asked about it."""
        for setting in self._saved_and_unmatched():
            texts = next(
                own for name, own in self.texts[setting.table].items() if folded(name) == folded(setting.source)
            )
            has_joins = any(each.role == JOIN for each in self.given.values() if each.table == setting.table)
            if setting.is_of_column and not has_joins and folded(setting.name) not in texts:
                raise self._unmatched(setting, is_saved=True)

    def check_settings_were_used(self) -> None:
        """Refuses a flag that matched nothing, and a saved reading that needs a table or a column which is gone."""
        for first, *_ in (each for each in self.mapping.saved if each[0] not in self.used and each[0].table in TABLES):
            message = f"The saved reading has the {first.table} table {first.source}, which is not given."
            raise InputError(f"{message} {_EXPORT_AGAIN}")
        for setting in self._saved_and_unmatched():
            raise self._unmatched(setting, is_saved=True)
        for setting in (each for each in self.mapping.required if each not in self.used):
            raise self._unmatched(setting, is_saved=False)

    def _saved_and_unmatched(self) -> list[Setting]:
        saved = {each for table in self.mapping.saved for each in table if not each.option}
        gone = [replace(e, source=key[1]) for key, e in self.given.items() if e in saved and key not in self.entries]
        return [each for each in gone if each.role not in (IGNORE, "periods", FILL, NO_FILL, *FILTERS)]

    def _unmatched(self, setting: Setting, *, is_saved: bool) -> InputError:
        entries = [each for each in self.entries.values() if each.table == setting.table and not each.setting.option]
        names = [
            f'"{each.name}"'
            for each in entries
            if each.role not in STEPS and (each.role not in FILTERS or not is_saved)
        ]
        has = f"It has {', '.join(names)[:600]}." if names else "" if is_saved else "There is no such table."
        table, role, name = setting.flag
        if is_saved:
            table, has = (
                setting.table,
                " ".join(filter(None, (f"The saved reading needs it as {role}.", has, _EXPORT_AGAIN))),
            )
        what = f"takes no {role} here" if setting.option else f'has no column "{name}"'
        return InputError(f"{table} {what}. {has}", argument="columns")

    def unknown(self) -> list[Entry]:
        return [entry for entry in self.entries.values() if entry.role == UNKNOWN and entry.cell]
