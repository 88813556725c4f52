"""The three tables joined: every item's inputs in arrays, and what is wrong with the others."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from dls.inputs.item_list import Register
from dls.inputs.layouts import demand as demand_table
from dls.inputs.layouts import items as items_table
from dls.inputs.layouts import prices as prices_table
from dls.inputs.layouts.demand import Demand, read_demand
from dls.inputs.layouts.headers import find_table
from dls.inputs.layouts.items import OptionColumn, decoded, encoded, read_options
from dls.inputs.layouts.one_item.price_list import read_price_list
from dls.inputs.layouts.one_item.ranges import Defaults, missing_cost, settle_holding, unused_flag
from dls.inputs.layouts.prices import Prices, read_prices
from dls.inputs.sources.located import Cells, Findings
from dls.inputs.sources.table import Indices, Table, objects
from dls.inputs.values import labels
from dls.inputs.values.columns import table_mark
from dls.inputs.values.ladder import Ladder
from dls.inputs.values.options import read_option
from dls.inputs.values.units import check_option_unit
from dls.item import Item
from dls.model import catalogue as model
from dls.model.errors import CellError, DLSError, Fault
from dls.model.options import COSTS, OPTIONS, in_sheet_words
from dls.model.periods import Periods
from dls.model.problem import Floats, make_problem
from dls.model.remarks import Remarks
from dls.model.supply import NO_SUPPLIER, TERMS, Supply
from dls.model.values import Values


@dataclass
class Catalogue:
    """`options[name]` has each item's value, encoded, with NaN where `by_period[name]` holds for it instead."""

    register: Register
    demand: Demand
    options: dict[str, Floats]
    by_period: dict[str, list[Any]]
    columns: dict[str, OptionColumn]
    prices: Prices
    # For each table: its source's name, whether it is turned, and the item of each of its rows there.
    rows: list[tuple[str, bool, Indices, Indices]]

    def faults(self, index: int) -> list[Fault]:
        return self.register.findings[index].faults if index in self.register.findings else []

    def locate(self, index: int, error: DLSError) -> Fault:
        column = self.columns.get(error.argument or "")
        cell = column.cell(index) if column else None
        if error.argument in self.demand.option_rows:
            cell = self.demand.option_rows[str(error.argument)].cell(error.period or 0)
        if cell is None or cell.value is None:
            cell = self.demand.cell(index, -1 if error.period is None else error.period)
        return cell.fault(in_sheet_words(str(error)))

    def item(self, index: int) -> Item:
        """One item, as if it had been read alone. Raises `CellError` if it is bad."""
        if faults := self.faults(index):
            raise CellError(faults)
        values = {
            name: self.by_period[name] if np.isnan(numbers[index]) else decoded(OPTIONS[name], float(numbers[index]))
            for name, numbers in self.options.items()
        }
        show_recursion = bool(values.pop("show_recursion"))
        tiers = slice(*self.prices.tiers[index : index + 2])
        pairs = list(zip(self.prices.breaks[tiers].tolist(), self.prices.prices[tiers].tolist(), strict=True))
        ladder = self.prices.by_period.get(index)
        try:
            problem = make_problem(
                self.demand.quantities[index],
                prices=ladder.pairs(len(self.demand.periods)) if ladder else pairs,
                periods=self.demand.periods,
                **values,
            )
        except DLSError as error:
            raise CellError([self.locate(index, error)]) from None
        warnings = list(self.register.findings[index].warnings) if index in self.register.findings else []
        name = self.register.codes[index]
        return Item(
            name, problem, warnings, show_recursion=show_recursion, locate=lambda error: self.locate(index, error)
        )

    def as_model(self) -> tuple[model.Catalogue, Remarks]:
        codes, findings = self.register.codes, self.register.findings
        remarks = Remarks(self.locate, general=self.register.general.warnings)
        remarks.errors = {index: found.faults for index, found in findings.items() if found.faults}
        remarks.warnings = {index: found.warnings for index, found in findings.items()}
        remarks.show_recursion = frozenset(np.flatnonzero(self.options["show_recursion"]).tolist())
        is_odd = self.options["safety_stock"] > self.options["max_stock"]
        for name in self.by_period:
            is_odd |= np.isnan(self.options[name])
        problems, counts = {}, np.diff(self.prices.tiers)
        for index in (
            range(len(codes)) if len(codes) == 1 else {*np.flatnonzero(is_odd).tolist(), *self.prices.by_period}
        ):
            try:
                problems[index] = self.item(index).problem
            except CellError as error:
                remarks.errors[index] = list(error.faults)
        is_good = np.ones(len(codes), bool)
        is_good[list(remarks.errors)] = False
        first_offer = np.append(0, np.cumsum(is_good))
        is_kept = is_good.copy()
        is_kept[list(problems)] = False
        kept = np.repeat(is_kept, counts)
        counts[list(problems)] = [len(problem.breaks) for problem in problems.values()]
        breaks, prices = np.zeros((2, counts[is_good].sum()))
        places = np.repeat(is_kept[is_good], counts[is_good])
        breaks[places], prices[places] = self.prices.breaks[kept], self.prices.prices[kept]
        options = {name: Values(own[is_good] if name in TERMS else own) for name, own in self.options.items()}
        supply = Supply(
            first_offer,
            np.append(0, np.cumsum(counts[is_good])),
            breaks,
            prices,
            np.full(first_offer[-1], NO_SUPPLIER),
            {name: options[name] for name in TERMS},
            np.full(first_offer[-1], np.nan),
        )
        for index, problem in problems.items():
            offer = int(first_offer[index])
            breaks[supply.tiers(offer)], supply.prices_by_period[offer] = problem.breaks, problem.prices
            for name in self.by_period:
                options[name].by_period[offer if name in TERMS else index] = getattr(problem, name)
        periods = Periods(tuple(self.demand.periods))
        return model.Catalogue(codes, periods, self.demand.quantities, options, supply), remarks


def _items_table(cells: Cells) -> Table:
    """The Items table, whichever way it runs."""
    corner = cells.part(slice(40), slice(40))
    across, down = (
        (max(sum(labels.option_for(v) is not None for v in row) for row in c.values) for c in (corner, corner.turned()))
        if cells.width
        else (0, 0)
    )
    return find_table(cells.turned() if down > across else cells, items_table.is_known)


def _item_column(table: Table, codes: list[str]) -> int | None:
    """By its header, or else the first column if it holds the demand's codes."""
    if (column := table.item_column()) is not None:
        return column
    if (
        table.header is not None
        and prices_table.role_of(table.title(0).value)
        and labels.option_for(table.title(0).value) is None
    ):
        return None
    theirs = table.codes(0)[1]
    return (
        0
        if 2 * len(set(codes).intersection(theirs)) >= min(len(theirs), len(codes)) and len(table.columns) > 1
        else None
    )


class _Joiner:
    def __init__(self, demand: Table, mark: str | None) -> None:
        self.register = Register()
        self.demand = read_demand(demand, self.register, mark or demand.source.usual_mark)
        self.count = len(self.register.codes)
        if not self.count:
            raise demand.refusal(0, "the table has no items.")
        self.is_named = self.demand.has_codes
        if not self.is_named:
            self.register.codes[0] = PurePath(demand.source.name).stem
        table = self.demand.table
        self.rows = [(table.source.name, table.is_turned, table.rows, self.demand.items)]

    def enter(self, table: Table, column: int, *, continues: bool) -> Indices:
        """Match a table's rows to the items, and report the items that it lacks."""
        if not self.is_named:  # one item's demand without a code takes the code of the other tables
            codes = table.codes(column)[1]
            if len(codes) != 1:
                raise table.refusal(column, "this table lists several items, but the demand has no item codes.")
            self.register.codes[0], self.is_named = codes[0], True
        rows = self.register.enter(table, column, continues=continues)
        if not continues:
            self.register.one_row_each(table, column, rows)
        for index in np.flatnonzero(np.bincount(rows[rows >= 0], minlength=self.count)[: self.count] == 0).tolist():
            if not self.register.codes[index].startswith("(") or index not in self.register.findings:
                message = f"the item is missing from {table.source.name}. Add it there, or remove it here."
                self.register.findings[index].faults.append(self.demand.cell(index, -1).fault(message))
        self.rows.append((table.source.name, table.is_turned, table.rows, rows))
        return rows

    def blame(self, mask: np.ndarray, column: OptionColumn | None, message: str) -> None:
        """A fault for each item of the mask that has none yet."""
        row_of = (
            dict(zip(column.items.tolist(), range(column.table.height), strict=True)) if column and mask.any() else {}
        )
        for index in np.flatnonzero(mask[: self.count]).tolist():
            if not (faults := self.register.findings[index].faults):
                cell = (
                    column.table.cell(row_of[index], column.column)
                    if column and index in row_of
                    else self.demand.cell(index, -1)
                )
                faults.append(cell.fault(message))

    def options(
        self, columns: dict[str, OptionColumn], defaults: Defaults
    ) -> tuple[dict[str, Floats], dict[str, list[Any]]]:
        total, general = len(self.register.codes), self.register.general
        by_period = {name: value for name, value in defaults.items() if isinstance(value, list) and name in OPTIONS}
        own = {name: np.full(total, np.nan) for name in OPTIONS}
        for name, column in columns.items():
            own[name][column.items[column.items >= 0]] = column.values[column.items >= 0]
        has_rate = ~np.isnan(own["holding_rate"]) | ~np.isnan(own["yearly_holding_rate"])
        for name, option in OPTIONS.items():
            if name not in by_period and (name in defaults or option not in COSTS):
                blank = np.isnan(own[name])
                own[name][blank] = encoded(option, defaults.get(name, option.default))
                if name.endswith("holding_rate"):  # an item's own rate of either kind beats a flag of the other
                    own[name][blank & has_rate] = 0.0

        yearly, per_year = own.pop("yearly_holding_rate"), own.pop("periods_per_year")
        for bad, values in (
            ((yearly > 0) & (own["holding_rate"] > 0), {"yearly_holding_rate": 1, "holding_rate": 1}),
            ((yearly > 0) & (per_year == 0), {"yearly_holding_rate": 1}),
        ):
            self.blame(bad, columns.get("yearly_holding_rate"), str(settle_holding(values)))
        own["holding_rate"] += yearly / np.where(per_year > 0, per_year, 1.0)
        if "holding_cost" not in by_period:
            own["holding_cost"][np.isnan(own["holding_cost"]) & (own["holding_rate"] > 0)] = 0.0
        for cost in (cost for cost in COSTS if cost.name not in by_period):
            missing = np.isnan(own[cost.name])
            if cost.name not in columns and missing[: self.count].all():
                general.faults.append(Fault(self.demand.table.source.name, missing_cost(cost)))
            self.blame(missing, columns.get(cost.name), missing_cost(cost))
        for column in columns.values():
            if (column.values > 0).any():
                check_option_unit(column.option, column.table.title(column.column), self.demand.period_unit, general)
        if (own["receipts"] > 0).any() and len(self.demand.periods) > 1:
            general.warnings.append("One number for Receipts means that this much arrives in every period.")
        return own, by_period

    def shared_prices(self, read: Callable[[bool, Findings], Ladder | None], incremental: np.ndarray) -> Prices:
        """One price list for all items."""
        parts: list[Floats] = []
        by_period: dict[int, Ladder] = {}
        for kind in np.unique(incremental).tolist():
            findings = Findings()
            ladder = read(kind, findings) or Ladder([0.0], [[0.0]])
            findings.raise_faults()
            self.register.general.warnings += findings.warnings
            items = np.flatnonzero(incremental == kind)
            if any(len(row) > 1 for row in ladder.prices):
                by_period |= dict.fromkeys(items.tolist(), ladder)
            else:
                tiers = np.column_stack([ladder.breaks, np.ravel(ladder.prices)])
                parts.append(np.column_stack([np.repeat(items, len(tiers)), np.tile(tiers, (len(items), 1))]))
        items, breaks, prices = np.concatenate([np.empty((0, 3)), *parts]).T
        return replace(
            Prices.of(len(incremental), items.astype(np.intp), breaks.copy(), prices.copy()), by_period=by_period
        )


def read_catalogue(
    demand: Cells | Table, items: Cells | Table | None, prices: Cells | Table | None, defaults: Defaults
) -> Catalogue:
    """Raises `CellError` only for what concerns all items. `defaults` fill what the tables leave out."""
    demand_rows = find_table(demand, demand_table.is_known) if isinstance(demand, Cells) else demand
    item_rows = _items_table(items) if isinstance(items, Cells) else items
    price_rows = find_table(prices, prices_table.is_known) if isinstance(prices, Cells) else prices
    tables = [table for table in (demand_rows, item_rows, price_rows) if table]
    marks = {id(table): table_mark(table, table.item_column()) for table in tables}
    proven = set(marks.values()) - {None}

    def mark_of(table: Table) -> str | None:
        """Its own mark; else that of the other tables, if they agree and are the same kind of file."""
        alike = all(other.source.usual_mark == table.source.usual_mark for other in tables)
        return marks[id(table)] or (next(iter(proven)) if len(proven) == 1 and alike else table.source.usual_mark)

    joiner = _Joiner(demand_rows, mark_of(demand_rows))
    register, read, defaults = joiner.register, joiner.demand, dict(defaults)
    for name, row in read.option_rows.items():
        if not row.is_blank:
            value = read_option(OPTIONS[name], row, len(read.periods), mark_of(demand_rows), register.general)
            if defaults.get(name, value) != value:
                register.general.warn(row.cell(0), unused_flag(OPTIONS[name]))
            if row.label and value:
                check_option_unit(OPTIONS[name], row.label, read.period_unit, register.general)
            defaults[name] = value
    found = list(read_options(read.options, 0, read.items, register, mark_of(demand_rows))) if read.options else []
    price_item = _item_column(price_rows, register.codes) if price_rows else None
    if item_rows:
        if item_rows.header is None:
            raise item_rows.refusal(0, "the table needs a header, such as Item, Order cost and Holding cost.")
        column = item_rows.item_column() or 0
        if labels.option_for(item_rows.title(column).value):
            raise item_rows.refusal(column, "the table has no item codes. Add a first column headed Item.")
        rows = joiner.enter(item_rows, column, continues=False)
        flat = None if price_rows else items_table.price_column(item_rows)
        found += read_options(item_rows, column, rows, register, mark_of(item_rows), flat)
        if flat is not None:
            header = objects(["Item", item_rows.title(flat).value])
            columns_of = [item_rows.columns[column], item_rows.columns[flat]]
            price_rows, price_item = (
                replace(item_rows, header=header, columns=columns_of, places=item_rows.places[[column, flat]]),
                0,
            )
            marks[id(price_rows)] = mark_of(item_rows)
    columns: dict[str, OptionColumn] = {}
    for each in found:
        if (other := columns.setdefault(each.option.name, each)) is not each:
            message = f"{each.option.label} is also given in {other.table.title(other.column).where}. Keep one."
            raise each.table.refusal(each.column, message)
    if price_rows and price_item is not None:
        rows = joiner.enter(price_rows, price_item, continues=True)

    options, by_period = joiner.options(columns, defaults)
    register.general.raise_faults()
    incremental = options["discount"] > 0
    if price_rows and price_item is not None:
        headed = prices_table.with_header(price_rows) if price_rows.header is None else price_rows
        ladders = read_prices(headed, price_item, rows, read.periods, incremental, register, mark_of(price_rows))
    elif price_rows:
        cells = prices if isinstance(prices, Cells) else price_rows.as_cells()
        mark = mark_of(price_rows)
        ladders = joiner.shared_prices(
            lambda kind, notes: read_price_list(cells, len(read.periods), kind, mark, notes), incremental
        )
    else:
        ladders = joiner.shared_prices(lambda *_: Ladder([0.0], [[defaults.get("prices") or 0.0]]), incremental)
        if options["holding_rate"].any() and not defaults.get("prices"):
            register.general.warnings.append("There are no prices, so the holding rate adds nothing.")
    missing = len(register.codes) - joiner.count
    read.quantities = np.pad(read.quantities, ((0, missing), (0, 0))) if missing else read.quantities
    return Catalogue(register, read, options, by_period, columns, ladders, joiner.rows)
