"""Numbers and periods as they read in a sentence."""

from collections.abc import Sequence
from datetime import date, datetime, time


def quantity(value: float) -> str:
    """
    >>> quantity(1200.0), quantity(0.1 + 0.2)
    ('1,200', '0.3')
    """
    return f"{round(value, 6) + 0.0:,.6f}".rstrip("0").rstrip(".")


def about(value: float) -> str:
    """A computed quantity, to four digits but with all its whole ones.

    >>> about(100 / 3), about(123456.7)
    ('33.33', '123,457')
    """
    return quantity(float(f"{value:.4g}") if value < 1000 else round(value))


def money(value: float) -> str:
    """
    >>> money(3030)
    '3,030.00'
    """
    return f"{round(value, 2) + 0.0:,.2f}"


def amount(value: float) -> str:
    """Money that must not read as 0.00.

    >>> amount(12.345678), amount(0.0004)
    ('12.35', '0.0004')
    """
    return money(value) if abs(value) >= 0.01 else price(value)


def price(value: float) -> str:
    """Like `money`, but with the fractions of a cent that unit prices often have.

    >>> price(9), price(0.7912)
    ('9.00', '0.7912')
    """
    whole, decimals = f"{value:,.8f}".split(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"


def label(value: object) -> str:
    """A period's label or an item's code as text.

    >>> label(datetime(2027, 3, 1)), label(7.0)
    ('2027-03-01', '7')
    """
    if isinstance(value, float):
        return str(int(value) if value.is_integer() else value)
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) and value.time() == time() else value).isoformat()
    return str(value)


def short_label(value: object) -> str:
    """A label for a narrow column.

    >>> short_label(date(2027, 3, 8))
    '8 Mar 27'
    """
    return f"{value.day} {value:%b %y}" if isinstance(value, date) else label(value)


def are_months(labels: Sequence[object]) -> bool:
    return len(labels) > 1 and all(isinstance(each, date) and each.day == 1 for each in labels)


def short_labels(labels: Sequence[object]) -> list[str]:
    """Like `short_label`, but a month is not named as its first day.

    >>> short_labels([date(2027, 3, 1), date(2027, 4, 1)]), short_labels([date(2027, 3, 1), date(2027, 3, 8)])
    (['Mar 2027', 'Apr 2027'], ['1 Mar 27', '8 Mar 27'])
    """
    return [f"{each:%b %Y}" for each in labels] if are_months(labels) else list(map(short_label, labels))


def period(index: int, labels: tuple[object, ...] | None) -> str:
    """Period `index` (from 0) by its number, and by its label where that says more.

    >>> period(1, None), period(1, ("Jan", "Feb"))
    ('period 2', 'period 2 (Feb)')
    """
    number = str(index + 1)
    name = number if labels is None else label(labels[index])
    return f"period {number}" if name == number else f"period {number} ({name})"


def count(number: int, noun: str) -> str:
    """
    >>> count(1, "order"), count(1200, "item")
    ('1 order', '1,200 items')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
