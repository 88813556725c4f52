"""Fills in and reads back workbooks as a user's own script would: with openpyxl, by defined name."""

import json
from dataclasses import dataclass

import openpyxl

from dls.cli import main
from dls.cli.files import read_bytes
from dls.inputs.sources.opening import File
from dls.model.options import OPTIONS
from dls.outputs.sheets.template import template_report
from dls.xlsx.book import FileBook
from dls.xlsx.writer import workbook_bytes


def cells(book, name):
    """A name's cells by rows."""
    ((sheet, address),) = book.defined_names[name].destinations
    found = book[sheet][address.replace("$", "")]
    return found if isinstance(found, tuple) else ((found,),)


def put(row, values):
    values = values if isinstance(values, list) else [values]
    for cell, value in zip(row, values + [None] * len(row), strict=False):
        cell.value = value


def fill(book, demand=None, order_cost=None, holding_cost=None, prices=None, periods=None, current=None, **options):
    rows = {"Demand": demand, "OrderCost": order_cost, "HoldingCost": holding_cost, "Periods": periods}
    for name, values in (rows | {"CurrentOrders": current}).items():
        if values is not None:
            put(cells(book, name)[0], values)
    if prices is not None:
        for row, (start, price) in zip(cells(book, "PriceBreaks"), [*prices, *[(None, None)] * 20], strict=False):
            put(row, [start, *(price if isinstance(price, list) else [price])])
    for name, value in options.items():
        (row,) = (row for row in cells(book, "Options") if row[0].value == OPTIONS[name].label)
        put(row[1:] if OPTIONS[name].per_period else row[1:2], value)


def template(path, **inputs):
    path.write_bytes(workbook_bytes(template_report()))
    return edit(path, **inputs) if inputs else path


def edit(path, **inputs):
    book = openpyxl.load_workbook(path)
    fill(book, **inputs)
    book.save(path)
    return path


def own_workbook(path, sheets, names=None):
    """Sheets as lists of rows, and names with their references."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for name, reference in (names or {}).items():
        book.defined_names[name] = openpyxl.workbook.defined_name.DefinedName(name, attr_text=reference)
    book.save(path)
    return path


def file_of(path):
    return File(path.name, read_bytes(path))


def book_of(path):
    return FileBook.of(path.read_bytes(), path.name)


def values(path, title):
    """A sheet's stored values by (row, column)."""
    sheet = openpyxl.load_workbook(path, data_only=True)[title]
    return {(cell.row, cell.column): cell.value for row in sheet.iter_rows() for cell in row if cell.value is not None}


def beside(found, label, across=1):
    row, column = next(place for place, value in found.items() if value == label)
    return found.get((row, column + across))


def text_of(found):
    return "\n".join(value for value in found.values() if isinstance(value, str))


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def item(self):
        assert self.status == 0, self.err
        (item,) = self.json["items"]
        return item

    @property
    def costs(self):
        return {item["item"]: item["total_cost"] for item in self.json["items"]}


def runner(capsys):
    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Run(status, *capsys.readouterr())

    return run
