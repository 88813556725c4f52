"""The workbook that shows each formula at work, with the results that the functions give."""

from dataclasses import replace
from typing import Any

import dls_udfs
from dls.workbook import theme
from dls.workbook.cells import Name
from dls.workbook.layout import Block, Formula, Report, Sheet, Style
from dls.workbook.stamp import format_stamp

_SHEET = "Formulas"
_INPUTS: dict[str, tuple[str, list[list[Any]]]] = {
    "Demand": ("Demand", [[50, 40, 120, 130]]),
    "OrderCost": ("Order cost", [[10]]),
    "HoldingCost": ("Holding cost", [[1]]),
    "PriceBreaks": ("Price breaks: from, price", [[0, 10], [100, 9], [200, 8]]),
    "Options": ("Options: label, value", [["Lead time", 0], ["Minimum order", 0]]),
    "CurrentOrders": ("Your own orders", [[90, 0, 250, 0]]),
}


def formulas_report() -> Report:
    sheet = Sheet(
        _SHEET, widths={1: 26.0} | dict.fromkeys(range(2, 12), 12.0) | {2: 24.0}, heights={1: 30.0}, has_spill=True
    )
    small = Style(size=10, color=theme.GREY)
    note = "Change a yellow cell, and the formulas follow. They need the add-in: dls-addin install."
    sheet.blocks += [Block(1, 1, [["DLS formulas"]], theme.TITLE), Block(2, 1, [[note]], small)]
    names, row = [format_stamp()], 4
    for name, (label, values) in _INPUTS.items():
        block = Block(row, 2, values, theme.INPUT)
        sheet.blocks += [Block(row, 1, [[label]]), block]
        names.append(Name(name, replace(block.area, sheet=_SHEET).reference()))
        row += len(values)

    for function in (
        "DLS_OPTIMAL_COST",
        "DLS_OPTIMAL_ORDERS",
        "DLS_PLAN_COST",
        "DLS_CHECK",
        "DLS_POLICY",
        "DLS_COMPARE",
    ):
        used = ["CurrentOrders"] * (function == "DLS_PLAN_COST") + list(_INPUTS)[:5]
        text = f"={function}({', '.join(used)})"
        result = getattr(dls_udfs, function)(*(_INPUTS[name][1] for name in used))
        table = result if isinstance(result, list) else [[result]]
        table[0][0] = Formula(text, table[0][0], (len(table), len(table[0])) if isinstance(result, list) else None)
        sheet.blocks += [
            Block(row + 1, 1, [[function]], Style(bold=True, color=theme.NAVY)),
            Block(row + 1, 2, [[text]], small),
            Block(row + 2, 2, table, replace(theme.OUTPUT, bold=False, align="right")),
        ]
        row += len(table) + 2
    return Report([sheet], names=names)
