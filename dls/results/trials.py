"""Solves changed forms of one problem, within one limit on work for all of them."""

from collections.abc import Callable, Hashable

from dls.model.plan import Plan
from dls.model.problem import Problem
from dls.solver.kernel import INFEASIBLE
from dls.solver.solve import Budget, cheapest

# In pieces of the kernel: about half a second's worth, and up to twice that for a long plan.
WORK, _WORK_A_PERIOD = 30_000_000, 6_000
# What a solve costs outside the kernel: once, for each period, and for each of its prices.
_OVERHEAD, _A_PERIOD, _A_PRICE = 10_000, 30, 2


class TooMuchWork(Exception):
    """The answer is not known."""


class Trials:
    def __init__(self, problem: Problem, plan: Plan, work: int | None = None) -> None:
        self.problem, self.plan = problem, plan
        self.left = min(max(WORK, _WORK_A_PERIOD * problem.horizon), 2 * WORK) if work is None else work
        self._share = self.left // 2
        self._known: dict[Hashable, Plan | None | TooMuchWork] = {}

    def allowance(self) -> int:
        """The work that one task may take."""
        return min(self._share, self.left)

    def charge(self, work: int, *, gave_up: bool) -> None:
        self.left -= work
        if gave_up:  # the next is likely to be as hard, and must leave something for the easy ones
            self._share //= 4

    def solve(self, key: Hashable, changed: Callable[[], Problem]) -> Plan | None:
        """The cheapest plan of the changed problem, or None if it has none. Raises `TooMuchWork`."""
        if key not in self._known:
            self._known[key] = self._solve(changed) if self.allowance() > 0 else TooMuchWork()
        if isinstance(found := self._known[key], TooMuchWork):
            raise found.with_traceback(None)
        return found

    def _solve(self, changed: Callable[[], Problem]) -> Plan | None | TooMuchWork:
        problem, budget = changed(), Budget(allowed := self.allowance())
        status, plan = cheapest(problem, budget)
        is_known = plan is not None or status == INFEASIBLE
        overhead = _OVERHEAD + _A_PERIOD * problem.horizon + _A_PRICE * problem.prices.size
        self.charge(allowed - budget.left + overhead, gave_up=not is_known)
        return plan if is_known else TooMuchWork()

    def without(self, rule: str) -> Plan | None:
        """The plan without a rule of `Problem.without_each_rule`."""
        return self.solve(rule, lambda: self.problem.without_each_rule()[rule])

    def without_discounts(self) -> Plan | None:
        problem = self.problem
        if len(problem.breaks) == 1:
            return self.plan
        return self.solve("discounts", lambda: problem.with_prices(problem.breaks[:1], problem.prices[:1]))
