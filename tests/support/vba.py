"""Runs the VBA of a built add-in in pyOpenVBA's interpreter, on pyOpenVBA's model of Excel. Neither is Microsoft's.

What the VBA asks of Windows goes to a `system`, which has `load_library`, `activate`, `shell` and `files`.
"""

import datetime as dt
import re
from decimal import Decimal
from pathlib import Path

from pyopenvba.apps.excel import ExcelApplication, Range
from pyopenvba.apps.excel._bridge import ExcelBridge
from pyopenvba.interpreter import (
    EMPTY,
    MISSING,
    NOTHING,
    Interpreter,
    VBAArray,
    VBADate,
    VBAErrorValue,
    VBAInt,
    VBAObject,
)
from pyopenvba.interpreter._runtime import Slot
from pyopenvba.interpreter._values import error

from dls_addin.build import built_modules

VALUE_ERROR = VBAErrorValue(2015)


class Refused(Exception):
    """Raised by a system: VBA sees an error with this number and description."""


def as_python(value):
    """A value as pywin32 hands it to Python."""
    value = value.get() if isinstance(value, Slot) else value
    if isinstance(value, VBAArray):
        items = tuple(map(as_python, value.items))
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return items if value.dimensions == 1 else tuple(items[row::height] for row in range(height))
    if value is MISSING:
        return -2147352572
    if isinstance(value, VBAErrorValue):
        return value.number - 2146828288
    if isinstance(value, VBADate):
        return value.to_datetime().replace(tzinfo=dt.UTC)
    assert not isinstance(value, VBAObject), "each question about an object would cross between the processes"
    kind = next((kind for kind in (bool, int, float, Decimal) if isinstance(value, kind)), None)
    return None if value is EMPTY else kind(value) if kind else value


def as_vba(value):
    if isinstance(value, list | tuple):
        if not isinstance(value[0], list | tuple):
            return VBAArray([(1, len(value))], items=[*map(as_vba, value)])
        items = [as_vba(item) for column in zip(*value, strict=True) for item in column]
        return VBAArray([(1, len(value)), (1, len(value[0]))], items=items)
    if value is None or type(value) is int:
        return EMPTY if value is None else VBAInt(value, "Long")
    is_plain = isinstance(value, bool | float | str | VBAObject | VBAErrorValue) or value is MISSING
    return value if is_plain else Outside(value)


class Outside(VBAObject):
    """Any Python object, whose methods VBA may call."""

    def __init__(self, target):
        self.target = target

    def vba_get(self, name, args=(), named=None):
        try:
            return as_vba(getattr(self.target, name)(*map(as_python, args)))
        except Refused as refusal:
            raise error(*refusal.args) from None


class _Extended(VBAObject):
    """One of the model's objects, with members that the model lacks. `log` lists what was set."""

    def __init__(self, model, **members):
        self.model, self.members, self.log = model, members, []

    def vba_get(self, name, args=(), named=None):
        if name in self.members:
            member = self.members[name]
            return member(*args, **named or {}) if callable(member) else member
        return (self.model or self.vba_document).vba_get(name, args, named)

    def vba_set(self, name, value, args=(), named=None, **how):
        self.log.append((name, value))
        if name in self.members:
            self.members[name] = value
        else:
            self.model.vba_set(name, value)


class _Bridge(ExcelBridge):
    def __init__(self, addin):
        super().__init__(addin.excel.application)
        self.addin = addin

    def global_object(self, name):
        ours = {"application": self.addin.application, "thisworkbook": self.addin.workbook}
        return ours[name] if name in ours else self.constant("")

    def create(self, name):
        system = self.addin.system
        return Outside({"WScript.Shell": system.shell, "Scripting.FileSystemObject": system.files}[name])


class _Interpreter(Interpreter):
    """Adds the calls into DLLs."""

    def _call_name(self, callee, args, frame, **how):
        name, system = callee.name, self.host.addin.system
        if name not in ("StrPtr", "LoadLibraryW", "XLPyDLLActivateAuto"):
            return super()._call_name(callee, args, frame, **how)
        values = [self.evaluate(argument.value, frame) for argument in args]
        if name == "StrPtr":
            return values[0]
        if name == "LoadLibraryW":
            return as_vba(int(system.load_library(*values)))
        try:
            status, result = system.activate(frame.module.declares[name.lower()].library, values[1], int(values[2]))
        except Refused as refusal:
            raise error(*refusal.args) from None
        frame.slot(args[0].value.name).set(as_vba(result))
        return as_vba(status)


class Addin:
    def __init__(self, path, system, workbook=None, window=7):
        self.system, self.described = system, {}
        self.excel = ExcelApplication.open(workbook) if workbook else ExcelApplication()
        self.workbook = _Extended(None, Name=Path(path).name, IsAddin=True, Saved=True)
        self.application = _Extended(
            self.excel.application,
            Hwnd=as_vba(window),
            Caller=VBAErrorValue(2023),
            ActiveProtectedViewWindow=NOTHING,
            EnableCancelKey=1,
            OnTime=lambda when, macro: self.vba.run(macro.rpartition("!")[2]),
            MacroOptions=self._describe,
        )
        self.vba = _Interpreter(_Bridge(self))
        for name, code in built_modules(path).items():
            kind = "standard" if name.startswith("Dls") else "document"
            self.vba.add_module(re.sub(r"(?m)^Attribute \w+\.VB_.*\n", "", code), name=name, kind=kind)
        self.vba.bind_document("ThisWorkbook", self.workbook)

    def _describe(self, **named):
        if self.workbook.members["IsAddin"]:
            raise error(1004, "Cannot edit a macro on a hidden workbook.")
        named = {name.lower(): as_python(value) for name, value in named.items()}
        self.described[named["macro"].rpartition("!")[2]] = named

    @property
    def messages(self):
        return [prompt for _, prompt, *_ in self.vba.dialogs]

    def range(self, reference) -> Range:
        return self.excel.application.vba_get("Range", [reference])

    def formula(self, name, *arguments, at="Z99"):
        """What the formula returns in a cell. An argument is a range, or plain values."""
        self.application.members["Caller"] = self.range(at)
        result = self.vba.run(name, [*map(as_vba, arguments)])
        return result if isinstance(result, VBAErrorValue) else as_python(result)

    def click(self, button):
        self.vba.run(button, [NOTHING])
