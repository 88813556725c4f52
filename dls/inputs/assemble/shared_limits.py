"""Puts together the limits that all items share, from their options and from what each item uses."""

import numpy as np

from dls.inputs.assemble.options import Options
from dls.inputs.faults import Fault
from dls.model import wording
from dls.model.options import Option
from dls.model.problem import Floats
from dls.model.shared_limits import KINDS, SharedLimit


def shared_limits(options: Options) -> list[SharedLimit]:
    """Those that are finite in some period."""
    limits = []
    for option, basis, fact in KINDS:
        capacity, use = options.general(option), options.fill(fact).constant if fact else np.ones(options.count)
        if options.has(option.name).any():
            _warn_of_column(options, option)
        if capacity is not None and np.isfinite(capacity).any():
            limits.append(SharedLimit(option, basis, use, np.broadcast_to(capacity, options.horizon).astype(float)))
            if fact:
                _check_use(options, option, fact, use)
    return limits


def _warn_of_column(options: Options, option: Option) -> None:
    """A limit in a column beside each item would be lost without a word."""
    for figures in (each for each in options.figures[option.name] if (each.items >= 0).any()):
        message = f"the {option.label.lower()} holds for all items together, so this column was not used."
        options.reading.general.warn(figures.label, f"{message} Give it in Settings, or as {option.flag}.")


def _check_use(options: Options, option: Option, fact: Option, use: Floats) -> None:
    """A limit that counts nothing is a mistake, and an item that it does not count may be one."""
    lacking, name = np.flatnonzero(~options.has(fact.name) & (use == 0)), option.label.lower()
    if len(lacking) == options.count:
        message = f"there is a {name}, but no item has a {fact.label}. Give Items a column {fact.label}, for one unit."
        cell = options.cell(option.name, 0)
        options.reading.general.faults.append(cell.fault(message) if cell else Fault(option.flag, message))
    elif len(lacking) and (cell := options.cell(fact.name, int(lacking[0]))):
        items = wording.count(len(lacking), "item")
        message = f"{items} without a {fact.label}, first this one, not counted against the {name}. Type 0 if so."
        options.reading.general.warn(cell, message)
