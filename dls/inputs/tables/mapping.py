"""What the user has said about how to read the input: by flags, by `columns=`, or on the As read sheet."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from dls.inputs.sources.located import tidy
from dls.model.errors import InputError

TABLES = ("demand", "items", "prices", "open_orders", "suppliers")
# Two more things that are set like a table's columns: what each sheet holds, and how dates are read.
SHEETS, DATES = "sheets", "dates"
GROUPING, DATE_ORDER = "Group dated lines by", "Dates such as 01/02/2027"
GROUPINGS, DATE_ORDERS = ("day", "week", "month"), ("day-first", "month-first")
IGNORE = "ignore"


@dataclass(frozen=True)
class Setting:
    """`name` is a header, a row's label, a sheet's name, or a header and a value under it: "Status: Draft"."""

    table: str
    name: str
    role: str

    @property
    def key(self) -> tuple[str, str]:
        return key_of(self.table, self.name)


def key_of(table: str, name: str) -> tuple[str, str]:
    return table, str(tidy(name)).casefold()


@dataclass(frozen=True)
class Settings:
    given: Mapping[tuple[str, str], Setting] = field(default_factory=dict)
    # Those of flags and arguments, which must apply to something. Those of the sheet may wait for next month's paste.
    required: tuple[Setting, ...] = ()

    def role(self, table: str, name: str) -> str | None:
        setting = self.given.get(key_of(table, name)) if self.given else None
        return setting.role if setting else None

    def with_(self, *settings: Setting) -> "Settings":
        return replace(self, given={**self.given, **{setting.key: setting for setting in settings}})

    def over(self, saved: Iterable[Setting]) -> "Settings":
        """These settings, and the saved ones that they do not overrule."""
        taken = {(setting.table, setting.role) for setting in self.given.values()} - {
            (table, role) for table in (*TABLES, SHEETS) for role in (IGNORE, "keep", "drop")
        }
        kept = {setting.key: setting for setting in saved if (setting.table, setting.role) not in taken}
        return replace(self, given={**kept, **self.given})


def settings_of(columns: Iterable[tuple[str, str]], period: str | None = None, dates: str | None = None) -> Settings:
    """From pairs such as ("demand.period", "Ship date")."""
    required: dict[tuple[str, str], Setting] = {}
    for target, name in columns:
        table, dot, role = (part.strip().lower().replace("-", "_") for part in str(target).partition("."))
        if not dot or table not in (*TABLES, SHEETS):
            raise InputError(
                f'"{target}" is no table and role. Give one such as demand.period. The tables are {", ".join(TABLES)}.',
                argument="columns",
            )
        setting = Setting(table, str(name), role)
        if (other := required.setdefault(setting.key, setting)).role != role:
            raise InputError(f'"{name}" is given two roles, {other.role} and {role}. Keep one.', argument="columns")
    settings = Settings(required, tuple(required.values()))
    for argument, name, value, choices in (
        ("period", GROUPING, period, GROUPINGS),
        ("dates", DATE_ORDER, dates, DATE_ORDERS),
    ):
        if value is not None and value not in choices:
            raise InputError(f"{argument} is {value!r}. Give one of {', '.join(choices)}.", argument=argument)
        settings = settings.with_(Setting(DATES, name, value)) if value else settings
    return settings
