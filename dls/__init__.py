"""The proven cheapest order plan under quantity discounts.

The names in `__all__` are the public interface. Every submodule is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dls.model.errors import InfeasibleError, InputError

if TYPE_CHECKING:
    from dls.api import plan_cost, solve, solve_items
    from dls.model.plan import Plan
    from dls.results.recursion import recurse
    from dls.results.rules_of_thumb import compare

__version__ = "0.1.0"
__all__ = ["InfeasibleError", "InputError", "Plan", "compare", "plan_cost", "recurse", "solve", "solve_items"]

# Loaded on first use, so that `dls --help` does not wait for NumPy, Numba or pandas.
_HOMES = {
    "Plan": "dls.model.plan",
    "compare": "dls.results.rules_of_thumb",
    "plan_cost": "dls.api",
    "recurse": "dls.results.recursion",
    "solve": "dls.api",
    "solve_items": "dls.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dls' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
