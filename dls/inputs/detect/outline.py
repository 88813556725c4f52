"""Reports that name each item once, in a heading above its lines."""

from dataclasses import replace

import numpy as np

from dls.inputs.sources.table import Table
from dls.inputs.tables.specs import DEMAND
from dls.inputs.values import labels


def with_headings_as_codes(table: Table) -> Table:
    """The lines alone, each with its heading in the first column. Any other table comes back as it is."""
    if table.width < 3 or table.columns[0].dtype == float or not table.is_blank(0).any():
        return table
    is_named = ~table.is_blank(0)
    is_heading = is_named & np.logical_and.reduce([table.is_blank(n) for n in range(1, table.width)])
    others = table.columns[0][is_named & ~is_heading].tolist()
    if not is_heading[0] or not all("total" in labels.key(name).split() for name in others):
        return table
    above = np.maximum.accumulate(np.where(is_heading, np.arange(table.height), 0))
    titles = table.titles()
    if titles[0] is None and not any(DEMAND.role_of(title) == "item" for title in titles):
        table = replace(table, header=["Item", *titles[1:]])
    return table.with_values(0, table.columns[0][above].tolist()).only_rows(~is_named)
