"""Finds the column that ties another table to the demand: the one that holds its codes, whatever the header."""

from collections.abc import Collection

from dls.inputs.detect.profile import Holds
from dls.inputs.detect.roles import Candidate
from dls.inputs.reading import UNKNOWN
from dls.inputs.sources.table import Table
from dls.inputs.tables.mapping import IGNORE


def favour_codes(table: Table, found: dict[int, Candidate], role: str, codes: Collection[str]) -> None:
    """Gives the role to the column that holds the most of these codes, if any does."""
    named = [n for n, each in found.items() if each.role == role]
    others = [
        n
        for n, each in found.items()
        if (each.role in (IGNORE, UNKNOWN) or not each.is_sure) and each.profile.holds in Holds.TEXT | Holds.NUMBERS
    ]
    is_named = len(named) == 1 and found[named[0]].score > 33
    if not codes or (is_named and not others):
        return
    wanted, counts = set(codes), {}
    for n in (*named, *others):
        # Small numbers under another header are more likely quantities than codes.
        is_figures = n in others and found[n].profile.holds is Holds.NUMBERS
        if not is_figures or min(found[n].profile.numbers, default=0) >= 1000:
            counts[n] = len(wanted.intersection(table.codes(n)[1]))
        if n in named and counts[n] == len(wanted) and is_named:
            return
    best = max(counts, key=lambda n: (counts[n], n in named, found[n].score), default=None)
    if best is not None and counts[best]:
        found[best].favour(role, 20)
