"""Proposes the mapping of a plain price list, which has only quantities and prices, and is read by their places."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np

from dls.inputs.detect.profile import Profile
from dls.inputs.detect.roles import Candidate, Candidates
from dls.inputs.faults import CellError
from dls.inputs.findings import Findings
from dls.inputs.sources.located import Cells
from dls.inputs.sources.table import Table
from dls.inputs.tables.mapping import IGNORE, UNKNOWN
from dls.inputs.tables.part import Part, TierColumns
from dls.inputs.tables.roles import OTHER_PRICES
from dls.inputs.tables.rows import enter_given_filters
from dls.inputs.tables.spec import Holds
from dls.inputs.tables.specs import PRICES
from dls.inputs.values import labels
from dls.inputs.values.bands import is_band, is_open, is_range
from dls.inputs.values.ladder import bare_price, states_a_basis
from dls.inputs.values.numbers import is_number, is_real, is_words, spelling
from dls.inputs.values.periods import is_period
from dls.inputs.values.units import PIECE, stated
from dls.inputs.values.words import words
from dls.workbook.cells import Value

START, END, PRICE, DISCOUNT, PER = "from_quantity", "to_quantity", "price", "discount_rate", "per"
_ALIKE = {"min_order": START, "from_packs": START, "max_order": END, "pack_price": PRICE, "break_price": PRICE}
_ALIKE |= dict.fromkeys(("item", "supplier", "unit", "currency", "valid_from", "valid_to"), IGNORE)
_ALIKE |= {role: role for role in (START, END, PRICE, DISCOUNT, PER, IGNORE)}


def role_of(header: Value) -> str | None:
    """What a header says of a column of figures in a plain list, however little of it is understood."""
    matches = [m for m in PRICES.matches(header) if m.role.name in _ALIKE and (m.is_whole or not m.header.when)]
    of_figures = [m for m in matches if (m.header.holds or m.role.holds) & Holds.NUMBER]
    matches = of_figures or [m for m in matches if m.is_whole or m.role.name in ("valid_from", "valid_to")]
    role, said = _ALIKE[matches[0].role.name] if matches else None, words(header)
    if (
        role == DISCOUNT
        and "price" in said
        and "%" not in str(header)
        or role != PER
        and re.match("each|per ", labels.key(header))
    ):
        return PRICE
    if role == PER and states_a_basis(header):
        return PRICE
    return START if role == IGNORE and said in (("unit",), ("volume",)) else role


def is_plain(table: Table, found: Candidates, placed: int) -> bool:
    """Whether a headed list without item codes has only quantities and prices, and says nothing of units."""
    starts = found.having(START, "min_order")
    if len({found[n].score for n in found.having(PRICE)}) > 1 or len(starts) > 1:
        return False
    has_price, has_start = bool(found.sure(PRICE, "pack_price", "break_price")), bool(starts or found.having(END))

    def says_more(each: Candidate) -> bool:
        title, said = each.label.value, stated(each.label.value)
        is_in_another = (said.per and not said.per.is_basis and said.per != PIECE) or (
            said.unit and said.unit.size != 1
        )
        if each.role != IGNORE and (is_in_another or said.is_cents or said.per_time or "year" in words(title)):
            return True
        if each.role in (UNKNOWN, IGNORE) and each.profile.is_text:
            return has_price and each.is_free and 1 < len(each.profile.sample) < table.height
        if each.role in (UNKNOWN, IGNORE):
            is_other_price = each.match is not None and each.match.role is OTHER_PRICES
            return is_other_price or (
                has_price and is_words(title) and not is_period(title) and (has_start or not each.is_free)
            )
        if each.role in (PRICE, START, END, DISCOUNT, "min_order"):
            return has_price and has_start and not each.is_sure and each.role not in (START, END)
        return each.role == "supplier" or (each.role != "item" and (has_price or placed > 0))

    worded = (each for each in found.values() if isinstance(each.label.value, str) and not is_band(each.label.value))
    return not any(says_more(each) for each in worded if not each.profile.is_blank)


def _columns_by_header(header: Sequence[Value], filled: Sequence[int]) -> TierColumns:
    """Of the `filled` columns, those without a known header are the quantity and then prices by period."""
    roles = {n: role_of(header[n]) if n < len(header) else None for n in filled}
    if not {START, END} & set(roles.values()):
        first = next((n for n, role in roles.items() if role in (None, DISCOUNT)), None)
        if first is not None and len([role for role in roles.values() if role != IGNORE]) > 1:
            roles[first] = START
    first_of = {role: n for n, role in reversed(roles.items())}
    quantity = max(first_of.get(START, -1), first_of.get(END, -1))
    prices = [n for n, role in roles.items() if role == PRICE or (role is None and n > quantity)]
    discount = first_of.get(DISCOUNT)
    if not prices and discount is not None:
        prices = [discount]
    return TierColumns(first_of.get(START), first_of.get(END), discount, prices)


def propose_plain_list(part: Part, periods: int) -> None:
    """Finds which way the list runs, its header and its columns. A blank list gets no tiers."""
    cells, findings = part.cells or part.files[0].as_cells(), part.reading.general
    if not any(value is not None for row in cells.values for value in row):
        return
    cells = cells.turned() if _runs_across(cells, periods, findings) else cells
    rows = [down for down, row in enumerate(cells.values) if any(value is not None for value in row)]
    header_rows = []
    while rows and _is_header(cells.values[rows[0]]):
        header_rows.append(rows.pop(0))
    if not rows:
        findings.refuse(cells.line(header_rows[-1])[-1], "the price", "Type each tier's quantity and unit price.")
        findings.raise_faults()
    header = _header(cells, header_rows)
    filled = [n for n in range(cells.width) if any(cells.values[down][n] is not None for down in rows)]
    if len(filled) == 1 and len(rows) == 1 and (len(cells.columns) == 1 or role_of(header[filled[0]]) == PRICE):
        tier = TierColumns(prices=filled)  # one flat price
    else:
        tier = _columns(cells, header, rows, filled, periods)
    _fit_prices(cells, header, tier, rows[0], periods)
    raw = Table.of(replace(cells, values=[[*row, *[None] * (len(header) - len(row))] for row in cells.values]))
    top = (header_rows or rows)[-bool(header_rows)]
    titles = [[replace(raw.columns[0].cell(top), value=value) for value in cells.above]]
    table = replace(raw.take(np.array(rows)), around=[cells.line(down) for down in header_rows] or titles)
    table = replace(
        table, columns=[replace(c, title=own.cell(top)) for c, own in zip(table.columns, raw.columns, strict=True)]
    )
    part.start_from(table.with_titles(header))
    part.is_plain, part.tiers = True, [tier]
    per = next((n for n in filled if role_of(header[n]) == PER), None)
    price = tier.prices[0] if len(tier.prices) == 1 else None
    for n, role in {tier.start: START, tier.end: END, per: PER, price: PRICE, tier.discount: DISCOUNT}.items():
        if n is not None:
            column, choices = part.table.columns[n], [role, *["break_price"] * (role == PRICE)]
            entry = part.roles[n] = part.enter(column.name, role, column.title, choices)
            entry.samples, entry.is_passing = Profile(column).shown, True
    enter_given_filters(part)
    if not any(header) and tier.start is not None and len(rows) > 1:
        sizes, prices = (
            [_plain(value) or 0 for value in part.table.columns[n].at()] for n in (tier.start, tier.prices[0])
        )
        if max(sizes) < 2 * min(sizes) and prices[sizes.index(min(sizes))] > 5 * prices[sizes.index(max(sizes))]:
            message = "this was read as a quantity. If the prices come first, head the columns."
            findings.warn(part.table.columns[tier.start].cell(0), message)


def _is_header(row: Sequence[Value]) -> bool:
    first, *others = (value for value in row if value is not None)
    if not isinstance(first, str) or is_band(first) or is_number(bare_price(first)):
        return False
    if any(is_band(value) or is_number(bare_price(value)) for value in others):  # periods, or a mistyped tier
        return is_words(first) and role_of(first) == START
    return all(isinstance(value, str | date) for value in others) and (is_words(first) or role_of(first) is not None)


def _header(cells: Cells, header_rows: list[int]) -> list[Value]:
    """Each column's header: the lowest header row that says what it holds, or else the row above the range."""
    rows = [cells.values[down] for down in reversed(header_rows)]
    rows = [row for row in rows if row is rows[0] or sum(value is not None for value in row) > 1]
    if not rows and sum(role_of(value) is not None for value in cells.above) > 1:
        rows = [[*cells.above, *[None] * cells.width]]
    return [next((row[n] for row in rows if role_of(row[n])), rows[0][n] if rows else None) for n in range(cells.width)]


def _plain(value: Value) -> float | None:
    """A rough value, good enough to tell layouts apart."""
    if isinstance(value, str):
        return max(spelt.meanings.values()) if (spelt := spelling(value)) and not spelt.is_percent else None
    return float(value) if isinstance(value, int | float) and is_real(value) else None


def _columns(cells: Cells, header: list[Value], rows: list[int], filled: list[int], periods: int) -> TierColumns:
    def values(n: int) -> list[Value]:
        return [cells.values[down][n] for down in rows]

    # Tier names and notes, such as "Gold" or "net of tax", hold no figure.
    has_others = len(filled) > 2
    notes = {n for n in filled if has_others and all(value is None or is_words(value) for value in values(n))}
    if filled[-1] in notes and role_of(header[filled[-1]]) is None and len(cells.columns) > periods:
        notes.remove(filled[-1])  # where a period's price belongs, it is a typo
    filled = [n for n in filled if n not in notes or role_of(header[n]) == END or n not in (filled[0], filled[-1])]
    if len(filled) > 2 and re.fullmatch("(price )?(tier|level)( no| number)?|", labels.key(header[filled[0]])):
        if role_of(header[filled[1]]) in (START, END):
            filled = filled[1:]
    columns = _columns_by_header(header, filled)
    if columns.start is None and columns.end is None:
        columns = TierColumns(start=filled[0], prices=filled[1:])
    if not columns.prices and filled[-1] + 1 < len(cells.columns):
        columns.prices = [filled[-1] + 1]

    if columns.start is not None and columns.end is None and len(columns.prices) == 2 and len(rows) > 1:
        pairs = zip(values(columns.start), values(columns.prices[0]), strict=True)
        if are_from_and_to(list(pairs), exactly=len(cells.columns) - columns.prices[0] >= periods):
            columns.end = columns.prices.pop(0)
    if len(columns.prices) > 1 or (columns.prices and len(cells.columns) > periods and not any(header)):
        quantity = max(n for n in (columns.start, columns.end) if n is not None)
        first = columns.prices[0]
        if first > quantity + 1 and len(cells.columns) > periods and quantity + 1 not in filled:
            first = quantity + 1  # the first period's price is missing, which must not shift the others
        columns.prices = list(range(first, columns.prices[-1] + 1))
    return columns


def are_from_and_to(pairs: list[tuple[Value, Value]], *, exactly: bool) -> bool:
    """Whether the second column ends each tier. `exactly` if it could also be the first period's price."""
    bands = sorted((_plain(start) or 0.0, float("inf") if is_open(end) else _plain(end) or 0.0) for start, end in pairs)
    return all(start <= end for start, end in bands) and all(
        0 <= start - end <= 1 if exactly else end < later_end for (_, end), (start, later_end) in pairwise(bands)
    )


def _fit_prices(cells: Cells, header: list[Value], columns: TierColumns, row: int, periods: int) -> None:
    """Makes sure of one price, or room for one in each period. Prices past the horizon are dropped."""
    if not columns.prices:
        raise CellError([cells.line(row)[0].fault("the price list needs a quantity and a price for each tier.")])
    named = [n for n in columns.prices if n < len(header) and is_words(header[n]) and role_of(header[n]) == PRICE]
    room = len(cells.columns) - columns.prices[0]
    if len(columns.prices) > 1 and (room < periods or len({labels.key(header[n]) for n in named}) > 1):
        cure = f"Keep one, or one for each of the {periods} periods, or head the columns From, To and Price."
        message = f"the price list has {len(columns.prices)} columns of prices. {cure}"
        raise CellError([cells.cell(row, columns.prices[1]).fault(message)])
    del columns.prices[periods:]
    header += [None] * (columns.prices[-1] + 1 - len(header))


def _runs_across(cells: Cells, periods: int, findings: Findings) -> bool:
    rows = [row for row in cells.values if any(value is not None for value in row)]
    while len(rows) > 2 and sum(value is not None for value in rows[0]) == 1 and _is_header(rows[0]):
        rows.pop(0)  # a title
    if len(rows) < 2 or cells.width < 2:
        return False
    labelled = {role_of(row[0]) for row in rows if isinstance(row[0], str) and not is_band(row[0])}
    if labelled & {PRICE, DISCOUNT} and labelled & {START, END}:
        return True
    if any(is_range(value) for value in rows[0][1:]) and not any(is_range(row[0]) for row in rows[1:]):
        return len(rows) == 2
    if len(rows) > 2:
        return False

    # Two rows of bare numbers: two tiers with prices by period, or quantities above their prices.
    top, bottom = ([_plain(value) for value in row] for row in rows)
    sizes, prices = [n for n in top if n is not None], [n for n in bottom if n is not None]
    if len(sizes) < cells.width or len(prices) < cells.width or sizes not in (sorted({*sizes}), sorted({*sizes})[::-1]):
        return False
    if cells.width > 2 and len(cells.columns) - 1 < periods:
        return not are_from_and_to([(row[0], row[1]) for row in rows], exactly=True) or cells.width > 3

    def spread(numbers: list[float]) -> float:
        return max(numbers) / max(min(numbers), 1e-9)

    falling = all(a >= b for (_, a), (_, b) in pairwise(sorted(zip(sizes, prices, strict=True))))
    if not falling or 3 * spread(prices) > spread(sizes[1:] + prices[1:]):
        return False
    if cells.width > 2 and len(cells.rows) == 2 and not are_from_and_to([(r[0], r[1]) for r in rows], exactly=True):
        findings.warn(cells.cell(0, 0), "the price list was read with its quantities across the top.")
        return True
    if cells.width != 3 or not are_from_and_to([(row[0], row[1]) for row in rows], exactly=True):
        cure = "If its quantities run across the top, label the rows Quantity and Price."
        findings.warn(cells.cell(0, 0), f"the price list was read with a tier in each row. {cure}")
    return False
