"""A reading's questions in full: every answer that the values allow, and what each would mean."""

from dls.inputs.cures import Asker
from dls.inputs.reading import Doubt, DoubtError, Entry, Reading
from dls.inputs.tables.mapping import DATES, FILTERS, IGNORE, LOOKUP, SHEETS, STEPS, TABLE_OPTIONS, Setting
from dls.inputs.tables.specs import MEASURES, SPECS

_OF_DATES = {"day-first": "01/02/2027 is 1 February.", "month-first": "01/02/2027 is 2 January."}
_OF_SHEETS = {IGNORE: "The sheet is not used.", LOOKUP: "The sheet lends its columns to a join."}


def open_questions(reading: Reading) -> list[Doubt]:
    """Those that stop the whole plan, and then those that stop some items."""
    return [*reading.doubts, *reading.item_doubts.values()]


def meaning(setting: Setting) -> str:
    """What a setting says, in one sentence."""
    role = setting.role
    if setting.table == DATES:
        return _OF_DATES.get(role, f"Each {role} is a period." if role else "")
    if setting.table == SHEETS:
        return _OF_SHEETS.get(role, f"The sheet holds the {role.replace('_', ' ')}.")
    if setting.option:
        return TABLE_OPTIONS[setting.option].get(role, f"The {setting.option.replace('_', ' ')} is {role.upper()}.")
    roles = {**MEASURES.roles, **SPECS[setting.table].roles} if setting.table in SPECS else {}
    return FILTERS.get(role) or STEPS.get(role) or (roles[role].meaning if role in roles else "")


def _subjects(doubt: Doubt, reading: Reading) -> list[Entry]:
    """The columns that a question is about."""
    keys = dict.fromkeys(each.key for each in doubt.likely if each.is_of_column)
    return [reading.entries[key] for key in keys if key in reading.entries]


def choices(doubt: Doubt, reading: Reading) -> list[Setting]:
    """The likely answers, then `ignore`, and then every other role that the values of its columns allow."""
    subjects = _subjects(doubt, reading)
    ignoring = [choice for each in subjects if IGNORE in each.choices for choice in each.as_(IGNORE)]
    others = [choice for each in subjects for choice in each.as_(*each.allowed)]
    return [*map(reading.shortest, dict.fromkeys([*doubt.likely, *ignoring, *others]))]


def samples(doubt: Doubt, reading: Reading) -> list[str]:
    """A sentence with three values of each column that a question is about."""
    subjects = [each for each in _subjects(doubt, reading) if each.samples]
    return [f'"{each.name}" holds {"; ".join(each.samples)}.' for each in subjects[:8]]


def details(doubt: Doubt, reading: Reading) -> list[str]:
    """The lines that go under a question."""
    names = {".".join(each.flag[:2]) + f"={each.role}" * bool(each.option): each for each in choices(doubt, reading)}
    likely = {each.role for each in doubt.likely} | {IGNORE}
    lines = [f"{name}: {meaning(each)}" for name, each in names.items() if each.role in likely and each.table != DATES]
    if others := [name for name, each in names.items() if each.role not in likely]:
        lines.append(f"The values also allow {', '.join(others)}.")
    return [f"    {line}" for line in (*samples(doubt, reading), *lines)]


def explain(error: DoubtError) -> None:
    """Puts each question's details into the error's message, where that is read as text and not in a cell."""
    if error.reading.asker in (Asker.COMMAND, Asker.PYTHON):
        under = {str(doubt.fault): details(doubt, error.reading) for doubt in open_questions(error.reading)}
        lines = [
            [line, *next((v for k, v in under.items() if line.startswith(k)), ())] for line in str(error).split("\n")
        ]
        error.args = ("\n".join(line for group in lines for line in group),)
