"""The limits that all items share: the budget, and the space."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from dls.model.options import BUDGET, SPACE, SPACE_LIMIT, Option
from dls.model.problem import Floats


class Basis(Enum):
    """What a shared limit counts in each period."""

    SPEND = auto()  # the money paid for the goods that are ordered in it
    STOCK = auto()  # the units in stock just after its deliveries


# Each limit's option, what it counts, and the fact of an item that says how much one unit uses. One limit may be on
# spend, and any number on stock.
KINDS: tuple[tuple[Option, Basis, Option | None], ...] = (
    (BUDGET, Basis.SPEND, None),
    (SPACE_LIMIT, Basis.STOCK, SPACE),
)


@dataclass(frozen=True)
class SharedLimit:
    """In each period, the sum over all items of `use` times what the `basis` counts stays within `capacity`."""

    option: Option
    basis: Basis
    # By item. A unit of money always uses 1.
    use: Floats
    # By period, where infinity is no limit.
    capacity: Floats

    @property
    def name(self) -> str:
        """As a sentence has it: "budget" or "space limit"."""
        return self.option.label.lower()

    @property
    def used_name(self) -> str:
        """The name of the figure that says how much of it is used: "space_used"."""
        return f"{self.option.name.removesuffix('_limit')}_used"

    def used(self, paid: Floats, on_hand: Floats) -> Floats:
        """By period, from the money paid and the stock after deliveries, which are both by [item, period]."""
        return self.use @ (paid if self.basis is Basis.SPEND else on_hand)

    def excess(self, used: Floats) -> Floats:
        """By period, how far this use goes over the capacity. Float noise does not count."""
        return np.where(
            used * (1 - 1e-11 if self.basis is Basis.SPEND else 1 - 1e-8) - 5e-8 > self.capacity,
            used - self.capacity,
            0.0,
        )
