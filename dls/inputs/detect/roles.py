"""Proposes each column's role. The values say which roles it can have, and the header chooses among those.

All of a table's roles are settled together. Where two columns are as good as each other, or a header is only partly
understood, the user is asked.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from dls.inputs.detect.profile import Profile
from dls.inputs.reading import DoubtError, Entry
from dls.inputs.sources.column import Column
from dls.inputs.sources.located import Cell
from dls.inputs.sources.table import Table
from dls.inputs.tables.mapping import IGNORE, UNKNOWN
from dls.inputs.tables.part import Part, Roles
from dls.inputs.tables.spec import Holds, Match, Strength, TableSpec
from dls.inputs.values import labels
from dls.inputs.values.words import words

_IN_WORDS = {
    "item": "item code",
    "due_now": "quantity that arrives in period 1. For later ones, give a table of open orders",
    "past_due": "demand that is past due",
    "delivered": "quantity that is already delivered",
    "period_end": "last day of a range, over which the quantity is spread",
    "per": "number of units that a price is for",
}
# Several columns that the user gives one of these roles add up.
_ADDING_UP = ("quantity", "opening_stock")
# Roles that a question offers only for values with this property, or not at all.
_OFFERED_IF = {"status": "are_few", "kind": "are_few", "item": "not is_constant", "year": "are_years"}
_NOT_OFFERED = (IGNORE, "periods", "start", "day", "effort", "allow_overrun", "periods_per_year", "show_recursion")


def _is_other_word(option: str, profile: Profile) -> bool:
    """Two options have everyday names. A Discount in figures is a rate, and a Space in words is a place."""
    return (option == "discount" and profile.is_figures) or (option == "space" and profile.is_text)


@dataclass
class Candidate:
    """A column or a labelled row, with the role that suits it best when it is judged alone."""

    name: str
    label: Cell
    profile: Profile
    role: str = IGNORE
    strength: Strength = Strength.NONE
    rank: float = 0.0
    match: Match | None = None

    @classmethod
    def of(cls, column: Column, spec: TableSpec) -> "Candidate":
        return cls(column.name, column.label, Profile(column)).judged(spec)

    def judged(self, spec: TableSpec) -> "Candidate":
        title, profile = self.label.value, self.profile
        self.role = UNKNOWN if not (profile.is_blank or profile.is_text or profile.counts_rows) else IGNORE
        if (own := spec.option_of(title)) and not _is_other_word(own, profile):
            # In a table without periods, only our own label means a receipt in every period.
            if own != "receipts" or spec.name == "demand" or labels.is_own_label(title):
                self.role, self.strength = own, Strength.CERTAIN
        if not self.strength and (match := next(filter(self._fits, spec.matches(title)), None)):
            self.role, self.strength, self.rank, self.match = match.role.name, match.strength, match.rank, match
            if not self.is_sure and (misspelt := labels.nearest_option(title, 0.88)):
                self.role = spec.option_of(misspelt.label) or self.role
        if self.role == "min_order" and profile.is_in_money:
            self.role = "min_line_value"
        return self

    def _fits(self, match: Match) -> bool:
        profile, when = self.profile, match.header.when
        if profile.is_blank:
            return match.is_whole
        holds = match.header.holds or match.role.holds
        if not holds & (profile.may_hold if "date" in when else profile.holds):
            return False
        # Ticks are no figures, but a time of one period or none looks like them.
        needs_figures = holds in Holds.NUMBER and match.role.name not in (IGNORE, "lead_time", "shelf_life")
        is_question = words(self.label.value)[:1] == ("is",)
        is_ruled_out = needs_figures and (is_question or not match.is_whole) and profile.are_ticks
        return not is_ruled_out and (not when or profile.has(when))

    @property
    def is_sure(self) -> bool:
        return self.strength >= Strength.LIKELY and not (self.match and self.match.header.asks)

    @property
    def is_whole(self) -> bool:
        return self.strength >= Strength.WHOLE

    @property
    def is_free(self) -> bool:
        """Whether nothing is known of its header."""
        return self.role in (IGNORE, UNKNOWN) and self.match is None

    @property
    def score(self) -> tuple[Strength, float]:
        return self.strength, round(self.rank, 1)

    def favour(self, role: str, bonus: float = 0) -> None:
        """Gives it a role on evidence from outside the column, such as the demand's codes in it."""
        self.rank = bonus + (self.rank if self.role == role else 0)
        self.role, self.strength, self.match = role, max(self.strength, Strength.WHOLE), None

    def allowed(self, spec: TableSpec) -> list[str]:
        """The roles that its values allow: first those that the header hints at, and last those that any code fits."""
        profile, hinted = self.profile, {each.role.name for each in spec.matches(self.label.value)}
        fitting = [name for name in spec.roles_for(profile.may_hold) if name not in _NOT_OFFERED and profile.sample]
        offered = [name for name in fitting if name not in _OFFERED_IF or profile.has(_OFFERED_IF[name])]
        return sorted(offered, key=lambda name: name not in hinted)


class Candidates(dict[int, Candidate]):
    """A table's candidates by the index of their column, or of their label."""

    @classmethod
    def of(cls, table: Table, spec: TableSpec, columns: Iterable[int] | None = None) -> "Candidates":
        return cls(
            {n: Candidate.of(table.columns[n], spec) for n in (range(table.width) if columns is None else columns)}
        )

    @classmethod
    def of_part(cls, part: Part, columns: Iterable[int] | None = None) -> "Candidates":
        """A column that a join brought gets only a role that is sure, and that none of the table's own has."""
        found = cls.of(part.table, part.spec, columns)
        own = {each.role for each in found.values() if each.is_sure and each.name not in part.joined}
        for each in (each for each in found.values() if each.name in part.joined):
            if (
                not each.is_sure
                or each.role == "kind"
                or (each.role in own and each.role not in (*part.spec.repeated, *part.rivalled))
            ):
                each.role, each.strength = IGNORE, Strength.HARMLESS
        return found

    def having(self, *roles: str) -> list[int]:
        return [n for n, each in self.items() if each.role in roles]

    def sure(self, *roles: str) -> list[int]:
        """The columns that have values, and surely one of these roles."""
        return [n for n in self.having(*roles) if self[n].is_sure and not self[n].profile.is_blank]


def in_words(role: str) -> str:
    return _IN_WORDS.get(role, role.replace("_", " "))


def settle(part: Part, spec: TableSpec, found: Candidates, idle: Collection[str] = ()) -> Roles:
    """Enters the roles. `idle` are those that this input has no use for, so that no doubt about them matters."""
    roles, choices = Roles(), list(spec.roles)
    taken = {each.role for each in found.values() if each.strength is Strength.CERTAIN}
    for n, each in found.items():
        entry = Entry(
            spec.name, each.name, IGNORE if each.role in idle else each.role, part.source, each.label, choices
        )
        entry.samples, entry.allowed = each.profile.shown, [role for role in each.allowed(spec) if role not in taken]
        entry.is_passing = each.profile.is_blank or each.role in idle or (not each.is_sure and each.role != IGNORE)
        roles[n] = part.reading.enter(entry)
    for role in dict.fromkeys(entry.role for entry in roles.values()):
        if role not in (IGNORE, UNKNOWN):
            _settle_role(part, found, roles, role, may_repeat=role in spec.repeated)
    return roles


def _settle_role(part: Part, found: Candidates, roles: Roles, role: str, *, may_repeat: bool) -> None:
    def standing(n: int) -> tuple[bool, bool, bool, tuple[Strength, float]]:
        is_sure = found[n].is_sure or roles[n].is_fixed
        return roles[n].is_said, is_sure and not found[n].profile.is_blank, is_sure, found[n].score

    reading, (best, *others) = part.reading, sorted(roles.all(role), key=standing, reverse=True)
    for n in (n for n in (best, *others) if not standing(n)[2]):
        roles[n].change(IGNORE)
        if not (n != best and roles[best].is_said) and not found[n].profile.is_zero:
            rival = "firm_demand" if "order" in words(roles[n].name) else "delivered"
            rivals = [rival] * (role == "quantity" and n != best and rival in roles[n].choices)
            reading.ask_about(roles[n], f"may be the {in_words(role)}.", role, IGNORE, *rivals)
    if may_repeat or roles[best].role != role:
        return
    if (twins := [n for n in others if roles[n].is_said]) and role not in _ADDING_UP:
        cure = "For a code in two parts, give the second the role variant." if role == "item" else "Keep one."
        message = f'"{roles[best].name}" and "{roles[twins[0]].name}" are both set to {role}. {cure}'
        raise reading.stop(found[twins[0]].label, message, [])
    # A new column never displaces the one that a saved reading has without a question.
    tied = [n for n in others if (standing(n) == standing(best) or roles[n].is_fixed) and standing(n)[1]]
    tied = [] if roles[best].is_said else tied
    for n in (n for n in others if roles[n].role == role and not roles[n].is_said):
        roles[n].role, roles[n].remark = IGNORE, f'"{roles[best].name}" is the {in_words(role)}.'
    if tied:
        names = [f'"{roles[n].name}"' for n in (best, *tied)]
        both = f"both {names[0]} and {names[1]}" if len(names) == 2 else f"each of {', '.join(names)}"
        choices = [choice for n in (best, *tied) for choice in roles[n].as_(role)]
        reading.ask(found[tied[0]].label, f"{both} could be the {in_words(role)}.", choices)


def missing(part: Part, roles: Roles, what: str, *wanted: str, hint: str = "", codes: Iterable[str] = ()) -> DoubtError:
    """The error for a role that no column has. It offers the columns whose values allow it, the unknown ones first.

    For a key, `codes` are its values in the other tables. The column that holds the most of them leads.
    """
    unused, known = [n for n in roles.all(UNKNOWN, IGNORE) if not roles[n].is_said], set(codes)
    if known:
        unused.sort(key=lambda n: -len(known.intersection(part.table.columns[n].codes.values)))
    free = [roles[n] for n in unused]
    others = [each for each in roles.values() if each.role not in (IGNORE, UNKNOWN, "item") and not each.is_said]
    fitting = [(each, role) for role in wanted for each in (free or others) if role in each.allowed]
    cure = f"If a column holds the {what}, say which." if fitting else f"Add a column headed {what.capitalize()}."
    choices = [choice for each, role in fitting for choice in each.as_(role)]
    return part.reading.stop(part.table.columns[0].title, f"the table has no {what}. {hint}{cure}", choices)
