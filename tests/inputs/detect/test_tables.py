"""The forms that tables take, as CSV files through the command line."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dls.app.settling import Request, read
from dls.inputs.detect.finding import Sources, find_records
from dls.inputs.sources.located import Cells, TextSource
from dls.model.errors import DLSError

DEMAND = "item,2027-01,2027-02,2027-03,2027-04\nA,50,40,120,130\n00123,10,,10,0\n"
ITEMS = "item,order_cost,holding_cost\nA,10,1\n00123,10,1\n"
PRICES = "item,from_quantity,unit_price\nA,0,10\nA,100,9\nA,200,8\n00123,0,2.5\n"
COSTS = {"A": 3030, "00123": 70}
BODY = DEMAND.partition("\n")[2]


@pytest.fixture
def plan(cli, tmp_path):
    def run(*flags, demand=DEMAND, items=ITEMS, prices=PRICES, encoding="utf-8"):
        arguments = []
        for name, text in (("demand", demand), ("items", items), ("prices", prices)):
            if text is not None:
                (tmp_path / f"{name}.csv").write_bytes(text.encode(encoding))
                arguments += [f"--{name}"] * (name != "demand") + [tmp_path / f"{name}.csv"]
        return cli("plan", *arguments, "--json", *flags)

    return run


def long(*periods, header="SKU,Week,Qty"):
    rows = [("A", 3, 100), ("00123", 0, 10), ("A", 0, 50), ("A", 2, 120), ("00123", 2, 10), ("A", 1, 40), ("A", 3, 30)]
    return "\n".join([header, *(f"{item},{periods[period]},{size}" for item, period, size in rows)]).lstrip()


@pytest.mark.parametrize(
    "demand",
    [
        DEMAND,
        DEMAND.replace(",", ";"),
        DEMAND.replace(",", "\t").replace("\n", "\r\n"),
        DEMAND.replace("\n", "\r"),
        "sep=;\n" + DEMAND.replace(",", ";"),
        DEMAND.replace(",", " , ").replace("item", " PART NO. "),
        DEMAND.replace("00123", '="00123"'),
        "Demand plan 2027\nExported,2026-12-01\n\n" + DEMAND.replace("\nA", "\n,,,,\nA") + "\nEnd of report\n",
        "".join(f",{line},\n" for line in DEMAND.splitlines()),
        "item,Jan,Feb,Mar,Apr,Total\nA,50,40,120,130,340\n00123,10,-,10,-,20\nGrand Total,60,40,130,130,360",
        "Item,Description,Nov,Dec,Jan,Feb\nA,Bolt M8,50,40,120,130\n00123,Nut,10,0,10,0",
        "Item,2026,,2027,\n,Nov,Dec,Jan,Feb\n" + BODY,
        ",Forecast,,,\nItem,W1,W2,W3,W4\n" + BODY,
        "item,Apr-27,Feb-27,Jan-27,Mar-27\nA,130,40,50,120\n00123,0,0,10,10",
        "item,Week 10,Week 11,Week 8,Week 9\nA,120,130,50,40\n00123,10,0,10,0",
        "item,Spring,Summer,Autumn,Winter\n" + BODY,
        "item,1,2,3,4\n" + BODY,
        ",1,2,3,4\n" + BODY,
        "Widget,P1,P2,P3,P4\n" + BODY,
        BODY,
        "Month,A,00123\n2027-01,50,10\n2027-02,40,\n2027-03,120,10\n2027-04,130,0\nTotal,340,20",
        "item,A,00123\n2027-04,130,0\n2027-03,120,10\n2027-02,40,\n2027-01,50,10",
        "period,A,00123\n1,50,10\n2,40,\n3,120,10\n4,130,0",
        long(8, 9, 10, 11),
        long("2026-W52", "2026-W53", "2027-W01", "2027-W02"),
        long("Nov 2026", "Dec 2026", "January 2027", "Feb-27"),
        long("Q3 2026", "Q4 2026", "2027-Q1", "2027 Q2"),
        long("28/12/2026", "04/01/2027", "11/01/2027", "18/01/2027"),
        long("12/28/2026", "1/4/2027", "1/11/2027", "1/18/2027"),
        long("01.11.2026", "01.12.2026", "01.01.2027", "01.02.2027"),
        long("2026-11-30 00:00:00", "2026-12-31 00:00:00", "2027-01-31 00:00:00", "2027-02-28 00:00:00"),
        long(202611, 202612, 202701, 202702),
        long(46384, 46391, 46398, 46405),
        long("Nov", "Dec", "Jan", "Feb"),
        long("2027-01", "2027-02", "2027-03", "2027-04", header=""),
        long(1, 2, 3, 4) + "\nA,Total,340\nTotal,,360",
        long(1, 2, 3, 4) + "\nA Total,,340\n00123 Total,,20\nGrand Total,,360",
        long("2026,11", "2026,12", "2027,1", "2027,2", header="Item,Year,Month,Qty"),
        long("52,2026", "53,2026", "1,2027", "2,2027", header="Item,Week,Year,Qty"),
        long("2026,Dec 21", "2026,Dec 28", "2027,Jan 4", "2027,Jan 11", header="Item,Year,Week,Qty"),
        long("2026,30 Dec", "2026,31 Dec", "2027,1 Jan", "2027,2 Jan", header="Item,Year,Date,Qty"),
        long("2026,Nov-26", "2026,Dec-26", "2027,Jan-27", "2027,Feb-27", header="Item,Year,Month,Qty"),
        long("2026,Q3", "2026,Q4", "2027,Q1", "2027,Q2", header="Item,Year,Period,Qty"),
        long("2027,Nov", "2027,Dec", "2027,Jan", "2027,Feb", header="Item,Fiscal year,Month,Qty"),
        long("2026,2026-11", "2026,2026-12", "2027,2027-01", "2027,2027-02", header="Item,Year,Month,Qty"),
        "Year,Month,A,00123\n2026,Nov,50,10\n,Dec,40,\n2027,Jan,120,10\n,Feb,130,0\nTotal,,340,20",
    ],
)
def test_forms_of_demand(plan, demand):
    run = plan(demand=demand)
    assert (run.status, run.costs) == (0, COSTS), run.err


@pytest.mark.parametrize(
    "items",
    [
        "SKU;Setup Cost (€);Holding cost per unit;MOQ;Pack size;Description\n"
        "A;10,00 €;1;;0;Bolt\n00123;10;1,0;1;none;Nut",
        "Item,Order cost,Holding rate\n00123,10,40%\nA,10,0.1",
        "Item,Order cost,Holding cost (% a year),Periods a year\nA,10,120,12\n00123,10,480%,12",
        "Item,A,00123\nOrder cost,10,10\nHolding cost,1,1",
        "Item,Order,Holding\n,cost,cost\nA,10,1\n00123,10,1",
        "Item,Costs,\n,Order cost,Holding cost\nA,10,1\n00123,10,1",
    ],
)
def test_forms_of_items(plan, items):
    run = plan(items=items)
    assert (run.costs, run.err) == (pytest.approx(COSTS), "")


@pytest.mark.parametrize(
    "prices",
    [
        PRICES.partition("\n")[2],
        "Part;Qty;Price\n00123;1;2,50 €\nA;200+;8\nA;100–199;9\nA;1–99;10",
        "item,from,to,price\nA,0,99,10\n,100,199,9\n,200,,8\n00123,0,,2.5",
        "item,up to,price per 100\nA,99,1000\nA,199,900\nA,,800\n00123,,250",
        "item,min qty,price\nA,0,10\nA,100,10%\nA,200,20%\n00123,0,2.5",
        "item,1-99,100-199,200+\nA,10,9,8\n00123,2.5,,",
        "item,0,100,200\nA,10,9,8\n00123,2.5,-,-",
        "item,qty 1,price 1,qty 2,price 2,qty 3,price 3\nA,0,10,100,9,200,8\n00123,0,2.5,,,,",
        "item,from,2027-04,2027-03,2027-02,2027-01\nA,0,,,,10\nA,100,,,,9\nA,200,99,,,8\n00123,0,,,,2.5",
    ],
)
def test_forms_of_prices(plan, prices):
    run = plan(prices=prices)
    assert (run.status, run.costs) == (0, COSTS), run.err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(plan, encoding):
    files = {"demand": DEMAND, "items": ITEMS, "prices": PRICES.replace("2.5", "€2.5")}
    run = plan(**{name: text.replace("A,", "Größe,") for name, text in files.items()}, encoding=encoding)
    assert run.costs == {"Größe": 3030, "00123": 70}


def test_another_code_page_is_said_and_can_be_given(plan):
    files = {"demand": DEMAND.replace("A,", "Болт,"), "items": None, "prices": None, "encoding": "cp1251"}
    flags = ("--order-cost", 1, "--holding-cost", 1)
    assert "give --encoding" in plan(*flags, **files).err
    assert "Болт" in plan(*flags, "--encoding", "cp1251", **files).costs


@pytest.mark.parametrize(
    "demand",
    [
        "50\n40\n120\n130",
        "50,40,120,130",
        "demand\n50\n40\n120\n130",
        "Demand\n50,0\n40,0\n120,0\n130,0",
        "period,demand\n1,50\n2,40\n4,130\n3,120",
        "1,50\n2,40\n3,120\n4,130",
        "Month;Qty\nJan;50\nFeb;40\nMar;120\nApr;130\nTotal;340",
        "Jan,Feb,Mar,Apr\n50,40,120,130",
        "1,2,3,4\n50,40,120,130",
        "Period,1,2,3,4\nDemand,50,40,120,130",
        "period,demand,order cost\n1,50,10\n2,40,\n3,120,\n4,130,999",
        "item,1,2,3,4\nA,50,40,120,130",
    ],
)
def test_a_single_item(plan, demand):
    run = plan(
        "--order-cost", 10, "--holding-cost", 1, demand=demand, items=None, prices="qty,price\n0,10\n100,9\n200,8"
    )
    assert run.item["orders"] == [100, 0, 240, 0]
    assert run.item["total_cost"] == 3030


def test_a_blank_line_in_one_column_is_not_guessed_at(plan):
    run = plan("--order-cost", 10, "--holding-cost", 1, demand="demand\n50\n\n40\n30", items=None, prices=None)
    assert "line 3" in run.err


def test_a_period_without_rows_is_still_a_period(plan):
    run = plan(demand="item,month,demand\nA,2027-01,5\nA,2027-04,5\n00123,2027-02,1")
    assert run.json["items"][0]["orders"] == [5, 0, 0, 5]
    assert "first 2027-03" in run.err


@pytest.mark.parametrize(
    ("files", "bad", "words"),
    [
        ({"demand": DEMAND.replace("10,,", "10,12o,")}, "00123", 'demand.csv line 3, column C: demand is "12o"'),
        ({"demand": DEMAND.replace("10,,", "10,#N/A,")}, "00123", "line 3, column C"),
        ({"demand": DEMAND.replace("10,,", "10,-1,")}, "00123", "Type 0 or more"),
        ({"demand": DEMAND + "00123,1,1,1,1"}, "00123", "listed twice"),
        ({"demand": DEMAND + ",1,1,1,1"}, "(demand.csv line 4, column A)", "the item code is blank"),
        ({"demand": long(1, 2, 3, 4) + "\n00123,x,1"}, "00123", 'the period is "x"'),
        ({"items": ITEMS + "00123,1,1"}, "00123", "listed twice"),
        ({"items": ITEMS.replace("00123,10,1\n", "")}, "00123", "missing from items.csv"),
        ({"items": ITEMS.replace("00123", "123")}, "00123", 'Is it "00123" of the demand?'),
        ({"items": ITEMS.replace("00123,10", "00123,")}, "00123", "items.csv line 3, column B: order cost is missing"),
        ({"items": "item,order cost,holding cost,lead time\nA,10,1,\n00123,10,1,1.5"}, "00123", "whole number"),
        ({"items": "item,order cost,holding cost,max order\nA,10,1,\n00123,10,1,5"}, "00123", "column D: No plan"),
        ({"prices": PRICES.replace("00123,0,2.5\n", "")}, "00123", "missing from prices.csv"),
        ({"prices": PRICES + "00123,0,3"}, "00123", "has another price"),
        ({"prices": PRICES.replace("2.5", "-")}, "00123", "line 5, column C"),
    ],
)
def test_one_bad_item_never_stops_the_rest(plan, files, bad, words):
    run = plan(**files)
    items = {item["item"]: item for item in run.json["items"]}
    assert (run.status, items["A"]["total_cost"], items[bad]["total_cost"]) == (1, 3030, None)
    assert run.json["total_cost"] == sum(item["total_cost"] or 0 for item in items.values())
    assert words in items[bad]["error"]
    assert words in run.err


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"demand": ""}, "demand.csv is empty"),
        ({"demand": DEMAND.replace("A,50", '"A,50')}, "line 2: a quotation mark is not closed"),
        ({"demand": DEMAND.replace("2027-02", "2027-01")}, "is the same period"),
        ({"demand": DEMAND.replace("2027-04", "2O27-04")}, 'the period is "2O27-04"'),
        ({"demand": DEMAND.replace("2027-02", "")}, "the period is blank"),
        ({"demand": long("01/02/2027", "02/01/2027", "03/04/2027", "04/03/2027")}, "either way round"),
        ({"demand": long(1, 2, 3, 20_000)}, "limit of 10,000 periods"),
        ({"demand": "item,1,2\nA,x1,1\n00123,y1,1"}, "line 3, column B"),
        ({"demand": "item,period,demand\nA,1,\n00123,2,"}, "line 2, column C: all the demand is blank"),
        ({"demand": "item,1,2\nA,,\n00123,,"}, "line 2, column B: all the demand is blank"),
        ({"demand": "item,period\nA,2027-01\nA,2027-02"}, "the table has no demand"),
        ({"demand": "item,month,qty\nA,2027-01,1,200\n00123,2027-01,5"}, "line 2, column D: this line has more"),
        ({"prices": PRICES.replace("2.5", "2,5")}, "line 5, column D: this line has more fields"),
        ({"items": ITEMS.replace("A,10", "A,1,000")}, "line 2, column D: this line has more fields"),
        ({"demand": "item,year,period,qty\nA,2026,4,1\n00123,2027,1,5"}, "order of these periods is in doubt"),
        ({"demand": "item,FY,week,qty\nA,2026,Jun 1,1\n00123,2027,Jul 6,5"}, "order of these periods is in doubt"),
        ({"demand": "item,FY,month,qty\nA,2026,Jun,1\n00123,2027,Jul,5"}, "order of these periods is in doubt"),
        ({"demand": "item,demand,order cost\nA,50,1\n00123,40,2"}, "the table has no periods"),
        ({"prices": "item,price,currency\nA,10,USD\n00123,2,JPY"}, "this is in JPY, but prices.csv line 2"),
        ({"items": "item,order_cost,holding_cost,lead_tme\nA,10,1,1\n00123,10,1,1"}, "may be the lead time"),
        ({"items": "item,order_cost,holding_cost,saftey_stok\nA,10,1,1\n00123,10,1,1"}, 'nearest is "Safety stock"'),
        ({"items": None}, "--order-cost"),
        ({"items": "A,10,1\n00123,10,1"}, "needs a header"),
        ({"items": "item,order cost,holding cost,lead time\nA,10,1,30\n00123,10,1,0"}, "in days or in periods"),
    ],
)
def test_what_stops_everything(plan, files, words):
    run = plan(**files)
    assert run.status == 2
    assert words in run.err


@pytest.mark.parametrize("code", ["SUM-100", "TOTAL 9000", "SUM-2027", "Sum (12)"])
def test_a_code_like_a_total_is_an_item(plan, code):
    files = {"demand": DEMAND + "Total 2027,60,40,130,130", "items": ITEMS, "prices": PRICES}
    run = plan(**{name: text.replace("00123", code) for name, text in files.items()})
    assert run.costs == {"A": 3030, code: 70}


def test_the_same_month_of_two_years_is_two_periods(plan):
    demand = "year,month,demand\n2026,12,5\n2027,1,6\n2027,12,7"
    run = plan("--order-cost", 1, "--holding-cost", 1, demand=demand, items=None, prices=None)
    assert run.item["orders"] == [5, 6, *[0] * 10, 7]


def test_a_day_of_the_month_is_no_week_number(plan):
    demand = "year,week,demand\n2026,Jan 5,5\n2027,Jan 4,6"
    run = plan("--order-cost", 1, "--holding-cost", 1, demand=demand, items=None, prices=None)
    assert run.item["orders"] == [5, *[0] * 51, 6]
    assert "first 2026-01-12" in run.err


def test_what_cannot_change_the_plan_makes_no_noise(plan):
    demand = long("1,North", "2,North", "3,South", "4,North", header="Item,Week,Site,Qty")
    run = plan(demand=demand, items=ITEMS + "Z,1,1", prices=PRICES + "Z,0,3")
    assert (run.status, run.costs, run.err) == (0, COSTS, "")


def test_two_price_lists_of_an_item_are_not_merged(plan):
    prices = "item,{},qty,price\nA,P,0,10\nA,Q,100,9\n00123,Q,0,2.5\n00123,,50,2"
    run = plan(prices=prices.format("Zone"))
    assert run.costs == {"A": None, "00123": 70}
    assert 'line 3, column B: "Zone" is "Q" here and "P"' in run.err
    assert plan(prices=prices.format("Supplier")).json["items"][0]["orders_by_supplier"].keys() == {"P", "Q"}


@pytest.mark.parametrize(
    "prices",
    [
        "item,qty,price,UOM\nA,0,1000,per 100\nA,100,900,per 100\nA,200,800,per 100\n00123,0,2.5,each",
        "item,from,price (cents)\nA,0,1000\nA,100,900\nA,200,800\n00123,0,250",
        "Item,Qty (000s),Price\nA,0,10\nA,0.1,9\nA,0.2,8\n00123,0,2.5",
    ],
)
def test_a_scale_is_converted(plan, prices):
    assert plan(prices=prices).costs == COSTS


def test_prices_before_their_quantities_get_a_warning(plan):
    assert "If the prices come first" in plan(prices="10,1\n9,100\n8,200").err


def test_flags_fill_blanks_and_may_vary_by_period(plan):
    run = plan("--order-cost", "1,1,1,1", "--max-order", "none,none,0,none", items=ITEMS.replace("00123,10", "00123,"))
    assert run.costs == {"A": 3150, "00123": 62}


def cells(rows):
    width = max(map(len, rows))
    return Cells.of(TextSource("t"), [[*row, *[None] * (width - len(row))] for row in rows])


def catalogue_of(demand, items=None, prices=None):
    tables = {name: [cells(rows)] for name, rows in (("demand", demand), ("items", items), ("prices", prices)) if rows}
    request = Request({"order_cost": 1, "holding_cost": 1})
    return read(lambda reading: find_records(Sources(None, tables), reading), request)[1]


MONTHS = ["{y}-{m:02}", "{m}/{y}", "{name} {y}", "{name}-{yy}", "{y}-{m:02}-01", "{y}{m:02}", "15.{m:02}.{y}"]


@settings(max_examples=300)
@given(st.data(), st.sampled_from(MONTHS), st.sampled_from(["wide", "turned", "long"]), st.booleans(), st.booleans())
def test_a_written_table_is_read_back(data, spelling, layout, titled, totalled):
    periods, first = data.draw(st.integers(2, 14)), data.draw(st.integers(0, 11))
    sizes = data.draw(
        st.lists(st.lists(st.integers(0, 2000), min_size=periods, max_size=periods), min_size=1, max_size=3)
    )
    names = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
    months = [divmod(first + t, 12) for t in range(periods)]
    heads = [spelling.format(y=2027 + y, yy=27 + y, m=m + 1, name=names[m]) for y, m in months]
    order = data.draw(st.permutations(range(periods)))
    rows = [
        ["SKU", *(heads[t] for t in order)],
        *([f"X{n}Y", *(str(row[t]) for t in order)] for n, row in enumerate(sizes)),
    ]
    if totalled:
        rows.append(["Total", *["1"] * periods])
    if layout == "long":
        rows = [
            ["SKU", "Month", "Qty"],
            *([row[0], *pair] for row in rows[1:] for pair in zip(rows[0][1:], row[1:], strict=True)),
        ]
    elif layout == "turned":
        rows = [list(column) for column in zip(*rows, strict=True)]
    rows = [["Our forecast"], [None]] * titled + rows
    assert catalogue_of(rows).demand.tolist() == sizes


WORDS = [
    None,
    "1",
    "2",
    3.0,
    "A",
    "B",
    "Item",
    "Period",
    "Demand",
    "Total",
    "Jan",
    "Feb",
    "2027",
    "MOQ",
    "Price",
    "From",
    "1-9",
    True,
]
GRIDS = st.lists(st.lists(st.sampled_from(WORDS), min_size=1, max_size=4), min_size=1, max_size=4)
GOOD = [["Item", "Jan", "Feb"], ["A", "1", "2"], ["B", "1", "2"]]


@settings(max_examples=2000)
@given(GRIDS | st.just(GOOD), GRIDS | st.none(), GRIDS | st.none())
def test_any_tables_give_a_catalogue_or_our_own_error(demand, items, prices):
    try:
        catalogue = catalogue_of(demand, items, prices)
        for offer in catalogue.supply.offers(0):
            assert catalogue.problem(0, offer).changed().horizon == len(catalogue.periods)
    except DLSError:
        pass
