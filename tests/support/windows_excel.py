"""A stand-in for Excel's COM objects, on which xlwings' real Windows code runs on any system.

It stores values, number formats, merged cells, drop-downs and names, and treats entries as Excel treats typing. It
calculates nothing. Every other property is only recorded.
"""

import ctypes
import datetime as dt
import importlib
import sys
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from types import FunctionType, MethodType
from unittest import mock

import openpyxl
import xlwings as xw
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import from_excel

MISSING = -2147352572
ERRORS = {"#NULL!": 2000, "#DIV/0!": 2007, "#VALUE!": 2015, "#REF!": 2023, "#NAME?": 2029, "#NUM!": 2036, "#N/A": 2042}
ERRORS = {text: code - 2146828288 for text, code in (ERRORS | {"#SPILL!": 2045, "#CALC!": 2050}).items()}
AUTOMATIC, SEMIAUTOMATIC = -4105, 2
_PYWIN32 = """pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com
win32com.client win32com.server win32com.server.dispatcher win32com.server.policy win32com.server.util"""


class ComError(Exception):
    pass


class Typed(str):
    """A formula that was entered."""


class Recorded:
    """Takes any property or call, and logs what is set."""

    def __init__(self, log, path):
        vars(self).update(log=log, path=path)

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        return Recorded(self.log, f"{self.path}.{name}")

    def __setattr__(self, name, value):
        self.log.append((f"{self.path}.{name}", value))
        object.__setattr__(self, name, value)

    def __call__(self, *arguments, **named):
        self.log.append((self.path, arguments or named))
        return self


class Wire:
    """Counts the calls that would cross to Excel's process. It refuses those whose numbers are in `refused`."""

    def __init__(self, refused=()):
        self.calls, self.refused = 0, refused

    def cross(self):
        self.calls += 1
        if self.calls in self.refused:
            raise ComError("Excel is busy")

    def remote(self, found):
        is_object = isinstance(found, Recorded | Collection | mock.Mock | FunctionType | MethodType)
        return Remote(self, found) if is_object else found


class Remote:
    """An object of Excel's as it is seen over a `Wire`."""

    def __init__(self, wire, target):
        vars(self).update(_wire=wire, _target=target)

    def __getattr__(self, name):
        found = getattr(self._target, name)
        if not isinstance(found, FunctionType | MethodType):  # a method crosses when it is called
            self._wire.cross()
        return self._wire.remote(found)

    def __setattr__(self, name, value):
        self._wire.cross()
        setattr(self._target, name, _local(value))

    def __call__(self, *arguments, **named):
        self._wire.cross()
        return self._wire.remote(self._target(*map(_local, arguments), **{k: _local(v) for k, v in named.items()}))

    def __iter__(self):
        self._wire.cross()
        for item in list(self._target):
            self._wire.cross()
            yield self._wire.remote(item)


def _local(value):
    return value._target if isinstance(value, Remote) else value


class Collection(list):
    def __init__(self, items=(), **members):
        super().__init__(items)
        vars(self).update(members)

    @property
    def Count(self):
        return len(self)

    def Item(self, key):
        found = [item for n, item in enumerate(self, 1) if key == n or (isinstance(key, str) and item.Name == key)]
        if not found:
            raise ComError(key)
        return found[0]

    __call__ = Item


class Range(Recorded):
    def __init__(self, sheet, row, column, rows=1, columns=1):
        last = f"{get_column_letter(column + columns - 1)}{row + rows - 1}"
        super().__init__(sheet.log, f"{sheet.Name}!{get_column_letter(column)}{row}:{last}")
        vars(self).update(
            Worksheet=sheet, Row=row, Column=column, Rows=mock.Mock(Count=rows), Columns=mock.Mock(Count=columns)
        )
        vars(self).update(Application=sheet.Application)
        vars(self).update(Left=48.0 * column, Top=15.0 * row, Count=rows * columns, _oleobj_=mock.Mock())
        self._oleobj_.GetTypeInfo().GetTypeAttr().iid = "{00020846-0000-0000-C000-000000000046}"

    def __call__(self, row, column):
        return Range(self.Worksheet, self.Row + row - 1, self.Column + column - 1)

    def places(self):
        columns = range(self.Column, self.Column + self.Columns.Count)
        return [[(row, column) for column in columns] for row in range(self.Row, self.Row + self.Rows.Count)]

    def _filled(self):
        rows, columns = (
            range(self.Row, self.Row + self.Rows.Count),
            range(self.Column, self.Column + self.Columns.Count),
        )
        return [place for place in self.Worksheet.values if place[0] in rows and place[1] in columns]

    def _grid(self, read):
        assert self.Rows.Count * self.Columns.Count < 2_000_000, "Excel would take far too long"
        grid = tuple(tuple(map(read, row)) for row in self.places())
        return grid[0][0] if len(grid) == len(grid[0]) == 1 else grid

    @property
    def Value(self):
        return self._grid(self.Worksheet.value)

    @Value.setter
    def Value(self, data):
        rows = data if isinstance(data, list) else [[data]]
        for places, row in zip(self.places(), rows, strict=True):
            for place, value in zip(places, row, strict=True):
                self.Worksheet.enter(place, value)

    @property
    def Value2(self):
        return self._grid(self.Worksheet.values.get)

    @property
    def Formula(self):
        return self._grid(lambda place: value if isinstance(value := self.Worksheet.values.get(place), Typed) else "")

    @property
    def NumberFormat(self):
        codes = {self.Worksheet.formats.get(place, "General") for place in self._filled()} or {"General"}
        return codes.pop() if len(codes) == 1 else None

    @NumberFormat.setter
    def NumberFormat(self, code):
        self.Worksheet.formats.update(dict.fromkeys(self._filled(), code))

    @property
    def MergeCells(self):
        merged = self.Worksheet.merged
        inside = sum(self._holds(place) for place in merged)
        return None if 0 < inside < self.Count else bool(inside)

    def Merge(self, across):
        self.log.append((f"{self.path}.Merge", (across,)))
        self.Worksheet.merged.update(place for row in self.places() for place in row)

    def _holds(self, place):
        return 0 <= place[0] - self.Row < self.Rows.Count and 0 <= place[1] - self.Column < self.Columns.Count

    @property
    def Address(self):
        return openpyxl.utils.absolute_coordinate(self.path.rpartition("!")[2])

    def GetAddress(self, *_):
        return self.Address

    @property
    def HasFormula(self):
        count = sum(isinstance(self.Worksheet.values[place], Typed) for place in self._filled())
        return None if 0 < count < self.Count else bool(count)

    @property
    def HasSpill(self):
        return any(map(self._holds, self.Worksheet.spilt))

    @property
    def Validation(self):
        return Validation(self)

    def SpecialCells(self, _):
        if not any(map(self._holds, self.Worksheet.lists)):
            raise ComError("no cells were found")
        return self

    def Select(self):
        assert self.Worksheet is self.Worksheet.Parent.ActiveSheet, "only the active sheet's cells can be selected"
        vars(self.Worksheet.Application)["Selection"] = self


class Validation(Recorded):
    def __init__(self, cells):
        super().__init__(cells.log, f"{cells.path}.Validation")
        vars(self).update(cells=cells, lists=cells.Worksheet.lists)

    @property
    def Type(self):
        if not any(map(self.cells._holds, self.lists)):
            raise ComError("no validation")
        return 3

    def Add(self, Type, AlertStyle=1, Operator=1, Formula1=None):
        assert len(Formula1) <= 255
        assert not any(map(self.cells._holds, self.lists))
        self.lists.update({place: Formula1 for row in self.cells.places() for place in row})

    def Delete(self):
        for place in list(filter(self.cells._holds, self.lists)):
            del self.lists[place]


class Chart(Recorded):
    def __init__(self, sheet):
        super().__init__(sheet.log, "chart")
        series = Collection()
        vars(self).update(Chart=self, Parent=self, sheet=sheet, series=series)

    def SetSourceData(self, cells, plot_by):
        self.log.append(("chart.source", cells.path))
        self.series[:] = [Recorded(self.log, f"series{n}") for n in range(cells.Columns.Count)]

    def SeriesCollection(self, index=None):
        return self.series if index is None else self.series(index)

    def Delete(self):
        self.sheet.charts.remove(self)


class Cells(Recorded):
    """All of a sheet's cells."""

    def __init__(self, sheet):
        super().__init__(sheet.log, "cells")
        vars(self).update(sheet=sheet, SparklineGroups=Collection())

    def __call__(self, row, column):
        return Range(self.sheet, row, column)

    def Clear(self):
        for kind in ("values", "formats", "merged", "lists", "Comments", "ListObjects", "Hyperlinks"):
            getattr(self.sheet, kind).clear()

    def Copy(self, destination):
        destination.Clear()
        for kind in ("values", "formats", "merged", "lists"):
            getattr(destination.sheet, kind).update(getattr(self.sheet, kind))


class Sheet(Recorded):
    def __init__(self, book, name):
        super().__init__(book.log, "sheet")
        charts = Collection(Add=lambda *size: charts.append(Chart(self)) or charts[-1])
        vars(self).update(Name=name, Parent=book, Application=book.Application, ProtectContents=False, Visible=-1)
        vars(self).update(values={}, formats={}, merged=set(), lists={}, spilt=set(), charts=charts, Cells=Cells(self))
        for kind in ("ListObjects", "Comments", "CommentsThreaded", "Hyperlinks", "pivots", "shapes"):
            vars(self)[kind] = Collection()

    def __setattr__(self, name, value):
        if name == "Name":
            if any(sheet.Name.lower() == value.lower() for sheet in self.Parent.Worksheets):
                raise ComError("that name is taken")
            for defined in self._names():
                vars(defined)["Name"] = f"'{value}'!{defined.Name.rpartition('!')[2]}"
        super().__setattr__(name, value)

    def _names(self):
        return [name for name in self.Parent.Names if _scope(name.Name)[0] == self.Name]

    def Delete(self):
        self.Parent.Names[:] = [name for name in self.Parent.Names if name not in self._names()]
        self.Parent.Worksheets.remove(self)

    def DrawingObjects(self):
        return Collection([*self.charts, *self.shapes])

    def PivotTables(self):
        return self.pivots

    def value(self, place):
        value, code = self.values.get(place), self.formats.get(place, "")
        if isinstance(value, float) and "yy" in code:
            return from_excel(value).replace(tzinfo=dt.UTC)
        if isinstance(value, float) and "$" in code:
            return round(Decimal(value), 4)
        return 0.0 if isinstance(value, Typed) else value

    def enter(self, place, value):
        if isinstance(value, str) and value.startswith("'"):
            value = value[1:]
        elif isinstance(value, str) and value.startswith(("=", "+", "-", "@")):
            value = Typed(value)
        elif type(value) is int or (isinstance(value, str) and value.isdecimal()):
            value = float(value)
        self.values[place] = value
        if value in ("", None):
            del self.values[place]

    @property
    def Index(self):
        return self.Parent.Worksheets.index(self) + 1

    @property
    def UsedRange(self):
        rows, columns = zip(*self.values or [(1, 1)], strict=True)
        return Range(self, min(rows), min(columns), max(rows) - min(rows) + 1, max(columns) - min(columns) + 1)

    def Range(self, first, last=None):
        if isinstance(first, str):
            left, top, right, bottom = openpyxl.utils.range_boundaries(first)
            return Range(self, top, left or 1, bottom - top + 1, (right or 16_384) - (left or 1) + 1)
        return Range(self, first.Row, first.Column, last.Row - first.Row + 1, last.Column - first.Column + 1)

    def ChartObjects(self):
        return self.charts

    def Activate(self):
        vars(self.Parent)["ActiveSheet"] = self

    def Move(self, Before):
        self.Parent.Worksheets.remove(self)
        self.Parent.Worksheets.insert(Before.Index - 1, self)


def _scope(name):
    sheet, _, plain = name.rpartition("!")
    return sheet.strip("'"), plain


class Workbook(Recorded):
    def __init__(self, app, path):
        super().__init__(app.log, "book")
        sheets, names = Collection(Add=self._add_sheet, Parent=self), Collection(Add=self._add_name)
        vars(self).update(Name=path.name, Application=app, Worksheets=sheets, Names=names)
        vars(self).update(ProtectStructure=False, Date1904=False)
        book = openpyxl.load_workbook(path)
        for source in book:
            sheets.append(sheet := Sheet(self, source.title))
            for place, cell in source._cells.items():
                if cell.number_format != "General":
                    sheet.formats[place] = cell.number_format
                if cell.value is not None:
                    value = openpyxl.utils.datetime.to_excel(cell.value) if cell.is_date else cell.value
                    value = ERRORS[value] if cell.data_type == "e" else float(value) if type(value) is int else value
                    sheet.values[place] = Typed(value) if cell.data_type == "f" else value
                if cell.comment:
                    sheet.Comments.append(cell.comment.text)
            for check in source.data_validations.dataValidation:
                if check.type == "list":
                    choices = check.formula1[1:-1] if check.formula1[0] == '"' else f"={check.formula1}"
                    sheet.lists.update({place: choices for cells in check.sqref for place in cells.cells})
            for table in source.tables.values():
                sheet.ListObjects.append(listed := Recorded(self.log, "table"))
                vars(listed).update(Name=table.name, Range=sheet.Range(table.ref), ShowHeaders=True, ShowTotals=False)
            sheet.charts.extend(Chart(sheet) for _ in source._charts)
            if source.print_area:
                self._add_name(f"'{source.title}'!Print_Area", f"={source.print_area}")
            sheet.merged.update(place for merged in source.merged_cells for place in merged.cells)
            for name, defined in source.defined_names.items():
                self._add_name(f"'{source.title}'!{name}", f"={defined.attr_text}")
        for name, defined in book.defined_names.items():
            self._add_name(name, f"={defined.attr_text}")
        sheets[0].Activate()

    def _add_sheet(self, Before):
        self.Worksheets.insert(Before.Index - 1, sheet := Sheet(self, "Sheet99"))
        return sheet

    def Close(self, save):
        assert not save
        self.Application.Workbooks.remove(self)

    def _add_name(self, name, refers_to, visible=True):
        self.Names[:] = [each for each in self.Names if _scope(each.Name) != _scope(name)]
        self.Names.append(added := Recorded(self.log, name))
        vars(added).update(Name=name, RefersTo=refers_to, Visible=visible)
        return added


class Excel(Recorded):
    def __init__(self, path=None):
        super().__init__([], "app")
        Excel.running = self
        books = Collection(Application=self, Open=mock.Mock(side_effect=self._open))
        vars(self).update(Workbooks=books, Hwnd=7, ScreenUpdating=True, EnableEvents=True, DisplayAlerts=True)
        vars(self).update(Calculation=SEMIAUTOMATIC, StatusBar=False, International={5: ","})
        if path:
            books.append(book := Workbook(self, path))
            vars(self).update(ActiveWorkbook=book, Selection=Range(book.ActiveSheet, 1, 1))

    def _open(self, path, *_, **__):
        self.Workbooks.append(book := Workbook(self, Path(path)))
        return book

    @property
    def ActiveSheet(self):
        return self.ActiveWorkbook.ActiveSheet

    def sheet(self, name):
        return self.ActiveWorkbook.Worksheets(name)

    def cells(self, name):
        """A defined name's range."""
        title, _, address = self.ActiveWorkbook.Names(name).RefersTo[1:].rpartition("!")
        left, top, right, bottom = openpyxl.utils.range_boundaries(address)
        top, bottom = top or 1, bottom or 1_048_576
        return Range(self.sheet(title), top, left, bottom - top + 1, right - left + 1)

    def app(self, wire=None):
        return xw.App(impl=xw._xlwindows.App(xl=wire.remote(self) if wire else self))


@contextmanager
def pywin32():
    """Loads xlwings' Windows modules over a mock of pywin32. Yields the mock of the message box."""
    stubs = {name: mock.MagicMock() for name in _PYWIN32.split()}
    stubs["pywintypes"].configure_mock(com_error=ComError, TimeType=dt.datetime, IID=str)
    stubs["win32com"].client, stubs["win32com"].server = stubs["win32com.client"], stubs["win32com.server"]
    stubs["win32com.server"].util.unwrap.side_effect = ValueError
    stubs["win32com.client"].configure_mock(CDispatch=Recorded, CoClassBaseClass=Recorded, DispatchBaseClass=Recorded)
    stubs["win32api"].MessageBox.return_value = 1
    stubs["pythoncom"].__file__ = "pythoncom.dll"
    stubs["win32con"].configure_mock(MB_OK=0, MB_ICONINFORMATION=64, MB_ICONWARNING=48)
    sys.modules.update(stubs)
    try:
        with mock.patch.multiple(
            ctypes, create=True, oledll=mock.MagicMock(), windll=mock.MagicMock(), PyDLL=mock.MagicMock()
        ):
            windows = importlib.import_module("xlwings._xlwindows")
        importlib.import_module("xlwings.com_server")
        xw.engines.add(xw.Engine(impl=windows.engine))
        with (
            mock.patch.object(xw.engines, "active", xw.engines["excel"]),
            mock.patch.object(windows.Apps, "__iter__", side_effect=lambda: iter([windows.App(xl=Excel.running)])),
        ):
            yield stubs["win32api"].MessageBox
    finally:
        for name in stubs:
            del sys.modules[name]
