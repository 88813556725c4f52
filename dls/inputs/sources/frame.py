"""A DataFrame as a table. This is the only part of reading that needs pandas."""

from collections.abc import Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from dls.inputs.faults import CellError, Fault
from dls.inputs.sources.column import Array, Column, Factorized, Strip, objects, recoded
from dls.inputs.sources.located import Cell, Source, tidy
from dls.inputs.sources.opening import check_files
from dls.inputs.sources.table import Table
from dls.inputs.values.words import words
from dls.model import wording
from dls.model.errors import InputError
from dls.workbook.cells import Area, Value

# A header with one of these says what its rows are, so an index without a name does not.
_ROW_LABELS = frozenset({"item", "sku", "code", "id", "period", "month", "week", "quarter", "date", "supplier"})


def _cell_value(value: Any) -> Value:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NA or value is pd.NaT or value != value:
        return None
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, bool | int | float | date | time | timedelta):
        return value
    if isinstance(value, pd.Period) and value.freqstr.startswith("W"):
        return value.start_time.date()
    return tidy(" ".join(map(str, value)) if isinstance(value, tuple) else str(value))


def _data(values: Any) -> Array | Factorized:
    kind = values.dtype.kind
    if kind == "f" and values.dtype.itemsize < 8:  # its shortest spelling is the number that was meant
        return np.asarray(values.to_numpy(np.float32, na_value=np.nan).astype(str), dtype=float)
    if kind in "fiu":
        may_have_na = not isinstance(values.dtype, np.dtype)  # and pandas is slow to find that there is none
        floats = np.asarray(values.to_numpy(float, na_value=np.nan) if may_have_na else values.to_numpy(), float)
        if kind == "f" or not np.abs(floats).max() >= 2**53:
            return floats
    if kind == "O" and pd.api.types.infer_dtype(values) not in ("string", "categorical", "period"):
        return objects([_cell_value(value) for value in values.tolist()])
    indices, found = pd.factorize(values.array)
    found = found.tolist()
    is_tidy = set(map(type, found)) == {str} and "".join(found).replace("-", "").isalnum() and "" not in found
    return Factorized(indices, found) if is_tidy else recoded(indices, [*map(_cell_value, found)])


class _FrameSource(Source):
    def __init__(self, name: str, index: pd.Index, titles: Sequence[Value]) -> None:
        super().__init__(name)
        self.index, self.titles = index, titles

    def place(self, row: int, column: int) -> tuple[str, Area | None]:
        title = self.titles[column]
        where = "index" if title is None else f'column "{wording.label(title)}"'
        return f"{self.name}, {where}" if row < 0 else f"{self.name}, row {self.index[row]}, {where}", None


def frame_tables(given: Any, kind: str) -> list[Table]:
    """Reads a table's DataFrame, or its list of them. An empty one is fine where there may be nothing to list."""
    if given is None and kind != "demand":
        return []
    is_list = isinstance(given, list | tuple) and any(isinstance(each, pd.DataFrame) for each in given)
    frames = (
        {f"{kind} {n}": each for n, each in enumerate(given, 1)}
        if is_list and len(given) > 1
        else {kind: given[0] if is_list else given}
    )
    check_files([(name, 0) for name in frames])
    filled = {name: each for name, each in frames.items() if not getattr(each, "empty", False)}
    return [
        _table(each, name, kind)
        for name, each in (filled or (frames if kind in ("demand", "items", "prices") else {})).items()
    ]


def _table(frame: Any, name: str, kind: str) -> Table:
    """Reads a DataFrame. Its index is a column too, unless it merely numbers rows that have their own labels."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{name} is a {type(frame).__name__}. Give a pandas DataFrame.", argument=kind)
    if frame.empty:
        raise CellError([Fault(name, "the table is empty.")])
    titles = [_cell_value(title) for title in frame.columns]
    series: list[Any] = [values for _, values in frame.items()]
    index = frame.index
    has_labels = any(found and _ROW_LABELS.issuperset(found) for found in map(words, titles))
    is_counter = index.name is None and index.dtype.kind in "iu"
    is_repeated = index.name in frame.columns or (
        index.names == [None] and has_labels and not is_counter and index.dtype.kind != "M"
    )
    has_text = any(values.dtype.kind not in "iuf" for values in series[: 1 if kind == "demand" else None])
    if not is_repeated and not (is_counter and (has_labels or has_text or kind == "prices")):
        titles = [*map(_cell_value, index.names), *titles]
        series = [*(index.get_level_values(level) for level in range(index.nlevels)), *series]
    source, rows = _FrameSource(name, index, titles), np.arange(len(frame))
    columns = (Column(Cell(titles[n], source, -1, n), _data(v), rows, [Strip(source, n)]) for n, v in enumerate(series))
    return Table([], has_header=True).with_columns(columns)
