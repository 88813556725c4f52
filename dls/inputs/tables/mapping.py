"""The mapping: how to read the input, as plain data. Flags, `columns=`, As read and saved readings all spell it."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from dls.inputs.sources.located import tidy
from dls.model.errors import InputError

# The tables that may well have no rows, and that may stand beside one item's own sheet too.
SIDE_TABLES = ("open_orders", "suppliers", "firm_orders")
TABLES = ("demand", "items", "prices", *SIDE_TABLES)
# More things that are set like a table: one that only lends its columns to a join, what each sheet holds, and dates.
LOOKUP, SHEETS, DATES = "lookup", "sheets", "dates"
GROUPING, DATE_ORDER = "Group dated lines by", "Dates such as 01/02/2027"
GROUPINGS, DATE_ORDERS = ("day", "week", "month"), ("day-first", "month-first")
# The role of a column that is not used, and of one whose figures are neither understood nor known to be harmless.
IGNORE, UNKNOWN = "ignore", "unknown"

KEEP, DROP, ONLY, RETURN, RUN_OUT = "keep", "drop", "only", "return", "run_out"
# What can be said of the rows that have a value, as in demand.drop="Status: Draft".
FILTERS = {
    KEEP: "These rows count.",
    DROP: "These rows are left out.",
    ONLY: "Only these rows count.",
    RETURN: "These rows are returns, and come off the demand.",
    RUN_OUT: "These items are not bought, and their stock runs out.",
}
FILL, NO_FILL, JOIN = "fill", "no_fill", "join"
# What can be done to a table before its roles are read. A column may have any of these besides its role.
STEPS = {
    FILL: "A blank in this column takes the value above it.",
    NO_FILL: "A blank in this column stays blank.",
    JOIN: "Each row gets the columns of the row that has its key in another table.",
    "constant": "Every row has this value in this role.",
    "in_unit": "The column's figures are in this unit.",
    "times": "The column's figures are multiplied by this number, or by this other column.",
    "blank": "A cell that holds just this text is blank.",
}
# What can be said of a whole table, as in demand.shape=grid, with the meaning of each value. The others take a place.
TABLE_OPTIONS: dict[str, dict[str, str]] = {
    "shape": {
        "lines": "Each row is one line, with a column for each role.",
        "grid": "The periods run across the top.",
        "grid_down": "The periods run down the side, and each item has a column.",
        "blocks": "The periods repeat across the top, in blocks under titles.",
        "turned": "The headers stand in the first column, and each item has a column.",
        "one_item": "One item's demand, costs and prices stand beside their labels.",
    },
    "repeats": {
        "sum": "An item's rows add up.",
        "latest": "Only an item's latest row counts.",
        "error": "An item may have only one row for each location, lot or supplier.",
    },
    "decimal": {"point": "1,200 is twelve hundred.", "comma": "1.200 is twelve hundred."},
    "signs": {"as_typed": "A negative quantity is a return.", "reversed": "A negative quantity is demand."},
    "surplus": {"stock": "Returns beyond a period's demand become stock.", "error": "They stop the item."},
    "negative_stock": {
        "owed": "A stock below 0 is owed, and adds to the demand of period 1.",
        "zero": "A stock below 0 counts as none.",
        "error": "It stops the item.",
    },
    "count_in": {"pieces": "Demand in packs is multiplied by the pack size.", "packs": "It is planned in packs."},
    "missing": {"plan": "An item that the table lacks is planned without it.", "error": "It is left out."},
    "long_lines": {"keep": "A line with more fields than the header is read as it stands.", "error": "It is refused."},
    **{place: {} for place in ("header_row", "first_row", "last_row", "first_column", "last_column")},
}
# A table, a source, the step or "" for a role, and a name.
Key = tuple[str, str, str, str]


def folded(name: str) -> str:
    return str(tidy(name)).casefold()


@dataclass(frozen=True)
class Setting:
    """One statement of a mapping: this name, in this table, has this role.

    The name is a header, a row's label, a sheet, or a header and a value, as in "Status: Draft". For an option of the
    table it is the option in brackets, and the role is its value. Without a `source`, it holds for each file or sheet.
    """

    table: str
    name: str
    role: str
    source: str = ""
    # False for what DLS found and a saved reading keeps. Only what the user has said settles a question.
    is_said: bool = True

    @classmethod
    def parse(cls, target: str, value: str) -> "Setting":
        """Reads the two halves of a flag, such as "prices[acme.csv].price" and "Net"."""
        match = re.fullmatch(r"\s*([\w-]+)(?:\[(.+)\])?\s*\.\s*(.*?)\s*", str(target))
        table, role = (match[n].lower().replace("-", "_") if match else "" for n in (1, 3))
        if not match or table not in (*TABLES, LOOKUP, SHEETS, DATES):
            message = f"is no table and role. Give one such as demand.period. The tables are {', '.join(TABLES)}."
            raise InputError(f'"{target}" {message}', argument="columns")
        if role in TABLE_OPTIONS:
            return cls(table, f"({role})", value.strip().lower().replace(" ", "_"), match[2] or "")
        return cls(table, value, match[3].lower() if table == DATES else role, match[2] or "")

    @property
    def option(self) -> str | None:
        return self.name[1:-1] if self.name[:1] == "(" and self.name[1:-1] in TABLE_OPTIONS else None

    @property
    def flag(self) -> tuple[str, str, str]:
        """The table, role and header of `--column table.role=header`."""
        table = f"{self.table}[{self.source}]" if self.source else self.table
        return (table, self.option, self.role) if self.option else (table, self.role, self.name)

    @property
    def key(self) -> Key:
        step = FILL if self.role == NO_FILL else self.role if self.role in STEPS else ""
        return self.table, self.source.casefold(), step, folded(self.name)

    @property
    def is_of_column(self) -> bool:
        """Whether it gives a role to a column, or to a labelled row."""
        return self.table in TABLES and not self.option and self.role not in (*FILTERS, *STEPS)


def _layered(lower: Iterable[Setting], upper: Sequence[Setting]) -> list[Setting]:
    """Both, the upper ones last. A role that they give to a column is taken from the column that had it."""
    taken = {(each.table, each.role) for each in upper if each.role not in (IGNORE, *FILTERS, *STEPS)}
    return [*(each for each in lower if each.option or (each.table, each.role) not in taken), *upper]


@dataclass(frozen=True)
class Mapping:
    """Settings, of which a later one overrules an earlier one."""

    settings: tuple[Setting, ...] = ()
    # Those of flags and arguments, which must apply to something. Those of a sheet may wait for next month's paste.
    required: tuple[Setting, ...] = ()
    # The tables of a saved reading. Each serves the source that has its headers, whatever that is called.
    saved: tuple[tuple[Setting, ...], ...] = ()

    @classmethod
    def of_flags(
        cls, columns: Iterable[tuple[str, str]], period: str | None = None, dates: str | None = None
    ) -> "Mapping":
        """Reads pairs such as ("demand.period", "Ship date")."""
        required: dict[Key, Setting] = {}
        for setting in (Setting.parse(target, str(name)) for target, name in columns):
            if (other := required.setdefault(setting.key, setting)).role != setting.role:
                message = f'"{setting.name}" is given two roles, {other.role} and {setting.role}. Keep one.'
                raise InputError(message, argument="columns")
        settings = [*required.values()]
        for argument, value, choices in (("period", period, GROUPINGS), ("dates", dates, DATE_ORDERS)):
            if value is not None and value not in choices:
                raise InputError(f"{argument} is {value!r}. Give one of {', '.join(choices)}.", argument=argument)
            settings += [Setting(DATES, GROUPING if argument == "period" else DATE_ORDER, value)] if value else []
        return cls(tuple(settings), tuple(each for each in required.values() if each.table != DATES))

    def with_(self, *settings: Setting) -> "Mapping":
        return replace(self, settings=(*self.settings, *settings))

    def over(self, other: "Mapping") -> "Mapping":
        """This mapping, with what the other says and this one does not overrule."""
        settings = tuple(_layered(other.settings, self.settings))
        last = {each.key: each for each in settings}
        required = (*self.required, *(each for each in other.required if last.get(each.key) == each))
        return Mapping(settings, required, (*self.saved, *other.saved))

    def saved_table(self, table: str, source: str, texts: Collection[str], *, is_alone: bool) -> tuple[Setting, ...]:
        """The saved table that shares the most headers with a source, whose top holds these folded texts.

        A source that is not alone, and shares few headers with any, is new.
        """

        def likeness(saved: Sequence[Setting]) -> tuple[float, bool]:
            headers = [folded(each.name) in texts for each in saved if each.is_of_column]
            return sum(headers) / max(len(headers), 1), saved[0].source.casefold() == source.casefold()

        rivals = sorted((each for each in self.saved if each[0].table == table), key=likeness, reverse=True)
        rivals = [each for each in rivals if is_alone or likeness(each) >= (0.5, False) or likeness(each)[1]]
        if len(rivals) > 1 and likeness(rivals[0]) == likeness(rivals[1]):
            one, other = ({replace(setting, source="") for setting in each} for each in rivals[:2])
            if one != other:
                names = " or ".join(each[0].source for each in rivals[:2])
                raise InputError(f"{source} could be {names} of the saved reading. Give it the name that it has there.")
        return rivals[0] if rivals else ()

    def for_source(self, table: str, source: str, saved: Sequence[Setting], texts: Collection[str]) -> list[Setting]:
        """The settings that hold for one source: those that are `saved`, those for all sources, and its own."""
        own = [each for each in self.settings if each.table == table and each.key[1] in ("", source.casefold())]
        here = [each for each in own if not each.is_of_column or folded(each.name) in texts]
        return [*_layered(saved, here), *sorted(own, key=lambda each: bool(each.source))]
