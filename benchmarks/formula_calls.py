"""How many calls a formula makes between Excel and Python. They are counted on the tests' stand-ins for Excel."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

from benchmarks.timing import Row, agree
from dls.outputs.sheets.template import template_report
from dls.xlsx.writer import workbook_bytes

_NAMES = ("Demand", "OrderCost", "HoldingCost", "PriceBreaks", "Options")


def measure() -> Iterator[Row]:
    from pyopenvba.interpreter import VBAObject

    import dls_udfs
    from dls_addin.build import addin_bytes
    from tests.support.mock_system import MockSystem, declare_functions
    from tests.support.vba import Addin
    from tests.support.windows_excel import Excel, Wire, pywin32

    yield "Formula", "Between the processes", "If Python read the ranges", "By the VBA, inside Excel"
    with tempfile.TemporaryDirectory() as folder, pywin32():
        declare_functions()
        path, xlam = Path(folder, "in.xlsx"), Path(folder, "dls.xlam")
        path.write_bytes(workbook_bytes(template_report()))
        xlam.write_bytes(addin_bytes("python"))

        addin, excel = Addin(xlam, MockSystem(), path), Excel(path)
        ranges = [addin.range(name) for name in _NAMES]
        with mock.patch.object(VBAObject, "vba_get", autospec=True, side_effect=VBAObject.vba_get) as asked:
            ours = addin.formula("DLS_OPTIMAL_COST", *ranges)
        # xlwings' DLL asks each time whether its server is alive, and the VBA looks up the method that it calls.
        calls = len(addin.system.commands) + 2 * addin.system.calls

        book = excel.app(wire := Wire()).books.active
        places = [excel.cells(name).path.split("!") for name in _NAMES]
        ranges = [book.sheets[sheet].range(address) for sheet, address in places]
        wire.calls = 0
        agree(ours, dls_udfs.DLS_OPTIMAL_COST(*ranges), "The cost")
        yield "DLS_OPTIMAL_COST on the template's five ranges", f"{calls}", f"{wire.calls}", f"{asked.call_count}"
