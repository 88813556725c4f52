"""Compiles the solver with Numba where there is one. The same source runs interpreted where there is none."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

try:
    import numba
except ImportError:
    numba = None  # type: ignore[assignment]

Function = TypeVar("Function", bound=Callable[..., Any])


def _source_digest() -> str:
    folder = Path(__file__).parent
    shared = [folder.parent / "model" / name for name in ("checks.py", "limits.py", "problem.py")]
    files = [path for path in (*sorted(folder.glob("*.py")), *shared) if path.exists()]
    return f"{zlib.crc32(b''.join(path.read_bytes() for path in files)):08x}"


_DIGEST = _source_digest()


class _ForgivingCache:
    """Stands before Numba's cache, which only saves time and so must never cost a plan."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *arguments: object) -> object:
        try:
            return self._cache.load_overload(*arguments)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self._cache.flush()  # an empty index, so that what is compiled next can be saved
            return None

    def save_overload(self, *arguments: object) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that could not be replaced
            self._cache.save_overload(*arguments)


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk for later processes."""
    if numba is None or vars(numba.config)["DISABLE_JIT"]:
        return function
    # Numba's cache watches only the function's own file. With the digest in the name, it follows the callees too.
    function.__qualname__ += f"_{_DIGEST}"
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except (RuntimeError, OSError):  # neither the install folder nor the user's cache folder can be written
        return numba.njit(**options)(function)
    compiled._cache = _ForgivingCache(compiled._cache)
    return compiled


def inner(function: Function) -> Function:
    """Let compiled code call a function. Called from Python, it stays interpreted."""
    if numba is None:
        return function
    return numba.extending.register_jitable(error_model="numpy")(function)


def leaf(function: Function) -> Function:
    """Like `inner`, for a function that allocates nothing: it then runs without counting references."""
    if numba is None:
        return function
    return numba.extending.register_jitable(error_model="numpy", _nrt=False, forceinline=True)(function)
