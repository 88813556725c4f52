"""The errors for a problem that is past one of the solver's limits."""

import numpy as np

from dls.model import limits
from dls.model.errors import LimitError
from dls.model.problem import Problem
from dls.solver.kernel import TOO_MANY_STEPS


def past_limit(problem: Problem, status: int) -> LimitError:
    """The error behind the kernel's TOO_MANY_STEPS or TOO_MUCH_WORK."""
    if status == TOO_MANY_STEPS:
        return LimitError(
            f"The quantities, counted in their last decimal, add up past the limit of {limits.STEPS:,.0f}."
            " Round the demand, count in a larger unit, or set order_multiple.",
            argument="demand",
        )
    return LimitError(
        f"Proving the cheapest plan is past the limit on work ({limits.PIECES_HANDLED:,} steps, or"
        f" {limits.PIECES_KEPT:,} cost pieces in memory). Plan fewer periods, set order_multiple or max_stock,"
        " or lift max_order.",
        argument="max_order" if np.isfinite(problem.max_order).any() else "demand",
    )
