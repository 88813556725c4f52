import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dls.inputs.sources.located import Unreadable, tidy
from dls.inputs.values.numbers import Numbers
from dls.workbook.cells import ErrorValue, Uncalculated


def read(column, elsewhere=None):
    column = [tidy(value) for value in column]
    numbers = Numbers(column, elsewhere)
    return [numbers.amount(value, 1e12) for value in column]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (" 50 ", 50),
        ("'50", 50),
        ("１２．５", 12.5),
        ("$9.50", 9.5),
        ("9,50 €", 9.5),
        ("EUR 1.200,50", 1200.5),
        ("US$ 1,200.50", 1200.5),
        ("CHF 1'200.50", 1200.5),
        ("1\u00a0200", 1200),
        ("1\u202f200,5", 1200.5),
        ("\u200b12\u200e", 12),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("12,34,567", 1234567),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        (".5", 0.5),
        ("12,-", 12),
        ("1.5E+03", 1500),
        ("1,234E+03", 1234),
        ("+7", 7),
        ("１２", 12),
        ("50 pcs", 50),
        ("$0.25/ea", 0.25),
        ("-", 0),
        ("–", 0),
        ("$ -", 0),
        (-1e-15, 0),
    ],
)
def test_spellings(text, value):
    assert read([text]) == [value]


@pytest.mark.parametrize(
    "value",
    [
        *("12o", "1 2", "1,2,3", "1.2.3", "5k", "50¢", "10²", "½", "1-9", "n/a", "nan", "inf", "1e999", "5%", "1_0"),
        "５％",
        *("-5", "(5)", "5-", "−5", "$-5", -5, "2 weeks", True, float("nan"), 1e13),
        *(dt.datetime(2027, 1, 9), dt.time(1, 30), ErrorValue("#N/A"), Uncalculated()),
    ],
)
def test_never_guessed(value):
    with pytest.raises(Unreadable):
        read([value])


@pytest.mark.parametrize(
    ("column", "elsewhere", "first"),
    [
        (["1,200", "2.5"], None, 1200),
        (["1,200", "2,5"], None, 1.2),
        (["1.200", "1.000.000"], None, 1200),
        (["1,200", "950", 800], None, 1200),
        (["1.125", 1.25], None, 1.125),
        (["1,200", "1,300"], ".", 1200),
        (["1,200", "1,300"], ",", 1.2),
        (["1.250", "2"], ".", 1.25),
    ],
)
def test_the_column_settles_a_doubt(column, elsewhere, first):
    assert read(column, elsewhere)[0] == first


@pytest.mark.parametrize("column", [["1,200"], ["1,200", "1,300"], ["1,200", 2, 3], ["1,200", "2.5", "2,5"]])
def test_or_the_doubt_is_named(column):
    with pytest.raises(Unreadable, match="could be 1200 or 1.2"):
        read(column)


def test_two_currencies_are_refused():
    with pytest.raises(Unreadable, match="one currency"):
        read(["$5", "€4"])


LOCALES = [(".", ""), (",", ""), (".", ","), (",", "."), (",", "\u00a0"), (".", "'")]


@settings(max_examples=500)
@given(
    st.lists(st.integers(0, 10**9) | st.integers(0, 3000), min_size=1, max_size=5),
    st.integers(0, 4),
    st.sampled_from(LOCALES),
    st.sampled_from(["{}", "${}", "{} €", " {} "]),
)
def test_a_formatted_column_is_right_or_refused(units, decimals, locale, frame):
    values = [unit / 10**decimals for unit in units]
    marks = str.maketrans({".": locale[0], ",": locale[1]})
    try:
        found = read([frame.format(f"{value:,.{decimals}f}".translate(marks)) for value in values])
    except Unreadable as doubt:
        assert decimals in (0, 3), doubt  # noqa: PT017
    else:
        assert found == values


@settings(max_examples=500)
@given(st.text("0123456789.,'-+e%$ ()k", max_size=10) | st.text(max_size=6))
def test_any_text_is_a_number_or_our_own_error(text):
    try:
        (value,) = read([text])
    except Unreadable:
        return
    assert 0 <= value <= 1e12
