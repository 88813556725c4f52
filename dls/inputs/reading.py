"""The account of one reading: the role of each column, the decisions taken, and the doubts that are left."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum

from dls.inputs.faults import CellError, Fault
from dls.inputs.sources.located import Cell, Findings
from dls.inputs.tables.mapping import DATES, GROUPING, IGNORE, Setting, Settings, key_of
from dls.model.errors import InputError
from dls.workbook.layout import Report

# The role of a column of figures that we neither know nor know to be harmless.
UNKNOWN = "unknown"


class Asker(Enum):
    """Who started the reading, which decides how a doubt's cure is worded."""

    COMMAND = "command"
    BUTTON = "button"
    PYTHON = "python"
    # The formulas for one item take odd prices as they stand, and only warn of a misspelt option.
    FORMULA = "formula"
    ITEMS_FORMULA = "items formula"

    @property
    def is_formula(self) -> bool:
        return self in (Asker.FORMULA, Asker.ITEMS_FORMULA)


@dataclass
class Entry:
    """A column, row, sheet or value, and what it was taken for. The user may set any of `choices` instead."""

    table: str
    name: str
    where: str
    sample: str
    role: str
    choices: Sequence[str]
    is_set: bool = False
    is_in_doubt: bool = False
    remark: str = ""

    def as_(self, role: str) -> Setting:
        return Setting(self.table, self.name, role)


@dataclass(frozen=True)
class Doubt:
    """Each of `choices` would settle it. If `can_try`, they cover all that the input may mean."""

    fault: Fault
    choices: tuple[Setting, ...]
    can_try: bool


class DoubtError(CellError):
    """Nothing was planned, because the input can be read in ways that give different plans."""

    def __init__(self, faults: Sequence[Fault], reading: "Reading") -> None:
        super().__init__(faults)
        self.reading = reading
        # The As read sheet, for the button to show.
        self.report: Report | None = None


@dataclass
class Reading:
    settings: Settings = field(default_factory=Settings)
    asker: Asker = Asker.COMMAND
    entries: dict[tuple[str, str], Entry] = field(default_factory=dict)
    decisions: list[Fault] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    # Faults and warnings: of no single item, and by item.
    general: Findings = field(default_factory=Findings)
    of_item: dict[int, Findings] = field(default_factory=lambda: defaultdict(Findings))

    def enter(self, table: str, name: str, where: str, sample: str, role: str, choices: Sequence[str]) -> Entry:
        """What the user has set beats `role`."""
        chosen = self.settings.role(table, name)
        entry = Entry(table, name, where, sample, chosen or role, choices, chosen is not None)
        self.entries[key_of(table, name)] = entry
        if chosen is not None and chosen not in choices:
            entry.is_in_doubt = True
            message = f'"{name}" cannot have the role {chosen}. Its roles are {", ".join(choices)}.'
            raise DoubtError([Fault(where, message)], self)
        return entry

    def decide(self, cell: Cell, message: str) -> None:
        """Something that a buyer would do too. It is listed, and is no warning."""
        self.decisions.append(cell.fault(message))

    def ask(self, cell: Cell, message: str, choices: Sequence[Setting], *, can_try: bool = True) -> None:
        """A doubt about a whole table. Reading goes on, so that the other doubts are found too."""
        self.doubts.append(Doubt(self.question(cell, message, choices), tuple(choices), can_try))

    def ask_of(self, item: int, cell: Cell, message: str, choices: Sequence[Setting]) -> None:
        """A doubt that stops one item alone."""
        if not self.of_item[item].faults:
            self.of_item[item].faults.append(self.question(cell, message, choices))
            self.mark(choices)

    def stop(self, cell: Cell, message: str, choices: Sequence[Setting]) -> DoubtError:
        """The error for a doubt past which nothing can be read."""
        self.ask(cell, message, choices, can_try=False)
        return self.error(self.doubts)

    def error(self, doubts: Sequence[Doubt], faults: Sequence[Fault] = ()) -> DoubtError:
        self.doubts = list(doubts)
        for doubt in doubts:
            self.mark(doubt.choices)
        return DoubtError([*(doubt.fault for doubt in doubts), *faults], self)

    def mark(self, choices: Sequence[Setting]) -> None:
        for choice in choices:
            if (entry := self.entries.get(choice.key)) and not entry.is_set:
                entry.is_in_doubt = True

    def question(self, cell: Cell, message: str, choices: Sequence[Setting]) -> Fault:
        if not choices:
            return cell.fault(message)
        cures = " or ".join(self._cure(choice) for choice in choices[:8])
        opening = "On the As read sheet, set" if self.asker is Asker.BUTTON else "Give"
        opening = "Add to the options the row" if self.asker.is_formula else opening
        if all(choice.role == IGNORE for choice in choices):
            opening = f"To plan without it, {opening[0].lower()}{opening[1:]}"
        return cell.fault(f"{message} {opening} {cures}.")

    def _cure(self, choice: Setting) -> str:
        table, name, role = choice.table, choice.name, choice.role
        if self.asker is Asker.BUTTON:
            return f'"{name}" to {role}'
        if table == DATES:
            argument = "period" if name == GROUPING else "dates"
            cures = {Asker.COMMAND: f"--{argument} {role}", Asker.PYTHON: f'{argument}="{role}"'}
            return cures.get(self.asker, f'{argument}, "{role}"')
        if self.asker is Asker.COMMAND:
            quote = "'" if any(sign in name for sign in '"$`\\!') and "'" not in name else '"'
            return f"--column {table}.{role}={quote}{name}{quote}"
        return f'columns={{"{table}.{role}": "{name}"}}' if self.asker is Asker.PYTHON else f'{table}.{role}, "{name}"'

    def check_settings_were_used(self) -> None:
        for setting in self.settings.required:
            if setting.key not in self.entries:
                names = ", ".join(f'"{e.name}"' for e in self.entries.values() if e.table == setting.table)
                has = f"It has {names[:600]}." if names else "There is no such table."
                raise InputError(f'{setting.table} has no column "{setting.name}". {has}', argument="columns")

    def unknown(self) -> list[Entry]:
        return [entry for entry in self.entries.values() if entry.role == UNKNOWN]
