"""The Demand table: wide with an item in each row or column, or long with a row for each item and period."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dls import wording
from dls.inputs.item_list import Register
from dls.inputs.layouts.headers import counts_up
from dls.inputs.layouts.years import with_years_joined
from dls.inputs.sources.located import Cell, Cells, shown
from dls.inputs.sources.table import Indices, Table, objects
from dls.inputs.values import labels
from dls.inputs.values.columns import UNREADABLE, distinct, evidence, parse
from dls.inputs.values.numbers import Numbers, is_number, is_words
from dls.inputs.values.options import Row, read_quantities
from dls.inputs.values.periods import PeriodDoubt, Timeline, as_label, is_calendar, is_period, timeline
from dls.inputs.values.units import check_scale
from dls.model import limits
from dls.model.errors import CellError, LimitError
from dls.model.problem import Floats
from dls.workbook.cells import Value

_FAULTS_FOR_EACH_ITEM = 10


@dataclass
class Demand:
    """`quantities` is by [item, period], for the items that the register then holds."""

    table: Table
    quantities: Floats
    periods: tuple[object, ...]
    period_unit: str | None
    # Each row's item, and a cell for an item and a period.
    items: Indices
    cell: Callable[[int, int], Cell]
    has_codes: bool = True
    # One item's options by period, where they stand beside its demand.
    option_rows: dict[str, Row] = field(default_factory=dict)
    # Option columns among a wide table's periods, behind its item column.
    options: Table | None = None


def is_known(title: Value) -> bool:
    kinds = (labels.ITEM, labels.PERIOD, labels.DESCRIPTION)
    return (
        any(labels.matches(kind, title) for kind in kinds) or labels.is_demand(title) or bool(labels.option_for(title))
    )


def _strength(values: Sequence[Value]) -> int:
    """How surely these are periods, and not item codes."""
    values = [value for value in values if value is not None and not labels.is_total(value) and not is_known(value)]
    if not values:
        return 0
    if 2 * sum(map(is_calendar, values)) > len(values):
        return 3
    return 2 if counts_up(values) or counts_up([str(value).lstrip("PTMptm ") for value in values]) else 0


def _is_one_items_rows(table: Table, column: int) -> bool:
    """Whether the rows are one item's Demand, Order cost and so on. Among item codes, "Volume" is just a code."""
    names = table.values(column, 51)
    all_known = all(name is None or is_known(name) or labels.is_total(name) for name in names)
    is_headed_item = labels.matches(labels.ITEM, table.title(column).value)
    return len(names) <= 50 and any(map(labels.is_demand, names)) and (all_known or not is_headed_item)


def _with_numbered_periods(table: Table) -> Table:
    """Each row is a period, so a blank line might be one too."""
    steps = np.diff(table.rows)
    is_double_spaced = len(steps) > 2 and (steps == 2).all()
    if (steps > 1).any() and not is_double_spaced:
        row = int(np.argmax(steps > 1))
        blank = replace(table.cell(row, 0), row=int(table.rows[row]) + 1)
        raise CellError([blank.fault("this blank line may be a period. Type 0, or delete the line.")])
    return _with_column(table, "Period", range(1, table.height + 1))


def read_demand(table: Table, register: Register, mark: str | None) -> Demand:
    if table.header is None:
        table = _with_header(table)
    table = with_years_joined(table)
    if len(table.columns) == 1 and not is_known(table.title(0).value):
        table = replace(table, header=objects(["Demand"]))
    item, titles = table.item_column(), table.titles()
    period = next(iter(table.find(lambda title: labels.matches(labels.PERIOD, title))), None)
    amounts = table.find(lambda title: labels.matches(labels.DEMAND, title)) or table.find(labels.is_demand)
    if not amounts and len(titles) <= 1 + (item is not None and period is not None):
        raise table.refusal(0, "the table has no demand. Add a column for each period, or one headed Demand.")
    if item is not None and len(titles) == 3 and _strength(titles) < 2:
        others = [n for n in range(3) if n != item]
        if period is None and (amounts or _strength(table.values(others[0], 50)) == 3):
            period = next((n for n in others if n not in amounts[:1] and not is_known(titles[n])), None)
        amounts = amounts or [n for n in others if n != period and period is not None]
    if item is not None and period is not None and amounts:
        if len(amounts) > 1:
            raise table.refusal(amounts[1], f"both this and {shown(titles[amounts[0]])} could be the demand. Keep one.")
        return _long(table, register, item, period, amounts[0], mark)

    first = period if period is not None else item or 0
    if amounts and item is None and period is None and (0 in amounts or labels.option_for(titles[0])):
        return _wide(_with_numbered_periods(table).turned(), register, 0, mark)
    if amounts and item is None and len(titles) == 2:
        long = _with_column(table, "Item", ["Demand"] * table.height)
        return replace(_long(long, register, 0, first + 1, amounts[0] + 1, mark), has_codes=False)
    down, across = _strength(table.values(first, 200)), _strength(titles[first + 1 :][:200])
    runs_down = down > across or (down == across and period is not None) or (bool(amounts) and item is None)
    if runs_down and not _is_one_items_rows(table, first):
        if first + 1 == len(titles) or any(is_number(value) for n in range(first) for value in table.values(n, 50)):
            raise table.refusal(first, "the periods must stand to the left of the demand. Move this column first.")
        table, item = table.turned(first), 0
    elif item is None:
        if is_period(titles[0]) and all(value is None or is_number(value) for value in table.values(0, 50)):
            if table.height > 1:
                raise table.refusal(0, "the table has no item codes. Add a first column headed Item.")
            table = _with_column(table, "Item", ["Demand"])
        item = 0
    return _wide(table, register, item, mark)


def _with_column(table: Table, title: str, values: Sequence[Value]) -> Table:
    header = objects([title, *table.titles()])
    return replace(
        table, header=header, columns=[objects(values), *table.columns], places=np.append(table.places[0], table.places)
    )


def _with_header(table: Table) -> Table:
    """A header for a table that has none, if its shape allows only one reading."""
    width, first = len(table.columns), table.values(0)
    numbered = list(range(1, width + 1))
    titles: Sequence[Value]
    if width == 1 or (width == 2 and _strength(first[:200]) >= 2):
        titles = ["Period", "Demand"][-width:]
    elif width == 3 and (_strength(table.values(1, 200)) == 3 or len(set(first)) <= len(first) / 2):
        titles = ["Item", "Period", "Demand"]
    elif not all(is_calendar(value) or (is_number(value) and not str(value).startswith("00")) for value in first[:50]):
        titles = ["Item", *numbered[:-1]]
    elif table.height == 1:
        titles = numbered
    elif table.height == 2 and counts_up([table.cell(0, n).value for n in range(width)]):
        return replace(table.only_rows(np.array([1])), header=objects(numbered))
    else:
        raise CellError([table.cell(0, 0).fault("the table needs a header, such as Item and then the periods.")])
    return replace(table, header=objects(titles))


def _timeline(cells: Sequence[Cell]) -> Timeline | None:
    try:
        return timeline([cell.value for cell in cells])
    except PeriodDoubt as doubt:
        cell = cells[doubt.index]
        raise CellError([cell.fault(f"the period is {shown(cell.value)}. {doubt}")]) from None


def _check_size(items: int, periods: int, table: Table) -> None:
    for count, limit, what in (
        (periods, limits.PERIODS, "periods"),
        (items, limits.ITEMS, "items"),
        (items * periods, limits.ITEM_PERIODS, "items times periods"),
    ):
        if count > limit:
            raise LimitError(f"{table.source.name} has {count:,} {what}, past the limit of {limit:,} {what}.")


def _period_columns(table: Table, item: int, register: Register) -> tuple[list[int], Timeline | None]:
    """A wide table's periods in time order."""
    titles, general = table.titles(), register.general
    _check_size(0, len(titles) - 100, table)
    columns = [n for n, title in enumerate(titles) if n != item and not is_known(title) and not labels.is_total(title)]
    line = _timeline([table.title(n) for n in columns])
    if line is None:
        columns = [n for n in columns if n > item and not all(map(is_words, table.values(n, 50)))]
        line_numbers: list[int | None] = [None if titles[n] is None else place for place, n in enumerate(columns)]
    else:
        line_numbers = line.numbers
    placed = {n: number for n, number in zip(columns, line_numbers, strict=True) if number is not None}
    if not placed:
        raise table.refusal(item, "the table has no periods. Head its columns with dates, months, weeks or numbers.")
    for n in (n for n in columns if n not in placed):
        has_figures = any(map(is_number, table.values(n, 200)))
        is_outside = not min(placed) < n < max(placed)
        if has_figures and is_outside and is_words(titles[n]) and not is_calendar(titles[n]):
            general.warn(
                table.title(n), labels.unknown_option(titles[n]).replace("known option", "period or known option")
            )
        elif has_figures or not is_outside and titles[n] is not None:
            general.refuse(table.title(n), "the period", f"Write it like {shown(titles[min(placed)])}.")
    ordered = sorted(placed, key=placed.__getitem__)
    for before, after in zip(ordered, ordered[1:], strict=False):
        if placed[before] == placed[after]:
            general.refuse(
                table.title(after), "the period", f"{table.title(before).where} is the same period. Keep one."
            )
    general.raise_faults()
    if line and (warning := line.skip_warning()):
        general.warn(table.title(ordered[0]), warning)
    return ordered, line


def _quantities(table: Table, columns: Sequence[int], rows: Indices, register: Register, mark: str | None) -> Floats:
    """By [row, column]. A blank is 0, and a fault goes to its row's item."""
    picked = [table.columns[n] for n in columns]
    numbers = Numbers(evidence(picked), mark)
    grid = parse(picked, numbers)
    if not grid.min() >= 0:
        if np.isnan(grid[rows >= 0]).all() and (rows >= 0).any():  # more likely a failed export than no demand at all
            raise CellError([table.cell(0, columns[0]).fault("all the demand is blank. Type it, 0 if there is none.")])
        for row in np.flatnonzero((grid == UNREADABLE).any(axis=1) & (rows >= 0)).tolist():
            findings = register.findings[int(rows[row])]
            for column in np.flatnonzero(grid[row] == UNREADABLE)[
                : max(_FAULTS_FOR_EACH_ITEM - len(findings.faults), 0)
            ]:
                read_quantities([table.cell(row, columns[column])], "demand", numbers, findings)
        if not table.source.knows_formats and (blanks := int(np.isnan(grid[rows >= 0]).sum())):
            register.general.warnings.append(
                f"{table.source.name}: {wording.count(blanks, 'missing value')} counted as 0."
            )
        grid[~(grid > 0)] = 0.0
    if warning := numbers.guess_warning():
        register.general.warnings.append(f"{table.source.name}: {warning}")
    return grid


def _wide(table: Table, register: Register, item: int, mark: str | None) -> Demand:
    columns, line = _period_columns(table, item, register)
    _check_size(table.height, len(columns), table)
    option_rows, names = {}, table.values(item, 50)
    has_codes = not _is_one_items_rows(table, item)
    if not has_codes:
        demands = [n for n, name in enumerate(names) if labels.matches(labels.DEMAND, name)]
        demands = demands or [n for n, name in enumerate(names) if labels.is_demand(name)]
        for row, name in enumerate(names):
            cells = Cells(
                table.source,
                [[table.cell(row, n).value for n in columns]],
                [int(table.rows[row])],
                table.places[columns].tolist(),
                table.is_turned,
            )
            if option := labels.option_for(name):
                option_rows[option.name] = Row(cells, table.cell(row, item))
            elif row in demands[1:]:
                raise CellError(
                    [
                        table.cell(row, item).fault(
                            f"both this and {shown(names[demands[0]])} could be the demand. Keep one."
                        )
                    ]
                )
            elif row != demands[0] and not labels.is_total(name) and not is_known(name):
                register.general.warn(table.cell(row, item), labels.unknown_option(name))
        table = table.only_rows(np.array(demands[:1]))
        check_scale(table.cell(0, item), register.general)

    rows = register.enter(table, item, continues=False, is_first=True)
    register.one_row_each(table, item, rows)
    grid = _quantities(table, columns, rows, register, mark)
    row_of = np.zeros(len(register.codes), np.intp)
    row_of[rows[rows >= 0]] = np.flatnonzero(rows >= 0)
    demand = Demand(
        table,
        grid if np.array_equal(row_of, np.arange(table.height)) else grid[row_of],
        tuple(as_label(table.title(column).value, number) for number, column in enumerate(columns, 1)),
        line.unit if line else None,
        rows,
        lambda index, period: table.cell(int(row_of[index]), item if period < 0 else columns[period]),
        has_codes,
        option_rows,
    )
    if options := table.find(lambda title: labels.option_for(title) is not None):
        kept = [item, *options]
        demand.options = replace(
            table,
            header=objects([table.titles()[n] for n in kept]),
            columns=[table.columns[n] for n in kept],
            places=table.places[kept],
        )
    return demand


def _long(table: Table, register: Register, item: int, period: int, amount: int, mark: str | None) -> Demand:
    for n, title in enumerate(table.titles()):
        is_remark = labels.matches(labels.DESCRIPTION, title) or labels.is_total(title)
        if n not in (item, period, amount) and not is_remark and not table.is_blank(n).all():
            is_option = labels.option_for(title)
            cure = "Give the options in the Items table." if is_option else "Rows of one item and period were added up."
            register.general.warn(table.title(n), f"this column was ignored. {cure}")
    check_scale(table.title(amount), register.general)
    rows = register.enter(table, item, continues=True, is_first=True)
    indices, names = distinct(table.columns[period])
    totals = [n for n, name in enumerate(names) if labels.is_total(name)]
    rows[np.isin(indices, totals)] = -1
    used, first_rows = np.unique(indices[(rows >= 0) & (indices >= 0)], return_index=True)
    _check_size(len(register.codes), len(used) // 2, table)
    first_rows = np.flatnonzero((rows >= 0) & (indices >= 0))[first_rows]
    cells = [table.cell(row, period) for row in first_rows.tolist()]
    if not cells:
        raise table.refusal(period, "no row has a period.")

    line = _timeline(cells)
    if line is None:
        register.general.warn(
            cells[0], "the periods are no dates or numbers, so they were taken in order of appearance."
        )
    numbers = line.numbers if line else [n if isinstance(cell.value, str) else None for n, cell in enumerate(cells)]
    horizon = 1 + max((number for number in numbers if number is not None), default=0)
    _check_size(len(register.codes), horizon, table)
    number_of = np.full(len(names) + 1, -1)
    number_of[used] = [-1 if number is None else number for number in numbers]
    periods = number_of[indices]
    for row in np.flatnonzero((rows >= 0) & (periods < 0)).tolist():
        example = next(
            (shown(cell.value) for cell, number in zip(cells, numbers, strict=True) if number is not None), "2027-01"
        )
        register.findings[int(rows[row])].refuse(table.cell(row, period), "the period", f"Write it like {example}.")

    given = {number: cell.value for cell, number in zip(reversed(cells), reversed(numbers), strict=True)}
    heads = [given[n] if n in given or line is None else line.label(n) for n in range(horizon)]
    if skipped := [head for n, head in enumerate(heads) if n not in given]:
        message = (
            f"{wording.count(len(skipped), 'period')} without any row, first {wording.label(skipped[0])}, counted as 0."
        )
        register.general.warn(table.title(period), message)
    counted = (rows >= 0) & (periods >= 0)
    sizes = _quantities(table, [amount], rows, register, mark)[:, 0]
    grid = np.bincount((rows * horizon + periods)[counted], sizes[counted], len(register.codes) * horizon)
    first_row = np.zeros(len(register.codes), np.intp)
    first_row[rows[rows >= 0][::-1]] = np.flatnonzero(rows >= 0)[::-1]
    return Demand(
        table,
        grid.astype(float).reshape(-1, horizon),
        tuple(as_label(head, number) for number, head in enumerate(heads, 1)),
        line.unit if line else None,
        rows,
        lambda index, _: table.cell(int(first_row[index]), item),
    )
