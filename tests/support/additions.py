"""Things that a buyer does to a result sheet, with openpyxl."""

from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment
from openpyxl.worksheet.table import Table


def note_beside(sheet):
    sheet["P5"] = "Phoned Anna"


def note_below(sheet):
    sheet.cell(sheet.max_row + 2, 1, "Approved")


def note_over_a_number(sheet):
    next(cell for row in sheet["D5:D40"] for cell in row if type(cell.value) in (int, float)).value = "ask"


def comment(sheet):
    sheet["A1"].comment = Comment("Check the price", "Buyer")


def table(sheet):
    sheet["P1"], sheet["P2"] = "Quantity", 5
    sheet.add_table(Table(displayName="POs", ref="P1:P2"))


def chart(sheet):
    added = BarChart()
    added.add_data(Reference(sheet, 4, 5, 4, 8))
    sheet.add_chart(added, "P3")


ADDITIONS = [note_beside, note_below, note_over_a_number, comment, table, chart]

# Demand with a column whose role can be chosen on the As read sheet.
WITH_AN_UNKNOWN_COLUMN = [["Item", "Period", "Demand", "Zeta"], ["A", 1, 50, 7], ["A", 2, 40, 9], ["B", 1, 5, 8]]
