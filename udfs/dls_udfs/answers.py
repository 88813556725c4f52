"""What the worksheet functions return. Several formulas on the same inputs share one solve."""

from collections import OrderedDict
from collections.abc import Sequence
from typing import Any

from dls.explain.orders import orders_of
from dls.explain.rules_of_thumb import TITLES, compare_problem, extra_cost
from dls.inputs.layouts.one_item.ranges import Inputs, read_inputs
from dls.inputs.values.options import Row
from dls.item import Item
from dls.model.errors import DLSError, InfeasibleError
from dls.model.options import in_sheet_words
from dls.planned import Planned, plan_item
from dls.solver.audit import price_orders
from dls_udfs.arguments import Argument, argument_of

_ONE_ITEM = ("demand", "order_cost", "holding_cost", "price_breaks", "options")
_REMEMBERED = 256
_recent: OrderedDict[str, Planned | DLSError] = OrderedDict()


def _item(arguments: Sequence[Argument], orders: Argument | None = None) -> Item:
    demand, order_cost, holding_cost, prices, options = arguments
    rows = {"order_cost": Row(order_cost.cells("order_cost")), "holding_cost": Row(holding_cost.cells("holding_cost"))}
    inputs = Inputs("", demand.cells("demand"), None, rows, prices.cells("price_breaks"), options.cells("options"))
    inputs.current_orders = orders.cells("orders") if orders else None
    return read_inputs(inputs)


def planned(*given: Any) -> Planned:
    arguments = list(map(argument_of, given, _ONE_ITEM))
    key = repr(arguments)
    if key not in _recent:
        try:
            _recent[key] = plan_item(_item(arguments))
        except DLSError as error:
            _recent[key] = error
    _recent.move_to_end(key)
    if len(_recent) > _REMEMBERED:
        _recent.popitem(last=False)
    result = _recent[key]
    if isinstance(result, DLSError):
        raise result.with_traceback(None)
    return result


def own_cost(orders: Any, *given: Any) -> float:
    own = argument_of(orders, "orders")
    item = _item(list(map(argument_of, given, _ONE_ITEM)), own)
    try:
        return price_orders(item.problem, item.current_orders or [0.0] * item.problem.horizon).total_cost
    except InfeasibleError as error:
        raise InfeasibleError(in_sheet_words(str(error))) from None


def orders(result: Planned) -> list[list[Any]]:
    return [[size] for size in result.plan.orders] if result.item.runs_down else [list(result.plan.orders)]


def policy(result: Planned) -> list[list[Any]]:
    problem, plan = result.item.problem, result.plan
    goods = {order.placed: order.goods_cost for order in orders_of(problem, plan)}
    holding = (problem.full_holding_cost * plan.closing_stock).tolist()
    table: list[list[Any]] = [
        [
            "Period",
            "Demand",
            "Order",
            "Delivery",
            "Closing stock",
            "Shortage",
            "Ordering",
            "Purchase",
            "Holding",
            "Total",
        ]
    ]
    for t, sizes in enumerate(
        zip(plan.demand, plan.orders, plan.deliveries, plan.closing_stock, plan.shortages, strict=True)
    ):
        costs = [float(problem.order_cost[t]) if t in goods else 0.0, goods.get(t, 0.0), holding[t]]
        table.append([t + 1, *sizes, *costs, sum(costs)])
    return table


def comparison(result: Planned) -> list[list[Any]]:
    plans = compare_problem(result.item.problem, result.plan)
    rows = [[TITLES[key], plan.total_cost, extra_cost(plan, result.plan)] for key, plan in plans.items()]
    return [["Rule", "Total cost", "Extra cost"], *rows]
