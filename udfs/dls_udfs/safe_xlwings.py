"""xlwings without its exit hooks. DLS imports xlwings from here, and nowhere else.

When Python ends, xlwings on Windows kills each Excel that shows no workbook, whoever started it. On a Mac it runs any
macro named CleanUp in each Excel.
"""

import atexit
import sys

try:
    import xlwings as xw
finally:  # the hook is set early in the import, which can still fail after it
    for _name in ("xlwings._xlwindows", "xlwings._xlmac"):
        if _name in sys.modules:
            atexit.unregister(sys.modules[_name].cleanup)

__all__ = ["xw"]
