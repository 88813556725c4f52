"""Price lists as suppliers and ERP systems give them."""

from tests.support.exports import Case, each_of

TIERS = [("A-1", 1, 10), ("A-1", 100, 9), ("A-1", 200, 8), ("B-2", 1, 2.5), ("B-2", 25, 2)]


def tiers(header, line, *more, **case):
    """`line` is a format, with the item, the break, the price and the line's number."""
    body = [
        line.format(i=item, q=start, p=price, n=n + 1, c=100 * price, dear=2 * price, all=start * price, six=6 * price)
        for n, (item, start, price) in enumerate(TIERS)
    ]
    return Case({"prices": "\n".join([header, *body, *more])}, **case)


def table(text, **case):
    return Case({"prices": text}, **case)


def for_both(**rules):
    return {"a": rules, "b": rules}


CASES = {
    "distributor": tiers(
        "Index,Part Number,Manufacturer,Description,Available,Price Break,Unit Price,Extended Price",
        "{n},{i},Acme,Thing,5000,{q},{p},{all}",
    ),
    "codes-under-any-header": tiers("Their ref,Our ref,Qty,Net", "X{n},{i},{q},{p}"),
    "net-beats-list": tiers("Item,Min qty,List price,Net price", "{i},{q},{dear},{p}"),
    "list-less-discount": tiers("Item,Min qty,List price,Discount %", "{i},{q},{dear},50"),
    "new-beats-old": tiers("Item,From,Old price,New price", "{i},{q},{dear},{p}"),
    "a-price-in-percent": tiers("Item,From,Preis %", "{i},{q},{c}", asks="Preis %"),
    "cost-beats-retail": tiers("SKU,RRP,Break,Cost", "{i},{dear},{q},{p}"),
    "without-tax": tiers("Item,From,Price incl. VAT,Price excl. VAT", "{i},{q},{dear},{p}"),
    "german": tiers("Artikelnummer;Staffelmenge;Preis;Preiseinheit;Währung", "{i};{q};{c};100;EUR"),
    "per-hundred-in-header": tiers("Item,From,Price per 100", "{i},{q},{c}"),
    "per-c": tiers("Item,From,Price,Per", "{i},{q},{c},C"),
    "in-cents": tiers("Item,From,Price (cents)", "{i},{q},{c}"),
    "total-for-the-break": tiers("Item,Quantity,Total price for quantity", "{i},{q},{all}"),
    "unnamed-price-unit": tiers(
        "Item,From,Price,Basis2", "{i},{q},{c},100", asks="Basis2", answer=("--column", "prices.per=Basis2")
    ),
    "price-unit-in-a-remark": tiers("Item,From,Price,Remark", "{i},{q},{c},per 100", asks="Remark"),
    "sold-in-sixes": tiers("Item,From,Unit price,Case qty", "{i},{q},{p},6", **for_both(order_multiple=6)),
    "minimum-beside-breaks": tiers("Item,MOQ,Break qty,Price", "{i},60,{q},{p}", **for_both(min_order=60)),
    "lead-time-in-weeks": tiers(
        "Item,From,Price,Lead time", "{i},{q},{p},3 weeks", warns="cannot be met on time", **for_both(lead_time=1)
    ),
    "blocked": tiers("Item,From,Price,Blocked", "{i},{q},{p},No", "A-1,50,1,Yes"),
    "expired": tiers(
        "Item,From,Price,Start date,End date", "{i},{q},{p},2026-07-01,9999-12-31", "A-1,1,4,2025-01-01,2026-06-30"
    ),
    "a-rise-in-march": tiers(
        "Item,From,Price,Valid from",
        "{i},{q},{p},2026-07-01",
        "B-2,1,5,2027-03-01",
        "B-2,25,4,2027-03-01",
        b={"prices": [(0, [2.5, 2.5, 5, 5]), (25, [2, 2, 4, 4])]},
    ),
    "amounts-like-months": table(
        "Item,From,Price\nA-1,1,$10.50\nA-1,100,$9.50\nB-2,1,$2.50",
        a={"prices": [(0, 10.5), (100, 9.5)]},
        b={"prices": 2.5},
    ),
    "a-supplier-not-approved": tiers("Item,Supplier,From,Price,Approved", "{i},Acme,{q},{p},Y", "A-1,Birch,1,4,N"),
    "a-supplier-on-trial": tiers(
        "Item,Supplier,From,Price,Audit status", "{i},Acme,{q},{p},Passed", "A-1,Birch,1,4,Trial", asks="Trial"
    ),
    "one-status-for-all": tiers("Item,From,Price,RoHS status", "{i},{q},{p},Compliant"),
    "two-regions": tiers("Item,From,Price,Zone", "{i},{q},{p},North", "A-1,50,7,South", asks="Zone"),
    "yearly-volume": tiers("Item,Annual volume from,Price", "{i},{q},{p}", asks="Annual volume"),
    "breaks-in-money": tiers("Item,From (EUR),Price", "{i},{q},{p}", asks="From (EUR)"),
    "a-surcharge": tiers("Item,From,Price,Alloy surcharge", "{i},{q},{p},0.4", asks="Alloy surcharge"),
    "two-prices": tiers(
        "Item,From,Price A,Price B", "{i},{q},{dear},{p}", asks="Price B", answer=("--column", "prices.price=Price B")
    ),
    "two-currencies": tiers("Item,From,Price,Currency", "{i},{q},{p},EUR", "A-1,300,7,USD", asks="USD"),
    "on-request": tiers("Item,From,Price", "{i},{q},{p}", "A-1,1000,POA", asks="POA"),
    "an-unknown-figure": tiers("Item,From,Price,Z9", "{i},{q},{p},7", warns='Planned without: "Z9"'),
    "graduated": tiers("Item,From,Price,Discount type", "{i},{q},{p},Graduated", **for_both(discount="incremental")),
    "bands-across": table("Part,1-24,25-99,100-199,200+\nA-1,10,10,9,8\nB-2,2.5,2,2,2"),
    "pairs-across": table("Part,Qty 1,Price 1,Qty 2,Price 2,Qty 3,Price 3\nA-1,1,10,100,9,200,8\nB-2,1,2.5,25,2,,"),
    "prices-at-quantities": table("Part,Price @1,Price @25,Price @100,Price @200\nA-1,10,,9,8\nB-2,2.5,2,,"),
    "code-only-on-the-first-row": table("Item,From,Price\nA-1,1,10\n,100,9\n,200,8\nB-2,1,2.5\n,25,2"),
    "breaks-in-one-cell": table('Item,Price,Breaks\nA-1,10,"100+ 9; 200+ 8"\nB-2,2.5,25+ 2', asks="Breaks"),
}


@each_of(CASES)
def test_prices(cli, tmp_path, case):
    case.check(cli, tmp_path)
