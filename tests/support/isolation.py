"""Lets the stand-in for Excel work where xlwings has already loaded its layer for the real one."""

import atexit
import sys
from contextlib import ExitStack, contextmanager
from unittest import mock

from dls_udfs.safe_xlwings import xw

_LAYER = ("_xlwindows", "_win32patch", "udfs", "com_server")


@contextmanager
def without_real_excel():
    """Inside, xlwings loads its Windows layer afresh, and the add-in takes the system for Windows."""
    with ExitStack() as undo:
        if sys.platform in ("win32", "darwin"):
            undo.enter_context(mock.patch.dict(sys.modules))
            undo.enter_context(mock.patch.dict(vars(xw)))
            undo.enter_context(mock.patch.multiple(xw.engines, engines=[], engines_by_name={}))
            undo.enter_context(mock.patch("dls_udfs.live_book.sys", platform="win32"))
            for name in _LAYER:
                sys.modules.pop(f"xlwings.{name}", None)
                vars(xw).pop(name, None)
        try:
            yield
        finally:
            if layer := sys.modules.get("xlwings._xlwindows"):  # loading it has set the exit hook anew
                atexit.unregister(layer.cleanup)
