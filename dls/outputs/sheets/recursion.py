"""The recursion's tables on the Policy sheet, and the Recursion sheet."""

from dataclasses import replace

from dls.model import wording
from dls.model.problem import Problem
from dls.outputs.sheets.page import COUNT, MONEY, PROSE, TEXT, Column, Page, period_column
from dls.results.explanation import Explanation
from dls.results.recursion import TYPE_NAMES, Policy, Recursion
from dls.workbook import theme
from dls.workbook.layout import Content, Sheet

_CANDIDATES_SHOWN = 20_000


def _orders(policy: Policy) -> str:
    return f"({', '.join(wording.quantity(size).replace(',', '') for size in policy.orders)})"


def _type(policy: Policy) -> str:
    return f"{policy.type}, {TYPE_NAMES[policy.type]}" if policy.type else "no order"


def add_recursion(page: Page, problem: Problem, explanation: Explanation) -> None:
    if explanation.horizons is None:
        return
    page.heading(
        "The recursion", "G(t) is the least cost if the plan ended with period t. The last one is the total cost."
    )
    labels, label_style = period_column(problem.periods)
    columns = [Column("Period", label_style), Column("t", COUNT), Column("G(t)", replace(MONEY, bold=True))]
    rows: list[list[Content]] = [[labels[t], t + 1, cost] for t, cost in enumerate(explanation.horizons.costs)]
    if recursion := explanation.recursion:
        columns += [
            Column("Last order j", COUNT),
            Column("Type", PROSE, 2),
            Column("Best policy", PROSE, page.columns - 6),
        ]
        for row, policy in zip(rows, recursion.best_policy.values(), strict=True):
            row += [policy.last_order or None, _type(policy), _orders(policy)]
    page.table(columns, rows)
    page.gap()
    if recursion is None:
        page.line(f"There is no table of G(t, j). {explanation.why_no_recursion}", theme.NOTE)
    else:
        page.line(
            "G(t, j) is the least cost up to period t with the last order in period j. Each row's best is marked.",
            theme.NOTE,
        )
        _add_triangle(page, recursion)


def _add_triangle(page: Page, recursion: Recursion) -> None:
    """In bands as wide as the sheet, so that it still prints one page wide."""
    periods, band = len(recursion.best), page.columns - 1
    marked = replace(MONEY, bold=True, color=theme.GREEN, fill=theme.PALE_GREEN)
    for first in range(1, periods + 1, band):
        if first > 1:
            page.gap()
        lasts = range(first, min(first + band, periods + 1))
        page.table([Column("G(t, j)", TEXT), *(Column(f"j = {j}", MONEY) for j in lasts)], [])
        for t in range(first, periods + 1):
            costs = [recursion.by_last_order.get((t, j)) for j in lasts]
            page.cells(
                [f"t = {t}", *costs],
                [TEXT, *(marked if j == recursion.best_policy[t].last_order else MONEY for j in lasts)],
            )


def recursion_sheet(name: str, title: str, recursion: Recursion | None, why_not: str) -> Sheet:
    page = Page(name, 6)
    page.sheet.widths |= {3: 22.0, 5: 12.0, 6: 70.0}
    page.title(f"Policies weighed: {title}")
    if recursion is None:
        page.line(why_not)
        return page.finish()
    policies, note = (
        recursion.candidates,
        "Every policy that the repaired recursion weighed, by horizon t and last order j.",
    )
    if len(policies) > _CANDIDATES_SHOWN:
        note = f"The recursion weighed {len(policies):,} policies. Only the cheapest for each t and j is listed."
        policies = list(recursion.policy_by_last_order.values())
    page.line(note, theme.NOTE)
    rows: list[list[Content]] = []
    for policy in policies:
        t, j = policy.horizon, policy.last_order
        mark = (
            "G(t)"
            if policy == recursion.best_policy[t]
            else "G(t, j)"
            if policy == recursion.policy_by_last_order[t, j]
            else None
        )
        rows.append([t, j, _type(policy), policy.cost, mark, _orders(policy)])
    words = replace(TEXT, indent=1)
    columns = [Column("t", COUNT), Column("j", COUNT), Column("Type", words), Column("Cost", MONEY)]
    page.filtered_table([*columns, Column("Gives", words), Column("Orders", PROSE)], rows)
    return page.finish()
