"""The As read sheet: the mapping, which the user can change, with a receipt for each table and the decisions taken."""

from dataclasses import replace
from itertools import groupby

from dls.inputs.reading import Entry, Reading
from dls.inputs.tables.mapping import UNKNOWN, Key
from dls.inputs.tables.saved import ROLE, UNSET, WRITTEN
from dls.inputs.tables.steps import CONSTANT
from dls.outputs import questions, reading_text
from dls.outputs.sheets.page import PROSE, TEXT, Column, Page
from dls.workbook import theme
from dls.workbook.cells import Area
from dls.workbook.layout import Block, Content, Highlight, Sheet, Validation

_SHOWN = 200
# Blank rows, in which the user can add settings such as a filter or a join.
_SPARE_ROWS = 4
_SPARE = 'To add a setting, fill in a row, such as "demand", "Status: Draft" and "drop".'


def _role(entry: Entry) -> str:
    return UNSET if entry.is_in_doubt or entry.role == UNKNOWN else entry.role


def _remark(entry: Entry) -> str:
    if entry.is_in_doubt:
        return "In doubt. Choose its role."
    if entry.role == UNKNOWN:
        return "Planned without it. Choose its role, or ignore."
    if entry.is_said:
        return "Set by you." if entry.cell else "Set by you, for when it is there again."
    return entry.remark or ("" if entry.setting.is_of_column else questions.meaning(entry.setting))


def listed_entries(reading: Reading) -> list[Entry]:
    """Table by table, with the settings that this input had no use for."""
    waiting = [each for each in reading.mapping.settings if each not in reading.used and each.is_said]
    entries = [each for each in reading.entries.values() if not each.name.startswith(CONSTANT)]
    entries += [
        Entry(each.table, each.name, each.role, each.source, None, [each.role], is_said=True) for each in waiting
    ]
    tables = list(dict.fromkeys((entry.table, entry.source) for entry in entries))
    return sorted(entries, key=lambda entry: tables.index((entry.table, entry.source)))


def _add_receipts(page: Page, reading: Reading) -> None:
    page.heading("What was taken from each table")
    counts = replace(TEXT, align="right", number_format="#,##0")
    columns = [Column("Receipt for", TEXT), Column("From", PROSE), Column("Rows read", counts)]
    columns += [Column("Rows left out", PROSE), Column("Rows used", counts), Column("To check", PROSE)]
    rows: list[list[Content]] = []
    for each in reading_text.receipts(reading):
        sums, sources = reading_text.sums_of(each), reading_text.sources_of(each)
        rows.append([each.table, sources, each.rows_read, reading_text.reasons_of(each) or None, each.rows_used, sums])
    page.table(columns, rows)


def as_read_sheet(name: str, reading: Reading, *, can_be_set: bool) -> tuple[Sheet, dict[Key, Area]]:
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
    if doubts := questions.open_questions(reading):
        page.heading(
            "Nothing was planned, because of these doubts" if reading.doubts else "Items wait for these answers"
        )
        for doubt in doubts[:_SHOWN]:
            page.line(" ".join([str(doubt.fault), *questions.samples(doubt, reading)]), theme.WARNING)
            for choice in {each.role: each for each in doubt.likely}.values():
                page.line(f"{choice.role}: {questions.meaning(choice)}", theme.NOTE)
    if reading.receipts and not reading.doubts:
        _add_receipts(page, reading)
    page.heading("How each table was read")
    entries = listed_entries(reading)
    role_style = replace(theme.INPUT, align="left", number_format="@") if can_be_set else TEXT
    columns = [Column("Table", TEXT), Column("Column, row or sheet", TEXT), Column("Role", role_style)]
    columns += [Column("Sample", TEXT), Column("Cell", TEXT), Column("Remark", PROSE)]
    rows: list[list[Content]] = [
        [
            reading.shortest(e.setting).flag[0],
            e.name,
            _role(e),
            "".join(e.samples[:1]) or None,
            e.where or None,
            _remark(e) or None,
        ]
        for e in entries
    ]
    rows += [[None, None, None, None, None, None if n else _SPARE] for n in range(_SPARE_ROWS * can_be_set)]
    area = page.table(columns, rows)
    if reading.decisions:
        page.heading("Decisions taken")
        for decision in reading.decisions[:_SHOWN]:
            page.line(str(decision))
        if len(reading.decisions) > _SHOWN:
            page.line(f"... and {len(reading.decisions) - _SHOWN:,} more.")
    sheet = page.finish()
    roles = replace(area, column=ROLE, columns=1)
    if can_be_set:
        _add_drop_downs(sheet, entries, roles)
    return sheet, {entry.setting.key: Area(name, roles.row + n, ROLE) for n, entry in enumerate(entries)}


def _add_drop_downs(sheet: Sheet, entries: list[Entry], roles: Area) -> None:
    """The lists of roles stand in hidden columns, beside the one that keeps what we wrote."""
    lists = list(dict.fromkeys(tuple(entry.choices) for entry in entries if entry.choices))
    height = max([roles.rows, *(len(choices) + 1 for choices in lists)])
    hidden = [
        [UNSET if entry.is_said else _role(entry) or UNSET for entry in entries] + [UNSET] * _SPARE_ROWS,
        *([*each, UNSET] for each in lists),
    ]
    sheet.blocks.append(
        Block(roles.row, WRITTEN, [[each[n] if n < len(each) else None for each in hidden] for n in range(height)])
    )
    sheet.widths |= dict.fromkeys(range(WRITTEN, WRITTEN + len(hidden)), 0.0)
    sheet.settings += [roles, Area(roles.sheet, roles.row + len(entries), 1, _SPARE_ROWS, ROLE - 1)]
    sheet.highlights.append(Highlight(roles, f'=$C{roles.row}="{UNSET}"', theme.RED, theme.PALE_RED))
    row = roles.row
    for choices, group in groupby(entries, lambda entry: tuple(entry.choices)):
        count = len(list(group))
        if choices:
            source = Area("", roles.row, WRITTEN + 1 + lists.index(choices), len(choices) + 1)
            hint = f"Choose a role, and plan again. {UNSET} leaves it to DLS."
            sheet.validations.append(Validation(replace(roles, row=row, rows=count), "Role", hint, source=source))
        row += count
