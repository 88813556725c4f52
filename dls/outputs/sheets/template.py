"""The Plan sheet, on which a buyer types one item's inputs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dls.model.options import COSTS, DISCOUNTS, OPTIONS, RULES, SHOW_RECURSION, YEARLY, Kind, Option
from dls.model.problem import Floats, Problem, make_problem
from dls.outputs.sheets.page import period_column
from dls.workbook import theme
from dls.workbook.cells import Area, Grid, Name, parse_area, trimmed
from dls.workbook.layout import Block, Content, Formula, Report, Sheet, Style, Validation
from dls.workbook.stamp import FORMAT_NAME, format_stamp

SHEET = "Plan"
_PERIODS, _TIERS, _PRINTED = 156, 12, 15
_TIMES, _IN_DAYS = (Kind.WHOLE, Kind.LIFE), "Where the periods are dates, you can type 60 days."
_LABEL = Style(bottom=theme.RULE, align="left")
_HINT = Style(size=10, color=theme.GREY, indent=1, align="left")
_BAND = Style(bold=True, color=theme.WHITE, fill=theme.NAVY, align="left")
_INPUT = replace(theme.INPUT, align="right")


def _changes(values: Floats, blank: float = np.nan) -> list[Content]:
    """A row as a buyer would type it: a value only where it changes, and nothing after the last change."""
    changes = np.flatnonzero(values != np.append(blank, values[:-1])).tolist()
    row: list[Content] = [None] * (changes[-1] + 1 if changes else 0)
    for t in changes:
        row[t] = float(values[t]) if values[t] < np.inf else "none"
    return row


def option_validation(option: Option, area: Area) -> Validation:
    kind, cell = option.kind, area.cell(0, 0).address()
    check = Validation(area, option.label, _hint(option), error=f"Type {kind.value}.")
    if choices := {Kind.DISCOUNT: DISCOUNTS, Kind.YES_NO: ("no", "yes")}.get(kind):
        return replace(check, choices=choices)
    number = f"{cell}{'>' if kind in (Kind.COUNT, Kind.LIFE) else '>='}0"
    texts = [f'{cell}="none"'] if kind in (Kind.LIMIT, Kind.PACK, Kind.LIFE) else []
    if kind in _TIMES:
        number = f"AND({number},{cell}=INT({cell}))"
        texts += [f'ISNUMBER(SEARCH("{unit}",{cell}))' for unit in ("day", "week", "month")]
        check = replace(check, error=f"{check.error} {_IN_DAYS}")
    return replace(check, formula=f"=IF(ISNUMBER({cell}),{number},OR({','.join(texts) or 'FALSE'}))")


def _hint(option: Option) -> str:
    return f"{option.help} {_IN_DAYS}" if option.kind in _TIMES else option.help


class _Form:
    def __init__(self, periods: int) -> None:
        self.periods, self.row, self.names = periods, 1, [format_stamp()]
        self.sheet = Sheet(SHEET, widths={1: 24.0} | dict.fromkeys(range(2, periods + 2), 12.0), tab_color=theme.BLUE)

    def put(self, column: int, values: Sequence[Content], style: Style) -> None:
        self.sheet.blocks.append(Block(self.row, column, [values], style))

    def name(self, name: str, area: Area) -> None:
        self.names.append(Name(name, replace(area, sheet=SHEET).reference()))

    def heading(self, title: str, hint: str) -> None:
        self.sheet.heights[self.row] = 28.0
        self.put(1, [title], replace(theme.HEADING, bottom=None, size=12))
        self.put(2, [hint], replace(_HINT, valign="bottom", indent=0))
        self.row += 1

    def line(
        self, label: Content, values: Sequence[Content], style: Style = _INPUT, label_style: Style = _LABEL
    ) -> Area:
        """A label, and a cell for each period. Past the template's usual width, trailing blanks get no style."""
        self.put(1, [label], label_style)
        self.put(2, [*values, *[None] * (_PERIODS - len(values))], style)
        self.row += 1
        return Area("", self.row - 1, 2, 1, self.periods)

    def numbers(self, area: Area, title: str, hint: str, kind: Kind = Kind.QUANTITY) -> None:
        self.sheet.validations.append(option_validation(Option("", title, kind, hint), area))

    def option(self, option: Option, value: Any) -> Area:
        if option.per_period:
            area = self.line(option.label, value)
        else:
            area = Area("", self.row, 2)
            self.put(1, [option.label], _LABEL)
            self.put(2, [value], replace(_INPUT, number_format="0.00%") if option.kind is Kind.RATE else _INPUT)
            self.put(3, [_hint(option)], _HINT)
            self.row += 1
        self.sheet.validations.append(option_validation(option, area))
        return area


def template_report() -> Report:
    """The template, filled with the paper's example."""
    return plan_report(make_problem([50, 40, 120, 130], 10, 1, [(0, 10), (100, 9), (200, 8)]), "Example")


def plan_report(problem: Problem, name: str, planned: Sequence[float] = (), show_recursion: bool = False) -> Report:
    """The template, filled with a problem."""
    form = _Form(max(_PERIODS, problem.horizon))
    sheet = form.sheet
    sheet.heights[1] = 30.0
    form.put(1, ["Order planner"], theme.TITLE)
    form.put(
        2,
        ["Type over the yellow cells. Then click Plan orders on the DLS tab, or run: dls plan this.xlsx -o this.xlsx"],
        replace(_HINT, indent=0),
    )
    form.row += 1
    form.put(1, ["Item"], _LABEL)
    form.put(2, [name, None, None], replace(_INPUT, align="left", number_format="@"))
    sheet.merges.append(Area("", form.row, 2, 1, 3))
    form.name("ItemName", Area("", form.row, 2))
    form.row += 1
    sheet.heights[form.row] = 8.0
    form.row += 1

    labels, label_style = period_column(problem.periods)
    if problem.periods == tuple(range(1, problem.horizon + 1)):
        labels = list(range(1, form.periods + 1))
    periods = form.line("Period", labels, replace(_BAND, align="right", number_format=label_style.number_format), _BAND)
    sheet.validations.append(Validation(periods, "Period", "Type over the numbers with dates or names, if you like."))
    sheet.freeze = (periods.row, 1)
    demand = form.line("Demand", problem.demand.tolist(), label_style=replace(_LABEL, bold=True))
    form.numbers(demand, "Demand", "The plan ends with the last period that you fill in. A blank before that is 0.")
    orders = form.line("Cheapest orders", planned, theme.OUTPUT, replace(_LABEL, bold=True, color=theme.GREEN))
    sheet.validations.append(Validation(orders, "Cheapest orders", "Planning fills this row. Do not type here."))
    current = form.line("Your orders (optional)", [])
    form.numbers(current, "Your orders", "What you would have ordered. The Policy sheet shows what the plan saves.")
    for title, area in (("Periods", periods), ("Demand", demand), ("Orders", orders), ("CurrentOrders", current)):
        form.name(title, area)

    form.heading("Costs", "A blank repeats the value to its left: type a cost once, and again where it changes.")
    for title, option in zip(("OrderCost", "HoldingCost"), COSTS, strict=True):
        form.name(title, form.option(option, _changes(getattr(problem, option.name))))

    form.heading("Price breaks", "A row for each tier. Type a later price under the period in which it starts.")
    pale = Style(bold=True, color=theme.NAVY, fill=theme.PALE_BLUE, align="right")
    form.line("From quantity", ["Unit price"], pale, pale)
    tiers = Area("", form.row, 1, max(_TIERS, len(problem.breaks)), form.periods + 1)
    for start, prices in zip(problem.breaks.tolist(), problem.prices, strict=True):
        form.line(start, _changes(prices), label_style=_INPUT)
    while form.row <= tiers.last_row:
        form.line(None, [], label_style=_INPUT)
    form.name("PriceBreaks", tiers)
    hint = "Where this price starts: 100, or a band such as 100-199. A first tier above 1 is a minimum order."
    sheet.validations.append(Validation(replace(tiers, columns=1), "From quantity", hint))
    hint = "The price of one unit. After the first tier, a discount such as 5% will do."
    form.numbers(replace(tiers, column=2, columns=form.periods), "Unit price", hint, Kind.MONEY)

    form.heading(
        "Options",
        "All optional. In the last four rows a blank repeats the value to its left, but a blank receipt is 0.",
    )
    first = form.row
    singles = [option for option in RULES if not option.per_period]
    after_rate = singles.index(OPTIONS["holding_rate"]) + 1
    for option in (*singles[:after_rate], *YEARLY, *singles[after_rate:], SHOW_RECURSION):
        value = show_recursion if option is SHOW_RECURSION else getattr(problem, option.name, None)
        form.option(option, None if value == option.default else "yes" if value is True else value)
    form.option(OPTIONS["receipts"], [size or None for size in problem.receipts.tolist()])
    for title, blank in (("safety_stock", 0.0), ("max_order", np.inf), ("max_stock", np.inf)):
        form.option(OPTIONS[title], _changes(getattr(problem, title), blank))
    form.name("Options", Area("", first, 1, form.row - first, form.periods + 1))
    printed = min(max(problem.horizon, _PRINTED), 2 * _PRINTED)
    form.put(
        1,
        [f"This sheet prints its first {printed} periods. The Policy sheet prints them all."],
        replace(_HINT, indent=0),
    )
    sheet.print_area = Area("", 1, 1, form.row, printed + 1)
    return Report([sheet], names=form.names)


def watched_inputs(report: Report) -> list[tuple[Area, Grid]]:
    """The input ranges of a `plan_report` with their values, as reading its workbook would give them."""
    rows: dict[int, list[Any]] = defaultdict(list)
    for block in sorted(report.sheets[0].blocks, key=lambda block: block.column):
        row = rows[block.row]
        row += [None] * (block.column - 1 - len(row))
        row += [None if isinstance(value, Formula) else value for value in block.values[0]]
    names = [name for name in report.names if name.name not in ("Orders", FORMAT_NAME)]
    inputs = []
    for area in filter(None, (parse_area(name.refers_to.partition("!")[2], SHEET) for name in names)):
        values = [rows[row][area.column - 1 : area.last_column] for row in range(area.row, area.last_row + 1)]
        width = max(map(len, values))
        inputs.append((area, trimmed([row + [None] * (width - len(row)) for row in values])))
    return inputs
