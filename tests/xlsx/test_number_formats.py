"""Against openpyxl."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.styles import numbers
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from dls.workbook.cells import ErrorValue
from dls.xlsx.number_formats import BUILT_IN, as_date, is_date_format

OWN = ["[$-409]mmm\\-yy;@", '#,##0 "days"', "0\\ \\d", "[$€-407] #,##0.00", "[Magenta]0", "[mm]:ss", '0;-0;"–"', "YYYY"]


@pytest.mark.parametrize("code", OWN)
def test_a_format_of_the_users(code):
    assert is_date_format(code) == numbers.is_date_format(code)


def test_the_built_in_formats():
    for number, code in numbers.BUILTIN_FORMATS.items():
        ours = BUILT_IN[number]
        assert (is_date_format(ours), "%" in ours, "$" in ours) == (
            numbers.is_date_format(code),
            "%" in code,
            "$" in code,
        )


@given(st.floats(0, 70) | st.floats(-10, 2_000_000), st.booleans())
def test_a_serial_number(serial, counts_from_1904):
    assert as_date(serial, counts_from_1904) == from_excel(serial, MAC_EPOCH if counts_from_1904 else WINDOWS_EPOCH)


def test_a_number_past_the_calendar_is_an_error():
    assert as_date(1e9, False) == ErrorValue("#####")
