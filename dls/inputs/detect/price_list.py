"""The layout of a price list: which way it runs, its header, and what each column holds."""

import re
from collections.abc import Sequence
from datetime import date
from functools import partial
from itertools import pairwise

from dls.inputs.detect.tier_columns import TierColumns
from dls.inputs.sources.located import Cells, Findings, Unreadable
from dls.inputs.tables.records import PriceList
from dls.inputs.values import labels
from dls.inputs.values.bands import is_band, is_open, is_range
from dls.inputs.values.ladder import Ladder, LadderReader, Tier, bare_price, price_unit
from dls.inputs.values.numbers import decimal_mark, is_number, is_real, is_words, spelling
from dls.inputs.values.units import stated
from dls.workbook.cells import Value

START, END, PRICE, DISCOUNT, PER, IGNORED = "start", "end", "price", "discount", "per", "ignored"
_ROLES = [
    (role, re.compile(pattern))
    for role, pattern in (
        (IGNORED, r"\b(total|extended|ext|savings?|valid|date)\b|^(no|nr)$"),
        (PER, r"^(per|price unit|price per|price base|price qty|price quantity)$"),
        (START, r"^(price ?)?breaks?( ?(qty|quantity|point))?( ?\d+)?$|^price (tiers?|bands?)$"),
        (
            PRICE,
            r"price|cost|preis|prix|precio|^rate\b|^(each|net|eur|usd|gbp)\b|^per (unit|piece|\d|hundred|thousand)",
        ),
        (END, r"\bup ?to\b|\bto\b|\bmax|\bupper|\bbis\b|\buntil|\bthrough"),
        (
            START,
            r"qty|quantit|\bfrom|\bmin|\bunits\b|volume|\blower|menge|\bab\b|\bvon\b|moq|\bband|range|size|\bpcs|break",
        ),
        (DISCOUNT, r"discount|rabatt|rebate|\boff\b"),
    )
]


def role_of(header: Value) -> str | None:
    words = labels.key(header)
    if labels.matches(labels.DESCRIPTION, header) or labels.matches(labels.ITEM, header):
        return IGNORED
    if re.search(r"\bfrom\b.*\bto\b|\bmin.*\bmax", words):
        return START
    return next((role for role, pattern in _ROLES if pattern.search(words)), None)


def _columns_by_header(header: Sequence[Value], filled: Sequence[int]) -> TierColumns:
    """Of the `filled` columns, those without a known header are the quantity and then prices by period."""
    roles = {n: role_of(header[n]) if n < len(header) else None for n in filled}
    if not {START, END} & set(roles.values()):
        first = next((n for n, role in roles.items() if role in (None, DISCOUNT)), None)
        if first is not None and len([role for role in roles.values() if role != IGNORED]) > 1:
            roles[first] = START
    first_of = {role: n for n, role in reversed(roles.items())}
    quantity = max(first_of.get(START, -1), first_of.get(END, -1))
    prices = [n for n, role in roles.items() if role == PRICE or (role is None and n > quantity)]
    discount = first_of.get(DISCOUNT)
    if not prices and discount is not None:
        prices = [discount]
    return TierColumns(first_of.get(START), first_of.get(END), discount, first_of.get(PER), prices)


def read_price_list(given: PriceList, periods: int, incremental: bool, findings: Findings) -> Ladder | None:
    """One item's price list, or None if it is blank."""
    cells, mark = given.cells, given.mark
    if not any(value is not None for row in cells.values for value in row):
        return None
    cells = cells.with_percents()
    if _runs_across(cells, periods, findings):
        cells = cells.turned()
    rows = [down for down, row in enumerate(cells.values) if any(value is not None for value in row)]
    header_rows = []
    while rows and _is_header(cells.values[rows[0]]):
        header_rows.append(rows.pop(0))
    if not rows:
        findings.refuse(cells.line(header_rows[-1])[-1], "the price", "Type each tier's quantity and unit price.")
        return Ladder()
    header = _header(cells, header_rows)

    filled = [n for n in range(cells.width) if any(cells.values[down][n] is not None for down in rows)]
    if len(filled) == 1 and len(rows) == 1 and (len(cells.columns) == 1 or role_of(header[filled[0]]) == PRICE):
        columns = TierColumns(prices=filled)  # one flat price
    else:
        columns = _columns(cells, header, rows, filled, periods)
    if not _prices_fit(cells, header, columns, rows[0], periods, findings):
        return Ladder()

    per = 1.0
    try:
        titles = [value for down in header_rows for value in cells.values[down]] or cells.above
        per = max(map(price_unit, (header[columns.prices[0]], *titles, given.basis.value if given.basis else None)))
    except Unreadable as cure:
        findings.faults.append(cells.cell((header_rows or rows)[0], columns.prices[0]).fault(f"the header: {cure}"))
    columns.is_share = given.base_price is not None
    tiers = [columns.tier(partial(cells.cell, down), per, findings) for down in rows]
    if given.base_price:
        tiers.insert(0, Tier(None, None, [given.base_price], per=per))
    quantity_cells = [cell for tier in tiers for cell in (tier.start, tier.end) if cell]
    price_cells = [cell for tier in tiers for cell in (*tier.prices, tier.discount) if cell]
    prices = [cell.value for cell in price_cells]
    reader = LadderReader(
        [cell.value for cell in quantity_cells],
        prices,
        decimal_mark(prices) or mark or cells.source.usual_mark,
        None if columns.discount is None else header[columns.discount],
        header[columns.prices[0]],
    )
    ladder = reader.read(tiers, incremental, findings)
    if not any(header) and len(ladder.breaks) > 1:
        if ladder.breaks[-1] < 2 * ladder.breaks[0] and ladder.prices[0][0] > 5 * ladder.prices[-1][0]:
            findings.warn(tiers[0].cell, "this was read as a quantity. If the prices come first, head the columns.")
    ladder.currency = reader.prices.currency or stated(header[columns.prices[0]]).currency
    reader.quantities.report_guess(quantity_cells, findings)
    reader.prices.report_guess(price_cells, findings)
    return ladder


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


def _prices_fit(
    cells: Cells, header: list[Value], columns: TierColumns, row: int, periods: int, findings: Findings
) -> bool:
    """Whether there is one price, or room for one in each period. Prices past the horizon are dropped."""
    if not columns.prices:
        findings.faults.append(cells.line(row)[0].fault("the price list needs a quantity and a price for each tier."))
        return False
    named = [n for n in columns.prices if n < len(header) and is_words(header[n]) and role_of(header[n]) == PRICE]
    room = len(cells.columns) - columns.prices[0]
    if len(columns.prices) > 1 and (room < periods or len({labels.key(header[n]) for n in named}) > 1):
        findings.faults.append(
            cells.cell(row, columns.prices[1]).fault(
                f"the price list has {len(columns.prices)} columns of prices. Keep one, or one for each of the"
                f" {periods} periods, or head the columns From, To and Price."
            )
        )
        return False
    del columns.prices[periods:]
    header += [None] * (columns.prices[-1] + 1 - len(header))
    return True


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
        findings.warn(
            cells.cell(0, 0),
            "the price list was read with a tier in each row. If its quantities run across the top, label the rows"
            " Quantity and Price.",
        )
    return False
