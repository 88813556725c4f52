"""The purchase orders as CSV, for an ERP import."""

import csv
import io
from collections.abc import Iterable, Sequence

from dls import wording

HEADER = ("order_period", "arrival_period", "item", "quantity", "unit_price", "purchase_cost", "ordering_cost")


def _text(value: object) -> str:
    """With an apostrophe before what a spreadsheet would run as a formula."""
    text = wording.label(value)
    return f"'{text}" if isinstance(value, str) and text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def orders_csv(rows: Iterable[Sequence[object]]) -> bytes:
    """Rows as in HEADER. The byte-order mark tells Excel that this is UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(HEADER)
    for row in rows:
        writer.writerow([*map(_text, row[:3]), *(f"{number:.8f}".rstrip("0").rstrip(".") for number in row[3:])])
    data = text.getvalue()
    return data.encode("ascii" if data.isascii() else "utf-8-sig")
