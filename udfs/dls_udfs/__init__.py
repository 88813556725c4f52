"""The worksheet functions. Bad input raises `dls.InputError` or `dls.InfeasibleError`, which a cell shows as #VALUE!.

Each docstring is the function's text in Excel's function wizard.
"""

from typing import Any

from dls.model.errors import DLSError
from dls_udfs import answers
from dls_udfs.arguments import worksheet_function
from dls_udfs.item_rows import item_rows

__all__ = [
    "DLS_CHECK",
    "DLS_COMPARE",
    "DLS_OPTIMAL_COST",
    "DLS_OPTIMAL_ORDERS",
    "DLS_PLAN_COST",
    "DLS_PLAN_ITEMS",
    "DLS_POLICY",
]


@worksheet_function
def DLS_OPTIMAL_COST(
    demand: Any, order_cost: Any, holding_cost: Any, price_breaks: Any = None, options: Any = None
) -> float:
    """The least total cost of meeting the demand: ordering, purchase and holding."""
    return answers.planned(demand, order_cost, holding_cost, price_breaks, options).result.total_cost


@worksheet_function
def DLS_OPTIMAL_ORDERS(
    demand: Any, order_cost: Any, holding_cost: Any, price_breaks: Any = None, options: Any = None
) -> list[list[Any]]:
    """The cheapest quantity to order in each period, spilled the way the demand runs."""
    return answers.orders(answers.planned(demand, order_cost, holding_cost, price_breaks, options))


@worksheet_function
def DLS_POLICY(
    demand: Any, order_cost: Any, holding_cost: Any, price_breaks: Any = None, options: Any = None
) -> list[list[Any]]:
    """The cheapest plan as a table with headers: each period's demand, order, stock and costs."""
    return answers.policy(answers.planned(demand, order_cost, holding_cost, price_breaks, options))


@worksheet_function
def DLS_COMPARE(
    demand: Any, order_cost: Any, holding_cost: Any, price_breaks: Any = None, options: Any = None
) -> list[list[Any]]:
    """What each rule of thumb would cost, and how much more that is than the cheapest plan."""
    return answers.comparison(answers.planned(demand, order_cost, holding_cost, price_breaks, options))


@worksheet_function
def DLS_PLAN_COST(
    orders: Any, demand: Any, order_cost: Any, holding_cost: Any, price_breaks: Any = None, options: Any = None
) -> float:
    """The total cost of your own orders."""
    return answers.own_cost(orders, demand, order_cost, holding_cost, price_breaks, options)


@worksheet_function
def DLS_PLAN_ITEMS(
    demand: Any,
    items: Any = None,
    prices: Any = None,
    options: Any = None,
    suppliers: Any = None,
    open_orders: Any = None,
    firm_orders: Any = None,
) -> list[list[Any]]:
    """The cheapest plan for many items, as a table with headers: each item's status, cost and orders."""
    return item_rows(locals())


@worksheet_function
def DLS_CHECK(
    demand: Any, order_cost: Any, holding_cost: Any, price_breaks: Any = None, options: Any = None, orders: Any = None
) -> str:
    """OK, or else the warning or the reason why another DLS function shows #VALUE!, in words."""
    try:
        warnings = answers.warnings(answers.planned(demand, order_cost, holding_cost, price_breaks, options))
        if orders is not None:
            answers.own_cost(orders, demand, order_cost, holding_cost, price_breaks, options)
    except DLSError as error:
        return str(error)
    return "\n".join(f"Warning: {warning}" for warning in warnings) or "OK"
