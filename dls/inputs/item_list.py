"""What is wrong with each item of a catalogue. One bad item never stops the rest."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dls.inputs.sources.located import Findings, shown
from dls.inputs.sources.table import Indices, Table
from dls.inputs.values import labels
from dls.inputs.values.numbers import cure_for


def loose_code(code: str) -> str:
    """What two spellings of an item share, for suggesting the other one."""
    return code.casefold().lstrip("0")


@dataclass
class Register:
    """The items in order of first mention, with their findings. `general` holds those of no single item."""

    codes: list[str] = field(default_factory=list)
    findings: dict[int, Findings] = field(default_factory=lambda: defaultdict(Findings))
    general: Findings = field(default_factory=Findings)

    def add(self, code: str) -> int:
        self.codes.append(code)
        return len(self.codes) - 1

    def enter(self, table: Table, column: int, *, continues: bool, is_first: bool = False) -> Indices:
        """Each row's item, or -1 for a total. With `continues`, a row without a code belongs to the one above."""
        indices, codes = table.codes(column)
        totals = [n for n, code in enumerate(codes) if code[0] in "TtGgSs" and labels.is_total_row(code)]
        if subtotals := [n for n, code in enumerate(codes) if code.endswith(" Total")]:  # of Excel's Subtotal command
            others = set(codes)
            totals += [n for n in subtotals if codes[n].removesuffix(" Total") in others]
        nameless = np.flatnonzero(indices < 0)
        if continues and len(nameless):
            follows = table.is_blank(column) & (np.cumsum(indices >= 0) > 0)
            if follows.any():
                cell = table.cell(int(np.argmax(follows)), column)
                self.general.warn(cell, "rows without an item code were taken to belong to the item above them.")
            indices = indices[np.maximum.accumulate(np.where(follows, 0, np.arange(table.height)))]
            nameless = np.flatnonzero((indices < 0) & ~follows)

        known = len(self.codes)
        items = np.full(len(codes) + 1, -1)
        if codes == self.codes:
            items[:-1] = np.arange(known)
        elif known:
            items[:-1] = pd.Index(self.codes, dtype=object).get_indexer(pd.Index(codes, dtype=object))
        new = np.setdiff1d(np.flatnonzero(items[:-1] < 0), totals, assume_unique=True)
        items[new] = known + np.arange(len(new))
        self.codes += [codes[n] for n in new.tolist()]
        rows = items[indices]
        if not is_first:
            self._report_strangers(table, column, rows, known)
        for row in nameless.tolist():
            cell = table.cell(row, column)
            rows[row] = self.add(f"({cell.where})")
            cure = "Type one." if cell.value is None else cure_for(cell.value).replace("a number", "a code")
            self.findings[int(rows[row])].faults.append(cell.fault(f"the item code is {shown(cell.value)}. {cure}"))
        return rows

    def _report_strangers(self, table: Table, column: int, rows: Indices, known: int) -> None:
        strangers, first = np.unique(rows[rows >= known], return_index=True)
        alike = {loose_code(code): code for code in self.codes[:known]} if len(strangers) else {}
        for item, row in zip(strangers.tolist(), np.flatnonzero(rows >= known)[first].tolist(), strict=True):
            twin = alike.get(loose_code(self.codes[item]))
            cure = f'Is it "{twin}" there?' if twin else "Add it there, or remove it here."
            self.findings[item].faults.append(
                table.cell(row, column).fault(f"the item is missing from the demand. {cure}")
            )

    def one_row_each(self, table: Table, column: int, rows: Indices) -> None:
        """Report the items that are listed twice."""
        if np.bincount(rows[rows >= 0]).max(initial=0) < 2:
            return
        first: dict[int, int] = {}
        for row, item in enumerate(rows.tolist()):
            if item >= 0 and first.setdefault(item, row) != row:
                message = f"the item is listed twice, here and in {table.cell(first[item], column).where}. Keep one."
                self.findings[item].faults.append(table.cell(row, column).fault(message))
