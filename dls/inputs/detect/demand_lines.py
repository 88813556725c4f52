"""Demand as lines, each with an item, a period and a quantity: a forecast, or an export of orders."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from dls.inputs.detect import measures
from dls.inputs.detect.items import option_figures
from dls.inputs.detect.profile import Holds
from dls.inputs.detect.quantities import check_no_money, quantities, with_units_apart
from dls.inputs.detect.roles import Candidate, Roles, column_candidates, settle
from dls.inputs.detect.rows import counted_rows, differing, weigh_kinds
from dls.inputs.detect.summaries import bare_total, subtotals, summary_rows
from dls.inputs.reading import UNKNOWN
from dls.inputs.sources.located import Cell, shown
from dls.inputs.sources.table import Indices, Mask, Table, distinct, objects
from dls.inputs.tables.horizon import Horizon, arrange, as_they_stand, check_size
from dls.inputs.tables.item_list import NO_ITEM, ItemList
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.tables.records import Demand, Figures
from dls.inputs.tables.specs import DEMAND
from dls.inputs.values import labels
from dls.inputs.values.states import State
from dls.inputs.values.words import words
from dls.model import wording
from dls.model.problem import Floats

# A table with one of these is about selling, so its prices are not what the buyer pays.
_SELLING = frozenset(
    {"customer", "invoice", "order", "sales", "sold", "revenue", "profit", "status", "paid", "discount"}
)
_TIME_OF_DAY = re.compile(r"[T ]\d\d?:\d\d.*")


def read_lines(
    table: Table, items: ItemList, mark: str | None, idle: Collection[str], known_codes: Callable[[], set[str]]
) -> Demand:
    roles = _roles(table, items, idle, known_codes)
    reading, item, period = items.reading, roles.one("item"), roles.all("period")[0]
    weigh_kinds(table, roles, item)
    kept, returns = counted_rows(table, roles, [State.VOID])
    kept &= ~summary_rows(table, roles, period if item is None else item)
    kept &= ~(table.is_blank(period) & np.logical_and.reduce([table.is_blank(n) for n in roles.all("quantity")]))
    kept &= ~bare_total(table, roles, period, roles.all("quantity"), kept)
    if item is None:
        rows = np.where(kept, 0, NO_ITEM)
    else:
        indices, codes = distinct(table.columns[item])
        is_pivot = len(codes) == (indices >= 0).sum() or roles.one("measure") is not None
        rows, items.is_coded = items.enter(table, item, kept, continues=is_pivot or table.width < 4), True
    rows = np.where(subtotals(table, roles, rows, roles.all("quantity")), NO_ITEM, rows)
    horizon, periods = _periods(table, period, rows, items)
    rows = np.where(periods >= 0, rows, NO_ITEM)

    figures, demand_rows = [], rows
    if (measure := roles.one("measure")) is not None:
        of_row = measures.roles_of_rows(table, measure, roles.all("quantity"), reading, idle)
        demand_rows = np.where(of_row.having("quantity"), rows, NO_ITEM)
        for role, chosen, label in of_row.options():
            each = Figures.of_column(role, table, roles.all("quantity")[0], np.where(chosen, rows, NO_ITEM))
            figures.append(replace(each, label=label, periods=periods, table="demand", mark=mark))
    if (pack := roles.one("pack_size")) is not None and differing(rows, distinct(table.columns[pack])[0]):
        roles.change(pack, IGNORE, "It differs from line to line, so it counts packs.")
    figures += option_figures(table, roles, demand_rows, mark, periods)
    amounts = roles.all("quantity")
    table, units = with_units_apart(table, amounts[0], roles.one("unit"))
    sizes = _sizes(table, roles, demand_rows, returns, mark)

    def cell(line: int, at: int) -> Cell:
        return table.cell(line, amounts[0] if at >= 0 or item is None else item)

    stating = [*(each for line in table.around for each in line), table.label(amounts[0])]
    return Demand(horizon, sizes, demand_rows, periods, cell, stating, units, figures)


def _roles(table: Table, items: ItemList, idle: Collection[str], known_codes: Callable[[], set[str]]) -> Roles:
    found, reading = column_candidates(table, DEMAND), items.reading
    _weigh_periods(found)
    unsure = _weigh_items(table, found, known_codes)
    for n, each in found.items():
        if (
            each.role in (IGNORE, "status", "measure")
            and each.profile.holds is Holds.TEXT
            and measures.are_measures(table, n)
        ):
            each.favour("measure", 0)
        elif each.role == "measure" or (each.rule and each.role != "item" and each.profile.holds is Holds.NOTHING):
            each.role = each.role if each.role in ("quantity", "period") else IGNORE
    headers = {
        word for each in found.values() if not labels.option_for(each.label.value) for word in words(each.label.value)
    }
    for each in found.values():
        if (
            each.role in ("price", "pack_price")
            and headers & _SELLING
            and not {"cost", "purchase"} & set(words(each.name))
        ):
            each.role = IGNORE
            if "price" not in idle:
                reading.decide(each.label, f"{shown(each.label.value)} was taken for a selling price, and not used.")
    roles = settle(DEMAND, found, reading, idle)

    free = [n for n in roles.all(IGNORE) if found[n].role == IGNORE and found[n].rule is None and not roles.is_set(n)]
    figures = [n for n in free if found[n].profile.holds is Holds.NUMBERS and not found[n].profile.counts_rows]
    if not roles.all("quantity"):
        if (delivered := roles.one("delivered")) is not None:
            roles.change(delivered, "quantity")
        elif len(figures) == 1 and table.width <= 3:
            reading.decide(found[figures[0]].label, "these are the only figures, so they were taken for the demand.")
            roles.change(figures.pop(), "quantity")
    if not roles.all("period"):
        raise roles.missing("period", "periods", Holds.ANY, table.title(0))
    if not roles.all("quantity"):
        raise roles.missing("quantity", "demand", Holds.NUMBERS, table.title(0))
    amount = roles.all("quantity")[0]
    if not roles.is_set(amount):
        check_no_money(table, [amount], [table.label(amount)], reading, roles.entries[amount].as_("quantity"))
    _check_what_is_open(roles, amount)

    item = roles.one("item")
    if item is None:
        for n in figures:  # beside one item's demand, figures by period are likely to mean something
            roles.change(n, UNKNOWN)
        for n in unsure:
            roles.ask(n, "may be the item code.", "item", IGNORE)
    elif table.is_blank(item).any() and len(distinct(table.columns[item])[1]) < (~table.is_blank(item)).sum():
        whole = [
            n for n, each in found.items() if each.role == "item" and each.score > 32 and not table.is_blank(n).any()
        ]
        if whole and not roles.is_set(item):
            message = f'"{found[item].name}" is blank in some lines, and "{found[whole[0]].name}" is not.'
            reading.ask(
                found[item].label, message, [roles.entries[n].as_("item") for n in (whole[0], item)], can_try=False
            )
    return roles


def _check_what_is_open(roles: Roles, amount: int) -> None:
    """In a history nothing is left open, and the demand is what was ordered."""
    rivals = [n for n, each in roles.candidates.items() if each.role == "quantity" and not each.profile.is_zero]
    if rivals and roles.candidates[amount].profile.is_zero and not roles.is_set(amount):
        message = f'"{roles.entries[amount].name}" is 0 in every line.'
        choices = [roles.entries[n].as_("quantity") for n in (*rivals, amount)]
        roles.reading.ask(roles.candidates[amount].label, message, choices)


def _weigh_periods(found: dict[int, Candidate]) -> None:
    """A column headed Period or Month beats other dates, unless it lacks the year that they have."""
    periods = [each for each in found.values() if each.role == "period" and each.profile.holds is not Holds.NOTHING]
    dated = [each for each in periods if each.profile.are_dated]
    for each in periods:
        is_named = each.rule is not None and each.rule.weight == 5
        each.score = (
            36 if is_named and (each in dated or not dated) else 34 if is_named or each.profile.are_periods else 32
        )


def _weigh_items(table: Table, found: dict[int, Candidate], known_codes: Callable[[], set[str]]) -> list[int]:
    """Favours the column whose codes the other tables have. Returns those that may be the item, for all we know."""
    named = [n for n, each in found.items() if each.role == "item"]
    if len(named) == 1 and found[named[0]].score > 33:
        return []
    texts = [n for n, each in found.items() if each.role == IGNORE and each.profile.holds is Holds.TEXT]
    if not named and not texts:
        return []
    shared = {
        n: 2 * sum(wording.label(v) in known_codes() for v in found[n].profile.sample) > len(found[n].profile.sample)
        for n in (*named, *texts)
    }
    shared = {n: is_so and not found[n].profile.counts_rows for n, is_so in shared.items()}
    is_strong = any(found[n].score > 32.8 for n in named)
    period = next((n for n, each in found.items() if each.role == "period"), 0)
    has_repeats = len(distinct(table.columns[period])[1]) < table.height
    unsure = []
    for n in (*named, *texts):
        count, is_unknown = len(distinct(table.columns[n])[1]), found[n].rule is None
        if shared[n] and (n in named or (is_unknown and not is_strong)):
            found[n].favour("item", 0.2 if n in named and found[n].score < 32.8 and is_strong else 4)
        elif n in named and found[n].score < 32.8:
            is_code = found[n].score > 30.8 and count < table.height
            if not is_code:
                found[n].role = IGNORE
                unsure += [n] * (has_repeats and count > 1 and not found[n].profile.counts_rows)
        elif n in texts and is_unknown and has_repeats and count > 1 and not found[n].profile.is_yes_or_no:
            unsure.append(n)
    return unsure


def _periods(table: Table, column: int, rows: Indices, items: ItemList) -> tuple[Horizon, Indices]:
    """The horizon, and each line's period, or -1."""
    reading = items.reading
    indices, names = distinct(table.columns[column])
    if len(names) > 2000:  # each order has its own time of day
        days = [_TIME_OF_DAY.sub("", n) if isinstance(n, str) else getattr(n, "date", lambda n=n: n)() for n in names]
        table = table.with_values(column, objects([*days, None])[indices].tolist())
        indices, names = distinct(table.columns[column])
    is_total = np.isin(indices, [n for n, name in enumerate(names) if labels.is_total(name)])
    if is_total.any():
        cell = table.cell(int(np.argmax(is_total)), column)
        reading.decide(cell, f"{shown(cell.value)} sums up other rows, and was skipped.")
    counted = (rows >= 0) & ~is_total
    used, first_rows = np.unique(indices[counted & (indices >= 0)], return_index=True)
    check_size(table.source.name, len(items), len(used) // 2)
    cells = [table.cell(row, column) for row in np.flatnonzero(counted & (indices >= 0))[first_rows].tolist()]
    if not cells:
        raise table.refusal(column, "no row that counts has a period.")

    found = arrange(cells, table.title(column).value, reading, fills=True)
    if found is None:
        reading.general.warn(
            cells[0], "the periods are no dates or numbers, so they were taken in order of appearance."
        )
        named = [cell for cell in cells if isinstance(cell.value, str)]
        order = iter(range(len(named)))
        found = as_they_stand(named or cells, None), [next(order) if isinstance(c.value, str) else None for c in cells]
    horizon, numbers = found
    check_size(table.source.name, len(items), len(horizon))
    number_of = np.full(len(names) + 1, -1)
    number_of[used] = [-1 if number is None else number for number in numbers]
    periods = np.where(counted, number_of[indices], -1)
    example = next((shown(c.value) for c, number in zip(cells, numbers, strict=True) if number is not None), "2027-01")
    for row in np.flatnonzero(counted & (periods < 0)).tolist():
        reading.of_item[int(rows[row])].refuse(table.cell(row, column), "the period", f"Write it like {example}.")
    return horizon, periods


def _sizes(table: Table, roles: Roles, rows: Indices, returns: Mask, mark: str | None) -> Floats:
    """What each line still asks for. A return is negative."""
    reading, amounts = roles.reading, roles.all("quantity")
    sizes: Floats = quantities(table, amounts, rows, reading, mark, signed=True).sum(axis=1)
    sizes[rows < 0] = 0.0
    first = table.cell(int(np.argmax(rows >= 0)), amounts[0])
    if sizes.max() <= 0 and (sizes < 0).sum() > 1:
        reading.decide(first, "every quantity is negative, as stock that goes out. The signs were dropped.")
        sizes = -sizes
    if "open" not in words(roles.entries[amounts[0]].name):
        for n in (*roles.all("delivered"), *roles.all("returned")):
            less = np.abs(quantities(table, [n], rows, reading, mark, "the quantity", signed=True)[:, 0])
            if roles.entries[n].role == "delivered":
                if 2 * ((less >= sizes) & (sizes > 0)).sum() > (sizes > 0).sum():
                    roles.ask(
                        n,
                        "covers most lines in full, as in a history. Taking it off leaves little.",
                        IGNORE,
                        "delivered",
                    )
                less = np.minimum(less, np.maximum(sizes, 0))
            if less[rows >= 0].any():
                reading.decide(table.title(n), f'"{roles.entries[n].name}" was taken off each line.')
            sizes = sizes - less
    sizes = np.where(returns, -np.abs(sizes), sizes)
    if count := int((sizes[rows >= 0] < 0).sum()):
        cell = table.cell(int(np.argmax((sizes < 0) & (rows >= 0))), amounts[0])
        reading.decide(
            cell, f"{wording.count(count, 'return')}, first this one, taken off the demand of the same period."
        )
    return sizes[:, None]
