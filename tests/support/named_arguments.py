"""Loaded into the Python that a button starts under Wine, as its sitecustomize.

The stand-in for Excel has no type library, without which pywin32 cannot name an argument. So named arguments go as a
list at the end, which real_com.py unpacks.
"""

from win32com.client.dynamic import CDispatch

_call = CDispatch.__call__


def _call_with_names(self, *arguments, **named):
    pairs = [part for name, value in named.items() for part in (name, getattr(value, "_inner", value))]
    return _call(self, *arguments, *([pairs, "<named>"] if named else []))


CDispatch.__call__ = _call_with_names
