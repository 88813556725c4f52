"""Reads, assembles and solves. Where the reading is in doubt, it tries each way, and asks only if the plans differ."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

import numpy as np

from dls.inputs.assemble.catalogue import assemble
from dls.inputs.assemble.options import Defaults
from dls.inputs.cures import Asker
from dls.inputs.faults import CellError
from dls.inputs.reading import Doubt, DoubtError, Reading
from dls.inputs.remarks import Remarks
from dls.inputs.tables.mapping import Mapping
from dls.inputs.tables.records import Records
from dls.model.catalogue import Catalogue
from dls.model.errors import DLSError
from dls.outputs.questions import explain
from dls.results.catalogue import Result, plan_catalogue
from dls.workbook.cells import Area

Finder = Callable[[Reading], Records]
# Past this many other readings, asking is quicker than trying.
_TRIALS = 24
# Past this many items times periods, a doubt that changes the demand is asked about without solving first. All the
# other doubts that change any value are then asked about with it.
_SOLVED_AT_ONCE = 2000


@dataclass(frozen=True)
class Request:
    """What the user asked for, besides the cells."""

    defaults: Defaults = field(default_factory=dict)
    # In a catalogue: the item that gets a Policy sheet, by its code or by a selected cell in its row.
    item: str | None = None
    selection: Area | None = None
    progress: Callable[[int, int], None] | None = None
    mapping: Mapping = field(default_factory=Mapping)
    asker: Asker = Asker.BUTTON


def read(find: Finder, request: Request, mapping: Mapping | None = None) -> tuple[Records, Catalogue, Remarks]:
    """Reads and assembles. Raises `CellError` for the faults of no single item. Doubts stay in the reading."""
    reading = Reading(mapping or request.mapping, request.asker)
    try:
        records = find(reading)
        catalogue, remarks = assemble(records, request.defaults)
        remarks.is_for_formula = request.asker.is_formula
        if reading.general.faults:
            raise CellError(reading.general.faults + (remarks.errors.get(0, []) if records.is_single else []))
    except DoubtError as error:
        raise DoubtError([*error.every_fault, *reading.general.faults], reading) from None
    except CellError as error:
        faults = list(dict.fromkeys([*reading.general.faults, *error.every_fault]))
        raise (reading.error(reading.doubts, faults) if reading.doubts else CellError(faults)) from None
    return records, catalogue, remarks


def settle(find: Finder, request: Request, *, is_table: bool = False) -> tuple[Records, Result]:
    """Reads and plans. Raises `DoubtError` for the doubts that change the plan."""
    try:
        return _settled(find, request, is_table)
    except DoubtError as error:
        explain(error)
        raise


def _settled(find: Finder, request: Request, is_table: bool) -> tuple[Records, Result]:
    records, catalogue, remarks = read(find, request)
    reading = records.items.reading
    if not all(doubt.can_try for doubt in reading.doubts) or sum(len(d.likely) for d in reading.doubts) > _TRIALS:
        raise reading.error(reading.doubts)
    if catalogue.demand.size > _SOLVED_AT_ONCE:
        changed = [_changed_fields(doubt, find, request, catalogue) for doubt in reading.doubts]
        if any("demand" in names for names in changed):
            raise reading.error([doubt for doubt, names in zip(reading.doubts, changed, strict=True) if names])
    try:
        result = plan_catalogue(catalogue, remarks, request.progress, with_savings=is_table or not records.is_single)
    except DLSError:
        if reading.doubts:
            raise reading.error(reading.doubts) from None
        raise
    if left := [doubt for doubt in reading.doubts if _matters(doubt, reading, find, request, result)]:
        raise reading.error(left)
    reading.doubts = []
    return records, result


def _changed_fields(doubt: Doubt, find: Finder, request: Request, catalogue: Catalogue) -> set[str]:
    """The fields of the catalogue that some answer changes. An answer that cannot be read changes them all."""
    names = {each.name for each in fields(catalogue)}
    try:
        others = (read(find, request, request.mapping.with_(choice))[1] for choice in doubt.likely)
        return {n for other in others for n in names if not _are_equal(getattr(other, n), getattr(catalogue, n))}
    except DLSError:
        return names


def _are_equal(one: Any, other: Any) -> bool:
    """Equality for dataclasses, dictionaries and lists that hold arrays."""
    if type(one) is not type(other):
        return False
    if isinstance(one, np.ndarray):
        return np.array_equal(one, other, equal_nan=one.dtype.kind == "f")
    if is_dataclass(one):
        return all(_are_equal(getattr(one, each.name), getattr(other, each.name)) for each in fields(one))
    if isinstance(one, dict):
        return one.keys() == other.keys() and all(_are_equal(value, other[key]) for key, value in one.items())
    if isinstance(one, list):
        return len(one) == len(other) and all(map(_are_equal, one, other))
    return bool(one == other)


def _matters(doubt: Doubt, reading: Reading, find: Finder, request: Request, result: Result) -> bool:
    known = {choice.key for each in reading.doubts for choice in each.likely}
    for choice in doubt.likely:
        try:
            records, catalogue, remarks = read(find, request, request.mapping.with_(choice))
            # A reading that leads to a further doubt has more plans than the one that is tried here.
            if any(not each.likely or each.likely[0].key not in known for each in records.items.reading.doubts):
                return True
            other = plan_catalogue(catalogue, remarks, request.progress)
        except DLSError:
            return True
        is_same = (
            other.catalogue.codes == result.catalogue.codes
            and other.catalogue.periods.are_like(result.catalogue.periods)
            and np.array_equal(other.is_planned, result.is_planned)
            and np.array_equal(other.orders, result.orders)
            and math.isclose(other.total_cost, result.total_cost, rel_tol=1e-12)
        )
        if not is_same:
            return True
    return False
