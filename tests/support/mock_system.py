"""Windows as the VBA sees it, made up, for tests on any system. The formulas run in this process."""

import importlib
from types import SimpleNamespace
from unittest import mock

import dls_udfs
from dls.model.errors import DLSError
from dls_udfs.safe_xlwings import xw
from tests.support.vba import Refused


def declare_functions():
    """With xlwings' decorators for Windows. Its Windows layer must be loaded."""
    with mock.patch.multiple(xw, func=xw.udfs.xlfunc, arg=xw.udfs.xlarg):
        importlib.reload(dls_udfs)


class MockSystem:
    """`on_run` stands for the Python that a button starts, and `on_activate` for the start of the formulas' one."""

    def __init__(self):
        self.shell = self.files = self
        self.commands, self.calls = [], 0
        self.has_dll, self.on_run, self.on_activate = True, lambda: 0, lambda: (0, self)

    def load_library(self, path):
        return self.has_dll

    def activate(self, library, command, mode):
        self.commands.append(command)
        return self.on_activate()

    def Run(self, command, style, wait):
        self.commands.append(command)
        return self.on_run()

    def CallUDF(self, *arguments):
        self.calls += 1
        try:
            return xw.com_server.XLPython().CallUDF(*arguments)
        except DLSError as error:
            raise Refused(440, str(error)) from None

    def OpenTextFile(self, path, mode, create=False):
        try:
            file = open(path, {1: "r", 8: "a"}[mode], encoding="locale")  # noqa: SIM115
        except OSError as error:
            raise Refused(53, error.strerror) from None
        return SimpleNamespace(ReadAll=file.read, WriteLine=lambda line: print(line, file=file), Close=file.close)
