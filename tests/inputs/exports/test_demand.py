"""Demand as ERP systems and shops export it."""

from tests.support.exports import ITEMS, PRICES, Case, each_of

LINES = [("A-1", 1, 50), ("B-2", 1, 10), ("A-1", 2, 40), ("A-1", 3, 100), ("A-1", 3, 20), ("B-2", 3, 30)]
LINES += [("A-1", 4, 130), ("B-2", 4, 20)]
MONTHLY = ("--period", "month")


def lines(header, line, *more, **case):
    """`line` is a format, with the item, month, day, quantity and the line's number."""
    body = [
        line.format(i=item, m=month, d=13 + n, q=size, n=n + 1, money=size * 14.5, twice=2 * size)
        for n, (item, month, size) in enumerate(LINES)
    ]
    return Case({"demand": "\n".join([header, *body, *more])}, **{"flags": MONTHLY} | case)


def grid(text, **case):
    return Case({"demand": text}, **case)


CASES = {
    "shop-orders": lines(
        "Name,Email,Financial Status,Created at,Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku,Total",
        "#10{n},x@example.com,paid,2027-0{m}-{d} 10:00:00 -0500,{q},Thing,14.5,{i},{money}",
    ),
    "camel-case": lines("orderID,productID,unitPrice,quantity,orderDate", "102{n},{i},14.5,{q},2027-0{m}-{d}"),
    "german": lines("Beleg;Material;Menge;ME;Liefertermin;Nettowert", "45{n};{i};{q};ST;{d}.0{m}.2027;{money}"),
    "french": lines("Commande;Article;Quantité;Date de livraison;Montant", "C{n};{i};{q};{d}/0{m}/2027;{money}"),
    "spanish": lines("Pedido,Artículo,Cantidad,Fecha,Importe", "P{n},{i},{q},{d}/0{m}/2027,{money}"),
    "upper-case": lines("ITEM_NO,REQ_DATE,REQ_QTY,EXT_AMT", "{i},20270{m}{d},{q},{money}"),
    "money-first": lines("Sales,Profit,Units,Product,Date", "{money},3,{q},{i},2027-0{m}-{d}"),
    "by-site": lines("Site,Customer,SKU,Date,Qty", "S{m},Shop {n},{i},2027-0{m}-{d},{q}"),
    "year-and-month": lines("Item,Year,Month,Forecast", "{i},2027,{m},{q}", flags=()),
    "voided": lines("Item,Date,Qty,Status", "{i},2027-0{m}-{d},{q},Open", "A-1,2027-02-20,500,Voided"),
    "deleted-flag": lines("Item,Date,Qty,Deleted", "{i},2027-0{m}-{d},{q},", "A-1,2027-02-20,500,X"),
    "cancelled-on": lines("Item,Date,Qty,Cancelled at", "{i},2027-0{m}-{d},{q},", "A-1,2027-02-20,500,2027-01-02"),
    "returns": lines("Item,Date,Qty", "{i},2027-0{m}-{d},{q}", "A-1,2027-02-20,-15", a={"demand": [50, 25, 120, 130]}),
    "returns-in-brackets": lines(
        "Item,Date,Qty", "{i},2027-0{m}-{d},{q}", "A-1,2027-02-20,(15)", a={"demand": [50, 25, 120, 130]}
    ),
    "trailing-minus": lines(
        "Item,Date,Qty", "{i},2027-0{m}-{d},{q}", "A-1,2027-02-20,15-", a={"demand": [50, 25, 120, 130]}
    ),
    "part-shipped": lines("Item,Due date,Qty ordered,Qty shipped", "{i},2027-0{m}-{d},{twice},{q}"),
    "open-beside-ordered": lines("Item,Due date,Ordered,Open qty", "{i},2027-0{m}-{d},{twice},{q}"),
    "dozens": lines(
        "Item,Date,Qty,UoM", "{i},2027-0{m}-{d},{q},EA", "A-1,2027-02-20,2,DZ", a={"demand": [50, 64, 120, 130]}
    ),
    "cases-without-a-size": lines("Item,Date,Qty,UoM", "{i},2027-0{m}-{d},{q},EA", "A-1,2027-02-20,2,CS", asks="CS"),
    "grand-total": lines("Item,Date,Qty", "{i},2027-0{m}-{d},{q}", "Grand total,,400"),
    "bare-total": lines("Item,Date,Qty", "{i},2027-0{m}-{d},{q}", ",,400"),
    "two-dates": lines(
        "Item,Order date,Ship date,Qty",
        "{i},2027-01-0{m},2027-0{m}-{d},{q}",
        asks="Ship date",
        answer=("--column", "demand.period=Ship date"),
    ),
    "two-dates-a-year-apart": lines(
        "Item,Order date,Ship date,Qty", "{i},2026-0{m}-{d},2027-0{m}-{d},{q}", asks="Ship date"
    ),
    "two-dates-in-the-same-months": lines("Item,Order date,Ship date,Qty", "{i},2027-0{m}-01,2027-0{m}-{d},{q}"),
    "only-money": lines("Item,Date,Net amount", "{i},2027-0{m}-{d},{money}", asks="Net amount"),
    "quotes-among-orders": lines(
        "Item,Date,Qty,Status", "{i},2027-0{m}-{d},{q},Confirmed", "A-1,2027-02-20,500,Quote", asks="Quote"
    ),
    "scenarios": lines("Item,Date,Qty,Scenario", "{i},2027-0{m}-{d},{q},Base", "A-1,2027-02-20,90,High", asks="High"),
    "an-error-cell": lines("Item,Date,Qty", "{i},2027-0{m}-{d},{q}", "A-1,2027-02-20,#N/A", asks="#N/A"),
    "a-line-without-a-date": lines("Item,Date,Qty", "{i},2027-0{m}-{d},{q}", "A-1,,70", asks="10"),
    "unknown-money": lines("Item,Date,Omzet", "{i},2027-0{m}-{d},{q}.95", asks="money"),
    "movement-types": lines("Item,Date,Qty,MvT", "{i},2027-0{m}-{d},{q},261", "A-1,2027-02-20,500,101", asks="101"),
    "test-orders": lines("Item,Date,Qty,Test order", "{i},2027-0{m}-{d},{q},No", "A-1,2027-02-20,500,Yes", asks="Yes"),
    "a-total-under-its-year": grid("SKU,1,2,3,4,2027\nA-1,50,40,120,130,340\nB-2,10,0,30,20,60"),
    "a-total-in-another-language": grid("Towar,sty,luty,marzec,kwi,Razem\nA-1,50,40,120,130,340\nB-2,10,0,30,20,60"),
    "a-last-period-that-is-the-sum": grid(
        "SKU,1,2,3,4\nA-1,50,40,120,210\nB-2,10,0,30,40",
        a={"demand": [50, 40, 120, 210]},
        b={"demand": [10, 0, 30, 40]},
    ),
    "dutch": grid("Artikel,jan,feb,mrt,apr,Totaal\nA-1,50,40,120,130,340\nB-2,10,0,30,20,60\nTotaal,60,40,150,150,400"),
    "summaries-between": grid(
        "Item,Jan-27,Feb-27,Mar-27,Q1,Apr-27,YTD,Avg\nA-1,50,40,120,210,130,340,85\nB-2,10,0,30,40,20,60,15"
    ),
    "summary-rows": grid(
        "Item,Jan,Feb,Mar,Apr\nTotal,60,40,150,150\nA-1,50,40,120,130\nB-2,10,0,30,20\nMean,30,20,75,75"
    ),
    "facts-before-periods": grid(
        "Item,Description,ABC,Weight,Unit,Jan 2027,Feb 2027,Mar 2027,Apr 2027\n"
        "A-1,Bolt,A,0.2,pcs,50,40,120,130\nB-2,Nut,C,0.1,pcs,10,0,30,20"
    ),
    "stock-before-periods": grid(
        "Item,On hand,Jan,Feb,Mar,Apr\nA-1,60,50,40,120,130\nB-2,0,10,0,30,20", a={"opening_stock": 60}
    ),
    "backlog": grid("Item,Backlog,Jan,Feb,Mar,Apr\nA-1,20,30,40,120,130\nB-2,0,10,0,30,20"),
    "measures": grid(
        "Item,Key figure,Jan,Feb,Mar,Apr\nA-1,Gross requirements,50,40,120,130\nA-1,Scheduled receipts,0,30,0,0\n"
        "A-1,Planned order releases,90,0,250,0\nB-2,Gross requirements,10,0,30,20\nB-2,Net requirements,10,0,30,20",
        a={"receipts": [0, 30, 0, 0]},
    ),
    "one-record-below-another": Case(
        {
            "demand": "Product 1,21,22,23,24\nGross requirement,50,40,120,130\nProjected on hand | 60,10,0,0,0\n\n"
            "Product 2,21,22,23,24\nGross requirement,10,0,30,20\nProjected on hand | 5,0,0,0,0",
            "items": ITEMS.replace("A-1", "Product 1").replace("B-2", "Product 2"),
            "prices": PRICES.replace("A-1", "Product 1").replace("B-2", "Product 2"),
        },
        a={"opening_stock": 60},
        b={"opening_stock": 5},
    ),
    "numbers-like-dates": lines("Item,Date,Qty,Payment ID", "{i},2027-0{m}-{d},{q},#376{n}.1"),
    "units-and-money-by-month": grid(
        "Item,Jan Qty,Jan Value,Feb Qty,Feb Value,Mar Qty,Mar Value,Apr Qty,Apr Value\n"
        "A-1,50,700,40,560,120,1680,130,1820\nB-2,10,40,0,0,30,120,20,80"
    ),
    "pivot": grid(
        "Sum of Qty,Column Labels,,,,\nRow Labels,Jan,Feb,Mar,Apr,Grand Total\nA-1,50,40,120,130,340\n"
        "B-2,10,,30,20,60\nGrand Total,60,40,150,150,400"
    ),
    "a-row-for-each-customer": grid(
        "Item,Customer,Jan,Feb,Mar,Apr\nA-1,North,20,40,100,100\nA-1,South,30,0,20,30\nB-2,North,10,0,30,20"
    ),
    "in-thousands": grid(
        "Item,Unit,Jan,Feb,Mar,Apr\nA-1,1000 pcs,0.05,0.04,0.12,0.13\nB-2,pcs,10,0,30,20",
    ),
}


@each_of(CASES)
def test_demand(cli, tmp_path, case):
    case.check(cli, tmp_path)
