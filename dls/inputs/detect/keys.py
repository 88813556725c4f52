"""Finds the column that ties a table to the others: the one that shares their values, whatever its header."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from dls.inputs.detect.roles import Candidate, Candidates
from dls.inputs.sources.table import Table
from dls.inputs.tables.item_list import ItemList
from dls.inputs.tables.mapping import IGNORE, UNKNOWN, folded
from dls.inputs.tables.roles import ITEM_NAME
from dls.model import wording

# Whole numbers below this, under a header that does not say code, are more likely quantities.
LEAST_CODE = 1000


@dataclass
class Neighbours:
    """The other tables of the input, in which a table's keys may be found again."""

    tables: Sequence[Table]

    @cached_property
    def codes(self) -> set[str]:
        """Their texts, and the numbers of each one's first column."""
        columns = [each for table in self.tables for n, each in enumerate(table.columns) if not (n and each.is_floats)]
        return {wording.label(value) for column in columns for value in column.distinct.values}

    def __contains__(self, code: object) -> bool:
        return code in self.codes

    def share(self, candidate: Candidate) -> bool:
        """Whether most of a column's values are among their codes."""
        sample = candidate.profile.sample
        return 2 * sum(wording.label(value) in self.codes for value in sample) > len(sample)

    def share_column(self, candidate: Candidate) -> bool:
        """Whether one of them has a column of this name, with most of its values."""
        own = set(candidate.profile.column.codes.values)
        alike = (each for table in self.tables for each in table.columns if folded(each.name) == folded(candidate.name))
        return any(2 * len(own.intersection(each.codes.values)) > len(own) for each in alike)


def favour_codes(found: Candidates, role: str, codes: Collection[str], header: str = "") -> None:
    """Gives the role to the column that holds the most of these codes, if any does. They stand under `header`."""
    named = found.having(role)
    others = [n for n, each in found.items() if each.role in (IGNORE, UNKNOWN) or not (each.is_sure or n in named)]
    others = [n for n in others if found[n].profile.is_text or found[n].profile.is_figures]
    is_named = len(named) == 1 and found[named[0]].rank >= ITEM_NAME
    if not codes or (is_named and not others):
        return
    wanted, counts = set(codes), {}
    for n in (*named, *others):
        profile, is_alike = found[n].profile, folded(found[n].name) == folded(header)
        if n in named or is_alike or profile.is_text or min(profile.numbers, default=0) >= LEAST_CODE:
            counts[n] = len(wanted.intersection(profile.column.codes.values))
        if n in named and counts[n] == len(wanted) and is_named:
            return
    best = max(counts, key=lambda n: (counts[n], n in named, found[n].score), default=None)
    if best is not None and counts[best]:
        found[best].favour(role, 20)


def favour_items(found: Candidates, items: ItemList) -> None:
    header = items.listings[0][0].name if items.listings else ""
    favour_codes(found, "item", items.codes, header)
