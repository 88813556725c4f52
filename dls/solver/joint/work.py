"""The count of work done, which limits a search in place of the clock."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass


@dataclass
class Work:
    """A unit is about a microsecond. `tick` is called at every step, and stops the search if it raises.

    `helpers` are threads that may share a step. They change nothing but its time.
    """

    allowed: float = 0.0
    spent: float = 0.0
    tick: Callable[[], None] = lambda: None
    helpers: Executor | None = None

    def add(self, units: float) -> None:
        self.spent += units
        self.tick()

    @property
    def left(self) -> float:
        return self.allowed - self.spent

    def mark(self, share: float) -> float:
        """What `spent` will be after this share of the work that is left."""
        return self.spent + share * max(self.left, 0.0)
