"""Rows that only sum up others: footers, subtotals and a Total among the sites or customers."""

import re
from collections.abc import Sequence

import numpy as np

from dls.inputs.detect.profile import Holds
from dls.inputs.detect.roles import Roles
from dls.inputs.detect.rows import DROP, KEEP, value_entry
from dls.inputs.sources.table import Indices, Mask, Table, distinct
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.values import labels
from dls.inputs.values.columns import evidence, parse
from dls.inputs.values.numbers import Numbers
from dls.model.problem import Floats

_CHARGE = re.compile(r"(sales )?tax|vat( \d+)?|mwst( \d+)?|net total|order total|total .*")
_ALL = re.compile(r"alle?( \D+)?|overall|combined|result|\D+ totals?|totals? \D+")


def summary_rows(table: Table, roles: Roles, key: int) -> Mask:
    """Footers: rows that have nothing in the `key` column, and Total or the like in another."""
    found = np.zeros(table.height, bool)
    for row in np.flatnonzero(table.is_blank(key)).tolist()[-2000:]:
        cells = (table.cell(row, n) for n in range(table.width) if table.columns[n].dtype != float)
        totals = (cell for cell in cells if labels.is_total(cell.value) or labels.matches(_CHARGE, cell.value))
        if cell := next(totals, None):
            if not found.any():
                roles.reading.decide(cell, f'the line "{cell.value}" is no item, and was skipped.')
            found[row] = True
    return found


def rough_sizes(table: Table, amounts: Sequence[int]) -> Floats:
    picked = [table.columns[n] for n in amounts]
    grid = parse(picked, Numbers(evidence(picked), table.source.usual_mark or "."), signed=True)
    return np.where(np.isfinite(grid), grid, 0.0)


def adds_up(sizes: Floats, totals: Mask, parts: Mask) -> bool:
    whole = sizes[parts].sum(axis=0)
    return bool(parts.any() and whole.any() and np.allclose(sizes[totals].sum(axis=0), whole, rtol=1e-3))


def subtotals(table: Table, roles: Roles, items: Indices, amounts: Sequence[int]) -> Mask:
    """An item's rows for "Total" or "All sites", beside its rows for each. If they do not add up, the user is asked."""
    found = np.zeros(table.height, bool)
    for n in roles.all(IGNORE):
        if roles.candidates[n].profile.holds is not Holds.TEXT:
            continue
        indices, values = distinct(table.columns[n])
        for index, value in enumerate(values if len(values) < 5000 else ()):
            if not (labels.is_total(value) or labels.matches(_ALL, value)):
                continue
            totals = (indices == index) & (items >= 0)
            parts = np.isin(items, items[totals]) & ~totals & ~found
            totals &= np.isin(items, items[parts])
            if not totals.any():
                continue
            row, is_sum = int(np.argmax(totals)), adds_up(rough_sizes(table, amounts), totals, parts)
            entry, cell = value_entry(table, roles, n, row, DROP if is_sum else KEEP), table.cell(row, n)
            if entry.role == DROP:
                roles.reading.decide(cell, f'the rows with "{entry.name}" sum up others, and were skipped.')
                found |= totals
            elif not entry.is_set:
                message = f'the rows with "{entry.name}" may sum up others.'
                roles.reading.ask(cell, message, [entry.as_(DROP), entry.as_(KEEP)])
    return found


def bare_total(table: Table, roles: Roles, key: int, amounts: Sequence[int], kept: Mask) -> Mask:
    """The first or last row, if it has no code or one such as "All items", and is the sum of the others."""
    for row in (table.height - 1, 0):
        cell, total = table.cell(row, key), np.arange(table.height) == row
        is_bare = kept[row] and (cell.value is None or labels.matches(_ALL, cell.value))
        if is_bare and kept.sum() > 2 and adds_up(rough_sizes(table, amounts), total, kept & ~total):
            roles.reading.decide(cell, "this row sums up the others, and was skipped.")
            return total
    return np.zeros(table.height, bool)
