"""For Windows only: xlwings' real DLL and real processes for the VBA, and the stand-in for Excel as a real COM server.

Python in another process finds the stand-in as it finds Excel: by windows of the classes XLMAIN, XLDESK and EXCEL7.
"""

import ctypes
import datetime as dt
import time
import traceback
from decimal import Decimal

import pythoncom
import win32api
import win32com.client
import win32com.server.policy
import win32com.server.util
import win32con
import win32event
import win32gui
import win32process
import winerror
from win32com.server.exception import COMException

from tests.support.vba import Refused
from tests.support.windows_excel import ComError

_WM_GETOBJECT, _OBJID_NATIVEOM = 0x3D, -16
_SECONDS_A_CLICK = 300
_IID_DISPATCH = ctypes.create_string_buffer(bytes(memoryview(pythoncom.IID_IDispatch)), 16)
_from_pointer = ctypes.PyDLL(pythoncom.__file__).PyCom_PyObjectFromIUnknown
_from_pointer.restype = ctypes.py_object
_DISPATCH = pythoncom.TypeIIDs[pythoncom.IID_IDispatch]


def _sent(value):
    if isinstance(value, str):
        return str(value)
    if value is None or isinstance(value, bool | int | float | Decimal | dt.datetime):
        return value
    if type(value) is tuple:
        return [*map(_sent, value)]  # pywin32 would take a tuple for several results
    return pythoncom.WrapObject(_Served(value), pythoncom.IID_IDispatch)


def _received(value):
    if isinstance(value, _DISPATCH):
        return pythoncom.UnwrapObject(value)._obj_
    return [*map(_received, value)] if isinstance(value, tuple) else value


class _Served(win32com.server.policy.BasicWrapPolicy):
    """Any object of the stand-in, as an IDispatch."""

    names = [""]
    invokes = 0

    def __init__(self, target):
        self._obj_, self._com_interfaces_ = target, []

    def _query_interface_(self, iid):
        return 0

    def _GetTypeInfoCount_(self):
        return 0

    def _GetTypeInfo_(self, index, language):
        raise COMException(scode=winerror.E_NOTIMPL)

    def _GetIDsOfNames_(self, names, language):
        self.names += [name for name in names if name not in self.names]
        return [self.names.index(name) for name in names]

    def _Invoke_(self, member, language, flags, arguments):
        return 0, -1, self._InvokeEx_(member, language, flags, arguments, None, None)

    def _InvokeEx_(self, member, language, flags, arguments, *_):
        _Served.invokes += 1
        arguments, named = [*map(_received, arguments)], {}
        if arguments[-1:] == ["<named>"]:  # see named_arguments.py
            *arguments, pairs, _ = arguments
            named = dict(zip(pairs[::2], pairs[1::2], strict=True))
        try:
            if member == pythoncom.DISPID_NEWENUM:
                return win32com.server.util.NewEnum([*map(_sent, self._obj_)])
            if member == pythoncom.DISPID_VALUE:
                return _sent(self._obj_(*arguments, **named))
            if flags & (pythoncom.DISPATCH_PROPERTYPUT | pythoncom.DISPATCH_PROPERTYPUTREF):
                return setattr(self._obj_, self.names[member], *arguments)
            found = getattr(self._obj_, self.names[member])
            return _sent(found(*arguments) if arguments else found)
        except Exception as error:
            if not isinstance(error, ComError):
                traceback.print_exc()
            raise COMException(str(error), winerror.DISP_E_BADINDEX) from None


class Windows:
    """The windows of one Excel."""

    _shown = {}

    def __init__(self):
        pythoncom.CoInitialize()
        if not self._shown:
            for name in ("XLMAIN", "XLDESK", "EXCEL7"):
                kind = win32gui.WNDCLASS()
                kind.lpszClassName = name
                kind.lpfnWndProc = {_WM_GETOBJECT: self._object_of} if name == "EXCEL7" else {}
                win32gui.RegisterClass(kind)
            self._shown[0] = None
        self.main = self._make("XLMAIN", 0)
        self._desk = self._make("XLDESK", self.main)

    @staticmethod
    def _make(kind, parent):
        style = win32con.WS_CHILD if parent else win32con.WS_OVERLAPPEDWINDOW
        return win32gui.CreateWindow(kind, "", style, 0, 0, 300, 200, parent, 0, 0, None)

    def show(self, excel):
        """Opens a workbook's window, which answers for the stand-in."""
        vars(excel).update(Hwnd=self.main, Application=excel)
        self._shown[self._make("EXCEL7", self._desk)] = excel

    @classmethod
    def _object_of(cls, window, message, flags, which):
        if ctypes.c_int32(which).value != _OBJID_NATIVEOM:
            return 0
        served = _sent(cls._shown[window])
        pointer = ctypes.c_void_p(int(repr(served).split()[-1].rstrip(">"), 16))  # pywin32 shows it nowhere else
        result_of = ctypes.windll.oleacc.LresultFromObject
        result_of.restype = ctypes.c_ssize_t
        return result_of(_IID_DISPATCH, ctypes.c_size_t(flags), pointer)

    def close(self):
        win32gui.DestroyWindow(self.main)


class _Automation:
    """A COM object whose errors are VBA's errors."""

    def __init__(self, dispatch):
        self._dispatch = dispatch

    def __getattr__(self, name):
        def call(*arguments):
            try:
                result = self._dispatch.Invoke(
                    self._dispatch.GetIDsOfNames(name), 0, pythoncom.DISPATCH_METHOD, True, *arguments
                )
            except pythoncom.com_error as error:
                raise Refused(440, (error.excepinfo and error.excepinfo[2]) or error.strerror) from None
            return _Automation(result) if isinstance(result, _DISPATCH) else result

        return call


class RealSystem:
    """A `system` for `vba.Addin`. `alerts` lists the messages that Python showed, each of which is closed."""

    def __init__(self):
        pythoncom.CoInitialize()
        self.shell, self.alerts, self.commands, self.invokes = self, [], [], 0
        self.files = _Automation(win32com.client.dynamic.Dispatch("Scripting.FileSystemObject")._oleobj_)

    def load_library(self, path):
        load = ctypes.windll.kernel32.LoadLibraryW
        load.restype = ctypes.c_void_p
        return bool(load(path))

    def activate(self, library, command, mode):
        self.commands.append(command)
        variant = (ctypes.c_uint64 * 3)()
        # As VBA's Declare does: the DLL by its bare name, and a String in the ANSI code page.
        status = ctypes.WinDLL(library, winmode=0).XLPyDLLActivateAuto(variant, command.encode("mbcs", "replace"), mode)
        if status:
            return status, ctypes.wstring_at(variant[1])
        return 0, _Automation(_from_pointer(ctypes.c_void_p(variant[1]), _IID_DISPATCH, False))

    def Run(self, command, style, wait):
        """WScript.Shell's Run, which on Windows answers COM calls while it waits. Wine's does not."""
        self.commands.append(command)
        before, start, seen = _Served.invokes, win32process.STARTUPINFO(), {}
        try:
            process, *_ = win32process.CreateProcess(None, command, None, None, False, 0, None, None, start)
        except win32api.error as error:
            raise Refused(440, error.strerror) from None
        end = time.monotonic() + _SECONDS_A_CLICK
        while cause := win32event.MsgWaitForMultipleObjects([process], False, 300, win32event.QS_ALLINPUT):
            pythoncom.PumpWaitingMessages()
            if cause == win32event.WAIT_TIMEOUT:
                win32gui.EnumWindows(self._answer, seen)
            if time.monotonic() > end:
                win32api.TerminateProcess(process, 99)
        self.alerts += seen.values()
        self.invokes = _Served.invokes - before
        return win32process.GetExitCodeProcess(process)

    @staticmethod
    def _answer(window, seen):
        is_box = win32gui.GetClassName(window) == "#32770" and win32gui.GetWindowText(window) == "DLS"
        if is_box and win32gui.IsWindowVisible(window):
            texts = []
            win32gui.EnumChildWindows(window, lambda child, _: texts.append(win32gui.GetWindowText(child)) or True, 0)
            seen.setdefault(window, max(texts, key=len))
            win32gui.PostMessage(window, win32con.WM_COMMAND, win32con.IDOK, 0)
        return True
