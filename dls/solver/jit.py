"""Runs the solver's loops interpreted while that is quicker, and compiled by Numba once that repays its cost.

Loading Numba and cached machine code takes most of a second, and compiling takes ten or more. So an `entry` starts
interpreted, on a clock. When the time is up, even in the middle of a call, its arrays are put back as they were and
the call starts again, compiled. The source is the same either way, and so is the result. Without Numba the clock
never runs out.

DLS_COMPILE=always or never in the environment overrules the clock.
"""

import math
import os
import re
import sys
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, cached_property, update_wrapper
from importlib.util import find_spec
from pathlib import Path
from time import perf_counter
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from dls.solver.watch import in_calling_thread

Function = TypeVar("Function", bound=Callable[..., Any])
Array = TypeVar("Array", bound=np.ndarray)

COMPILING = "Compiling the solver for work of this size. That takes up to a minute, and is kept for next time."
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
# An entry that has taken fewer seconds than this is not worth compiling, whatever the others took.
_WORTH_COMPILING = 0.25
# With more numbers than these in its arguments, a call is not tried interpreted: if machine code is cached, or at all.
_LARGE, _HUGE = 50_000, 2_000_000


def _source_digest() -> str:
    """Of the files with compiled code, the solver's files that they take constants from, and three of the model."""
    package = Path(__file__).parents[1]
    sources = {path: path.read_bytes() for path in package.glob("solver/**/*.py")}
    files = {Path(__file__), *(package / "model" / name for name in ("checks.py", "limits.py", "problem.py"))}
    for path, source in sources.items():
        if b"@entry" in source or b"@inner" in source or b"@leaf" in source:
            imported = re.findall(rb"^from dls\.(solver\.[\w.]+) import", source, re.MULTILINE)
            files |= {path, *(package / f"{name.decode().replace('.', '/')}.py" for name in imported)}
    return f"{zlib.crc32(b''.join(path.read_bytes() for path in sorted(files) if path.exists())):08x}"


_DIGEST = _source_digest()


@dataclass
class _State:
    """The seconds of interpreting after which to load cached code, or to compile, and those spent so far.

    Outside a `job`, calls that add up suggest a loop with many more to come, so patience is short.
    """

    before_loading: float = 0.1
    before_compiling: float = 1.0
    announce: Callable[[str], object] | None = None
    spent: dict["_Entry", float] = field(default_factory=dict)
    has_announced: bool = False

    def say_compiling(self) -> None:
        import logging

        if not self.has_announced:
            self.has_announced = True
            in_calling_thread(self.announce or logging.getLogger("dls").warning, COMPILING)


_state = _State()
# One thread interprets at a time, so that putting arrays back cannot undo another's work.
_lock = threading.RLock()
_deadline = math.inf
# What compiled code may call, with its options, and how many of them Numba has been told about.
_callees: list[tuple[Callable[..., Any], dict[str, Any]]] = []
_registered = 0


@contextmanager
def job(announce: Callable[[str], object] | None = None) -> Iterator[None]:
    """One command or click, which only its own work can make worth compiling. `announce` is told when it is."""
    global _state
    outer, _state = _state, _State(1.2, 3.0, announce or _state.announce)
    try:
        yield
    finally:
        _state = outer


class _TimeIsUp(BaseException):
    pass


def _timed_range(*arguments: int) -> range:
    steps = range(*arguments)
    if perf_counter() + 3e-7 * len(steps) > _deadline:
        raise _TimeIsUp
    return steps


@cache
def _timed(function: Any) -> Callable[..., Any]:
    """A copy of the function whose `for` loops, and those of its callees, look at the clock as they start."""
    names = dict(function.__globals__, range=_timed_range)
    callees = {callee for callee, _ in _callees}
    for name in function.__code__.co_names:
        value = names.get(name)
        if isinstance(value, _Entry):
            value = value.function
        elif not (isinstance(value, FunctionType) and value in callees):
            continue
        if value is not function:
            names[name] = _timed(value)
    return FunctionType(function.__code__, names, function.__name__, function.__defaults__, function.__closure__)


def _plain(result: Any) -> Any:
    """Numbers as compiled code returns them."""
    if isinstance(result, tuple):
        return tuple(map(_plain, result))
    return result.item() if isinstance(result, np.generic) else result


@cache
def _can_compile() -> bool:
    is_off = os.environ.get("DLS_COMPILE") == "never" or os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
    return not is_off and (sys.modules["numba"] if "numba" in sys.modules else find_spec("numba")) is not None


def unboxed(array: Array) -> Array:
    """Interpreted, a view of the array whose entries are Python's own numbers, which are twice as quick as NumPy's.

    Only single entries can be read and set, and dividing them by 0 raises. Compiled, it is the array itself.
    """
    return cast(Array, memoryview(cast(Any, array)))


def _numba() -> Any:
    global _registered
    import numba.extending

    if not _registered:
        numba.extending.overload(unboxed, inline="always")(lambda array: lambda array: array)
    for callee, options in _callees[_registered:]:
        numba.extending.register_jitable(**_OPTIONS, **options)(callee)
    _registered = len(_callees)
    return numba


class _ForgivingCache:
    """Stands before Numba's cache, which only saves time and so must never cost a plan."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *arguments: object) -> object:
        try:
            found = self._cache.load_overload(*arguments)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self._cache.flush()  # an empty index, so that what is compiled next can be saved
            found = None
        if found is None:
            _state.say_compiling()
        return found

    def save_overload(self, *arguments: object) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that could not be replaced
            self._cache.save_overload(*arguments)


class _Entry:
    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.function = function
        # Numba's cache watches only the function's own file. With the digest in the name, it follows the callees too.
        function.__qualname__ += f"_{_DIGEST}"
        self.compiled: Any = None

    @cached_property
    def _dispatcher(self) -> Any:
        numba = _numba()
        try:
            dispatcher = numba.njit(cache=True, nogil=True, **_OPTIONS)(self.function)
        except (RuntimeError, OSError):  # neither the install folder nor the user's cache folder can be written
            dispatcher = numba.njit(nogil=True, **_OPTIONS)(self.function)
        if hasattr(dispatcher, "_cache"):
            dispatcher._cache = _ForgivingCache(dispatcher._cache)
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        """Lets compiled code call another entry."""
        return self._dispatcher._numba_type_

    @cached_property
    def _seems_cached(self) -> bool:
        """Looks where Numba keeps machine code, without loading Numba. A wrong answer costs only time."""
        source, version = Path(self.function.__code__.co_filename), sys.version_info
        name = f"{source.stem}.*{self.function.__name__}_{_DIGEST}-*.py{version.major}{version.minor}*.nbc"
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            places = [(chosen, f"*/{name}")]
        else:
            homes = (os.environ.get("XDG_CACHE_HOME", "~/.cache"), "~/Library/Caches")
            places = [(str(source.parent), f"__pycache__/{name}"), *((home, f"numba/*/{name}") for home in homes)]
            places.append((os.environ.get("LOCALAPPDATA", "~"), f"numba/Cache/*/{name}"))
        with suppress(OSError):
            return any(any(Path(os.path.expanduser(folder)).glob(pattern)) for folder, pattern in places)
        return False

    def allowance(self, size: int = 0) -> float:
        """The seconds for which it may still be interpreted."""
        if not _can_compile():
            return math.inf
        if self.compiled or os.environ.get("DLS_COMPILE") == "always" or size > _HUGE:
            return 0.0
        spent = sum(_state.spent.values())
        if self._seems_cached:
            return 0.0 if _registered or size > _LARGE else _state.before_loading - spent
        return max(_state.before_compiling - spent, _WORTH_COMPILING - _state.spent.get(self, 0.0))

    def charge(self, seconds: float) -> None:
        _state.spent[self] = _state.spent.get(self, 0.0) + seconds

    def __call__(self, *arguments: Any) -> Any:
        if self.compiled is None:
            with _lock:
                arrays = [each for each in arguments if isinstance(each, np.ndarray) and each.flags.writeable]
                with suppress(_TimeIsUp):
                    return self._interpreted(arguments, arrays)
                try:
                    self.compiled = self._dispatcher
                except ImportError:  # Numba is there, but does not work with this NumPy
                    self.compiled = self._unhurried
        return self.compiled(*arguments)

    def _unhurried(self, *arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return _plain(self.function(*arguments))

    def _interpreted(self, arguments: tuple[Any, ...], arrays: list[np.ndarray]) -> Any:
        global _deadline
        allowance = self.allowance(sum(array.size for array in arrays))
        if allowance <= 0:
            raise _TimeIsUp
        if allowance == math.inf:
            return self._unhurried(*arguments)
        copies, start = [array.copy() for array in arrays], perf_counter()
        _deadline = start + allowance
        try:
            with np.errstate(all="ignore"):
                return _plain(_timed(self.function)(*arguments))
        except _TimeIsUp:
            for array, copy in zip(arrays, copies, strict=True):
                array[...] = copy
            raise
        finally:
            self.charge(perf_counter() - start)


def entry(function: Function) -> Function:
    """A function that Python calls. Its machine code is kept on disk for later processes.

    It may change only arrays that are arguments of their own, and its long loops must run through `range`.
    """
    return cast(Function, _Entry(function))


def is_compiled(function: Callable[..., Any], seconds_ahead: float = 0.0) -> bool:
    """Whether an entry's next call runs compiled. It will if the work ahead, interpreted, would run out the clock."""
    assert isinstance(function, _Entry)
    with _lock:
        allowance = function.allowance()
        if 0 < allowance <= seconds_ahead:
            function.charge(allowance + 1e-6)
        return allowance <= seconds_ahead


def inner(function: Function) -> Function:
    """Let compiled code call a function. Called from Python, it stays interpreted."""
    _callees.append((function, {}))
    return function


def leaf(function: Function) -> Function:
    """Like `inner`, for a function that allocates nothing: it then runs without counting references."""
    _callees.append((function, {"_nrt": False, "forceinline": True}))
    return function
