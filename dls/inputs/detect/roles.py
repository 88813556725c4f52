"""Gives each column its role: what the user has set, or else what its header and its values agree on.

All of a table's roles are settled together. Where two columns are as good as each other, or a header is only partly
understood, the user is asked.
"""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Literal

from dls.inputs.detect.profile import Holds, Profile
from dls.inputs.reading import UNKNOWN, Entry, Reading
from dls.inputs.sources.located import Cell
from dls.inputs.sources.table import Table
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.values import labels
from dls.inputs.values.units import CURRENCY_WORDS, UNIT_WORDS, without_stated_unit
from dls.inputs.values.words import words
from dls.model import wording
from dls.workbook.cells import Value, column_letters

# Words that any header may hold without changing what it means.
_PLAIN = (
    frozenset("of in for per by a an at is item line unit piece percent pct our my".split())
    | UNIT_WORDS
    | CURRENCY_WORDS
)
# A header that is wholly understood beats a harmless word in it, which beats one that is partly understood.
_WHOLE, _HARMLESS, _TAKEN, _ASKED = 30.0, 20.0, 10.0, 0.0
_IN_WORDS = {
    "item": "item code",
    "due_now": "quantity that arrives in period 1. For later ones, give a table of open orders",
    "past_due": "demand that is past due",
    "delivered": "quantity that is already delivered",
    "per": "number of units that a price is for",
}
# Several columns that the user gives one of these roles add up.
_ADDING_UP = ("quantity", "opening_stock")


@dataclass(frozen=True)
class Rule:
    """A header has one word of each group in `needs`, as in "min order|qty", and may have those of `also`.

    `partly` says what becomes of a header that has other words too. Unless `is_sure`, any match is asked about.
    """

    role: str
    needs: str
    also: str = ""
    holds: Holds = Holds.NUMBERS
    weight: float = 3.0
    partly: Literal["ask", "take", "no"] = "ask"
    is_sure: bool = True
    test: Callable[[Profile], bool] | None = None
    # For a harmless column: whether it may differ between one item's rows.
    may_vary: bool = True
    # A word that rules the header out.
    unless: str = ""

    @cached_property
    def groups(self) -> list[frozenset[str]]:
        return [frozenset(group.split("|")) for group in self.needs.split()]

    @cached_property
    def allowed(self) -> frozenset[str]:
        return _PLAIN.union(self.also.split(), *self.groups)

    def understands(self, found: frozenset[str]) -> bool:
        return bool(self.groups) and found <= self.allowed

    def score(self, found: frozenset[str]) -> float | None:
        if not all(group & found for group in self.groups) or self.unless in found:
            return None
        weight = self.weight + 0.01 * len(self.groups)
        if not self.groups:  # known by its values alone
            return _TAKEN + weight
        if self.understands(found):
            return _WHOLE + weight
        if self.role == IGNORE:
            return _HARMLESS + weight
        return {"ask": _ASKED + weight, "take": _TAKEN + weight, "no": None}[self.partly]


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The rules of one kind of table."""

    table: str
    rules: Sequence[Rule]
    # The role that a header has beyond doubt, whatever the values: one of our own labels.
    own: Callable[[Value, Profile | None], str | None] = lambda *_: None
    # Roles that several columns may have, and further ones that only the user gives.
    repeated: Collection[str] = ()
    others: Sequence[str] = ()
    # What a column of numbers or dates is when nothing is known of it.
    unknown: str = UNKNOWN

    @cached_property
    def roles(self) -> list[str]:
        return [*dict.fromkeys([*(r.role for r in self.rules if r.role != IGNORE), *self.others]), IGNORE]

    def role_of(self, title: Value) -> str | None:
        """By a header that is wholly understood, whatever the values."""
        found = _words_of(title)
        whole = (rule.role for _, rule in _matches(self, title) if rule.is_sure and rule.understands(found))
        return self.own(title, None) or next(whole, None)

    def knows(self, title: Value) -> bool:
        return self.role_of(title) is not None


@lru_cache(maxsize=4096)
def _words_of(title: Value) -> frozenset[str]:
    return frozenset(words(without_stated_unit(title)))


@lru_cache(maxsize=4096)
def _matches(vocabulary: Vocabulary, title: Value) -> list[tuple[float, Rule]]:
    found = _words_of(title)
    scored = ((rule.score(found), rule) for rule in vocabulary.rules)
    return sorted(((score, rule) for score, rule in scored if score is not None), key=lambda pair: -pair[0])


@dataclass
class Candidate:
    """A column, or a labelled row."""

    name: str
    label: Cell
    profile: Profile
    role: str = IGNORE
    score: float = 0.0
    rule: Rule | None = None

    @property
    def is_sure(self) -> bool:
        return self.score >= _TAKEN and (self.rule is None or self.rule.is_sure)

    @property
    def is_whole(self) -> bool:
        return self.score >= _WHOLE

    def judge(self, vocabulary: Vocabulary) -> "Candidate":
        holds = self.profile.holds
        if own := vocabulary.own(self.label.value, self.profile):
            self.role, self.score = own, _WHOLE + 10
            return self
        is_figures = holds in Holds.NUMBERS | Holds.DATES and not self.profile.counts_rows
        self.role = vocabulary.unknown if is_figures else IGNORE
        for score, rule in _matches(vocabulary, self.label.value):
            fits = holds in rule.holds or (holds is Holds.NOTHING and rule.understands(_words_of(self.label.value)))
            if fits and (rule.test is None or holds is Holds.NOTHING or rule.test(self.profile)):
                self.role, self.score, self.rule = rule.role, score, rule
                break
        if self.rule and not self.is_sure and (misspelt := labels.nearest_option(self.label.value, 0.88)):
            self.role = vocabulary.own(misspelt.label, self.profile) or self.role
        return self

    def favour(self, role: str, bonus: float) -> None:
        """For evidence from outside the column, such as the demand's codes in it."""
        self.score = (self.score if self.role == role else _WHOLE) + bonus
        self.role, self.rule = role, None


def column_candidates(
    table: Table, vocabulary: Vocabulary, columns: Sequence[int] | None = None
) -> dict[int, Candidate]:
    titles = table.titles()
    columns = range(table.width) if columns is None else columns
    counts = Counter(wording.label(titles[n]).casefold() for n in columns)
    found = {}
    for n in columns:
        name, place = wording.label(titles[n]), int(table.places[n])
        if titles[n] is None or counts[name.casefold()] > 1:
            where = f"row {place}" if table.is_turned else f"column {column_letters(max(place, 1))}"
            name = where if titles[n] is None else f"{name} ({where})"
        found[n] = Candidate(name, table.label(n), Profile(table.columns[n])).judge(vocabulary)
    return found


@dataclass
class Roles:
    """By the candidates' keys, which for a table are its columns."""

    reading: Reading
    candidates: Mapping[int, Candidate]
    entries: dict[int, Entry] = field(default_factory=dict)

    def all(self, role: str) -> list[int]:
        return [n for n, entry in self.entries.items() if entry.role == role]

    def one(self, *roles: str) -> int | None:
        return next((n for role in roles for n in self.all(role)), None)

    def is_set(self, n: int) -> bool:
        return self.entries[n].is_set

    def change(self, n: int, role: str, remark: str = "") -> None:
        """Unless the user has set it."""
        if not self.is_set(n):
            self.entries[n].role, self.entries[n].remark = role, remark

    def ask(self, n: int, message: str, *roles: str, can_try: bool = True) -> None:
        if not self.is_set(n):
            choices = [self.entries[n].as_(role) for role in roles]
            self.reading.ask(self.candidates[n].label, f'"{self.entries[n].name}" {message}', choices, can_try=can_try)

    def ask_of(self, item: int, cell: Cell, n: int, message: str, *roles: str) -> None:
        self.reading.ask_of(item, cell, message, [self.entries[n].as_(role) for role in roles])

    def missing(self, role: str, what: str, holds: Holds, cell: Cell, *alike: str) -> Exception:
        """The error for a role that no column has. It offers those that could have it."""
        free = [n for n, e in self.entries.items() if e.role in (IGNORE, UNKNOWN) and not e.is_set]
        fitting = [self.entries[n] for n in free if self.candidates[n].profile.holds in holds]
        choices = [entry.as_(each) for each in (role, *alike) for entry in fitting]
        cure = "Say which column holds it." if choices else f"Add a column headed {what.capitalize()}."
        return self.reading.stop(cell, f"the table has no {what}. {cure}", choices)


def in_words(role: str) -> str:
    return _IN_WORDS.get(role, role.replace("_", " "))


def settle(
    vocabulary: Vocabulary, candidates: Mapping[int, Candidate], reading: Reading, idle: Collection[str] = ()
) -> Roles:
    """`idle` are the roles that this input has no use for, so that no doubt about them matters."""
    roles = Roles(reading, candidates)
    for n, each in candidates.items():
        role = IGNORE if each.role in idle else each.role
        entry = reading.enter(vocabulary.table, each.name, each.label.where, each.profile.shown, role, vocabulary.roles)
        roles.entries[n] = entry
    for role in dict.fromkeys(entry.role for entry in roles.entries.values()):
        if role not in (IGNORE, UNKNOWN):
            _settle_role(roles, role, role in vocabulary.repeated)
    return roles


def _settle_role(roles: Roles, role: str, may_repeat: bool) -> None:
    candidates, entries = roles.candidates, roles.entries

    def rank(n: int) -> tuple[bool, bool, bool, float]:
        is_filled = candidates[n].profile.holds is not Holds.NOTHING
        return (
            roles.is_set(n),
            is_filled and candidates[n].is_sure,
            candidates[n].is_sure,
            round(candidates[n].score, 1),
        )

    best, *others = sorted(roles.all(role), key=rank, reverse=True)
    for n in (best, *others):
        if not roles.is_set(n) and not candidates[n].is_sure:
            is_beaten = n != best and roles.is_set(best)
            roles.change(n, IGNORE)
            if not is_beaten and not candidates[n].profile.is_zero:
                rival = ["delivered"] * (role == "quantity" and n != best and "delivered" in entries[n].choices)
                roles.ask(n, f"may be the {in_words(role)}.", role, IGNORE, *rival)
    if may_repeat or entries[best].role != role:
        return
    if (twins := [n for n in others if roles.is_set(n)]) and role not in _ADDING_UP:
        message = f'"{entries[best].name}" and "{entries[twins[0]].name}" are both set to {role}. Keep one.'
        raise roles.reading.stop(candidates[twins[0]].label, message, [])
    tied = [n for n in others if rank(n) == rank(best) and not roles.is_set(n) and rank(n)[1]]
    for n in (n for n in others if entries[n].role == role):
        roles.change(n, IGNORE, f'"{entries[best].name}" is the {in_words(role)}.')
    if tied:
        names = [f'"{entries[n].name}"' for n in (best, *tied)]
        both = f"both {names[0]} and {names[1]}" if len(names) == 2 else f"each of {', '.join(names)}"
        choices = [entries[n].as_(role) for n in (best, *tied)]
        roles.reading.ask(candidates[tied[0]].label, f"{both} could be the {in_words(role)}.", choices)
