"""xlwings' COM server for the formulas, cut down to the one call that the VBA makes. It runs on Windows only."""

from importlib import import_module
from typing import Any

from win32com.server.exception import COMException

from dls.model.errors import DLSError
from dls_addin import log
from dls_udfs.safe_xlwings import xw

_com_server: Any = import_module(f"{xw.__name__}.com_server")


class Server(_com_server.XLPython):
    _public_methods_ = ["CallUDF"]

    def CallUDF(self, module: str, name: str, arguments: tuple[Any, ...]) -> Any:
        try:
            return super().CallUDF(module, name, arguments)
        except DLSError as error:
            raise COMException(str(error)) from None
        except Exception as error:
            log.failure(f"{name} failed", error)
            cure = "Run this in a terminal: dls-addin doctor"
            raise COMException(f"DLS could not finish: {type(error).__name__}: {error}. {cure}") from None


def serve(class_id: str) -> None:
    _com_server.XLPython = Server
    _com_server.serve(class_id)
