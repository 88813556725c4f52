"""The public functions for one item."""

from collections.abc import Iterable
from typing import Unpack

from dls.model.plan import Plan
from dls.model.problem import Limit, PerPeriod, Prices, Rules, make_problem
from dls.solver.audit import price_orders
from dls.solver.solve import solve_problem


def solve(
    demand: Iterable[float],
    order_cost: PerPeriod,
    holding_cost: PerPeriod,
    prices: Prices = None,
    *,
    discount: str = "all-units",
    opening_stock: float = 0,
    receipts: PerPeriod = 0,
    safety_stock: PerPeriod = 0,
    lead_time: int = 0,
    min_order: float = 0,
    max_order: Limit = None,
    order_multiple: float | None = None,
    max_stock: Limit = None,
    holding_rate: float = 0,
    allow_leftover: bool = False,
    demand_continues: bool = False,
    shelf_life: int | None = None,
) -> Plan:
    """The cheapest orders that meet the demand. Among equally cheap plans, it buys later.

    `prices` is `(from_quantity, unit_price)` pairs, one flat price, or None. Costs, prices, receipts, safety
    stock and the two limits take one number, or one for each period. docs/options.md describes each argument.

    Raises `InputError` for bad input or input past a limit, and `InfeasibleError` if the rules leave no plan.

    >>> plan = solve([50, 40, 120, 130], order_cost=10, holding_cost=1, prices=[(0, 10), (100, 9), (200, 8)])
    >>> plan.total_cost, plan.orders
    (3030.0, (100.0, 0.0, 240.0, 0.0))
    """
    return solve_problem(make_problem(**locals()))


def plan_cost(
    orders: Iterable[float],
    demand: Iterable[float],
    order_cost: PerPeriod,
    holding_cost: PerPeriod,
    prices: Prices = None,
    **options: Unpack[Rules],
) -> float:
    """The total cost of your own orders, under the arguments of `solve`.

    Raises `InfeasibleError` for the first rule that they break. Stock left at the end breaks none.

    >>> plan_cost([50, 40, 120, 130], [50, 40, 120, 130], 10, 1, [(0, 10), (100, 9), (200, 8)])
    3190.0
    """
    return price_orders(make_problem(demand, order_cost, holding_cost, prices, **options), orders).total_cost
