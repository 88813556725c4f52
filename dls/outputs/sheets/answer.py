"""The top of every Policy sheet: the title, the answer and the chart."""

from collections.abc import Sequence
from dataclasses import replace

from dls.model.plan import Plan
from dls.outputs.sheets.page import MONEY, TEXT, Page, period_column
from dls.workbook import theme
from dls.workbook.cells import Area
from dls.workbook.layout import Chart, Content, Formula, Series, Style

# The answer's cells are the same in every plan, so that users' references to them hold.
STATUS_ROW, _FIRST_ROW, _VALUE_COLUMN, _ROWS, _HEIGHT = 2, 4, 2, 9, 21.0
# The three costs, and the period of the next order.
_INDENTED = (1, 2, 3, 6)

Line = tuple[str, Content, Style]


def policy_page(name: str, item: str, columns: int) -> Page:
    """A page with its title, and with room kept for the status and the answer."""
    page = Page(name, columns)
    page.title(f"Order plan: {item}")
    page.row = STATUS_ROW + 1
    page.gap()
    page.sheet.heights |= dict.fromkeys(range(_FIRST_ROW, _FIRST_ROW + _ROWS), _HEIGHT)
    page.row = _FIRST_ROW + _ROWS
    return page


def next_order_lines(plan: Plan, quantities: Style, title: str = "Next order") -> list[Line]:
    labels, label_style = period_column(plan.periods)
    first = next((t for t, size in enumerate(plan.orders) if size), None)
    return [
        (title, 0.0 if first is None else plan.orders[first], quantities),
        ("To place in period", "none" if first is None else labels[first], replace(label_style, align="right")),
    ]


def add_answer(page: Page, plan: Plan, total: float, lines: Sequence[Line]) -> None:
    """The total is the sum of the first three lines. One that leaves demand out is not shown in green."""
    parts = Area("", _FIRST_ROW + 1, _VALUE_COLUMN, 3).address()
    look = theme.WARNING if any(plan.shortages) and not any(plan.orders) else theme.GOOD
    for down, (title, value, style) in enumerate([("Total cost", Formula(f"=SUM({parts})", total), MONEY), *lines]):
        label = replace(TEXT, indent=int(down in _INDENTED))
        if down == 0:
            label, style = (replace(s, bold=True, size=14, color=look.color, fill=look.fill) for s in (label, style))
        page.put(_FIRST_ROW + down, 1, title, label)
        page.put(_FIRST_ROW + down, _VALUE_COLUMN, value, style)


def add_chart(page: Page, plan: Plan, periods: Area, deliveries: Area, demand: Area, stock: Area) -> None:
    series = [
        Series("Deliveries", deliveries, "column", theme.BLUE),
        Series("Demand", demand, "column", theme.PALE_GREY),
        Series("Closing stock", stock, "line", theme.ORANGE),
    ]
    inset, first = 16, _VALUE_COLUMN + 1
    page.sheet.charts.append(
        Chart(
            "Demand, deliveries and closing stock",
            periods,
            series,
            _FIRST_ROW,
            first,
            width=page.pixels(first, page.columns) - inset - 2,
            height=round(_ROWS * _HEIGHT * 4 / 3) - 4,
            inset=inset,
            x_format=period_column(plan.periods)[1].number_format,
            y_format="General" if max(plan.deliveries) < 1000 else "#,##0",
        )
    )
