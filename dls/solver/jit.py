"""Compiles the solver with Numba where there is one. The same source runs interpreted where there is none."""

import zlib
from collections.abc import Callable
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


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk for later processes."""
    if numba is None or vars(numba.config)["DISABLE_JIT"]:
        return function
    # Numba's cache watches only the function's own file. With the digest in the name, it follows the callees too.
    function.__qualname__ += f"_{_DIGEST}"
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the install folder nor the user's cache folder can be written
        return numba.njit(**options)(function)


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
