"""The workbook that shows each formula at work, with the results that the functions give."""

from dataclasses import replace
from typing import Any

import dls_udfs
from dls.workbook import theme
from dls.workbook.cells import Name
from dls.workbook.layout import Block, Formula, Report, Sheet, Style
from dls.workbook.stamp import format_stamp

_Inputs = dict[str, tuple[str, list[list[Any]]]]
_ONE_ITEM: _Inputs = {
    "Demand": ("Demand", [[50, 40, 120, 130]]),
    "OrderCost": ("Order cost", [[10]]),
    "HoldingCost": ("Holding cost", [[1]]),
    "PriceBreaks": ("Price breaks: from, price", [[0, 10], [100, 9], [200, 8]]),
    "Options": ("Options: label, value", [["Lead time", 0], ["Minimum order", 0]]),
    "CurrentOrders": ("Your own orders", [[90, 0, 250, 0]]),
}
_MANY_ITEMS: _Inputs = {
    "DemandTable": (
        "Demand",
        [
            ["Item", "Jan", "Feb", "Mar", "Apr"],
            ["BOLT", 50, 40, 120, 130],
            ["SEAL", 30, 30, 0, 45],
            ["PUMP", 2, 3, 2, 4],
        ],
    ),
    "ItemTable": (
        "Items",
        [["Item", "Holding cost", "Opening stock"], ["BOLT", 1, 0], ["SEAL", 0.1, 35], ["PUMP", 4, 0]],
    ),
    "PriceTable": (
        "Prices",
        [
            ["Item", "Supplier", "From quantity", "Unit price"],
            *(["BOLT", "Acme", *tier] for tier in _ONE_ITEM["PriceBreaks"][1]),
            ["SEAL", "Acme", 0, 2],
            ["PUMP", "Brook", 0, 120],
        ],
    ),
    "OptionTable": ("Options for all items", [["Order cost", 10]]),
    "SupplierTable": ("Suppliers", [["Supplier", "Freight"], ["Acme", 0], ["Brook", 25]]),
    "OpenOrderTable": ("Open orders", [["Item", "Due", "Open quantity"], ["PUMP", "Feb", 3]]),
}


def _with_header(table: Block) -> list[Block]:
    header, first, *rest = map(list, table.values)
    looks = [replace(theme.INPUT, bold=True, align="left" if isinstance(each, str) else "right") for each in first]
    return [Block(table.row, table.column, [header], looks), replace(table, row=table.row + 1, values=[first, *rest])]


def _sheet(title: str, heading: str, inputs: _Inputs, calls: dict[str, list[str]]) -> tuple[Sheet, list[Name]]:
    """`calls` has each function with the names of its arguments."""
    sheet = Sheet(
        title, widths={1: 26.0} | dict.fromkeys(range(2, 12), 14.0) | {2: 24.0}, heights={1: 30.0}, has_spill=True
    )
    small = Style(size=10, color=theme.GREY)
    note = "Change a yellow cell, and the formulas follow. They need the add-in: dls-addin install."
    sheet.blocks += [Block(1, 1, [[heading]], theme.TITLE), Block(2, 1, [[note]], small)]
    names, row = [], 4
    for name, (label, values) in inputs.items():
        block = Block(row, 2, values, theme.INPUT)
        sheet.blocks.append(Block(row, 1, [[label]]))
        sheet.blocks += _with_header(block) if values[0][0] in ("Item", "Supplier") else [block]
        names.append(Name(name, replace(block.area, sheet=title).reference()))
        row += len(values) + (inputs is _MANY_ITEMS)

    for function, used in calls.items():
        text = f"={function}({', '.join(used)})"
        result = getattr(dls_udfs, function)(*(inputs[name][1] for name in used))
        table = result if isinstance(result, list) else [[result]]
        table[0][0] = Formula(text, table[0][0], (len(table), len(table[0])) if isinstance(result, list) else None)
        styles = [
            replace(theme.OUTPUT, bold=False, align="left" if head == "Message" else "right") for head in table[0]
        ]
        sheet.blocks += [
            Block(row + 1, 1, [[function]], Style(bold=True, color=theme.NAVY)),
            Block(row + 1, 2, [[text]], small),
            Block(row + 2, 2, table, styles),
        ]
        row += len(table) + 2
    if inputs is _MANY_ITEMS:
        sheet.widths[len(table[0]) + 1] = 28.0
    return sheet, names


def formulas_report() -> Report:
    usual = list(_ONE_ITEM)[:5]
    calls = {"DLS_OPTIMAL_COST": usual, "DLS_OPTIMAL_ORDERS": usual, "DLS_PLAN_COST": ["CurrentOrders", *usual]}
    calls |= dict.fromkeys(("DLS_CHECK", "DLS_POLICY", "DLS_COMPARE"), usual)
    one, names = _sheet("Formulas", "DLS formulas", _ONE_ITEM, calls)
    many, more = _sheet("Many items", "One formula for many items", _MANY_ITEMS, {"DLS_PLAN_ITEMS": list(_MANY_ITEMS)})
    return Report([one, many], names=[format_stamp(), *names, *more])
