"""Proposes the joins of a table: which other table shares a key with it, and has a column that it needs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from dls.inputs.cures import how_to_give_a_lookup
from dls.inputs.detect.keys import LEAST_CODE
from dls.inputs.detect.profile import Profile
from dls.inputs.detect.roles import Candidates
from dls.inputs.reading import Reading
from dls.inputs.sources.column import Column
from dls.inputs.sources.table import Table
from dls.inputs.tables.joins import join, matching_rows
from dls.inputs.tables.mapping import JOIN, Setting, folded
from dls.inputs.tables.part import Part
from dls.inputs.tables.spec import Holds
from dls.inputs.values.words import words

# What a table takes from a sheet that nobody has asked it to join, if it has no column of its own for it.
_WANTED = {"demand": ("period", "status", "cancelled"), "prices": ("supplier",)}
_WANTED["open_orders"] = _WANTED["demand"]
_OF_ROW_NUMBERS = {"id", "row", "line", "index", "sequence", "position", "record", "unnamed"}


@dataclass
class Lookup:
    """A table that may lend its columns. `top` is its start, which tells whether the rest is worth reading."""

    name: str
    top: Table
    load: Callable[[], Table]
    # Whether the user gave it to be joined, and whether it serves as a table of its own, so that only they can join it.
    is_given: bool = False
    is_taken: bool = False
    # The tables that share a key with it and lack one of its columns, and those that it has been joined to.
    needed_by: set[str] = field(default_factory=set)
    serves: set[str] = field(default_factory=set)

    @cached_property
    def table(self) -> Table:
        return self.load()

    def index_of(self, name: str) -> int | None:
        return next((n for n, each in enumerate(self.top.columns) if folded(each.name) == folded(name)), None)

    def column(self, name: str) -> Column:
        return next(each for each in self.table.columns if folded(each.name) == folded(name))


def propose_joins(part: Part, lookups: Sequence[Lookup]) -> None:
    """Applies the joins that are given, and then those that a shared key makes plain."""
    lookups = [each for each in lookups if each.name not in part.sources]
    for setting in part.given(JOIN):
        _join_as_given(part, setting, lookups)
    said = [each.name for each in (*part.reading.mapping.settings, *part.reading.given.values()) if each.role == JOIN]
    waiting = [each for each in lookups if not each.is_taken and not any(_ways(name, None, [each]) for name in said)]
    while part.table.has_header and (lookup := next((each for each in waiting if _keys(part, each)), None)):
        waiting.remove(lookup)
        (key, other), *rivals = pairs = _keys(part, lookup)
        if rivals:
            ways = [part.setting(_name(*pair, lookup), JOIN) for pair in pairs]
            raise part.reading.stop(key.title, f"{lookup.name} could be joined by more than one key.", ways)
        _join(part, _name(key, other, lookup), key, lookup, other)


def _name(key: Column, other: Column, lookup: Lookup) -> str:
    return f"{key.name}{f': {other.name}' * (folded(key.name) != folded(other.name))} in {lookup.name}"


def _join(part: Part, name: str, key: Column, lookup: Lookup, other: Column) -> None:
    part.enter(name, JOIN, key.title, [JOIN])
    join(part, key, lookup.table, other)
    part.rivalled = ("period",) if lookup.is_given else part.rivalled
    part.reading.decide(key.title, f'each row got the columns of the row of {lookup.name} that has its "{key.name}".')
    lookup.serves.add(part.spec.name)


def _ways(name: str, part: Part | None, lookups: Sequence[Lookup]) -> list[tuple[str, Lookup, str]]:
    """What "key: other key in file" can mean. Next month the file may have another name, so that only narrows it."""
    spec, _, source = name.rpartition(" in ")
    for keys, only in ((spec, source), (name, ""), (spec, "")):
        cuts = [(keys, keys), *((keys[:at], keys[at + 1 :].strip()) for at, sign in enumerate(keys) if sign == ":")]
        named = [each for each in lookups if not only or folded(each.name) == folded(only)]
        found = [(own, each, other) for own, other in cuts for each in named if each.index_of(other) is not None]
        if found := [way for way in found if part is None or part.index_of(way[0]) is not None]:
            return found
    return []


def _join_as_given(part: Part, setting: Setting, lookups: Sequence[Lookup]) -> None:
    ways = _ways(setting.name, part, lookups)
    if len(ways) > 1:
        ways = [way for way in ways if Profile(way[1].column(way[2])).is_unique] or ways
        ways = [way for way in ways if way[1].is_given] or ways
    found = [(part.table.columns[part.index_of(own) or 0], lookup.column(other), lookup) for own, lookup, other in ways]
    if len(found) > 1:
        choices = [part.setting(_name(*each), JOIN) for each in found]
        raise part.reading.stop(found[0][0].title, f'several tables have "{setting.name}". Name one instead.', choices)
    for key, other, lookup in found:
        _join(part, setting.name, key, lookup, other)
    if not found and len(part.reading.texts[part.spec.name]) == 1:
        tables = "; ".join(f"{each.name} has {', '.join(c.name for c in each.top.columns[:12])}" for each in lookups)
        cure = tables[:600] or f"If you have such a table, {how_to_give_a_lookup(part.reading.asker)}"
        raise part.table.refusal(f'no other table can be joined by "{setting.name}". Both need that column. {cure}.')


def shared_keys(table: Table, lookup: Lookup, is_alike: bool) -> Iterator[tuple[Column, Column]]:
    """The pairs of columns in which most rows find one row of the lookup: those of one name, or else the others."""
    for top in (each for each in lookup.top.columns if each.title.value is not None):
        keys = [each for each in table.columns if (words(each.name) == words(top.name) != ()) == is_alike]
        profile = Profile(top)
        if keys and profile.holds & Holds.CODE and not profile.is_dates and not profile.looks_like_money:
            other = lookup.column(top.name)
            if 2 * len(other.codes.values) > len(other) and (is_alike or Profile(other).is_unique):
                keys = [each for each in keys if each.title.value is not None and not each.is_blank.all()]
                yield from (
                    (key, other) for key in keys if (matching_rows(key, other)[~key.is_blank] >= 0).mean() > 0.5
                )


def needed_keys(part: Part, lookup: Lookup) -> list[tuple[Column, Column]]:
    """The keys of one name by which a table could get a column that it needs, such as its dates."""
    if not {words(each.name) for each in part.table.columns} & {words(each.name) for each in lookup.top.columns}:
        return []
    own = Candidates.of(part.table, part.spec, range(min(part.table.width, 60)))
    other = Candidates.of(lookup.top, part.spec)
    is_wanted = any(other.sure(role) and not own.sure(role) for role in _WANTED.get(part.spec.name, ()))
    pairs = shared_keys(part.table, lookup, True) if is_wanted and not other.sure("quantity", "price") else ()
    pairs = (pair for pair in pairs if not _only_numbers_rows(pair[1]))
    return [(key, other) for key, other in pairs if part.spec.role_of(key.title.value) in (None, "order", "ignore")]


def _only_numbers_rows(column: Column) -> bool:
    """Two tables that each number their own rows, under a header such as Row or ID, share no key by that."""
    return set(words(column.name)) <= _OF_ROW_NUMBERS and Profile(column).counts_rows


def _keys(part: Part, lookup: Lookup) -> list[tuple[Column, Column]]:
    """The keys by which a lookup can be joined without being told. Small numbers match too easily for that."""
    if not lookup.is_given:
        return needed_keys(part, lookup)
    if lookup.serves - {part.spec.name} or (lookup.needed_by and part.spec.name not in lookup.needed_by):
        return []
    if alike := [pair for pair in shared_keys(part.table, lookup, True) if not _only_numbers_rows(pair[1])]:
        return [pair for pair in alike if Profile(pair[1]).is_unique] or alike
    pairs = shared_keys(part.table, lookup, False)
    return [(key, other) for key, other in pairs if min(Profile(key).numbers, default=LEAST_CODE) >= LEAST_CODE]


def check_all_joined(lookups: Sequence[Lookup], parts: Sequence[Part], reading: Reading) -> None:
    """Asks about a table that was given to be joined, but shares no key with any other beyond doubt."""
    offered = {way.name for doubt in reading.doubts for way in doubt.likely}
    for lookup in (each for each in lookups if each.is_given and not each.serves):
        pairs = [
            (part, pair) for alike in (False, True) for part in parts for pair in shared_keys(part.table, lookup, alike)
        ]
        ways = [part.setting(_name(*pair, lookup), JOIN) for part, pair in pairs]
        if offered.intersection(way.name for way in ways):
            continue
        cure = "" if ways else " No other table has its keys, spelt the same. Mend them, or leave it out."
        reading.ask(
            lookup.top.columns[0].title, f"it is not clear how {lookup.name} is joined.{cure}", ways, can_try=False
        )
