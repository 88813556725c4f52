"""The recursion of Chyr, Lin, Huang and Lu, "A New Recursive Dynamic Lot-Sizing Model with Multi-Level Discount".

It reads beside the paper's equations 5 to 11, and periods count from 1 as they do there. docs/method.md works
through the example. Planning itself uses `dls.solver`, which reaches any size.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import overload

import numpy as np

from dls.model import limits, wording
from dls.model.errors import InputError, LimitError
from dls.model.options import ALL_UNITS, OPTIONS
from dls.model.problem import Floats, PerPeriod, Prices, Problem, make_problem
from dls.solver.needs import needs_of

REORDER, REARRANGED_REORDER, CARRY, REARRANGED_CARRY = 1, 2, 3, 4
# `a <= b * TIE` says that cost a is no more than cost b, rounding apart.
TIE = 1.0 + 1e-13
TYPE_NAMES = {1: "reorder", 2: "rearranged reorder", 3: "carry", 4: "rearranged carry"}


@dataclass(frozen=True)
class Policy:
    """Orders for periods 1 to `horizon`. `last_order` is j and `type` is 1 to 4; both are 0 if nothing is ordered."""

    horizon: int
    last_order: int
    type: int
    orders: tuple[float, ...]
    cost: float


@dataclass(frozen=True)
class Recursion:
    """`best[t]` is G(t) and `by_last_order[t, j]` is G(t, j), which is absent where no policy ends that way."""

    best: dict[int, float]
    by_last_order: dict[tuple[int, int], float]
    best_policy: dict[int, Policy]
    policy_by_last_order: dict[tuple[int, int], Policy]
    # Every policy weighed, by horizon and then by last order, like the paper's Table 4.
    candidates: Sequence[Policy]


@dataclass(frozen=True)
class _Group:
    """Policies of one horizon t, last period j and type, a row each: the orders before j, the last, the cost."""

    t: int
    j: int
    type: int
    earlier: Floats
    last: Floats
    cost: Floats

    def cheapest(self) -> "_Group":
        ties = np.flatnonzero(self.cost <= self.cost.min() * TIE)
        row = ties[[np.argmax(self.last[ties])]]  # the largest last order buys latest
        return _Group(self.t, self.j, self.type, self.earlier[row], self.last[row], self.cost[row])

    def orders(self, row: int) -> list[float]:
        return [*self.earlier[row], self.last[row], *[0.0] * (self.t - self.j)]


class _Model:
    """The paper's data, by period from 1, with quantities in whole units of their last decimal."""

    def __init__(self, problem: Problem) -> None:
        needs = needs_of(problem)
        self.scale = needs.scale
        self.total = dict(enumerate([0.0, *needs.steps]))
        self.D = {t: self.total[t] - self.total[t - 1] for t in range(1, problem.horizon + 1)}
        self.S = dict(enumerate(problem.order_cost, 1))
        self.h = dict(enumerate(problem.full_holding_cost / self.scale, 1))
        self.P = dict(enumerate(problem.prices.T / self.scale, 1))
        self.QB = np.array([needs.in_last_decimal(start) for start in problem.breaks[1:]])
        # Demand with endless decimals is rounded up, and every policy pays alike to hold the remainder.
        remainder = (needs.steps / self.scale + needs.owned) * problem.full_holding_cost
        self.remainder = dict(enumerate(np.cumsum(remainder), 1))

    def goods(self, t: int, size: Floats) -> Floats:
        return size * self.P[t][np.searchsorted(self.QB, size, side="right")]

    def holding(self, first: int, last: int) -> float:
        return float(sum(self.h[t] for t in range(first, last + 1)))

    def policy(self, group: _Group, row: int) -> Policy:
        orders = tuple(float(size / self.scale) for size in group.orders(row))
        return Policy(group.t, group.j, group.type, orders, float(group.cost[row] + self.remainder[group.t]))


class _Beginnings:
    """For each amount, the cheapest way to have bought it in the first periods with Theorem 1's quantities."""

    def __init__(self, orders: Floats, bought: Floats, cost: Floats) -> None:
        self.orders, self.bought, self.cost = orders, bought, cost

    def followed_by(self, model: _Model, t: int) -> "_Beginnings":
        """Theorem 1: period t orders nothing, its demand, a break, or what runs out at the end of some period."""
        everything = model.total[len(model.D)]
        sizes = [np.full(len(self.bought), size) for size in (0.0, model.D[t], *model.QB)]
        sizes += [model.total[r] - self.bought for r in range(t, len(model.D))]
        if len(sizes) * len(self.bought) > 5 * limits.RECURSION_POLICIES:
            raise _too_many()
        row, size = np.tile(np.arange(len(self.bought)), len(sizes)), np.concatenate(sizes)
        bought = self.bought[row] + size
        fits = (size >= 0) & (bought >= model.total[t]) & (bought < everything)
        row, size, bought = row[fits], size[fits], bought[fits]
        # Equation 5, a period at a time, with holding on closing stock as in equations 1 and 4.
        cost = self.cost[row] + (size > 0) * model.S[t] + model.goods(t, size) + model.h[t] * (bought - model.total[t])
        ranked = np.lexsort((-size, cost, bought))
        kept = ranked[np.unique(bought[ranked], return_index=True)[1]]
        return _Beginnings(np.column_stack([self.orders[row[kept]], size[kept]]), bought[kept], cost[kept])


def _reorder(model: _Model, t: int, best: _Group | None) -> _Group:
    """Equation 6, g(t, t): the best policy of t - 1, and then an order of D_t."""
    earlier = np.array([best.orders(0)]) if best else np.zeros((1, t - 1))
    last = np.array([model.D[t]])
    return _Group(t, t, REORDER, earlier, last, (best.cost if best else 0.0) + model.S[t] + model.goods(t, last))


def _carry(model: _Model, t: int, old: _Group) -> _Group:
    """Equation 7, g(t, j): policies of t - 1 with D_t added to the last order, which may then reach a break."""
    last = old.last + model.D[t]
    repriced = model.goods(old.j, last) - model.goods(old.j, old.last)
    return _Group(t, old.j, CARRY, old.earlier, last, old.cost + repriced + model.D[t] * model.holding(old.j, t - 1))


def _rearranged(model: _Model, t: int, j: int, before: _Beginnings) -> _Group:
    """Equation 5, g_n(t, j, k): the policies that are new at t, since their earlier orders cover all of t - 1."""
    last = model.total[t] - before.bought
    new = (last > 0) & ((last < model.D[t]) if j == t else (last <= model.D[t]))
    held = sum(model.h[u] * (model.total[t] - model.total[u]) for u in range(j, t))
    cost = before.cost[new] + model.S[j] + model.goods(j, last[new]) + held
    return _Group(t, j, REARRANGED_REORDER if j == t else REARRANGED_CARRY, before.orders[new], last[new], cost)


def _least(groups: list[_Group]) -> _Group:
    """The cheapest policy of all. Among equals, the one whose last order is latest and largest."""
    finalists = [group.cheapest() for group in groups]
    least = min(group.cost[0] for group in finalists)
    return max((g for g in finalists if g.cost[0] <= least * TIE), key=lambda g: (g.j, g.last[0]))


class _Candidates(Sequence[Policy]):
    """Builds each policy when it is asked for: there may be millions."""

    def __init__(self, model: _Model, groups: list[_Group]) -> None:
        self._model, self._groups = model, groups
        self._starts = [0, *accumulate(len(group.cost) for group in groups)]

    def __len__(self) -> int:
        return self._starts[-1]

    @overload
    def __getitem__(self, index: int) -> Policy: ...
    @overload
    def __getitem__(self, index: slice) -> list[Policy]: ...
    def __getitem__(self, index: int | slice) -> Policy | list[Policy]:
        place = range(len(self))[index]
        if isinstance(place, range):
            return [self[each] for each in place]
        group = bisect_right(self._starts, place) - 1
        return self._model.policy(self._groups[group], place - self._starts[group])

    def __iter__(self) -> Iterator[Policy]:
        return (self._model.policy(group, row) for group in self._groups for row in range(len(group.cost)))

    def __repr__(self) -> str:
        return f"<{len(self):,} policies>"


def recurse(
    demand: Iterable[float],
    order_cost: PerPeriod,
    holding_cost: PerPeriod,
    prices: Prices = None,
    as_published: bool = False,
) -> Recursion:
    """The paper's recursion, for demand D_t, order cost S_t, holding cost h_t and all-units breaks QB_k.

    As published it carries one policy for each last period j, and can miss the optimum. By default it carries one
    for each j and size of the last order, which is exact. It raises `InputError` past 24 periods or 2,000,000
    partial policies, and outside Theorem 1: a price that rises with quantity, or a minimum order.

    >>> result = recurse([50, 40, 120, 130], 10, 1, [(0, 10), (100, 9), (200, 8)])
    >>> result.best[4], result.by_last_order[4, 2], result.best_policy[4].orders
    (3030.0, 3220.0, (100.0, 0.0, 240.0, 0.0))
    """
    return recurse_problem(make_problem(demand, order_cost, holding_cost, prices), as_published)


def recurse_problem(problem: Problem, as_published: bool = False, work: float = math.inf) -> Recursion:
    """`work` is how many partial policies may be tried, for a caller who did not ask for the recursion."""
    _check_conditions(problem)
    model = _Model(problem)
    beginnings = {1: _Beginnings(np.zeros((1, 0)), np.zeros(1), np.zeros(1))}  # by the period that follows them
    carried: dict[int, list[_Group]] = {}
    weighed: list[_Group] = []
    best: _Group | None = None
    best_policy, by_last_order = {}, {}
    for t in model.D:
        if t > 1:
            work -= len(beginnings[t - 1].bought) * (len(model.QB) + len(model.D) - t + 3)
            if work < 0:
                raise LimitError("It would take some seconds. To get it, set Show recursion to yes.", argument="demand")
            beginnings[t] = beginnings[t - 1].followed_by(model, t - 1)
            if sum(len(each.cost) for each in beginnings.values()) > limits.RECURSION_POLICIES:
                raise _too_many()
        finalists = []
        for j in range(1, t + 1):
            extended = [_carry(model, t, old) for old in carried.get(j, [])]
            if j == t and model.D[t] > 0:
                extended = [_reorder(model, t, best)]
            groups = [group for group in (*extended, _rearranged(model, t, j, beginnings[j])) if len(group.cost)]
            if groups:
                weighed += groups
                finalists.append(_least(groups))  # equations 8 and 9, G(t, j)
                by_last_order[t, j] = model.policy(finalists[-1], 0)
                carried[j] = finalists[-1:] if as_published else groups
        best = _least(finalists) if finalists else None  # equations 10 and 11, G(t)
        best_policy[t] = model.policy(best, 0) if best else Policy(t, 0, 0, (0.0,) * t, 0.0)
    return Recursion(
        {t: policy.cost for t, policy in best_policy.items()},
        {key: policy.cost for key, policy in by_last_order.items()},
        best_policy,
        by_last_order,
        _Candidates(model, weighed),
    )


def _too_many() -> LimitError:
    return LimitError(
        f"The paper's recursion would weigh more partial policies than its limit of {limits.RECURSION_POLICIES:,}.",
        argument="demand",
    )


def _check_conditions(problem: Problem) -> None:
    if problem.horizon > limits.RECURSION_PERIODS:
        raise LimitError(
            f"The paper's recursion has a limit of {limits.RECURSION_PERIODS} periods, and there are"
            f" {problem.horizon:,}.",
            argument="demand",
        )
    rises = np.argwhere(np.diff(problem.prices, axis=0) > 0)
    if len(rises):
        start = wording.quantity(problem.breaks[rises[0, 0] + 1])
        raise InputError(
            f"The paper's Theorem 1 needs prices that fall with quantity, and the price rises at {start}.",
            argument="prices",
        )
    rules = list(problem.without_each_rule())
    others = ("opening_stock", "receipts", "lead_time", "allow_leftover", "demand_continues")
    rules += [name for name in others if np.any(getattr(problem, name))]
    labels = [OPTIONS[rule].label.lower() for rule in rules] + ["incremental discount"] * (
        problem.discount != ALL_UNITS
    )
    if labels:
        raise InputError(f"The paper's Theorem 1 does not cover these rules: {', '.join(labels)}.", argument="prices")
