"""The made-up data of the catalogue template: a workshop in mid-stride, with stock on hand and orders on their way.

It is small, and its plan is quick to prove, so that a first click does not wait for the compiler. A test holds it
to that.
"""

from datetime import date

from dls.workbook.layout import Content

Record = dict[str, Content]

MONTHS = [date(2027, month, 1) for month in range(1, 13)]
DEMAND = {
    "BOLT-101": [420, 380, 460, 510, 560, 590, 540, 480, 450, 430, 400, 360],
    "SEAL-102": [180, 200, 210, 240, 260, 250, 230, 190, 200, 180, 170, 160],
    "VALVE-103": [22, 18, 25, 30, 28, 34, 31, 20, 26, 24, 19, 21],
    "CABLE-104": [300, 0, 450, 200, 0, 500, 350, 0, 400, 250, 0, 300],
    "FILTER-105": [60, 55, 70, 80, 95, 110, 105, 90, 75, 65, 60, 50],
    "RELAY-106": [110, 120, 100, 90, 85, 80, 95, 105, 130, 140, 125, 115],
    "GLUE-107": [40, 36, 44, 48, 52, 50, 46, 38, 42, 44, 40, 34],
    "PUMP-108": [4, 0, 6, 5, 0, 8, 7, 3, 0, 6, 4, 5],
    "HINGE-109": [150, 140, 160, 170, 190, 200, 180, 150, 160, 170, 150, 130],
    "MOTOR-110": [8, 9, 7, 10, 12, 11, 9, 8, 10, 9, 8, 7],
}
_USUAL: Record = {"order_cost": 15, "holding_rate": 0.02}
ITEMS: list[Record] = [
    _USUAL | {"item": "BOLT-101", "opening_stock": 1020, "safety_stock": 200},
    _USUAL | {"item": "SEAL-102", "opening_stock": 260},
    _USUAL | {"item": "VALVE-103", "opening_stock": 57, "safety_stock": 10},
    _USUAL | {"item": "CABLE-104", "opening_stock": 150, "discount": "incremental"},
    _USUAL | {"item": "FILTER-105", "opening_stock": 60, "max_stock": 400},
    _USUAL | {"item": "RELAY-106", "opening_stock": 210},
    _USUAL | {"item": "GLUE-107", "opening_stock": 20, "shelf_life": 3},
    _USUAL | {"item": "PUMP-108", "opening_stock": 2, "order_cost": 40},
    _USUAL | {"item": "HINGE-109", "opening_stock": 310},
    _USUAL | {"item": "MOTOR-110", "opening_stock": 17, "max_order": 20},
]
_PALLETS = (0.001, 0.001, 0.01, 0.002, 0.01, 0.001, 0.005, 0.1, 0.001, 0.05)
ITEMS = [item | {"space": space} for item, space in zip(ITEMS, _PALLETS, strict=True)]


def _offer(item: str, supplier: str, tiers: dict[int, float], **terms: int) -> list[Record]:
    return [
        {"item": item, "supplier": supplier, "from_quantity": start, "unit_price": price, **terms}
        for start, price in tiers.items()
    ]


_FIXINGS, _ELECTRIC, _FLUID = "Fixings Direct", "Eastern Electric", "Fluid Parts"
_LOCAL, _BONDING = "Local Trade", "Bonding Supplies"
PRICES = [
    *_offer("BOLT-101", _FIXINGS, {0: 1.20, 1000: 1.14, 4000: 1.12}, lead_time=0, order_multiple=100),
    *_offer("SEAL-102", _FIXINGS, {0: 3.40, 400: 3.25, 1500: 3.20}, lead_time=0, order_multiple=50),
    *_offer("VALVE-103", _FLUID, {0: 38.00, 50: 36.50, 150: 36.00}, lead_time=1, min_order=10),
    *_offer("CABLE-104", _ELECTRIC, {0: 2.60, 500: 2.45}, lead_time=1, order_multiple=50),
    *_offer("FILTER-105", _FLUID, {0: 9.80, 150: 9.40}, lead_time=1, order_multiple=10),
    *_offer("RELAY-106", _ELECTRIC, {0: 6.50, 250: 6.20}, lead_time=1, order_multiple=10),
    *_offer("RELAY-106", _LOCAL, {0: 6.90}, lead_time=0, order_multiple=10),
    *_offer("GLUE-107", _BONDING, {0: 12.00, 100: 11.40, 250: 10.50}, lead_time=0),
    *_offer("PUMP-108", _FLUID, {0: 165.00, 10: 160.00}, lead_time=1),
    *_offer("PUMP-108", _LOCAL, {0: 179.00}, lead_time=0),
    *_offer("HINGE-109", _FIXINGS, {0: 2.10, 500: 2.02}, lead_time=0, order_multiple=20),
    *_offer("MOTOR-110", _LOCAL, {0: 210.00, 10: 206.00}, lead_time=0),
]
SUPPLIERS: list[Record] = [
    {"supplier": _FIXINGS, "freight": 30},
    {"supplier": _ELECTRIC, "freight": 60},
    {"supplier": _FLUID, "freight": 80, "min_order_value": 1000},
    {"supplier": _LOCAL},
    {
        "supplier": _BONDING,
        "freight": 25,
        "free_freight_from": 1000,
        "order_discount": 0.02,
        "order_discount_from": 1200,
    },
]
OPEN_ORDERS: list[Record] = [
    {"item": "CABLE-104", "due": date(2027, 1, 8), "quantity": 500},
    {"item": "VALVE-103", "due": date(2027, 2, 15), "quantity": 50},
]
FIRM_ORDERS: list[Record] = [{"item": "MOTOR-110", "period": MONTHS[1], "firm_quantity": 12, "supplier": _LOCAL}]
SETTINGS: Record = {"budget": 10000, "effort": 1, "demand_continues": "yes", "space_limit": 12, "allow_overrun": "no"}
