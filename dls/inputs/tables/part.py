"""One source's table with its share of the mapping. Detecting fills it in, and applying only reads it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from dls.inputs.reading import Entry, Reading
from dls.inputs.sources.column import Column, Factorized, Indices, Mask, first_rows, recoded, split_groups
from dls.inputs.sources.located import Cell, Cells
from dls.inputs.sources.table import Table
from dls.inputs.tables.mapping import TABLE_OPTIONS, Setting, folded
from dls.inputs.tables.spec import TableSpec


class Roles(dict[int, Entry]):
    """The entries of a table's columns by their indices, or those of the labels of its rows."""

    def all(self, *roles: str) -> list[int]:
        return [n for role in roles for n, entry in self.items() if entry.role == role]

    def one(self, *roles: str) -> int | None:
        return next(iter(self.all(*roles)), None)


@dataclass
class TierColumns:
    """Where one tier's cells stand in a row of prices. `prices` is one column, or one for each period."""

    start: int | None = None
    end: int | None = None
    discount: int | None = None
    prices: list[int] = field(default_factory=list)
    # In a grid of prices, the header that gives the tier's quantities.
    heading: Cell | None = None
    # Whether the header says that the one column of `prices` holds percentages off.
    is_share: bool = False


@dataclass(eq=False)
class Part:
    """A file, sheet or DataFrame of one table, or several files of one header that were stacked."""

    spec: TableSpec
    table: Table
    reading: Reading
    sources: list[str]
    # Each source's table as it was opened, and the range itself where there is one, which may reach past its cells.
    files: list[Table] = field(default_factory=list)
    cells: Cells | None = None
    # The decimal mark of its numbers, if anything tells.
    mark: str | None = None
    roles: Roles = field(default_factory=Roles)
    # By the distinct values of the column of measures, and by the rows of a grid that hold an option for all items.
    measures: Roles = field(default_factory=Roles)
    option_rows: Roles = field(default_factory=Roles)
    # What is said of the rows that have a value, by its folded name.
    filters: dict[str, Entry] = field(default_factory=dict)
    # The rest holds for these cells alone, so a saved reading does not keep it. First, the columns that are periods
    # or price tiers, and whether those periods are taken in their order, as their headers are no dates.
    periods: list[int] = field(default_factory=list)
    tiers: list[TierColumns] = field(default_factory=list)
    is_in_order: bool = False
    # Whether it is a price list of only quantities and prices, which was read by their places.
    is_plain: bool = False
    # The names of the columns that a join brought, and the roles in which they may rival the table's own.
    joined: set[str] = field(default_factory=set)
    rivalled: tuple[str, ...] = ()
    # For each join, its key, and the same with a blank in each row that found no match.
    unmatched: list[tuple[Column, Column]] = field(default_factory=list)
    # How many rows of the source became columns, when a grid with its periods down the side was turned.
    rows_across: int = 0
    # The rows that are headings, or sum up others.
    skipped: Mask = field(init=False)
    # How many rows were read, and which of them each row comes from once the table has another shape.
    rows_read: int = field(init=False)
    origin: Indices = field(init=False)

    def __post_init__(self) -> None:
        self.start_from(self.table)

    def start_from(self, table: Table) -> None:
        """Takes these as the rows that were read."""
        self.table, self.rows_read, self.origin = table, table.height, np.arange(table.height)
        self.skipped = np.zeros(table.height, bool)

    def reshape(self, table: Table, rows: Indices) -> None:
        """Takes a table whose rows come from these rows of the present one."""
        self.table, self.origin, self.skipped = table, self.origin[rows], self.skipped[rows]

    @property
    def source(self) -> str:
        return self.sources[0]

    def column(self, *roles: str) -> Column | None:
        n = self.roles.one(*roles)
        return None if n is None else self.table.columns[n]

    def columns(self, *roles: str) -> list[Column]:
        return [self.table.columns[n] for n in self.roles.all(*roles)]

    def index_of(self, name: str) -> int | None:
        return next((n for n, column in enumerate(self.table.columns) if folded(column.name) == folded(name)), None)

    def split(self, name: str) -> tuple[int, str] | None:
        """Reads "Status: Draft" as a column and a value. Either may hold a colon of its own."""
        cuts = [at for at, letter in enumerate(name) if letter == ":"]
        return next(
            ((n, name[at + 1 :].strip()) for at in cuts[::-1] if (n := self.index_of(name[:at])) is not None), None
        )

    def codes(self) -> Factorized:
        """Each row's item code, with its variant behind it."""
        first, *variants = (column.codes for column in self.columns("item", "variant"))
        if not variants:
            return first
        groups = split_groups(first.indices, *(each.indices for each in variants))
        parts = [[values[n] if n >= 0 else "" for n in at[first_rows(groups)]] for at, values in (first, *variants)]
        return recoded(groups, [" ".join(filter(None, code)) for code in zip(*parts, strict=True)])

    def said(self, name: str) -> str | None:
        return self.reading.said(self.spec.name, name, self.source)

    def given(self, *roles: str) -> Iterator[Setting]:
        """The settings with these roles that the user or a saved reading has for this source."""
        own = (each for key, each in self.reading.given.items() if key[:2] == (self.spec.name, self.source.casefold()))
        return iter([each for each in own if each.role in roles])

    def setting(self, name: str, role: str) -> Setting:
        return Setting(self.spec.name, name, role, self.source)

    def enter(self, name: str, role: str, cell: Cell, choices: Sequence[str]) -> Entry:
        return self.reading.enter(Entry(self.spec.name, name, role, self.source, cell, choices))

    def propose(self, option: str, value: str, cell: Cell | None = None) -> Entry:
        """Enters an option of the table, unless it is given. Only a shape serves next month too."""
        choices = self.spec.shapes if option == "shape" else list(TABLE_OPTIONS[option])
        entry = self.enter(f"({option})", value, cell or self.table.columns[0].title, choices)
        entry.is_passing = option != "shape"
        return entry

    def option(self, option: str) -> str | None:
        """The value of an option of the table, if it was given or proposed."""
        key = self.setting(f"({option})", "").key
        if key not in self.reading.entries and key in self.reading.given:
            self.propose(option, "")
        return entry.role if (entry := self.reading.entries.get(key)) else None
