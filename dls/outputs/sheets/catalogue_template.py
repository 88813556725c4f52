"""The template for many items: seven sheets, filled with the made-up example."""

from collections.abc import Sequence
from dataclasses import replace

from dls.model.options import ALL_OPTIONS, Kind
from dls.outputs.sheets import catalogue_example as example
from dls.outputs.sheets.template import option_validation
from dls.workbook import theme
from dls.workbook.cells import Area
from dls.workbook.layout import Block, Content, Report, Sheet, Style
from dls.workbook.stamp import format_stamp

_HEADER_ROW, _SPARE_ROWS, _LAST_CHECKED_ROW = 3, 10, 100_000
_NOTE = Style(size=10, color=theme.GREY, wrap=True, valign="top")
_TEXT = replace(theme.INPUT, number_format="@", align="left")
_NUMBER = replace(theme.INPUT, align="right")
_MONEY = replace(_NUMBER, number_format="#,##0.00")
# The columns that are not options, by their key in the example's records.
_COLUMNS = {
    "item": ("Item", _TEXT),
    "supplier": ("Supplier", _TEXT),
    "from_quantity": ("From quantity", _NUMBER),
    "unit_price": ("Unit price", replace(_NUMBER, number_format="0.00####")),
    "freight": ("Freight", _MONEY),
    "min_order_value": ("Minimum order value", _MONEY),
    "free_freight_from": ("Free freight from", _MONEY),
    "order_discount": ("Order discount", replace(_NUMBER, number_format="0.0%")),
    "order_discount_from": ("Order discount from", _MONEY),
    "period": ("Period", replace(_NUMBER, number_format="mmm yyyy")),
    "firm_quantity": ("Quantity", _NUMBER),
    "due": ("Due date", replace(_NUMBER, number_format="d mmm yyyy")),
    "quantity": ("Open quantity", _NUMBER),
}


def _sheet(name: str, note: str, columns: Sequence[tuple[Content, Style]], rows: list[list[Content]]) -> Sheet:
    header, styles = zip(*columns, strict=True)
    count = len(columns)
    is_narrow = count < 10
    widths = {n: 20.0 if style is _TEXT else 15.0 if is_narrow else 13.0 for n, style in enumerate(styles, 1)}
    sheet = Sheet(name, widths=widths, tab_color=theme.BLUE, portrait=is_narrow)
    note_lines = 1 + int(len(note) / sum(widths.values()))
    sheet.heights, sheet.freeze = {1: 30.0, 2: 6.0 + 14 * note_lines, _HEADER_ROW: 33.0}, (_HEADER_ROW, 1)
    sheet.merges = [Area("", 2, 1, 1, count)]
    head = replace(theme.HEADER, valign="center", number_format="mmm yyyy")
    sheet.blocks = [
        Block(1, 1, [[name]], theme.TITLE),
        Block(2, 1, [[note]], _NOTE),
        Block(_HEADER_ROW, 1, [header], [replace(head, align=style.align) for style in styles]),
        Block(_HEADER_ROW + 1, 1, rows, styles),
    ]
    return sheet


def _column(key: str) -> tuple[str, Style]:
    if option := ALL_OPTIONS.get(key):
        return option.label, replace(_NUMBER, number_format="0.0%") if option.kind is Kind.RATE else _NUMBER
    return _COLUMNS[key]


def _with_room(rows: list[list[Content]]) -> list[list[Content]]:
    return rows + [[None] * len(rows[0])] * _SPARE_ROWS


def _table(name: str, note: str, keys: str, records: Sequence[example.Record]) -> Sheet:
    rows = [[record.get(key) for key in keys.split()] for record in records]
    sheet = _sheet(name, note, list(map(_column, keys.split())), _with_room(rows))
    for column, key in enumerate(keys.split(), 1):
        if key in ALL_OPTIONS:
            area = Area("", _HEADER_ROW + 1, column, _LAST_CHECKED_ROW)
            sheet.validations.append(option_validation(ALL_OPTIONS[key], area))
    return sheet


def _demand() -> Sheet:
    return _sheet(
        "Demand",
        "Made-up data: paste yours over it on each sheet, and click Plan orders."
        " A row for each item and a column for each period. A blank is 0.",
        [_COLUMNS["item"], *((month, _NUMBER) for month in example.MONTHS)],
        _with_room([[code, *row] for code, row in example.DEMAND.items()]),
    )


def _settings() -> Sheet:
    options = [ALL_OPTIONS[name] for name in example.SETTINGS]
    sheet = _sheet(
        "Settings",
        "These hold for all items. Clear the Budget and the Space limit, or type your own, when you paste in your data."
        " Select a value to read what it does.",
        [("Setting", _TEXT), ("Value", _NUMBER)],
        [[option.label, example.SETTINGS[option.name]] for option in options],
    )
    sheet.widths, sheet.heights[2] = {1: 36.0, 2: 20.0}, 62.0
    for row, option in enumerate(options, _HEADER_ROW + 1):
        sheet.validations.append(option_validation(option, Area("", row, 2)))
    return sheet


def portfolio_report() -> Report:
    sheets = [
        _demand(),
        _table(
            "Items",
            "A row for each item. It needs an order cost, and a holding cost or rate for a period."
            " The rest may stay blank. Shelf life is in periods. Space is for one unit, here in pallets.",
            "item order_cost holding_cost holding_rate opening_stock safety_stock max_order max_stock shelf_life"
            " discount allow_leftover space",
            example.ITEMS,
        ),
        _table(
            "Prices",
            "A row for each item, supplier and tier. Supplier and the last three columns may stay blank."
            " Lead time is in periods.",
            "item supplier from_quantity unit_price lead_time order_multiple min_order",
            example.PRICES,
        ),
        _table(
            "Suppliers",
            "A row for each supplier. Freight is charged once for all that is ordered from it in a period."
            " An order discount comes off a whole purchase order that reaches its value."
            " If you have no such terms, clear all rows under the header.",
            "supplier freight min_order_value free_freight_from order_discount order_discount_from",
            example.SUPPLIERS,
        ),
        _table(
            "Open orders",
            "What is already ordered and has not arrived. If there is none, clear all rows under the header.",
            "item due quantity",
            example.OPEN_ORDERS,
        ),
        _table(
            "Firm orders",
            "Orders that you fix, by the period in which they are placed. The rest is planned around them, and 0 means"
            " no order. If there are none, clear all rows under the header.",
            "item supplier period firm_quantity",
            example.FIRM_ORDERS,
        ),
        _settings(),
    ]
    return Report(sheets, names=[format_stamp()])
