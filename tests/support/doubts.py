"""A catalogue whose reading is in doubt."""

from datetime import date

from tests.support.workbooks import own_workbook

# By "Raised", each item takes one order: 70 in all. By "Wanted", A takes two: 120.
TWO_DATES = [
    ["Item", "Raised", "Wanted", "Quantity"],
    ["A", date(2027, 1, 1), date(2027, 2, 1), 10],
    ["A", date(2027, 1, 1), date(2027, 4, 1), 60],
    ["B", date(2027, 2, 1), date(2027, 3, 1), 5],
]
COSTS = [["Item", "Order cost", "Holding cost"], ["A", 50, 1], ["B", 20, 1]]


def two_dates(path):
    return own_workbook(path, {"Demand": TWO_DATES, "Items": COSTS})


def role_cell(sheet, header):
    """On the stand-in's As read sheet."""
    return next((row, 3) for (row, column), value in sheet.values.items() if (column, value) == (2, header))


def item_cost(excel, code):
    """On the stand-in's Summary sheet."""
    cells = excel.sheet("Summary").values
    return next(cells[row, column + 1] for (row, column), value in cells.items() if value == code)
