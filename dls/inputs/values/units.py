"""Units that a label states, as in "Safety stock (days)". Matching a label drops them, so they are checked here."""

import re

from dls.inputs.sources.located import Cell, Findings, shown
from dls.model.options import Kind, Option

_TIME = re.compile(r"((?<![A-Za-z])(?i:day|week|month)|Day|Week|Month)([sS]?)(?![a-z])")
_PER_TIME = re.compile(r"(per|/|\ba)[ _]?(day|week|month)", re.IGNORECASE)
_PER_MANY = re.compile(r"(per|/) ?([1-9][\d,.' ]*\d|k\b|hundred|thousand|dozen)", re.IGNORECASE)
_SCALE = re.compile(
    r"[(\[][^)\]]*?(?<![\w,.])(000s?|k|thousands?|millions?|cents?|pence|dozens?|cases|packs|boxes|cartons|pallets)\b",
    re.IGNORECASE,
)


def check_scale(label: Cell, findings: Findings) -> None:
    """Only a warning, since all the input may be in that unit."""
    text = label.value if isinstance(label.value, str) else ""
    if _SCALE.search(text[:200]) and not _PER_MANY.search(text[:200]):
        findings.warn(
            label, f"the numbers under {shown(text)} were taken as typed. All the input must be in the same units."
        )


def check_option_unit(option: Option, label: Cell, period_unit: str | None, findings: Findings) -> None:
    """Days must pass neither for periods nor for pieces."""
    text, subject = str(label.value)[:200], option.label.lower()
    unit = match[1].lower() if (match := _TIME.search(text)) else None

    def refuse(message: str) -> None:
        findings.faults.append(label.fault(message))

    check_scale(label, findings)
    if option.name == "holding_cost" and _PER_MANY.search(text):
        refuse("the holding cost is for many units. Give it for one.")
    if unit is None or option.kind in (Kind.COUNT, Kind.DISCOUNT, Kind.YES_NO):
        return
    if option.kind is Kind.WHOLE:
        if period_unit is None:
            findings.warn(label, f"the {subject} is in {unit}s, so each period was taken to be one {unit}.")
        elif unit != period_unit:
            refuse(f"the {subject} is in {unit}s, but a period is a {period_unit}. Give it in periods.")
    elif option.kind in (Kind.MONEY, Kind.RATE) or _PER_TIME.search(text):
        if period_unit not in (None, unit):
            refuse(f"the {subject} is per {unit}, but a period is a {period_unit}. Give it per period.")
    elif match and match[2]:  # "days" is a cover, but "month end" is a date
        refuse(f"the {subject} is in {unit}s. Give it as a quantity.")
