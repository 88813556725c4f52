"""Finds the rows that only sum up others: footers, subtotals, and a Total among the items, sites or customers."""

import re
from collections.abc import Container, Sequence

import numpy as np

from dls.inputs.detect.roles import Candidates
from dls.inputs.sources.column import Column, Mask, first_rows
from dls.inputs.sources.located import shown
from dls.inputs.tables.mapping import DROP, IGNORE, KEEP
from dls.inputs.tables.part import Part
from dls.inputs.tables.rows import Tally, value_filter
from dls.inputs.values import labels
from dls.inputs.values.columns import rough_sizes
from dls.model.problem import Floats

_CHARGE = re.compile(r"(sales )?tax|vat( \d+)?|mwst( \d+)?|net total|order total|total .*")
_ALL = re.compile(r"alle?( \D+)?|overall|combined|result|\D+ totals?|totals? \D+")
# A quick first sieve, since a column may hold a million codes.
_MAY_BE_A_TOTAL = re.compile(
    r"tot|s[uo]m|gesamt|ergebnis|result|av[eg]|me[ad]|durch|mitt|moy|prom|yt?d|year|dev|vari|cumul|days"
)
_HAS_TOTAL = re.compile(rf"\b(sub)?({labels.TOTAL_WORDS}|(teil)?ergebnis|result(at|ado)?)\b")
# "A Total" is what Excel's Subtotal command writes.
_SUBTOTAL = re.compile(r"(?:(?:sub)?total|summe)(?: for)?:? (.+?):?|(.+) (?:(?:sub)?total|ergebnis|result):?", re.I)


def adds_up(sizes: Floats, totals: Mask, parts: Mask) -> bool:
    whole = sizes[parts].sum(axis=0)
    return bool(parts.any() and whole.any() and np.allclose(sizes[totals].sum(axis=0), whole, rtol=1e-3))


def _skip(part: Part, column: Column, rows: Mask, why: str = "") -> None:
    if (rows := rows & ~part.skipped).any():
        cell = column.cell(int(np.argmax(rows)))
        part.reading.decide(cell, why or f"{shown(cell.value)} sums up other rows, and was skipped.")
        part.skipped |= rows


def _suspects(column: Column) -> dict[int, str]:
    values = [] if column.is_floats else column.distinct.values
    # Codes are mostly digits, which the pattern has no use for and is slow to pass over.
    letters = "".join([v for v in values if isinstance(v, str)]).encode(errors="ignore").translate(None, b"0123456789")
    if not _MAY_BE_A_TOTAL.search(letters.decode().lower()):
        return {}
    return {n: text for n, text in enumerate(values) if isinstance(text, str) and _MAY_BE_A_TOTAL.search(text.lower())}


def skip_totals(part: Part, key: Column, *, are_codes: bool = True) -> None:
    """Skips the rows that say Total in the `key` column, and the footers that leave it blank and say so elsewhere."""
    suspects, totals = _suspects(key), []
    others = set(key.distinct.values) if suspects else set()
    for n, text in suspects.items():
        is_subtotal = (match := _SUBTOTAL.fullmatch(text)) and (match[1] or match[2]) in others
        if is_subtotal or (labels.is_total_row(text) if are_codes else labels.is_total(text)):
            totals += [n] * (part.said(f"{key.name}: {text}") != KEEP)
    if totals:
        _skip(part, key, np.isin(key.distinct.indices, totals))
    rows = np.flatnonzero(key.is_blank)[-2000:]
    for column in (each for each in part.table.columns if len(rows) and not each.is_floats):
        is_footer = [labels.is_total(value) or labels.matches(_CHARGE, value) for value in column.at(rows)]
        if any(is_footer):
            why = f'the line "{column.cell(int(rows[is_footer][0])).value}" is no item, and was skipped.'
            _skip(part, column, np.isin(np.arange(len(key)), rows[is_footer]), why)


def skip_bare_total(part: Part, key: Column, amounts: Sequence[Column]) -> None:
    """Skips the first or last row, if it has no code or one such as "All items", and is the sum of the others."""
    for row in (len(key) - 1, 0):
        if key.is_blank[row] or labels.matches(_ALL, key.cell(row).value):
            kept, total = Tally(part).kept, np.arange(len(key)) == row
            if kept[row] and kept.sum() > 2 and adds_up(rough_sizes(amounts), total, kept & ~total):
                return _skip(part, key, total, "this row sums up the others, and was skipped.")


def skip_group_totals(part: Part, key: Column, amounts: Sequence[Column], among: Mask, codes: Container[str]) -> None:
    """Skips a row such as "Fasteners Total" that is the sum of the rows next to it. Other tables have these `codes`."""
    named = [n for n, text in _suspects(key).items() if _HAS_TOTAL.search(labels.key(text)) and text not in codes]
    is_named = np.isin(key.distinct.indices, named) & among & ~part.skipped
    if 0 < is_named.sum() <= 2000:
        sizes, plain, totals = rough_sizes(amounts), np.flatnonzero(~is_named & ~part.skipped), is_named.copy()
        for row in np.flatnonzero(is_named).tolist():
            runs = (sizes[side].cumsum(axis=0) for side in (plain[plain < row][::-1], plain[plain > row]))
            is_sum = any(np.isclose(sums, sizes[row], rtol=1e-3).all(axis=1).any() for sums in runs)
            totals[row] = is_sum and sizes[row].any() and part.said(f"{key.name}: {key.cell(row).value}") != KEEP
        _skip(part, key, totals)


def propose_subtotals(part: Part, found: Candidates, amounts: Sequence[Column]) -> None:
    """Drops an item's rows for "All sites" beside its rows for each. If they do not add up, the user is asked."""
    item = part.column("item")
    items = np.zeros(part.table.height, np.intp) if item is None else item.distinct.indices
    for column in (part.table.columns[n] for n in part.roles.all(IGNORE, "location") if found[n].profile.is_text):
        indices, values = column.distinct
        for index, value in enumerate(values if len(values) < 5000 else ()):
            if not (labels.is_total(value) or labels.matches(_ALL, value)):
                continue
            kept = Tally(part).kept
            parts = np.isin(items, items[kept & (indices == index)]) & kept & (indices != index)
            totals = kept & (indices == index) & np.isin(items, items[parts])
            if totals.any():
                row, is_sum = int(first_rows(np.where(totals, 0, -1))[0]), adds_up(rough_sizes(amounts), totals, parts)
                if is_sum and not part.said(f"{column.name}: {value}"):
                    _skip(
                        part, column, totals, f'the rows with "{column.name}: {value}" sum up others, and were skipped.'
                    )
                elif not (entry := value_filter(part, column, row)).is_said:
                    part.reading.ask(
                        column.cell(row), f'the rows with "{entry.name}" may sum up others.', entry.as_(DROP, KEEP)
                    )
