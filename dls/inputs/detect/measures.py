"""Rows that are an item's measures, as in an MRP record: gross requirements, scheduled receipts, projected stock."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dls.inputs.detect.profile import Holds, Profile
from dls.inputs.detect.roles import Candidate, Roles, settle
from dls.inputs.detect.summaries import adds_up, rough_sizes
from dls.inputs.reading import UNKNOWN, Reading
from dls.inputs.sources.located import Cell
from dls.inputs.sources.table import Indices, Mask, Table, as_objects, distinct
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.specs import DEMAND, MEASURES
from dls.inputs.values import labels
from dls.inputs.values.states import state_of
from dls.inputs.values.words import words
from dls.workbook.cells import Value

# Rows that follow from the others, though the stock before period 1 may be worked out from them.
RESULTS = ("stock", "planned_receipts")


def _is_known(name: Value) -> bool:
    return MEASURES.knows(name) or labels.is_total(name) or DEMAND.role_of(name) in ("unit", "period")


def are_measures(table: Table, column: int) -> bool:
    """For a column beside the item codes."""
    names = distinct(table.columns[column][:500])[1]
    # "Demand 12" is the name of an order.
    roles = [None if re.search(r"\d$", str(name)) else MEASURES.role_of(name) for name in names]
    if all(map(state_of, names)):
        return False
    is_headed = DEMAND.role_of(table.title(column).value) == "measure"
    return 1 < len(names) < 40 and (is_headed or ("quantity" in roles and 2 * roles.count(None) <= len(roles)))


def is_record(table: Table, column: int) -> bool:
    """Whether this column holds measures in place of item codes. Among item codes, "Volume" is just a code."""
    names = [name for name in table.values(column, 300) if name is not None]
    demands = [name for name in names if MEASURES.role_of(name) == "quantity" and not labels.is_total(name)]
    if not demands:
        return False
    if 2 * sum(map(_is_known, names)) > len(names) and any(
        {"demand", "forecast"} & set(words(name)) for name in demands
    ):
        return True
    is_headed_item = DEMAND.role_of(table.title(column).value) == "item"
    return len(names) <= 50 and (
        all(map(_is_known, names)) or (not is_headed_item and any(map(labels.is_demand, demands)))
    )


@dataclass
class RowRoles:
    # Each row's index into the roles' candidates, or -1.
    indices: Indices
    roles: Roles

    def having(self, role: str) -> Mask:
        return np.isin(self.indices, self.roles.all(role))

    def options(self) -> Iterator[tuple[str, Mask, Cell]]:
        """Each option's role, rows and label."""
        for n, entry in self.roles.entries.items():
            if entry.role not in ("quantity", IGNORE, UNKNOWN, *RESULTS):
                yield entry.role, self.indices == n, self.roles.candidates[n].label


def roles_of_rows(
    table: Table, column: int, figures: Sequence[int], reading: Reading, idle: Collection[str], used: Mask | None = None
) -> RowRoles:
    """`figures` are the columns that hold the rows' figures."""
    indices, names = distinct(table.columns[column])
    indices = indices if used is None else np.where(used, indices, -1)
    found = {}
    for n, name in enumerate(names):
        if len(rows := np.flatnonzero(indices == n)[:20]):
            values = np.concatenate([as_objects(table.columns[each][rows]) for each in figures[:200]])
            profile, label = Profile(values), table.cell(int(rows[0]), column)
            if MEASURES.knows(name) and profile.holds is Holds.TEXT:  # a typo must be named, and not skipped
                profile.__dict__["holds"] = Holds.NUMBERS
            each = found[n] = Candidate(str(name), label, profile).judge(MEASURES)
            if (
                each.role in RESULTS
                or (labels.is_total(name) and each.role != "quantity")
                or DEMAND.role_of(name) == "period"
            ):
                each.role = each.role if each.role in RESULTS else IGNORE
            elif (
                each.role == "opening_stock"
                and not {"opening", "start"} & set(words(name))
                and _is_by_period(table, int(rows[0]), figures)
            ):
                each.role = "stock"
    roles = settle(MEASURES, found, reading, idle)
    if not roles.all("quantity"):
        raise roles.missing("quantity", "demand", Holds.NUMBERS, table.title(column))
    found_rows = RowRoles(indices, roles)
    _check_total(table, figures, found_rows)
    return found_rows


def _check_total(table: Table, figures: Sequence[int], rows: RowRoles) -> None:
    """A total of the demand and of rows that we do not know says that those are demand too."""
    roles, parts = rows.roles, rows.having("quantity") | rows.having(UNKNOWN)
    for n in (n for n in roles.all(IGNORE) if roles.all(UNKNOWN) and labels.is_total(roles.entries[n].name)):
        if adds_up(rough_sizes(table, figures), rows.indices == n, parts) and not roles.is_set(
            roles.all("quantity")[0]
        ):
            choices = [roles.entries[each].as_("quantity") for each in (n, roles.all("quantity")[0])]
            message = f'"{roles.entries[n].name}" adds other rows to "{choices[1].name}". Which is the demand?'
            roles.reading.ask(roles.candidates[n].label, message, choices)


def _is_by_period(table: Table, row: int, figures: Sequence[int]) -> bool:
    return sum(table.cell(row, n).value is not None for n in figures[:50]) > 1
