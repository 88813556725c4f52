"""An option's values for many items or offers, as floats in one array."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dls.model.options import ALL_UNITS, INCREMENTAL, Kind, Option
from dls.model.problem import Floats


def encoded(option: Option, value: Any) -> float:
    """No limit is infinity, any other None is 0, and yes and incremental are 1."""
    if value is None:
        return np.inf if option.kind is Kind.LIMIT else 0.0
    return float(value == INCREMENTAL) if option.kind is Kind.DISCOUNT else float(value)


def decoded(option: Option, number: float) -> Any:
    """As `dls.solve` takes it."""
    if option.kind is Kind.DISCOUNT:
        return INCREMENTAL if number else ALL_UNITS
    if option.kind is Kind.YES_NO:
        return bool(number)
    if number == encoded(option, None) and option.default is None and option.kind is not Kind.MONEY:
        return None
    return round(number) if "whole" in option.kind.value else number


@dataclass
class Values:
    """`constant[i]` holds in every period, unless `by_period` has a row for i."""

    constant: Floats
    by_period: dict[int, Floats] = field(default_factory=dict)

    def __getitem__(self, index: int) -> float | Floats:
        return self.by_period[index] if index in self.by_period else float(self.constant[index])
