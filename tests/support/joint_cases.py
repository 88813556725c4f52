"""Cases of `joint_brute_force` as the joint solver's arguments."""

import numpy as np

from dls.model.problem import make_problem
from dls.model.supply import Supplier


def arguments(case, unit=1):
    """With quantities counted in `unit`, which changes no cost."""

    def problem(item, offer):
        given = {name: value for name, value in (item | offer).items() if name not in ("offers", "supplier")}
        if unit != 1:
            given.setdefault("order_multiple", 1)
            given["min_order"] = max(given.get("min_order", 0), given["prices"][0][0])
            for name in given.keys() & QUANTITIES:
                given[name] = np.multiply(given[name], unit).tolist()
            given["holding_cost"] = np.divide(given["holding_cost"], unit).tolist()
            given["prices"] = [(start * unit, np.divide(price, unit).tolist()) for start, price in given["prices"]]
        return make_problem(**given)

    items = [[(offer["supplier"], problem(item, offer)) for offer in item["offers"]] for item in case["items"]]
    suppliers = [Supplier(f"S{index}", *terms) for index, terms in enumerate(case["suppliers"])]
    return items, suppliers, np.array(case["budget"], float)


QUANTITIES = {
    *("demand", "opening_stock", "receipts", "safety_stock", "max_stock"),
    *("min_order", "max_order", "order_multiple"),
}
