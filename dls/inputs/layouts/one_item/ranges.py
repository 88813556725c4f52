"""One item's ranges, to its problem. All three doors come through `read_inputs`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from dls.inputs.layouts.one_item.price_list import read_price_list
from dls.inputs.sources.located import Cell, Cells, Findings
from dls.inputs.values import labels
from dls.inputs.values.ladder import Ladder
from dls.inputs.values.numbers import Numbers, cure_for, decimal_mark, is_note, is_number, is_words
from dls.inputs.values.options import Row, read_option, read_quantities
from dls.inputs.values.periods import DATED, PeriodDoubt, as_label, timeline
from dls.inputs.values.units import check_option_unit, check_scale
from dls.item import Item
from dls.model import limits
from dls.model.errors import CellError, DLSError, Fault
from dls.model.options import COSTS, INCREMENTAL, OPTIONS, Option, in_sheet_words
from dls.model.problem import make_problem
from dls.workbook.cells import ErrorValue, Uncalculated, Value

# Values for the options that the cells leave out, as `dls.solve` takes them.
Defaults = Mapping[str, Any]
_RATES = ("holding_rate", "yearly_holding_rate")


@dataclass
class Inputs:
    """The ranges of one item, each a row or a column. `rows` holds options that stand outside `options`."""

    name: str
    demand: Cells
    periods: Cells | None = None
    rows: dict[str, Row] = field(default_factory=dict)
    prices: Cells | None = None
    options: Cells | None = None
    current_orders: Cells | None = None
    orders: Cells | None = None
    findings: Findings = field(default_factory=Findings)


def settle_holding(values: dict[str, Any]) -> str | None:
    """Turn a yearly rate into `holding_rate`, and let a rate stand in for the holding cost. Returns what is wrong."""
    yearly, per_year = values.pop("yearly_holding_rate", 0), values.pop("periods_per_year", None)
    if yearly:
        if values.get("holding_rate"):
            return "both Holding rate and Holding rate a year are given. Keep one."
        if not per_year:
            return "Holding rate a year needs Periods a year, such as 12 or 52."
        values["holding_rate"] = yearly / per_year
    if values.get("holding_rate"):
        values.setdefault("holding_cost", 0.0)
    return None


def missing_cost(option: Option) -> str:
    return f"{option.label.lower()} is missing. Type it (0 if there is none), or give {option.flag} to dls plan."


def unused_flag(option: Option) -> str:
    return f"this was used, and {option.flag} was not. A flag fills only what the files leave blank."


class _Reader:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.findings = inputs, inputs.findings
        ranges = [inputs.demand, inputs.prices, inputs.options, *(row.cells for row in inputs.rows.values())]
        texts = (value for cells in ranges if cells for row in cells.values for value in row)
        self.mark = decimal_mark(texts) or inputs.demand.source.usual_mark
        self.whole_demand = self._as_row(inputs.demand, "demand")
        self.label_cells = _label_length(self.whole_demand, labels.is_demand)
        self.demand = self.whole_demand.part(columns=slice(self.label_cells, None))
        self.total_at: int | None = None
        self.period_unit: str | None = None

    def _as_row(self, cells: Cells, subject: str) -> Cells:
        if len(cells.rows) > 1 and len(cells.columns) > 1:
            filled = [
                (down, across) for down, row in enumerate(cells.values) for across, v in enumerate(row) if v is not None
            ]
            if all(down == 0 for down, _ in filled):
                return cells.part(rows=slice(1))
            if any(across for _, across in filled):
                raise CellError(
                    [
                        cells.cell(0, 0).fault(
                            f"{subject} fills {cells.height} rows and {cells.width} columns."
                            " Give one row or one column."
                        )
                    ]
                )
        return cells.turned().part(rows=slice(1)) if len(cells.rows) > 1 else cells

    def in_step(self, cells: Cells, subject: str, is_label: Any) -> Cells:
        """A range as a row that starts with the first period."""
        row = self._as_row(cells, subject)
        skip = _label_length(row, is_label)
        runs_beside = row.is_turned == self.demand.is_turned and row.columns[0] == self.whole_demand.columns[0]
        if not skip and runs_beside and len(row.columns) > self.label_cells:
            heads = [cell.value for cell in row.line(0)[: self.label_cells]]
            skip = 0 if any(map(is_number, heads)) else self.label_cells
        return row.part(columns=slice(skip, None))

    def quantities(self, cells: Sequence[Cell], subject: str) -> list[float]:
        numbers = Numbers((cell.value for cell in cells), self.mark)
        sizes = read_quantities(cells, subject, numbers, self.findings)
        numbers.report_guess(cells, self.findings)
        return sizes

    def demand_and_labels(self) -> tuple[list[Cell], tuple[object, ...]]:
        cells = self.demand.line(0)
        heads: list[Cell] = []
        if self.inputs.periods:
            heads = self.in_step(self.inputs.periods, "Periods", lambda v: labels.matches(labels.PERIOD, v)).line(0)
        total = next((n for n, head in enumerate(heads) if labels.is_total(head.value)), None)
        if total is not None:
            if total + 1 < len(cells):
                self.findings.refuse(heads[total], "the period", "Move the total behind the last period.")
            self.total_at = total
            cells = self.demand.part(columns=slice(total)).line(0)
        if not cells:
            raise CellError([self.whole_demand.cell(0, 0).fault("demand is blank. Type a number for each period.")])
        if len(cells) > limits.PERIODS:
            message = f"demand has {len(cells):,} periods, past the limit of {limits.PERIODS:,} periods."
            raise CellError([cells[-1].fault(message)])
        heads = heads[: len(cells)]
        self._check_periods(heads)
        values = [None if isinstance(h.value, ErrorValue | Uncalculated) else h.value for h in heads]
        values += [None] * (len(cells) - len(heads))
        return cells, tuple(as_label(value, number) for number, value in enumerate(values, 1))

    def _check_periods(self, heads: Sequence[Cell]) -> None:
        try:
            line = timeline([head.value for head in heads])
        except PeriodDoubt:
            return  # the cells' own order settles it
        if line is None:
            return
        self.period_unit = line.unit
        dated = [(n, head) for n, head in zip(line.numbers, heads, strict=True) if n is not None]
        late = next((head for (before, _), (after, head) in pairwise(dated) if after < before), None)
        if line.kind not in DATED:
            return
        if late:
            self.findings.refuse(late, "the period", "It is earlier than the one before it. Sort the periods by time.")
        elif twin := next((head for (before, _), (after, head) in pairwise(dated) if after == before), None):
            self.findings.warn(twin, "this period comes twice. Each cell was planned as a period of its own.")
        elif len(dated) == len(heads) and (warning := line.skip_warning()):
            self.findings.warn(heads[0], warning)

    def option_rows(self) -> dict[str, Row]:
        rows = {
            name: Row(self.in_step(row.cells, OPTIONS[name].label, labels.option_for), row.label)
            for name, row in self.inputs.rows.items()
        }
        table = self.inputs.options
        if table is None or not table.values:
            return rows
        known_across = sum(labels.option_for(value) is not None for value in table.values[0])
        known_down = sum(labels.option_for(row[0]) is not None for row in table.values)
        if known_across > known_down or (len(table.columns) == 1 and known_down == 1):
            table = table.turned()
        for down in range(table.height):
            line = table.line(down)
            if len(line) < 2 or labels.is_option_header(line[0].value):
                if len(line) == 1 and not isinstance(line[0].value, str):
                    self.findings.refuse(line[0], "the option", "Give an option's label, and then its value.")
                continue
            label, option = line[0], labels.option_for(line[0].value)
            row = Row(table.part(slice(down, down + 1), slice(1, None)), label)
            if not isinstance(label.value, str):
                broken = isinstance(label.value, ErrorValue | Uncalculated)
                self.findings.refuse(label, "the option's label", cure_for(label.value) if broken else "Type one.")
            elif option is None:
                self.findings.warn(label, labels.unknown_option(label.value))
            elif (
                not option.per_period
                and line[1].value is None
                and all(c.value is None or is_note(c.value) for c in line[2:])
            ):
                continue
            elif option.name in rows and not rows[option.name].is_blank:
                other = rows[option.name].cell(0).where
                self.findings.faults.append(label.fault(f"{option.label} is also given in {other}. Keep one."))
            else:
                rows[option.name] = row
        return rows


def _label_length(row: Cells, is_label: Any) -> int:
    """How many cells at the start of a range are its label, with any title or blanks before it."""
    length = 0
    for number, cell in enumerate(row.line(0)[:20], 1):
        if is_label(cell.value) and number < len(row.columns):
            length = number
        elif cell.value is not None and not (is_words(cell.value) or is_note(cell.value)):
            break
    return length


def read_inputs(inputs: Inputs, defaults: Defaults | None = None) -> Item:
    """Raises `CellError` with every bad cell."""
    reader, findings = _Reader(inputs), inputs.findings
    demand_cells, periods = reader.demand_and_labels()
    demand = reader.quantities(demand_cells, "demand")
    for label in reader.whole_demand.line(0)[: reader.label_cells]:
        check_scale(label, findings)
    if reader.total_at is None and len(demand) > 4 and sum(map(bool, demand)) > 4:
        if math.isclose(demand[-1], sum(demand[:-1])):
            findings.warn(demand_cells[-1], "this is the sum of the demand before it. If it is a total, leave it out.")

    rows = reader.option_rows()
    values = dict(defaults or {})
    given = {name: row for name, row in rows.items() if not row.is_blank}
    for name, row in given.items():
        values[name] = read_option(OPTIONS[name], row, len(demand), reader.mark, findings)
        if row.label and values[name]:
            check_option_unit(OPTIONS[name], row.label, reader.period_unit, findings)
    for name, flag in (defaults or {}).items():
        rivals = [name, *_RATES] if name in _RATES else [name]
        rival = next((rival for rival in rivals if rival in given), None)
        if rival and (rival != name or values[name] != flag):
            findings.warn(given[rival].cell(0), unused_flag(OPTIONS[name]))
            if rival != name:
                del values[name]

    def blame(name: str, message: str, period: int = 0) -> Fault:
        return rows[name].cell(period).fault(message) if name in rows else Fault("", message[0].upper() + message[1:])

    if wrong := settle_holding(values):
        findings.faults.append(blame("yearly_holding_rate", wrong))
    else:
        findings.faults += [blame(cost.name, missing_cost(cost)) for cost in COSTS if cost.name not in values]

    ladder: Ladder | None = None
    if inputs.prices:
        incremental = values.get("discount") == INCREMENTAL
        ladder = read_price_list(inputs.prices, len(demand), incremental, reader.mark, findings)
    if ladder is None and values.get("holding_rate") and not values.get("prices"):
        findings.warnings.append("There are no prices, so the holding rate adds nothing.")

    current = None
    if inputs.current_orders:
        row_of_orders = reader.in_step(inputs.current_orders, "CurrentOrders", _is_orders_label)
        if cells := row_of_orders.part(columns=slice(reader.total_at)).line(0):
            current = reader.quantities(cells, "the order")
            if any(current[len(demand) :]):
                findings.warn(cells[-1], "your own orders run past the last period of demand, and were cut there.")
            current = (current + [0.0] * len(demand))[: len(demand)]
    orders = None
    if inputs.orders:
        orders = reader.in_step(inputs.orders, "Orders", _is_orders_label).part(columns=slice(reader.total_at))
        if len(orders.columns) < len(demand):
            message = f"Orders has {len(orders.columns)} cells, but demand has {len(demand)} periods."
            findings.faults.append(inputs.orders.cell(0, 0).fault(f"{message} Extend it in Formulas > Name Manager."))
    findings.raise_faults()

    def locate(error: DLSError) -> Fault:
        message, period = in_sheet_words(str(error)), error.period or 0
        if error.argument in given:
            return blame(str(error.argument), message, period)
        if ladder and error.argument in ("prices", "min_order"):
            return ladder.cells[error.tier or 0].fault(message)
        return demand_cells[period].fault(message)

    show_recursion = values.pop("show_recursion", False)
    if ladder:
        values["prices"] = ladder.pairs(len(demand))
    try:
        problem = make_problem(demand, periods=periods, **values)
    except DLSError as error:
        raise CellError([locate(error)]) from None
    item = Item(inputs.name, problem, findings.warnings, show_recursion=show_recursion, locate=locate)
    item.runs_down = reader.demand.is_turned
    item.current_orders = None if current is None else tuple(current)
    if orders:
        item.orders_area = orders.part(columns=slice(max(len(demand), orders.width))).area(orders.source.name)
    return item


def _is_orders_label(value: Value) -> bool:
    return labels.matches(labels.ORDERS, value) or labels.matches(labels.CURRENT_ORDERS, value)
