"""Columns beside a price that we would leave unused, though they show signs of changing it."""

import re

from dls.inputs.detect.profile import Holds
from dls.inputs.detect.roles import Roles
from dls.inputs.detect.rows import remarks
from dls.inputs.reading import UNKNOWN
from dls.inputs.sources.table import Mask, Table
from dls.inputs.tables.mapping import IGNORE
from dls.inputs.values.words import words

_BASIS = re.compile(r"(?i)(\bper |/ ?|\bpro |\bje )(10+|1[.,]000|hundred|thousand|dozen)\b")
_TIERS = re.compile(r"\d ?(\+|pcs|units|or more) ?[@:=]? ?[$€£]?\d|\d ?[@:=] ?[$€£]?\d+([.,]\d+)? ?[;|]")


def ask_about_unused(table: Table, roles: Roles, rows: Mask) -> None:
    for n in roles.all(UNKNOWN):
        profile, said = roles.candidates[n].profile, set(words(roles.entries[n].name))
        sizes = set(profile.numbers)
        if said & {"surcharge", "scrap"} and not profile.is_zero:
            message = "may change what is bought or paid. Work it into the prices or the demand."
            roles.ask(n, message, IGNORE, can_try=False)
        elif sizes <= {1, 10, 100, 1000} and sizes & {100, 1000} and roles.one("per") is None:
            if roles.one("price") is not None:
                roles.ask(n, "may be the number of units that a price is for.", "per", "order_multiple", IGNORE)
    for n in {n for _, n in remarks(table, roles, rows, _BASIS)}:
        roles.ask(n, "may say how many units a price is for.", "per", IGNORE)
    for n in roles.all(IGNORE):
        each = roles.candidates[n]
        is_free = each.profile.holds is Holds.TEXT and "description" not in words(each.name)
        if is_free and any(_TIERS.search(str(value)) for value in each.profile.sample):
            roles.ask(
                n, "may hold price breaks. Give each its own row, with a quantity and a price.", IGNORE, can_try=False
            )
