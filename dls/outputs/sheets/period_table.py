"""The Policy sheet's tables of periods and inputs. Stock and costs are formulas that an auditor can trace."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dls.model.options import ALL_UNITS, OPTIONS, RULES, Kind
from dls.model.plan import Plan
from dls.model.problem import Problem
from dls.outputs.sheets.page import MONEY, TEXT, Column, Page, dashed, period_column, with_decimals
from dls.results.explanation import Explanation
from dls.results.item import ItemResult
from dls.workbook import theme
from dls.workbook.cells import Area, column_letters
from dls.workbook.layout import Content, Formula

_PRICE_ROWS_SHOWN = 600
_SUMMED = ("demand", "receipts", "order", "delivery", "ordering", "purchase", "holding", "cost")


class PeriodTable:
    """A row for each period. A column that would say nothing, such as receipts that are all 0, is left out."""

    def __init__(self, problem: Problem, plan: Plan, explanation: Explanation) -> None:
        self.problem, self.plan = problem, plan
        labels, self.label_style = period_column(problem.periods)
        self.quantities = sizes = with_decimals([*plan.demand, *plan.orders, *plan.closing_stock, *problem.receipts])
        goods = [0.0] * problem.horizon
        unit_prices: list[float | None] = [None] * problem.horizon
        for order in explanation.orders:
            goods[order.placed] = order.goods_cost
            whole_order = problem.discount == ALL_UNITS
            unit_prices[order.placed] = (
                float(problem.prices[order.tier, order.placed]) if whole_order else order.goods_cost / order.quantity
            )
        ordering = (problem.order_cost * (np.array(plan.orders) > 0)).tolist()
        holding = (problem.full_holding_cost * plan.closing_stock).tolist()
        net = problem.opening_stock + np.cumsum(problem.receipts + plan.deliveries - plan.demand)
        owed = np.where(np.arange(problem.horizon) < problem.lead_time, np.maximum(-net.round(9), 0.0), 0.0)

        def limit(values: Sequence[float]) -> list[Content]:
            return [value if math.isfinite(value) else "none" for value in values]

        rates = problem.full_holding_cost.tolist()
        candidates: list[tuple[str, Column, Sequence[Content], object]] = [
            ("period", Column("Period", self.label_style), labels, True),
            ("order", Column("Order placed", replace(dashed(sizes), bold=True)), plan.orders, True),
            ("receipts", Column("Receipts", dashed(sizes)), problem.receipts.tolist(), problem.receipts.any()),
            ("delivery", Column("Delivery", dashed(sizes)), plan.deliveries, True),
            ("demand", Column("Demand", sizes), plan.demand, True),
            ("stock", Column("Closing stock", sizes), plan.closing_stock, True),
            ("owed", Column("Short so far", dashed(sizes)), owed.tolist(), any(plan.shortages)),
            *(
                (name, Column(OPTIONS[name].label, with_decimals(values)), limit(values), len(set(values)) > 1)
                for name in ("safety_stock", "max_order", "max_stock")
                for values in [getattr(problem, name).tolist()]
            ),
            (
                "fee",
                Column("Cost of an order", with_decimals(problem.order_cost, 2)),
                problem.order_cost.tolist(),
                True,
            ),
            ("price", Column("Unit price", with_decimals(filter(None, unit_prices), 2)), unit_prices, True),
            ("rate", Column("Holding a unit", with_decimals(rates, 2)), rates, True),
            ("ordering", Column("Ordering", dashed(MONEY)), ordering, True),
            ("purchase", Column("Purchase", dashed(MONEY)), goods, True),
            ("holding", Column("Holding", dashed(MONEY)), holding, True),
            ("cost", Column("Period total", MONEY), [sum(c) for c in zip(ordering, goods, holding, strict=True)], True),
        ]
        self.columns = {key: column for key, column, _, is_shown in candidates if is_shown}
        self.values = {key: values for key, _, values, is_shown in candidates if is_shown}
        self._letters = {key: column_letters(number) for number, key in enumerate(self.columns, 1)}
        self._first = 0

    def area(self, key: str) -> Area:
        return Area("", self._first, list(self.columns).index(key) + 1, self.problem.horizon)

    def total(self, key: str) -> str:
        return f"{self._letters[key]}{self._first + self.problem.horizon}"

    def _formulas(self, t: int, opening: str) -> dict[str, str]:
        def at(key: str, back: int = 0) -> str:
            return f"{self._letters[key]}{self._first + t - back}"

        before = opening if t == 0 else at("stock", 1) + (f"-{at('owed', 1)}" if "owed" in self.columns else "")
        inflow = "+".join(at(key) for key in ("receipts", "delivery") if key in self.columns)
        net = f"{before}+{inflow}-{at('demand')}"
        if "." in self.quantities.number_format:  # or float dust would show as -0.00
            net = f"ROUND({net},9)"
        formulas = {
            "stock": f"=MAX(0,{net})" if "owed" in self.columns else f"={net}",
            "owed": f"=MAX(0,-({net}))",
            "ordering": f"=IF({at('order')}>0,{at('fee')},0)",
            "purchase": f"={at('order')}*{at('price')}",
            "holding": f"={at('stock')}*{at('rate')}",
            "cost": f"=SUM({at('ordering')}:{at('holding')})",
        }
        if t >= self.problem.lead_time:
            formulas["delivery"] = f"={at('order', self.problem.lead_time)}"
        return formulas

    def add_to(self, page: Page) -> None:
        page.heading("Period by period")
        page.put(page.row, 1, "Opening stock", replace(TEXT, bottom=None))
        page.put(page.row, 2, float(self.problem.opening_stock), replace(self.quantities, bottom=None))
        opening = f"B{page.row}"
        page.row += 1
        self._first = page.row + 1
        rows = []
        for t in range(self.problem.horizon):
            formulas = self._formulas(t, opening)
            rows.append([_with(formulas.get(key), values[t]) for key, values in self.values.items()])
        page.table(list(self.columns.values()), rows)
        for number, (key, column) in enumerate(self.columns.items(), 1):
            content: Content = "Total" if key == "period" else None
            if key in _SUMMED:
                content = Formula(f"=SUM({self.area(key).address()})", math.fsum(self.values[key]))  # type: ignore[arg-type]
            page.put(page.row, number, content, replace(column.style, bold=True, top=theme.NAVY, bottom=None))
        page.row += 1


def _with(formula: str | None, value: Content) -> Content:
    return Formula(formula, value) if formula and not isinstance(value, Formula) else value


def add_inputs(page: Page, result: ItemResult) -> None:
    """The prices and options as they were understood."""
    problem = result.problem
    page.heading("Prices and rules, as understood", " ".join(n for n in result.notes if n not in result.plan_notes))
    labels, label_style = period_column(problem.periods)
    changes = np.flatnonzero(np.diff(problem.prices, prepend=-1.0).any(axis=0))
    shown = changes[: max(_PRICE_ROWS_SHOWN // len(problem.breaks), 1)]
    columns = [
        Column("From period", label_style),
        Column("From quantity" if problem.discount == ALL_UNITS else "Units beyond", with_decimals(problem.breaks)),
        Column("Unit price", with_decimals(problem.prices[:, shown].ravel(), 2, 8)),
    ]
    tiers = list(enumerate(problem.breaks.tolist()))
    page.table(columns, [[labels[t], start, float(problem.prices[k, t])] for t in shown for k, start in tiers])
    if len(shown) < len(changes):
        page.line("Later price changes are not listed, but were planned with.", theme.NOTE)

    settings: list[tuple[str, Content]] = [(OPTIONS["discount"].label, problem.discount)]
    page.gap()
    for option in RULES[1:]:
        value: Any = problem.smallest_order if option.name == "min_order" else getattr(problem, option.name)
        if option.per_period:
            is_constant = option.name != "receipts" and len(set(value.tolist())) == 1  # or it has a column above
            value = float(value[0]) if is_constant and math.isfinite(value[0]) else None
        if option.kind is Kind.YES_NO:
            settings.append((option.label, "yes" if value else "no"))
        elif value or (value == 0 and option.kind is Kind.LIMIT):
            settings.append((option.label, value))
    for title, value in settings:
        style = with_decimals([value]) if isinstance(value, int | float) else replace(TEXT, align="right")
        if title == OPTIONS["holding_rate"].label:
            style = replace(style, number_format="0.000%")
        page.put(page.row, 1, title, TEXT)
        page.put(page.row, 2, value, style)
        page.row += 1
