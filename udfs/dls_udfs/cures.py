"""The rows of a formula's options that say how to read its ranges. A doubt's message names such a row as its cure."""

import re
from dataclasses import replace

from dls.inputs.faults import CellError
from dls.inputs.sources.located import Cell, Cells
from dls.inputs.tables.mapping import TABLES, Mapping
from dls.inputs.values import labels
from dls.inputs.values.numbers import is_words
from dls.inputs.values.periods import is_period
from dls.model import wording
from dls.model.errors import InputError
from dls.workbook.cells import Value

_OF_DATES = ("period", "dates")
# The label, and the value too if the whole cure was pasted into one cell.
_CURE = re.compile(rf"((?:{'|'.join(TABLES)})\.\w+|{'|'.join(_OF_DATES)})\s*(?:[,;]\s*(.*))?", re.IGNORECASE)


def _is_label(value: Value) -> bool:
    return labels.option_for(value) is not None or (isinstance(value, str) and bool(_CURE.fullmatch(value)))


def _in_rows(options: Cells) -> Cells:
    across, down = sum(map(_is_label, options.values[0])), sum(_is_label(row[0]) for row in options.values)
    return options.turned() if across > down else options


def _unquoted(value: Value) -> str:
    return re.sub(r'^"(.*)"\.?$', r"\1", wording.label(value))


def _cure_in(line: list[Cell]) -> tuple[str, str] | None:
    filled = [cell for cell in line if cell.value is not None]
    if not filled or not (found := _CURE.fullmatch(str(filled[0].value))):
        return None
    first, *rest = filled
    label, value = found[1].lower(), found[2] or next((cell.value for cell in rest), None)
    if label in _OF_DATES and not found[2] and (len(rest) != 1 or is_period(value) or not is_words(value)):
        return None  # the header of options that change by period
    if value is None:
        raise CellError([first.fault(f"{label} has no value. Type the column's header in the next cell.")])
    return label, _unquoted(value).lower() if label in _OF_DATES else _unquoted(value)


def split_cures(options: Cells) -> tuple[Cells, Mapping]:
    """The options with those rows left blank, and what the rows say."""
    if not options.values:
        return options, Mapping()
    options = _in_rows(options)
    values, columns, of_dates = list(options.values), list[tuple[str, str]](), dict[str, str]()
    mapping = Mapping()
    for down in range(options.height):
        if not (cure := _cure_in(line := options.line(down))):
            continue
        values[down] = [None] * options.width
        try:
            if cure[0] not in _OF_DATES:
                columns.append(cure)
            elif of_dates.setdefault(*cure) != cure[1]:
                raise InputError(f"{cure[0]} is given twice. Keep one.")
            mapping = Mapping.of_flags(columns, **of_dates)
        except InputError as error:
            raise CellError([line[0].fault(str(error))]) from None
    return replace(options, values=values), mapping
