"""The periods of a plan, and what the calendar says of them."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date, timedelta

# In days. A month is a twelfth of a year.
LENGTHS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "quarter": 365.25 / 4, "year": 365.25}
_IN_A_YEAR = {"day": 365, "week": 52, "month": 12, "quarter": 4, "year": 1}


@dataclass(frozen=True)
class Periods:
    """A period is `count` of `unit` long, if its labels tell: Jan, Feb and Mar are months, though of no known year."""

    labels: tuple[object, ...]
    unit: str | None = None
    count: float = 1
    # Where the labels carry a year: each period's first day, and then the day after the last period.
    starts: tuple[date, ...] | None = None

    def __len__(self) -> int:
        return len(self.labels)

    def lasting(self, unit: str) -> float | None:
        """How many of this unit one period lasts, or None if that is not known.

        >>> Periods((1, 2), "month").lasting("year"), Periods((1, 2), "week", 2).lasting("day")
        (0.08333333333333333, 14.0)
        """
        if self.unit is None:
            return None
        if unit == "year":  # 52 weeks, as a buyer counts them
            return self.count / _IN_A_YEAR[self.unit]
        return self.count * (LENGTHS[self.unit] / LENGTHS[unit])

    def are_like(self, other: "Periods") -> bool:
        """Whether nothing shows them to be other times. Undated labels, such as Jan, cannot be held against dates."""
        if self.starts and other.starts:
            return self.starts == other.starts
        return bool(self.starts or other.starts) or self.labels == other.labels

    def index_of(self, day: date) -> int:
        """The period that holds this day: -1 before the first, and `len(self)` after the last."""
        assert self.starts
        return bisect_right(self.starts, day) - 1

    def order_by(self, arrival: int, lead_days: float) -> date | None:
        """The last day on which to order what is needed when this period starts."""
        return self.starts[arrival] - timedelta(round(lead_days)) if self.starts else None
