"""Item masters, stock lists and open orders."""

import pytest

from tests.support.exports import Case, each_of


def items(header, first, second, **case):
    return Case({"items": f"Item,Order cost,Holding cost,{header}\nA-1,10,1,{first}\nB-2,10,1,{second}"}, **case)


def on_order(text, **case):
    return Case({"open_orders": text}, **{"a": {"receipts": [0, 30, 0, 0]}} | case)


@pytest.mark.parametrize(
    "header",
    [
        "unitsInStock",
        "QOH",
        "Qty on hand",
        "SOH",
        "Unrestricted",
        "Inventory",
        "Lagerbestand",
        "Available qty",
        "On-hand balance",
    ],
)
def test_stock_under_many_headers(cli, tmp_path, header):
    items(header, 60, 0, a={"opening_stock": 60}).check(cli, tmp_path)


OWED = ("--column", "items.negative_stock=owed")
CASES = {
    "harmless": items("EAN,Weight kg,Selling price,Reorder point", "4006381333931,0.2,19,80", "4006381333948,1,5,9"),
    "stock-on-a-date": items("Stock at 31 Dec", 60, 0, asks="Stock at 31 Dec"),
    "stock-value": items("Stock value", 600, 25),
    "reserved": items("On hand,Allocated", "60,20", "0,0", asks="Allocated"),
    "one-figure-on-order": items("On order", 30, 0, asks="On order"),
    "bare-minimum": items("Min", 150, 0, asks="Min", answer=("--column", "items.min_order=Min"), a={"min_order": 150}),
    "misspelt": items("Saftey stock", 20, 0, asks="Saftey stock"),
    "no-maximum": items("Max order qty", 0, 0),
    "lead-time-in-days": items(
        "Stock,Planned deliv. time (days)", "90,45", "0,0", a={"opening_stock": 90, "lead_time": 2}
    ),
    "shelf-life-in-days": items("Shelf life (days)", 45, "", a={"shelf_life": 1}),
    "safety-stock-in-days": items("Safety stock (days)", 10, 0, asks="Safety stock (days)"),
    "rounding-value": items("Rounding value", 48, "", a={"order_multiple": 48}),
    "holding-a-year": Case({"items": "Item,Order cost,Holding cost per year\nA-1,10,12\nB-2,10,12"}),
    "stock-by-lot": Case(
        {"items": "Item,Batch,Stock\nA-1,L1,40\nA-1,L2,20\nB-2,L3,0"},
        flags=("--order-cost", 10, "--holding-cost", 1),
        a={"opening_stock": 60},
    ),
    "stock-below-0-is-owed": items("On hand", -30, 0, asks='"-30"', answer=OWED, a={"demand": [80, 40, 120, 130]}),
    "stock-below-0-is-none": items("On hand", -30, 0, asks='"-30"', answer=("--column", "items.negative_stock=zero")),
    "stock-below-0-stops-the-item": items(
        "On hand", -30, 0, asks="Type 0 or more.", flags=("--column", "items.negative_stock=error")
    ),
    "stock-below-0-in-one-place": Case(
        {"items": "Item,Warehouse,Stock (dozen)\nA-1,North,7\nA-1,South,-2\nB-2,North,0"},
        flags=("--order-cost", 10, "--holding-cost", 1, *OWED),
        a={"opening_stock": 60},
    ),
    "a-shops-price": Case(
        {"items": "Item,Order cost,Holding cost,Price,Compare at price\nA-1,10,1,19,\nB-2,10,1,5,", "prices": None},
        asks="what the item sells for",
        answer=("--column", "items.ignore=Price"),
        a={"prices": None},
        b={"prices": None},
    ),
    "header-behind-a-hash": Case({"items": "# By hand, today\n# Item,Order cost,Holding cost\nA-1,10,1\nB-2,10,1"}),
    "only-a-selling-price": Case(
        {"items": "Item,Order cost,Holding cost,Selling price\nA-1,10,1,19\nB-2,10,1,5", "prices": None},
        a={"prices": None},
        b={"prices": None},
    ),
    "ordered-less-received": on_order(
        "PO,Line,Item,Order date,Due date,Ordered,Received\n7,1,A-1,2026-11-20,2027-02-15,50,20"
    ),
    "closed-and-late": on_order(
        "Item,ETA,Qty,Status\nA-1,2027-02-15,30,Open\nA-1,2027-01-15,99,Closed\nB-2,2027-09-15,99,Open"
    ),
    "overdue": on_order("Item,Due,Open qty\nA-1,2026-12-15,30", a={"receipts": [30, 0, 0, 0]}),
    "confirmed-beats-requested": on_order("Item,Requested date,Confirmed date,Qty\nA-1,2027-01-20,2027-02-15,30"),
    "receipts-across": on_order("Item,2027-01,2027-02,2027-03\nA-1,,30,"),
    "none-open": on_order("Item,Due date,Open quantity", a={}),
    "no-due-date": on_order("Item,Due date,Open quantity\nA-1,TBC,30\nB-2,2027-02-15,5\nB-2,2027-03-15,5", asks="TBC"),
}


@each_of(CASES)
def test_items_and_open_orders(cli, tmp_path, case):
    case.check(cli, tmp_path)
