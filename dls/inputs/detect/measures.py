"""Proposes the roles of rows that are an item's measures, as in an MRP record: requirements, receipts, stock."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from dls.inputs.detect.profile import Profile
from dls.inputs.detect.roles import Candidate, Candidates, missing, settle
from dls.inputs.detect.summaries import adds_up
from dls.inputs.sources.column import Column, Mask
from dls.inputs.tables.mapping import IGNORE, UNKNOWN
from dls.inputs.tables.measures import RESULTS, rows_having
from dls.inputs.tables.part import Part
from dls.inputs.tables.spec import Holds
from dls.inputs.tables.specs import DEMAND, MEASURES
from dls.inputs.values import labels
from dls.inputs.values.columns import rough_sizes
from dls.inputs.values.states import state_of
from dls.inputs.values.words import words
from dls.workbook.cells import Value


def is_demand(label: Value) -> bool:
    """Whether this labels a row of demand, and not the total of one."""
    return MEASURES.role_of(label) == "quantity" and not labels.is_total(label)


def _is_known(name: Value) -> bool:
    return MEASURES.knows(name) or labels.is_total(name) or DEMAND.role_of(name) in ("unit", "period")


def are_measures(column: Column) -> bool:
    """Whether a column beside the item codes says what each row's figures are."""
    names = column.take(slice(500)).distinct.values
    # "Demand 12" is the name of an order.
    roles = [None if re.search(r"\d$", str(name)) else MEASURES.role_of(name) for name in names[:40]]
    is_headed = DEMAND.role_of(column.title.value) == "measure"
    are_known = "quantity" in roles and 2 * roles.count(None) <= len(roles)
    are_known |= (
        len(names) < 5 and any("forecast" in words(name) for name in names) and "description" not in words(column.name)
    )
    return 1 < len(names) < 40 and (is_headed or are_known) and not all(map(state_of, names))


def is_record(column: Column) -> bool:
    """Whether this column holds measures in place of item codes. Among item codes, "Volume" is just a code."""
    names = [name for name in column.at(slice(300)) if name is not None]
    if not (demands := [name for name in names if is_demand(name)]):
        return False
    known = sum(map(_is_known, names))
    if 2 * known > len(names) and any({"demand", "forecast"} & set(words(name)) for name in demands):
        return True
    is_plain = any(not re.search(r"\d", str(name)) for name in demands)
    return len(names) <= 50 and (known == len(names) or (is_plain and DEMAND.role_of(column.title.value) != "item"))


def propose_measures(part: Part, figures: Sequence[Column], idle: Collection[str], used: Mask) -> None:
    """`figures` are the columns that hold the rows' figures."""
    column, found = part.columns("measure")[0], Candidates()
    for n, name in enumerate(column.distinct.values):
        if len(rows := np.flatnonzero(used & (column.distinct.indices == n))[:20]):
            profile = Profile(Column.stacked([each.take(rows) for each in figures[:200]]))
            if MEASURES.knows(name) and not profile.is_blank:  # a typo must be named, and not skipped
                profile.holds = Holds.NUMBER
            each = found[n] = Candidate(str(name), column.cell(int(rows[0])), profile).judged(MEASURES)
            is_by_period = sum(not figure.is_blank[rows[0]] for figure in figures[:50]) > 1
            if (labels.is_total(name) and each.role not in ("quantity", *RESULTS)) or DEMAND.role_of(name) == "period":
                each.role = IGNORE
            elif each.role == "opening_stock" and not {"opening", "start"} & set(words(name)) and is_by_period:
                each.role = "stock"
    part.measures = roles = settle(part, MEASURES, found, idle)
    if not roles.all("quantity"):
        raise missing(part, roles, "demand", "quantity")
    if roles.all(UNKNOWN):
        _ask_about_unknown(part, found, figures, used)


def _ask_about_unknown(part: Part, found: Candidates, figures: Sequence[Column], used: Mask) -> None:
    """Asks about rows of an unknown measure where a total, the stock or their being lines shows that they matter."""
    roles, sizes, indices = part.measures, rough_sizes(figures), part.columns("measure")[0].distinct.indices
    demand = roles[roles.all("quantity")[0]]
    for n in (n for n in roles.all(IGNORE) if labels.is_total(roles[n].name) and not demand.is_said):
        if adds_up(sizes, indices == n, rows_having(part, "quantity", UNKNOWN)):
            message = f'"{roles[n].name}" adds other rows to "{demand.name}". Which is the demand?'
            part.reading.ask(found[n].label, message, [*roles[n].as_("quantity"), *demand.as_("quantity")])
    for n in roles.all(UNKNOWN):
        if not part.periods and DEMAND.role_of(part.columns("measure")[0].title.value) != "measure":
            message = f'lines stand beside "{demand.name}" lines, and may be demand too.'
            part.reading.ask_about(roles[n], message, "firm_demand", "added_demand", IGNORE)
        elif roles.all("stock") and not roles.all("receipts", "planned_receipts") and len(figures) > 2:
            own, stock, needed = (
                sizes[used & rows].sum(axis=0)
                for rows in (indices == n, *(rows_having(part, r) for r in ("stock", "quantity")))
            )
            if own[1:].any() and np.allclose(np.diff(stock), (own - needed)[1:]):
                part.reading.ask_about(
                    roles[n], "adds to the stock, so it may be what is on order.", "receipts", IGNORE
                )
