import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dls.app.planning import Request
from dls.app.settling import read as read_all
from dls.inputs.cures import Asker
from dls.inputs.detect.one_item.ranges import Inputs, read_ranges
from dls.inputs.faults import CellError
from dls.inputs.findings import Findings
from dls.inputs.sources.located import Cells, TextSource
from dls.inputs.tables.item_list import ItemList

LADDER = [(0, 10), (100, 9), (200, 8)]


def read(rows, incremental=False, periods=4, findings=None):
    """The breaks and prices that a formula takes from this range."""
    width = max(map(len, rows))
    cells = Cells.of(TextSource("prices"), [[*row, *[None] * (width - len(row))] for row in rows])
    inputs = Inputs("", Cells.of(TextSource("demand"), [[1] * periods]), prices=cells)
    defaults = {"order_cost": 1, "holding_cost": 1, "discount": "incremental" if incremental else "all-units"}
    records, catalogue, remarks = read_all(
        lambda reading: read_ranges(inputs, ItemList(reading)), Request(defaults, asker=Asker.FORMULA)
    )
    if faults := [*(doubt.fault for doubt in records.items.reading.doubts), *remarks.errors.get(0, ())]:
        raise CellError(faults)
    if findings is not None:
        findings.warnings += remarks.general
    supply = catalogue.supply
    prices = supply.prices_by_period[0] if supply.prices_by_period else supply.prices
    return records.prices and list(zip(supply.breaks.tolist(), prices.tolist(), strict=True))


@pytest.mark.parametrize(
    ("bands", "breaks"),
    [
        (["0-1,999", "2,000-9,999", "10,000+"], [0, 2000, 10000]),
        (["1–49 units", "50–99 units", "100 units or more"], [1, 50, 100]),
        (["0 to 100", "101 to 300", "301 or more"], [0, 101, 301]),
        (["≤ 250", "251 - 750", "≥ 751"], [0, 251, 751]),
        (["fewer than 50", "50 to 499", "More than 499"], [0, 50, 500]),
        (["0 - 999", "1 000 - 1 999", "2\u00a0000 and above"], [0, 1000, 2000]),
        (["0-250", "250-500", "500+"], [0, 250, 500]),
        (["up to 99", "up to 199", "over 199"], [0, 100, 200]),
        (["<100", "100 - <200", ">=200"], [0, 100, 200]),
        (["1+", "1k+", "2.5k+"], [1, 1000, 2500]),
        (["0", "1.000", "5.000"], [0, 1000, 5000]),
        (["0-9.99", "10-19.99", "20-"], [0, 10, 20]),
        (["from 25", "at least 50 pcs", 75.0], [25, 50, 75]),
    ],
)
def test_bands(bands, breaks):
    assert read(list(zip(bands, [10, 9, 8], strict=True))) == list(zip(breaks, [10, 9, 8], strict=True))


@pytest.mark.parametrize(
    "rows",
    [
        [["Quantity", "Price"], *LADDER],
        [["Supplier price list 2027"], [], ["Order size", "Unit cost ($)"], [], *LADDER],
        [["Menge", "Preis"], [0, "10,00 €"], [100, "9,00 €"], [200, "8,00 €"]],
        [["How many", "How much"], *LADDER],
        LADDER[::-1],
        [["Price", "Min qty"], [10, 0], [9, 100], [8, 200]],
        [["From", "To", "Price"], [0, 99, 10], [100, 199, 9], [200, None, 8]],
        [["Min qty", "Max qty", "Price"], [None, 99, 10], [100, 199, 9], [200, "and up", 8]],
        [["Quantity", None, "Price"], ["From", "To", None], [0, 99, 10], [100, 199, 9], [200, 999999, 8]],
        [[0, 99, 10], [100, 199, 9], [200, None, 8]],
        [["Up to", "Price"], [99, 10], [199, 9], [None, 8]],
        [["Up to", "Price"], ["more", 8], [199, 9], [99, 10]],
        [["Up to", "Price"], [99, 10], [199, 9], ["200+", 8]],
        [["Tier", "From", "Price", "Notes"], [1, 0, 10, "list"], [2, 100, 9, None], [3, 200, 8, "best"]],
        [["Bronze", 0, 10], ["Silver", 100, 9], ["Gold", 200, 8]],
        [["Qty", "Unit price", "Ext. price"], [0, 10, 0], [100, 9, 900], [200, 8, 1600]],
        [[0, 100, 200], [10, 9, 8]],
        [[200, 100, 0], [8, 9, 10]],
        [["Quantity", 0, 100, 200], ["Price", 10, 9, 8]],
        [["0-99", "100-199", "200+"], ["$10", "$9", "$8"]],
        [["From", 0, 100, 200], ["To", 99, 199], ["Price", 10, 9, 8]],
        [[0, 10], [100, "10%"], [200, "20 % off"]],
        [["Quantity", "Price", "Discount"], [0, 10, None], [100, None, "10%"], [200, None, "-20%"]],
        [["Quantity", "List price", "Discount %"], [0, 10, 0], [100, 10, 10], [200, 10, 20]],
        [["Quantity", "Discount", "Price"], [0, "0%", 10], [100, "10%", 9], [200, "20%", 8]],
        [["Quantity", "Price per 100"], [0, 1000], [100, 900], [200, 800]],
        [["Quantity", "EUR/1,000 pcs"], [0, 10000], [100, 9000], [200, 8000]],
        [["All prices per hundred"], ["Quantity", "Price"], [0, 1000], [100, 900], [200, 800]],
        [["Quantity", "Price", "Per"], [0, 10, 1], [100, 900, 100], [200, 8000, 1000]],
        [[0, "$1,000.00/100"], [100, "900 per 100"], [200, "8 each"]],
        [*LADDER, (100, 9)],
    ],
)
def test_layouts(rows):
    assert read(rows) == LADDER


def test_prices_by_period_repeat_to_the_right():
    rows = [[0, 10, None, 11, None], [100, 9, None, None, None], [200, "20%", None, None, None]]
    assert read(rows) == [(0, [10, 10, 11, 11]), (100, [9] * 4), (200, [8, 8, 8.8, 8.8])]
    assert read([[0, 10, 11], [100, 9, 9.5]], periods=2) == [(0, [10, 11]), (100, [9, 9.5])]


@pytest.mark.parametrize(
    ("bands", "second_break"),
    [(["1-99", "100-199"], 99), (["0-100", "100-200"], 100), ([0, 100], 100), (["up to 100", "over 100"], 100)],
)
def test_an_incremental_break_counts_the_dearer_units(bands, second_break):
    assert read(list(zip(bands, [10, 9], strict=True)), incremental=True)[1] == (second_break, 9)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["0-99", 10], ["150-199", 9]], 'line 2, column A: .* a gap after "0-99"'),
        ([["0-120", 10], ["100-199", 9]], "an overlap"),
        ([[0, 99, 10], [150, 199, 9], [200, None, 8]], "a gap"),
        ([[dt.datetime(2027, 1, 9), 10], ["10+", 9]], "Excel turns 1-9 into a date"),
        ([["abc", 10], [100, 9]], 'line 1, column A: .* "abc"'),
        ([[0, 10], [None, 9]], "line 2, column A: .* blank"),
        ([[0, 10], [100, None]], "line 2, column B: the price is blank"),
        ([[0, 10], [100, "-"]], "line 2, column B"),
        ([[0, 10], [100, "call"]], "line 2, column B"),
        ([[0, "#DIV/0!"], [100, 9]], '"#DIV/0!". Type a number'),
        ([[0, "1o"], [100, 9]], "line 1, column B"),
        ([[0, None, 11, None, None], [100, None, 10, None, None]], "line 1, column B: the price is blank"),
        ([[0, 10, "x", None, None], [100, 9, None, None, None]], "line 1, column C"),
        ([[0, 10], [0, 9]], "has another price"),
        ([[0, "0%"], [100, "5%"]], "first tier needs a price"),
        ([["Qty", "Price", "Discount"], [0, 10], [100, None, 5]], "money or a share"),
        ([[0, 10, 9], [100, 9, 8], [200, 8, 7]], "2 columns of prices"),
        ([["Qty", "Price per M"], [0, 10]], "thousand or a metre"),
        ([["99-1", 10]], "smaller quantity first"),
        ([[n, 1] for n in range(101)], "limit of 100"),
    ],
)
def test_refusals(rows, words):
    with pytest.raises(CellError, match=words):
        read(rows)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[0, 10], [100, 11]], "the price rises at 100"),
        ([["0-99", 10], ["100-199", 9]], "last tier ends at 199"),
        ([[0, 100], [10, 9]], "a tier in each row"),
    ],
)
def test_planned_with_a_warning(rows, words):
    findings = Findings()
    assert len(read(rows, findings=findings)) == 2
    assert words in findings.warnings[0]


@settings(max_examples=300)
@given(
    st.sets(st.integers(3, 200_000), min_size=1, max_size=5),
    st.sampled_from(["{}-{}", "{} – {} units", "{} to {}", "from {} to {}"]),
    st.sampled_from(["{}+", "{} or more", "≥ {}", "{} and up"]),
    st.sampled_from(["", ",", ".", " "]),
    st.booleans(),
    st.booleans(),
)
def test_written_ladders_are_right_or_refused(starts, band, last, group, falling, across):
    starts = [1, *sorted(starts)]

    def spelt(number):
        return f"{number:,}".replace(",", group)

    bands = [band.format(spelt(low), spelt(high - 1)) for low, high in zip(starts, starts[1:], strict=False)]
    prices = [20.5 - n for n in range(len(starts))]
    rows = list(zip([*bands, last.format(spelt(starts[-1]))], prices, strict=True))[:: -1 if falling else 1]
    assert read(list(zip(*rows, strict=True)) if across else rows) == list(zip(starts, prices, strict=True))


CELLS = st.sampled_from(
    [None, 0, 1, 9.5, 99, 100, "1-9", "10+", "5%", "-", "Price", "From", "Up to", "Discount", "Per", "x", True]
)


@settings(max_examples=1500)
@given(st.lists(st.lists(CELLS, min_size=1, max_size=4), min_size=1, max_size=4), st.integers(1, 4), st.booleans())
def test_any_cells_give_a_ladder_or_our_own_error(rows, periods, incremental):
    try:
        pairs = read(rows, incremental, periods)
    except CellError:
        return
    breaks = [start for start, _ in pairs or []]
    assert breaks == sorted(set(breaks))
