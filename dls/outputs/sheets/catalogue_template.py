"""The template for many items, filled with made-up data."""

import math
import random
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from dls.model.options import OPTIONS, Kind
from dls.outputs.sheets.template import option_validation
from dls.workbook import theme
from dls.workbook.cells import Area
from dls.workbook.layout import Block, Content, Report, Sheet, Style
from dls.workbook.stamp import format_stamp

_PARTS = ("BOLT", "SEAL", "VALVE", "CABLE", "FILTER", "RELAY", "HINGE", "PUMP")
_ITEMS, _SPARE_ROWS = 24, 16
_COLUMNS = ("order_cost", "holding_cost", "holding_rate", "opening_stock", "safety_stock", "lead_time", "min_order")
_COLUMNS += ("max_order", "order_multiple", "max_stock", "discount", "allow_leftover")  # type: ignore[assignment]
_HEADER_ROW = 3


def _made_up() -> tuple[list[list[Content]], list[list[Content]], list[list[Content]]]:
    draw = random.Random(7).random  # the one generator that Python keeps the same from version to version

    def pick(*choices: float) -> float:
        return choices[int(draw() * len(choices))]

    demand: list[list[Content]] = []
    items: list[list[Content]] = []
    prices: list[list[Content]] = []
    for number in range(_ITEMS):
        code, size = f"{_PARTS[number % len(_PARTS)]}-{101 + number}", pick(20, 50, 100, 200, 500)
        season, is_lumpy = 12 * draw(), number % 4 == 3
        swings = [(1 + 0.4 * math.sin((t + season) * math.pi / 6)) * (0.6 + 0.8 * draw()) for t in range(12)]
        row = [0 if is_lumpy and draw() < 0.4 else round(size * swing) for swing in swings]
        demand.append([code, *row])
        lead_time = int(pick(0, 0, 1, 2))
        options: dict[str, Content] = {
            "order_cost": pick(15, 25, 40, 60),
            "holding_rate": 0.02,
            "opening_stock": sum(row[:lead_time]) + round(size * draw()),
            "safety_stock": size / 5 if number % 3 == 0 else None,
            "lead_time": lead_time,
            "min_order": size if number % 5 == 1 else None,
            "max_order": 5 * size if number % 8 == 2 else None,
            "order_multiple": size / 10 if number % 2 else None,
            "discount": "incremental" if number % 6 == 4 else None,
        }
        items.append([code, *map(options.get, _COLUMNS)])
        price, cut = pick(400, 900, 1500, 2600) / size, pick(0.02, 0.04, 0.07)
        starts = (0, 2 * size, 5 * size, pick(10, 12, 15) * size)[: 3 + number % 2]
        prices += [[code, start, round(price * (1 - cut) ** tier, 2)] for tier, start in enumerate(starts)]
    return demand, items, prices


def _sheet(name: str, note: str, header: Sequence[Content], rows: list[list[Content]], formats: Sequence[str]) -> Sheet:
    sheet = Sheet(name, widths=dict.fromkeys(range(1, len(header) + 1), 12.0) | {1: 16.0}, tab_color=theme.BLUE)
    sheet.heights, sheet.freeze = {1: 30.0, 2: 22.0, _HEADER_ROW: 33.0}, (_HEADER_ROW, 1)
    head = replace(theme.HEADER, valign="center", number_format="mmm yyyy")
    body = [
        replace(theme.INPUT, number_format="@", align="left"),
        *(replace(theme.INPUT, number_format=code, align="right") for code in formats),
    ]
    sheet.blocks = [
        Block(1, 1, [[name]], theme.TITLE),
        Block(2, 1, [[note]], Style(size=10, color=theme.GREY)),
        Block(_HEADER_ROW, 1, [header], [replace(head, align="left"), *[head] * len(formats)]),
        Block(_HEADER_ROW + 1, 1, rows + [[None] * len(header)] * _SPARE_ROWS, body),
    ]
    return sheet


def portfolio_report() -> Report:
    demand, items, prices = _made_up()
    months = [date(2027, month, 1) for month in range(1, 13)]
    options = [OPTIONS[name] for name in _COLUMNS]
    sheets = [
        _sheet(
            "Demand",
            "Made-up data: paste yours over it, and click Plan orders."
            " A row for each item and a column for each period. A blank is 0.",
            ["Item", *months],
            demand,
            ["General"] * len(months),
        ),
        _sheet(
            "Items",
            "A row for each item. It needs an order cost, and a holding cost or rate for a period."
            " The rest may stay blank.",
            ["Item", *(option.label for option in options)],
            items,
            ["0.0%" if option.kind is Kind.RATE else "General" for option in options],
        ),
        _sheet(
            "Prices",
            "A row for each item and tier.",
            ["Item", "From quantity", "Unit price"],
            prices,
            ["General", "0.00####"],
        ),
    ]
    for column, option in enumerate(options, 2):
        sheets[1].validations.append(option_validation(option, Area("", _HEADER_ROW + 1, column, 100_000)))
    return Report(sheets, names=[format_stamp()])
