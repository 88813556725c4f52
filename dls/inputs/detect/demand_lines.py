"""Proposes the mapping of demand that comes as lines, each with an item, a period and a quantity."""

from collections.abc import Collection

import numpy as np

from dls.inputs.cures import how_to_give_a_lookup
from dls.inputs.detect import quantities, rows, summaries
from dls.inputs.detect.keys import Neighbours
from dls.inputs.detect.measures import are_measures, propose_measures
from dls.inputs.detect.roles import Candidates, missing, settle
from dls.inputs.sources.column import differing
from dls.inputs.sources.located import shown
from dls.inputs.tables.mapping import DATES, GROUPING, IGNORE, UNKNOWN
from dls.inputs.tables.part import Part
from dls.inputs.tables.roles import ITEM_NAME
from dls.inputs.tables.rows import Tally, enter_given_filters
from dls.inputs.tables.spec import Strength
from dls.inputs.tables.specs import DEMAND, NAMES_PERIODS
from dls.inputs.tables.steps import fill_blanks
from dls.inputs.values import labels
from dls.inputs.values.columns import rough_sizes
from dls.inputs.values.periods import first_day
from dls.inputs.values.words import words

# A table with one of these is about selling, so its prices are not what the buyer pays.
_SELLING = frozenset("customer invoice order sales sold revenue profit status paid discount".split())


def propose_lines(part: Part, idle: Collection[str], neighbours: Neighbours) -> None:
    found = Candidates.of_part(part)
    _weigh_periods(part, found)
    unsure = _weigh_items(found, neighbours)
    _weigh_others(part, found, idle)
    part.roles = roles = settle(part, DEMAND, found, idle)
    _check_needed(part, found)
    _ask_about_items(part, found, unsure, neighbours)
    enter_given_filters(part)
    period, item, amounts = part.columns("period")[0], part.column("item"), part.columns("quantity")
    summaries.skip_totals(part, period, are_codes=False) if item is None else summaries.skip_totals(part, item)
    part.skipped |= np.logical_and.reduce([each.is_blank for each in (period, *amounts)])
    summaries.skip_bare_total(part, period, amounts)
    if item is not None:
        summaries.skip_totals(part, period, are_codes=False) if period.is_blank.sum() < 2000 else None
        summaries.skip_group_totals(part, item, amounts, period.is_blank, ())
        if found[roles.all("item")[0]].profile.is_unique or roles.all("measure") or part.table.width < 4:
            rows.propose_fill(part, item)  # as a pivot table needs, which names each item once
    rows.propose_order_fills(part, found)
    fill_blanks(part)
    rows.propose_filters(part, found)
    rows.ask_about_moves(part, found)
    summaries.propose_subtotals(part, found, amounts)
    if not (kept := Tally(part).kept).any():
        raise part.table.refusal("no row counts: all are totals, or are left out by their values.")
    if roles.all("measure"):
        propose_measures(part, amounts, idle, kept)
    quantities.weigh_progress(part, found, kept)
    quantities.weigh_factor(part, found, kept)
    quantities.propose_signs(part, found, kept)
    _ask_about_stock(part, found)
    for n in (n for n in roles.all("supplier") if item and roles[n].name in part.joined):
        if differing(part.codes().indices, part.table.columns[n].distinct.indices):
            roles[n].change(IGNORE, "It is the order's supplier, and not the item's.")
    if item is not None:  # beside one item's demand, any figures by period are likely to mean something
        quantities.dismiss_harmless(part, found)


def _weigh_periods(part: Part, found: Candidates) -> None:
    """A column headed Period or Month beats other dates, unless it lacks the year that they have."""
    periods, years = [n for n in found.having("period") if not found[n].profile.is_blank], found.sure("year")
    dated = [n for n in periods if found[n].profile.are_dated]
    named = [n for n in periods if round(found[n].rank) == NAMES_PERIODS]
    for n in periods:
        rank = (
            6
            if n in named and (n in dated or years or not dated)
            else 4
            if n in named or found[n].profile.are_periods
            else 2
        )
        found[n].strength, found[n].rank = Strength.WHOLE, rank
    said = [n for n in found if part.said(found[n].name) == "period"]
    best = max(said or periods, key=lambda n: found[n].rank, default=None)
    for n in years:
        found[n].favour("period" if best is None else IGNORE if found[best].profile.are_dated else "year")
    if best is not None and years and best not in dated and "month" in words(found[best].name):
        for n in (n for n in periods if words(found[n].name) == ("day",) and found[n].profile.is_figures):
            found[n].favour("day")
    starts, ends = (
        [n for n in dated if said & set(words(found[n].name))] for said in ({"from", "start"}, {"to", "end"})
    )
    if len(starts) == len(ends) == 1 and starts != ends and best in (*starts, *ends) and said != ends:
        # Ranges that follow one another are the periods themselves, unless they are to be grouped.
        first, last = (part.table.columns[n].distinct for n in (*starts, *ends))
        days = [
            sorted(first_day(value) or first_day(value, True) or 0 for value in each.values) for each in (first, last)
        ]
        is_tiled = len(days[0]) == len(days[1]) and all(
            0 <= b - a <= 3 for a, b in zip(days[1], days[0][1:], strict=False)
        )
        is_spread = part.reading.said(DATES, GROUPING) or not is_tiled
        found[ends[0]].role, found[ends[0]].strength = ("period_end" if is_spread else IGNORE), Strength.HINT


def _weigh_items(found: Candidates, neighbours: Neighbours) -> list[int]:
    """Favours the column whose codes the other tables have. Returns those that may be the item, for all we know."""
    named = found.having("item")
    is_strong = any(found[n].rank >= ITEM_NAME for n in named)
    if len(named) == 1 and is_strong:
        return []
    has_repeats, unsure = not found[(found.having("period") or [0])[0]].profile.is_unique, []
    # Any word for an item makes a column worth asking about, though the rest of its header is not understood.
    hinted = [n for n in found.having(IGNORE, UNKNOWN) if not named and {"item", "sku"} & set(words(found[n].name))]
    texts = [n for n in found.having(IGNORE) if found[n].is_free and found[n].profile.is_text]
    shared = [
        n
        for n in found.having(IGNORE)
        if not named and "id" in words(found[n].name) and neighbours.share_column(found[n])
    ]
    for n in dict.fromkeys((*named, *texts, *hinted, *shared)):
        each, profile = found[n], found[n].profile
        may_be_item = has_repeats and not profile.is_constant and not profile.counts_rows
        is_shared = n in shared or (neighbours.share(each) and (n in named or profile.is_text))
        if is_shared and not profile.counts_rows and (n in named or not is_strong):
            each.favour("item", 0.2 if n in named and each.rank < ITEM_NAME and is_strong else 4)
        elif n not in named:
            is_code = profile.is_text or "sku" in words(each.name)
            unsure += [n] * (
                is_code and not profile.is_yes_or_no and (may_be_item or (n in hinted and not profile.is_constant))
            )
        elif each.rank < 1 or (each.rank < ITEM_NAME and profile.is_unique and not found.sure("opening_stock")):
            each.role = IGNORE  # a bare name, or the line's own number
            unsure += [n] * may_be_item
    return unsure


def _weigh_others(part: Part, found: Candidates, idle: Collection[str]) -> None:
    headers = {word for each in found.values() if not labels.option_for(each.name) for word in words(each.label.value)}
    for each in found.values():
        if each.role in (IGNORE, "status", "measure") and each.profile.is_text and are_measures(each.profile.column):
            each.favour("measure")
        elif each.role == "measure" or (
            each.match and each.profile.is_blank and each.role not in ("item", "quantity", "period")
        ):
            each.role = IGNORE
        elif (
            each.role in ("price", "pack_price")
            and headers & _SELLING
            and not {"cost", "purchase"} & set(words(each.name))
        ):
            each.role = IGNORE
            if "price" not in idle and not part.said(each.name):
                part.reading.decide(
                    each.label, f"{shown(each.label.value)} was taken for a selling price, and not used."
                )
    for n in found.having("per") if not found.having("price", "pack_price") else ():
        found[n].role = IGNORE
    for n in found.having("order")[1:]:  # any of an order's numbers tells its lines apart
        found[n].role = IGNORE
    hinted = [n for n in found.having("quantity") if not found[n].profile.is_blank]
    if len(hinted) == 1 and not found[hinted[0]].profile.looks_like_money:  # no other column could be the demand
        found[hinted[0]].favour("quantity")


def _check_needed(part: Part, found: Candidates) -> None:
    """Makes sure of a period and a quantity, and that the quantity is one."""
    roles, reading = part.roles, part.reading
    figures = [n for n in roles.all(UNKNOWN) if found[n].profile.is_figures]
    if not roles.all("quantity"):
        if (delivered := roles.one("delivered")) is not None:
            roles[delivered].change("quantity")
        elif len(figures) == 1 and part.table.width <= 3:
            reading.decide(found[figures[0]].label, "these are the only figures, so they were taken for the demand.")
            roles[figures[0]].change("quantity")
    if not roles.all("period"):
        for n, each in found.items():  # numbers and names can be periods too, if they come again for each item
            is_label = each.role in (IGNORE, UNKNOWN) and each.match is None and not each.profile.is_unique
            roles[n].allowed = [*roles[n].allowed, *["period"] * (is_label and each.profile.may_be_periods)]
        amounts = "".join(f'"{roles[n].name}" does not say when it is needed. ' for n in roles.all("quantity")[:1])
        lookup = f"If the dates stand in another table, {how_to_give_a_lookup(reading.asker)}."
        constant = reading.question("If it is all for one period, name that.", [part.setting("period: 1", "constant")])
        raise missing(part, roles, "periods", "period", hint=f"{amounts}{lookup} {constant} ")
    if (amount := roles.one("quantity")) is None:
        raise missing(part, roles, "demand", "quantity")
    quantities.check_no_money(part.columns("quantity")[:1], [found[amount].label], roles[amount], reading)
    rivals = [n for n in found.having("quantity") if not found[n].profile.is_zero]
    if rivals and found[amount].profile.is_zero and not roles[amount].is_said:  # in a history nothing is left open
        choices = [choice for n in (*rivals, amount) for choice in roles[n].as_("quantity")]
        reading.ask(found[amount].label, f'"{roles[amount].name}" is 0 in every line.', choices)


def _ask_about_items(part: Part, found: Candidates, unsure: list[int], neighbours: Neighbours) -> None:
    roles, item = part.roles, part.roles.one("item")
    if item is None:
        for n in unsure:
            part.reading.ask_about(roles[n], "may be the item code.", "item", IGNORE)
    elif not roles[item].is_said:
        own, others, message = found[item], [], ""
        if own.profile.column.is_blank.any() and not own.profile.is_unique:
            others = [
                n for n in found.having("item") if found[n].rank > 2 and not found[n].profile.column.is_blank.any()
            ]
            message = f'"{own.name}" is blank in some lines, and "{{}}" is not.'
        if not others and neighbours.tables and not neighbours.share(own) and not neighbours.share_column(own):
            others = [
                n
                for n in roles.all(IGNORE, UNKNOWN)
                if "item" in roles[n].allowed and neighbours.share_column(found[n])
            ]
            others = [] if neighbours.codes & set(own.profile.column.codes.values) else others
            message = f'the other tables have none of the codes under "{own.name}", but they have "{{}}".'
        if others:
            choices = [choice for n in (*others, item) for choice in roles[n].as_("item")]
            part.reading.ask(own.label, message.replace("{}", found[others[0]].name), choices, can_try=False)


def _ask_about_stock(part: Part, found: Candidates) -> None:
    """Stock beside lines must be one figure for each item, and a list of stock with a date is no demand."""
    roles, item, n = part.roles, part.column("item"), part.roles.one("opening_stock")
    if n is None or roles[n].is_said:
        return
    stock, amount, period = part.table.columns[n], roles.all("quantity")[0], roles.all("period")[0]
    items = np.zeros(len(stock), np.intp) if item is None else item.distinct.indices
    product = rough_sizes(part.columns("quantity", "factor")).prod(axis=1) if roles.all("factor") else None
    if product is not None and np.allclose(rough_sizes([stock])[:, 0], product):
        roles[n].change(IGNORE, "It is the quantity times its factor.")
    elif found[n].strength is not Strength.CERTAIN and differing(items, stock.distinct.indices):
        roles[n].change(IGNORE)
        message = (
            "differs between an item's lines, so it is no opening stock. It may be the demand in the stock's unit."
        )
        part.reading.ask_about(roles[n], message, IGNORE, "quantity")
    elif item is not None and len(item) > 1 and found[roles.all("item")[0]].profile.is_unique:
        is_plain = {"demand", "forecast"} & set(words(roles[amount].name)) or found[period].profile.is_constant
        if not (is_plain or roles[amount].is_said or roles[period].is_said):
            figures = [amount, *(n for n in roles.all(UNKNOWN) if found[n].profile.is_figures)]
            message = (
                f'this has one row for each item, with its stock, so "{roles[period].name}" may be no date of demand.'
                " A rate of sale needs a column for each period. If that is when the demand is due, name the demand."
            )
            choices = [choice for n in figures for choice in roles[n].as_("quantity")]
            part.reading.ask(found[period].label, message, choices, can_try=False)
