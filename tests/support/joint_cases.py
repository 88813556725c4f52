"""Cases of `joint_brute_force` as catalogues."""

import numpy as np

from tests.support.catalogues import catalogue_of

QUANTITIES = {
    *("demand", "opening_stock", "receipts", "safety_stock", "max_stock"),
    *("min_order", "max_order", "order_multiple"),
}
TERMS = ("freight", "min_order_value", "free_freight_from", "order_discount", "order_discount_from")


def catalogue(case, unit=1, money=1, **settings):
    """With each quantity times `unit`, which changes no cost, and each cost times `money`."""

    def scaled(given):
        given = dict(given)
        if "prices" in given:
            given["supplier"], given["order_cost"] = (
                f"S{given['supplier']}",
                np.multiply(given["order_cost"], money).tolist(),
            )
            if unit != 1:
                given.setdefault("order_multiple", 1)
                given["min_order"] = max(given.get("min_order", 0), given["prices"][0][0])
            given["prices"] = [
                (start * unit, np.multiply(price, money / unit).tolist()) for start, price in given["prices"]
            ]
            given["firm"] = {t: size * unit for t, size in given.get("firm", {}).items()}
        else:
            given["holding_cost"] = np.multiply(given["holding_cost"], money / unit).tolist()
            given |= {
                "offers": list(map(scaled, given["offers"])),
                "space": given.get("space", 0) / unit,
                "allow_leftover": True,
            }
        return given | {name: np.multiply(given[name], unit).tolist() for name in given.keys() & QUANTITIES}

    suppliers = {
        f"S{n}": {
            name: value * (1 if name == "order_discount" else money) for name, value in zip(TERMS, terms, strict=True)
        }
        for n, terms in enumerate(case["suppliers"])
    }
    items = {f"I{n}": scaled(item) for n, item in enumerate(case["items"])}
    return catalogue_of(
        items, suppliers, budget=np.multiply(case["budget"], money), space_limit=case["space_limit"], **settings
    )
