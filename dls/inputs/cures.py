"""How a setting is spelled for the one who must type it: as a flag, an argument, a cell or a row of options."""

import json
import re
from collections.abc import Sequence
from enum import Enum

from dls.inputs.tables.mapping import DATES, GROUPING, IGNORE, Setting

# What bash, zsh, PowerShell or cmd would act on between double quotes. In cmd that takes two % signs.
_UNSAFE = re.compile(r'["$`\\!“”„\x00-\x1f\x7f-\x9f]|\{(?=U\+)')
_ESCAPE = re.compile(r"\{U\+([0-9A-F]{2,4})\}")


class Asker(Enum):
    """Who started the reading, which decides how a question's answers are worded."""

    COMMAND = "command"
    BUTTON = "button"
    PYTHON = "python"
    # The formulas for one item take odd prices as they stand, and only warn of a misspelt option.
    FORMULA = "formula"
    ITEMS_FORMULA = "items formula"

    @property
    def is_formula(self) -> bool:
        return self in (Asker.FORMULA, Asker.ITEMS_FORMULA)


def escaped(text: str, also: str = "") -> str:
    """The text as it can stand between double quotes in any shell.

    >>> escaped("Cost ($)"), unescaped("Cost ({U+24})")
    ('Cost ({U+24})', 'Cost ($)')
    """
    unsafe = "|".join([_UNSAFE.pattern, *map(re.escape, also)])
    return re.sub(unsafe, lambda match: f"{{U+{ord(match[0]):02X}}}", text)


def unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def cure(setting: Setting, asker: Asker) -> str:
    """Spells one setting."""
    table, role, name = setting.flag
    if asker is Asker.BUTTON:
        return f'"{setting.name}" to {setting.role}'
    if table == DATES:
        argument = "period" if name == GROUPING else "dates"
        spellings = {Asker.COMMAND: f"--{argument} {role}", Asker.PYTHON: f'{argument}="{role}"'}
        return spellings.get(asker, f'{argument}, "{role}"')
    if asker is Asker.COMMAND:
        percent = "%" * ((table + name).count("%") > 1)
        target, name = f"{escaped(table, f'={percent}')}.{role}", escaped(name, percent)
        return f'--column "{target}={name}"' if setting.source else f'--column {target}="{name}"'
    if asker is Asker.PYTHON:
        return f"columns={json.dumps({f'{table}.{role}': name}, ensure_ascii=False)}"
    return f'{table}.{role}, "{name}"'


def how_to_give_a_lookup(asker: Asker) -> str:
    """The end of a sentence such as "If the dates stand in another table, ..."."""
    ways = {Asker.COMMAND: "give it with --lookup", Asker.PYTHON: "give it as lookups="}
    return "add its columns to this one" if asker.is_formula else ways.get(asker, "paste it on a sheet of its own")


def answers(settings: Sequence[Setting], asker: Asker) -> str:
    """A sentence that offers each of these settings."""
    opening = "On the As read sheet, set" if asker is Asker.BUTTON else "Give"
    opening = "Add to the options the row" if asker.is_formula else opening
    if all(each.role == IGNORE for each in settings):
        opening = f"To plan without it, {opening[0].lower()}{opening[1:]}"
    return f"{opening} {' or '.join(cure(each, asker) for each in settings[:8])}."
