"""The As read sheet: each column with its role, which the user can set, and the decisions that were taken."""

from dataclasses import replace
from itertools import groupby

from dls.inputs.reading import UNKNOWN, Entry, Reading
from dls.inputs.saved_settings import ROLE, UNSET, WRITTEN
from dls.outputs.sheets.page import PROSE, TEXT, Column, Page
from dls.workbook import theme
from dls.workbook.cells import Area
from dls.workbook.layout import Block, Content, Highlight, Sheet, Validation

_SHOWN = 200


def _role(entry: Entry) -> str:
    return UNSET if entry.is_in_doubt or entry.role == UNKNOWN else entry.role


def _remark(entry: Entry) -> str:
    if entry.is_in_doubt:
        return "In doubt. Choose its role."
    if entry.role == UNKNOWN:
        return "Planned without it. Choose its role, or ignore."
    return (
        "Set by you."
        if entry.is_set and entry.where
        else "Set by you, for when it is there again."
        if entry.is_set
        else entry.remark
    )


def listed_entries(reading: Reading) -> list[Entry]:
    """Table by table, with the settings that this input had no use for."""
    waiting = [
        Entry(each.table, each.name, "", "", each.role, (each.role,), True)
        for key, each in reading.settings.given.items()
        if key not in reading.entries
    ]
    entries = [*reading.entries.values(), *waiting]
    tables = list(dict.fromkeys(entry.table for entry in entries))
    return sorted(entries, key=lambda entry: tables.index(entry.table))


def as_read_sheet(name: str, reading: Reading, *, can_be_set: bool) -> tuple[Sheet, dict[tuple[str, str], Area]]:
    """The sheet, and the cell of each entry's role. Without the inputs beside it, it is only a record."""
    page = Page(name, 6, 12.0)
    page.sheet.widths |= {2: 24.0, ROLE: 20.0, 6: 44.0}
    page.title("As read")
    how = (
        "choose another in its yellow cell, and plan again. Your choice stays when you paste new data."
        if can_be_set
        else 'plan again with a flag such as --column demand.period="Ship date".'
    )
    page.line(f"This is what each column was taken for. If a role is wrong, {how}", theme.NOTE)
    if reading.doubts:
        page.heading("Nothing was planned, because of these doubts")
        for doubt in reading.doubts[:_SHOWN]:
            page.line(str(doubt.fault), theme.WARNING)
    page.gap()

    entries = listed_entries(reading)
    role_style = replace(theme.INPUT, align="left", number_format="@") if can_be_set else TEXT
    columns = [Column("Table", TEXT), Column("Column, row or sheet", TEXT), Column("Role", role_style)]
    columns += [Column("Sample", TEXT), Column("Cell", TEXT), Column("Remark", PROSE)]
    rows: list[list[Content]] = [
        [e.table, e.name, _role(e), e.sample or None, e.where or None, _remark(e) or None] for e in entries
    ]
    area = page.table(columns, rows)
    if reading.decisions:
        page.heading("Decisions taken")
        for decision in reading.decisions[:_SHOWN]:
            page.line(str(decision))
        if len(reading.decisions) > _SHOWN:
            page.line(f"... and {len(reading.decisions) - _SHOWN:,} more.")
    sheet = page.finish()
    roles = replace(area, column=ROLE, columns=1)
    if can_be_set and entries:
        _add_drop_downs(sheet, entries, roles)
    return sheet, {entry.as_("").key: Area(name, roles.row + n, ROLE) for n, entry in enumerate(entries)}


def _add_drop_downs(sheet: Sheet, entries: list[Entry], roles: Area) -> None:
    """The lists of roles stand in hidden columns, beside the one that keeps what we wrote."""
    lists = list(dict.fromkeys(tuple(entry.choices) for entry in entries if entry.choices))
    height = max([len(entries), *(len(choices) + 1 for choices in lists)])
    hidden = [
        [UNSET if entry.is_set else _role(entry) for entry in entries],
        *([*each, UNSET] for each in lists),
    ]
    sheet.blocks.append(
        Block(roles.row, WRITTEN, [[each[n] if n < len(each) else None for each in hidden] for n in range(height)])
    )
    sheet.widths |= dict.fromkeys(range(WRITTEN, WRITTEN + len(hidden)), 0.0)
    sheet.settings.append(roles)
    sheet.highlights.append(Highlight(roles, f'=$C{roles.row}="{UNSET}"', theme.RED, theme.PALE_RED))
    row = roles.row
    for choices, group in groupby(entries, lambda entry: tuple(entry.choices)):
        count = len(list(group))
        if choices:
            source = Area("", roles.row, WRITTEN + 1 + lists.index(choices), len(choices) + 1)
            hint = f"Choose a role, and plan again. {UNSET} leaves it to DLS."
            sheet.validations.append(Validation(replace(roles, row=row, rows=count), "Role", hint, source=source))
        row += count
