"""Workbooks that buyers have laid out themselves."""

from tests.support.exports import DEMAND, ITEMS, PRICES, Case, each_of

COSTS = "Order cost,10\nHolding cost,1"
LADDER = "From quantity,Price\n0,10\n100,9\n200,8"
STOCKED, ON_ORDER = {"opening_stock": 60}, {"receipts": [0, 30, 0, 0]}


def book(sheets, **case):
    tabs = {"Forecast 2027": DEMAND, "Master": ITEMS, "Acme quote": PRICES} | sheets
    return Case(sheets={tab: text for tab, text in tabs.items() if text}, **case)


def sheet(costs=COSTS, ladder=LADDER, rows="", **case):
    text = f"Month,Jan,Feb,Mar,Apr\nDemand,50,40,120,130{rows}\n\n{costs}\n\n{ladder}"
    return Case(sheets={"Sheet1": text}, b=None, **case)


def side_by_side(*tables):
    rows = [table.split("\n") for table in tables]
    return "\n".join(
        ",,".join(each[n] if n < len(each) else "," * each[0].count(",") for each in rows)
        for n in range(max(map(len, rows)))
    )


CASES = {
    "any-tab-names": book({}),
    "other-sheets": book({"Read me": "Updated each month\nAsk purchasing", "Contacts": "Name,Phone\nDesk,555"}),
    "last-years-prices": book({"Old prices": PRICES.replace(",10", ",4", 1)}),
    "two-quotes": book(
        {"Birch quote": PRICES.replace("0,10", "0,4", 1)},
        asks="Birch quote",
        answer=("--column", "sheets.prices=Acme quote"),
    ),
    "stock-sheet": book({"Stock": "Item,On hand\nA-1,60\nB-2,0"}, a=STOCKED),
    "a-bare-quantity": book(
        {"Warehouse": "Item,Qty\nA-1,60\nB-2,0"},
        asks="Warehouse",
    ),
    "a-bill-of-materials": book({"Usage by step": "Operation,Item,Quantity\nPack,A-1,2\nPack,B-2,4"}),
    "machines": book({"resource": "Name,Maximum,Cost\nLathe,2,40\nPress,1,55"}),
    "a-forecast-tab-without-periods": book(
        {"Forecast": "Item,Priority,Horizon\nA-1,10,4\nB-2,10,4"},
        asks="Forecast 2027",
        answer=("--column", "sheets.demand=Forecast 2027"),
    ),
    "open-purchase-orders": book({"Open POs": "PO,Item,Due date,Qty\n7,A-1,2027-02-15,30"}, a=ON_ORDER),
    "inbound-by-month": book({"Inbound": "Item,2027-01,2027-02,2027-03,2027-04\nA-1,0,30,0,0"}, a=ON_ORDER),
    "past-purchases": book({"Purchases": "Supplier,Item,Date,Qty\nAcme,A-1,2027-02-15,30"}, asks="Purchases"),
    "only-selling-prices": book(
        {"Acme quote": None, "Selling prices": "Item,Price\nA-1,19\nB-2,5"},
        a={"prices": None},
        b={"prices": None},
    ),
    "one-below-the-other": Case(sheets={"Plan": f"{DEMAND}\n\n{ITEMS}\n\n{PRICES}"}),
    "with-titles-between": Case(sheets={"Plan": f"Forecast\n{DEMAND}\n\nCosts\n{ITEMS}\n\nPrice list\n\n{PRICES}"}),
    "side-by-side": Case(sheets={"Plan": side_by_side(DEMAND, ITEMS, PRICES)}),
    "one-item": sheet(),
    "textbook-symbols": sheet("Setup cost (K),10\nHolding cost (h),1"),
    "holding-a-year": sheet("Ordering cost,10\nHolding cost,12,per year"),
    "stock-on-a-date": sheet(f"{COSTS}\nStock at 31 Dec,60", asks="Stock at 31 Dec"),
    "freight-among-the-costs": sheet(f"{COSTS}\nFreight,25", asks="Freight"),
    "a-cost-under-another-label": sheet("Cost per order,10\nHolding cost,1"),
    "a-cost-that-we-cannot-place": sheet("Admin per order,10\nHolding cost,1", asks="Admin per order"),
    "discounts-off-a-base-price": sheet(f"{COSTS}\nUnit price,10", "Quantity,Discount\n100,10%\n200,20%"),
    "textbook-discount-table": sheet(
        ladder="Discount number,Discount quantity,Discount (%),Discount price (P)\n"
        "1,0 to 99,no discount,10\n2,100 to 199,10,9\n3,200 and over,20,8"
    ),
    "a-column-for-each-supplier": sheet(ladder="Quantity,Acme,Birch\n0,10,11\n100,9,8.5\n200,8,8.4", asks="Quantity"),
    "prices-per-hundred-in-a-note": sheet(ladder="From quantity,Price\n0,1000\n100,900\n200,800\nPrices are per 100"),
    "incremental-by-its-title": sheet(ladder=f"Incremental discounts\n{LADDER}", a={"discount": "incremental"}),
    "results-below-the-demand": sheet(rows="\nPlanned order receipts,90,0,250,0\nProjected on hand,40,0,130,0"),
    "receipts-below-the-demand": sheet(rows="\nScheduled receipts,,30,,", a=ON_ORDER),
}


@each_of(CASES)
def test_workbooks(cli, tmp_path, case):
    case.check(cli, tmp_path)
