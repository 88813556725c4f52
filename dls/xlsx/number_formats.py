"""Which cells hold dates. A file stores a date as a number, and only the cell's format tells."""

import re
from datetime import datetime, timedelta

from dls.workbook.cells import ErrorValue, Value

# The formats that a file gives by number alone.
BUILT_IN = {
    0: "General",
    1: "0",
    2: "0.00",
    3: "#,##0",
    4: "#,##0.00",
    5: '"$"#,##0_);("$"#,##0)',
    6: '"$"#,##0_);[Red]("$"#,##0)',
    7: '"$"#,##0.00_);("$"#,##0.00)',
    8: '"$"#,##0.00_);[Red]("$"#,##0.00)',
    9: "0%",
    10: "0.00%",
    11: "0.00E+00",
    12: "# ?/?",
    13: "# ??/??",
    14: "mm-dd-yy",
    15: "d-mmm-yy",
    16: "d-mmm",
    17: "mmm-yy",
    18: "h:mm AM/PM",
    19: "h:mm:ss AM/PM",
    20: "h:mm",
    21: "h:mm:ss",
    22: "m/d/yy h:mm",
    37: "#,##0_);(#,##0)",
    38: "#,##0_);[Red](#,##0)",
    39: "#,##0.00_);(#,##0.00)",
    40: "#,##0.00_);[Red](#,##0.00)",
    41: r'_(* #,##0_);_(* \(#,##0\);_(* "-"_);_(@_)',
    42: r'_("$"* #,##0_);_("$"* \(#,##0\);_("$"* "-"_);_(@_)',
    43: r'_(* #,##0.00_);_(* \(#,##0.00\);_(* "-"??_);_(@_)',
    44: r'_("$"* #,##0.00_);_("$"* \(#,##0.00\);_("$"* "-"??_);_(@_)',
    45: "mm:ss",
    46: "[h]:mm:ss",
    47: "mmss.0",
    48: "##0.0E+0",
    49: "@",
} | dict.fromkeys([*range(27, 37), *range(50, 59)], "yyyy-mm-dd")  # dates of East Asian locales

_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)


def is_date_format(code: str) -> bool:
    """
    >>> [is_date_format(code) for code in ("d mmm", "[h]", '0 "days"', "[Red]0", "General")]
    [True, True, False, False, False]
    """
    return bool(re.search("[dmyhs]", _LITERAL.sub("", code).partition(";")[0], re.IGNORECASE))


def as_date(serial: float, counts_from_1904: bool) -> Value:
    """A date and time to the millisecond, or a time of day alone."""
    try:
        days, fraction = divmod(serial, 1)
        clock = timedelta(milliseconds=round(fraction * 86_400_000))
        if days == clock.days == 0:
            return (datetime.min + clock).time()
        if counts_from_1904:
            return datetime(1904, 1, 1) + timedelta(days) + clock
        return datetime(1899, 12, 30) + timedelta(days + (0 < days < 60)) + clock  # Excel has a 29 February 1900
    except (OverflowError, ValueError):
        return ErrorValue("#####")
