"""The parts from which a table is described: its roles, what each may hold, and the headers that suggest each."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import Flag, IntEnum, auto
from functools import cached_property, lru_cache
from typing import NamedTuple

from dls.inputs.tables.mapping import IGNORE
from dls.inputs.values import labels
from dls.inputs.values.units import CURRENCY_WORDS, UNIT_WORDS, stated, without_stated_unit
from dls.inputs.values.words import words
from dls.workbook.cells import Value

# Words that any header may hold without changing what it means.
_PLAIN = UNIT_WORDS.union(CURRENCY_WORDS, "of in for per by a an at is item line unit piece percent pct our my".split())
# Words that rule out a role of figures, unless its pattern has them: such a column holds keys or ticks.
_OF_KEYS = frozenset({"id", "code", "type", "flag", "barcode", "sequence"})
_OF_YEARLY_RATE = frozenset("holding cost rate stock year per a percent pct".split())


class Holds(Flag):
    """What a column's values can be. One column may be several of these: 1 is a whole number and a flag."""

    NOTHING = 0
    KEY = auto()
    TEXT = auto()
    DATE = auto()
    WHOLE = auto()
    DECIMAL = auto()
    SHARE = auto()
    MONEY = auto()
    FLAG = auto()
    QUANTITY = WHOLE | DECIMAL
    AMOUNT = QUANTITY | MONEY
    NUMBER = AMOUNT | SHARE
    CODE = KEY | TEXT | QUANTITY
    ANY = CODE | NUMBER | DATE | FLAG


class Strength(IntEnum):
    """How well a header speaks for a role. A stronger match always wins, and a HINT is asked about."""

    NONE = 0
    HINT = 1
    LIKELY = 2
    # A word such as "weight" or "note", in a header that is not wholly understood.
    HARMLESS = 3
    WHOLE = 4
    # One of our own labels, or a column that holds the other tables' codes.
    CERTAIN = 5


@dataclass(frozen=True)
class Header:
    """A pattern of headers: one word of each group in `needs`, as in "min order|qty", and any of `also`.

    A header that has other words too gets the strength `partly`. So does any header, if `needs` is empty. Among
    matches of one strength, the higher `rank` wins. `when` names a property that the column's profile must have.
    """

    needs: str
    also: str = ""
    rank: float = 3
    partly: Strength = Strength.NONE
    holds: Holds | None = None
    when: str = ""
    # Whether even a whole match is asked about.
    asks: bool = False
    unless: str = ""

    @cached_property
    def groups(self) -> list[frozenset[str]]:
        return [frozenset(group.split("|")) for group in self.needs.split()]

    def other_words(self, found: frozenset[str]) -> frozenset[str] | None:
        """The words that the pattern does not explain, or None if the header does not match it."""
        if not all(group & found for group in self.groups) or found.intersection(self.unless.split()):
            return None
        return found.difference(_PLAIN, self.also.split(), *self.groups)


class Role:
    """What a column can be to a plan. `meaning` says so in a buyer's words, and `holds` which values it takes."""

    def __init__(self, name: str, meaning: str, holds: Holds, *headers: Header, not_with: str = "") -> None:
        self.name, self.meaning, self.holds, self.headers = name, meaning, holds, headers
        # Words that rule the role out in a header that is only partly understood.
        self.not_with = frozenset(not_with.split()) | (_OF_KEYS if holds in Holds.NUMBER else frozenset())

    def known_by(self, *headers: Header) -> "Role":
        """The same role under other patterns, for a table in which headers mean something else."""
        return Role(self.name, self.meaning, self.holds, *headers, not_with=" ".join(self.not_with))


class Match(NamedTuple):
    """How well a header fits a pattern of a role. `is_whole` if the pattern explains all of its words."""

    strength: Strength
    rank: float
    role: Role
    header: Header
    is_whole: bool


@dataclass(frozen=True, eq=False)
class TableSpec:
    """The description of one kind of table. Flags, drop-downs, questions and the manual's tables come from it."""

    name: str
    listed: Sequence[Role]
    # The roles that several columns may have, and the shapes that the table may come in.
    repeated: Collection[str] = ()
    shapes: Sequence[str] = ("lines",)
    # The options whose own labels and synonyms it takes, whatever the values.
    options: Collection[str] = ()

    @cached_property
    def roles(self) -> dict[str, Role]:
        """By name, with `ignore` last. A role that is listed twice has the patterns of both."""
        in_order = sorted(self.listed, key=lambda role: role.name == IGNORE)
        return {role.name: next(each for each in in_order if each.name == role.name) for role in in_order}

    @lru_cache(maxsize=8192)  # noqa: B019  (the specs live as long as the program)
    def matches(self, title: Value) -> list[Match]:
        """The patterns that a header fits, the strongest first."""
        said, found = frozenset(words(without_stated_unit(title))), []
        for role, header in ((each, header) for each in self.listed for header in each.headers):
            if (others := header.other_words(said)) is not None and not others & role.not_with:
                is_whole = bool(header.groups) and not others
                partly = header.partly or (Strength.HARMLESS if role.name == IGNORE else Strength.NONE)
                rank = header.rank + len(header.groups) / 100  # the more particular of two patterns comes first
                found.append(Match(Strength.WHOLE if is_whole else partly, rank, role, header, is_whole))
        return sorted((each for each in found if each.strength), key=lambda each: each[:2], reverse=True)

    @lru_cache(maxsize=1024)  # noqa: B019
    def roles_for(self, holds: Holds) -> list[str]:
        """The roles that such values can have, with those that any code fits last. A decimal is no code."""
        is_no_code = holds & (Holds.DECIMAL | Holds.MONEY)
        fitting = [r for r in self.roles.values() if r.holds & holds and not (is_no_code and Holds.KEY in r.holds)]
        return [role.name for role in sorted(fitting, key=lambda role: Holds.KEY in role.holds)]

    def option_of(self, title: Value) -> str | None:
        """The role of a header that is one of the table's options by name, label or listed synonym."""
        return role if (role := own_role(title)) in self.options else None

    def role_of(self, title: Value) -> str | None:
        """The role of a header that is wholly understood, whatever the values."""
        whole = (each.role.name for each in self.matches(title) if each.is_whole and not each.header.asks)
        return self.option_of(title) or next(whole, None)

    def knows(self, title: Value) -> bool:
        return self.role_of(title) is not None


def own_role(title: Value) -> str | None:
    """The role of a header that is the name, the label or a listed synonym of an option."""
    option, said, found = labels.option_for(title), stated(title), set(words(title))
    if option is None:
        is_yearly_rate = "holding" in found and said.is_percent and "year" in (said.time, said.per_time)
        return "yearly_holding_rate" if is_yearly_rate and found <= _OF_YEARLY_RATE else None
    if option.name == "min_order" and said.currency:
        return "min_line_value"
    return (
        "pack_size" if option.name == "order_multiple" and "pack" in words(without_stated_unit(title)) else option.name
    )
