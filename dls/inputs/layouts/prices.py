"""The Prices table: a row for each item and tier, or a row for each item with its tiers across."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from dls import wording
from dls.inputs.item_list import Register
from dls.inputs.layouts.one_item.price_list import (
    END,
    PRICE,
    START,
    Columns,
    are_from_and_to,
    refuse_second_list,
    role_of,
)
from dls.inputs.sources.located import Cell, Unreadable
from dls.inputs.sources.table import Indices, Table, objects
from dls.inputs.values import labels
from dls.inputs.values.bands import is_band
from dls.inputs.values.columns import distinct, evidence, parse
from dls.inputs.values.ladder import Ladder, LadderReader, Tier, price_unit
from dls.inputs.values.numbers import is_dash, is_words
from dls.inputs.values.periods import moment
from dls.inputs.values.units import check_scale
from dls.model import limits
from dls.model.problem import Floats
from dls.workbook.cells import Value


@dataclass
class Prices:
    """Item i's tiers are `tiers[i]` to `tiers[i + 1]`. Those whose prices vary by period are in `by_period`."""

    tiers: NDArray[np.int64]
    breaks: Floats
    prices: Floats
    by_period: dict[int, Ladder] = field(default_factory=dict)

    @classmethod
    def of(cls, count: int, items: Indices, breaks: Floats, prices: Floats) -> "Prices":
        """From tiers in any order."""
        is_next_item, is_higher = np.diff(items), np.diff(breaks) > 0
        if not ((is_next_item > 0) | ((is_next_item == 0) & is_higher)).all():
            order = np.lexsort((breaks, items))
            breaks, prices = breaks[order], prices[order]
        return cls(np.append(0, np.cumsum(np.bincount(items, minlength=count))).astype(np.int64), breaks, prices)


def is_known(title: Value) -> bool:
    return role_of(title) is not None


def with_header(table: Table) -> Table:
    """The header of a list that has none: item, quantity, perhaps the tier's end, and price."""
    titles = {2: ["Item", "Price"], 3: ["Item", "From", "Price"], 4: ["Item", "From", "To", "Price"]}
    width = len(table.columns)
    first_item = [row for row, code in enumerate(table.values(0, 100)) if code == table.cell(0, 0).value]
    pairs = [(table.cell(row, 1).value, table.cell(row, 2).value) for row in first_item] if width == 4 else []
    if width not in titles or (pairs and not are_from_and_to(pairs, exactly=True)):
        raise table.refusal(0, "the price list needs a header, such as Item, From quantity and Price.")
    return replace(table, header=objects(titles[width]))


def _layouts(table: Table, item: int, periods: Sequence[object]) -> list[Columns]:
    """The columns of each tier that a row holds."""
    titles = table.titles()
    others = [n for n in range(len(titles)) if n != item and not labels.is_total(titles[n])]
    roles = {n: role_of(titles[n]) for n in others}
    starts = [n for n in others if roles[n] in (START, END)]
    if not starts and (bands := [n for n in others if is_band(titles[n])]):
        return [Columns(start=-1 - n, prices=[n]) for n in bands]  # a negative start is the price's own header
    priced = [n for n in others if roles[n] == PRICE]
    if len(starts) > 1 and [n + 1 for n in starts] == priced:
        return [Columns(start=n, prices=[n + 1]) for n in starts]
    if len(priced) == 1 and not starts and all(role or n > priced[0] for n, role in roles.items()):
        return [Columns(prices=priced)]
    columns = Columns.from_header(
        titles, [n for n in others if roles[n] or not all(map(is_words, table.values(n, 50)))]
    )
    by_period: dict[object, int] = {moment(titles[n]) or titles[n]: n for n in columns.prices}
    wanted = [moment(label) or label for label in periods]  # type: ignore[arg-type]
    if len(columns.prices) > 1 and set(wanted) <= by_period.keys():
        columns.prices = [by_period[label] for label in wanted]
    elif len(priced) == 1:
        columns.prices = priced
    elif len(columns.prices) != 1:
        raise table.refusal(
            columns.prices[-1] if columns.prices else item,
            "the price list needs one column headed Price, or one for each period, headed as in the demand.",
        )
    return [columns]


def read_prices(
    table: Table,
    item: int,
    rows: Indices,
    periods: Sequence[object],
    incremental: NDArray[np.bool_],
    register: Register,
    mark: str | None,
) -> Prices:
    """Ladders of plain numbers are read in bulk, and the others one by one, as a single item's would be."""
    layouts, titles = _layouts(table, item, periods), table.titles()
    layout = layouts[0]
    quantity_columns = [n for each in layouts for n in (each.start, each.end) if n is not None]
    price_columns = [n for each in layouts for n in (*each.prices, each.discount) if n is not None]
    used = {item, layout.per, *quantity_columns, *price_columns}
    for n in range(len(titles)):
        if n in used:
            check_scale(table.title(n), register.general)
        elif not table.is_blank(n).all():
            _check_other_column(table, n, rows, register)
    try:
        per = price_unit(titles[layout.prices[0]])
    except Unreadable as cure:
        raise table.refusal(layout.prices[0], f"the header: {cure}") from None
    reader = LadderReader(
        evidence([table.columns[n] for n in quantity_columns if n >= 0])
        + [titles[-1 - n] for n in quantity_columns if n < 0],
        evidence([table.columns[n] for n in price_columns]),
        mark,
        None if layout.discount is None else titles[layout.discount],
    )
    percents = {n: table.percents(n) for n in price_columns}

    def cell_at(row: int, column: int) -> Cell:
        if column < 0:
            return table.title(-1 - column)
        return replace(table.cell(row, column), is_percent=column in percents and bool(percents[column][row]))

    breaks, prices = np.zeros(table.height), np.full(table.height, np.nan)
    is_plain = len(layouts) == len(price_columns) == per == 1 and layout.end is None and layout.per is None
    if is_plain and (layout.start or 0) >= 0:
        prices = parse([table.columns[layout.prices[0]]], reader.prices, limits.MONEY)[:, 0]
        prices[percents[layout.prices[0]]] = np.nan
        if layout.start is not None:
            breaks = parse([table.columns[layout.start]], reader.quantities)[:, 0]
    singly = _needs_a_closer_look(len(register.codes), rows, breaks, prices)
    in_bulk = (rows >= 0) & ~singly[rows]
    flat: list[tuple[int, float, float]] = []
    by_period = {}
    tiers_of: dict[int, list[int]] = {}
    for row in np.flatnonzero((rows >= 0) & singly[rows]).tolist():
        tiers_of.setdefault(int(rows[row]), []).append(row)
    for index, its_rows in tiers_of.items():
        findings = register.findings[index]
        tiers = [each.tier(partial(cell_at, row), per, findings) for row in its_rows for each in layouts]
        if len(layouts) > 1:  # an item need not use every column
            tiers = [tier for tier in tiers if not _is_unused(tier)] or tiers[:1]
        ladder = reader.read(tiers, bool(incremental[index]), findings)
        if any(len(row) > 1 for row in ladder.prices):
            by_period[index] = ladder
        else:
            flat += [(index, start, row[0]) for start, row in zip(ladder.breaks, ladder.prices, strict=True)]
    for numbers in (reader.quantities, reader.prices):
        if warning := numbers.guess_warning():
            register.general.warnings.append(f"{table.source.name}: {warning}")

    more = np.array(flat).reshape(-1, 3).T
    items = np.append(rows[in_bulk], more[0].astype(np.intp))
    result = Prices.of(
        len(register.codes), items, np.append(breaks[in_bulk], more[1]), np.append(prices[in_bulk], more[2])
    )
    return replace(result, by_period=by_period)


def _check_other_column(table: Table, column: int, rows: Indices, register: Register) -> None:
    """A column that is not read must not hide that the prices mean something else."""
    title = table.title(column)
    kind = labels.key(title.value).partition(" ")[0]
    if labels.matches(labels.PRICE_LIST_KEY, title.value):
        indices, values = distinct(table.columns[column])
        first: dict[int, int] = {}
        for row in np.flatnonzero((rows >= 0) & (indices >= 0)).tolist():
            earlier = first.setdefault(int(rows[row]), row)
            if values[indices[row]] != values[indices[earlier]]:
                findings = register.findings[int(rows[row])]
                refuse_second_list(title.value, table.cell(earlier, column), table.cell(row, column), findings)
        if kind == "currency" and len(set(values) - {None}) > 1:
            register.general.warn(title, "there are several currencies, and none was converted.")
    elif kind in ("unit", "uom") and any(map(_is_many, distinct(table.columns[column])[1])):
        register.general.warn(title, "each price was taken to be for one unit. If not, head this column Per.")
    elif not labels.matches(labels.DESCRIPTION, title.value) and not labels.matches(labels.ITEM, title.value):
        register.general.warn(title, "this column of the price list was ignored.")


def _is_many(unit: Value) -> bool:
    return bool(re.search(r"[2-9]|\d\d|hundred|thousand|dozen", wording.label(unit).lower()))


def _is_unused(tier: Tier) -> bool:
    has_own_start = tier.start is not None and tier.start.row == tier.prices[0].row and tier.start.value is not None
    return (tier.prices[0].value is None or is_dash(tier.prices[0].value)) and not has_own_start


def _needs_a_closer_look(count: int, rows: Indices, breaks: Floats, prices: Floats) -> NDArray[np.bool_]:
    """The items that have anything to parse, refuse or warn of. A last entry stands for the rows of no item."""
    singly = np.zeros(count + 1, bool)
    singly[rows[~((breaks >= 0) & (prices > 0))]] = True
    singly[:count] |= np.bincount(rows[rows >= 0], minlength=count) > limits.TIERS
    is_sorted = ((np.diff(rows) > 0) | ((np.diff(rows) == 0) & (np.diff(breaks) > 0))).all()
    order = slice(None) if is_sorted else np.lexsort((breaks, rows))
    rows, breaks, prices = rows[order], breaks[order], prices[order]
    singly[rows[1:][(np.diff(rows) == 0) & ((np.diff(breaks) < 1e-6) | (np.diff(prices) > 0))]] = True
    return singly
