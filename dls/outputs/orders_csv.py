"""The purchase orders as CSV, for an ERP import."""

import csv
import io
import math
from functools import lru_cache

from dls.model import wording
from dls.outputs.order_table import order_table
from dls.results.catalogue import Result


def _text(value: object) -> str:
    """With an apostrophe before what a spreadsheet would run as a formula."""
    text = "" if value is None else wording.label(value)
    return f"'{text}" if isinstance(value, str) and text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def _number(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.8f}".rstrip("0").rstrip(".")


def orders_csv(result: Result) -> bytes:
    """The byte-order mark tells Excel that this is UTF-8."""
    table, text = order_table(result), io.StringIO()
    writer = csv.writer(text)
    writer.writerow(table)
    as_text, as_number = (lru_cache(None, typed=True)(shown) for shown in (_text, _number))
    columns = [map(as_text if column.dtype == object else as_number, column.tolist()) for column in table.values()]
    writer.writerows(zip(*columns, strict=True))
    data = text.getvalue()
    return data.encode("ascii" if data.isascii() else "utf-8-sig")
