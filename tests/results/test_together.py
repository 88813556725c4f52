"""Each claim about a joint plan, against prices and cheapest plans that are worked out apart from dls."""

import copy
import random
from collections import Counter
from functools import cache
from math import inf

import numpy as np
import pytest

import dls
from dls.outputs import catalogue_sentences as say
from dls.outputs import reason_sentences as why
from dls.results.alone import PlannedAlone
from dls.results.order_reasons import Decision, order_reasons
from dls.results.together import Together
from dls.solver.joint import price_item
from tests.support.catalogues import result_of
from tests.support.joint_rules import bill, goods, item_cost, least_alone, random_case


@cache
def planned():
    found = []
    for case in map(random_case, range(120)):
        try:
            result = result_of(**case)
        except dls.InfeasibleError:
            continue
        if result.is_whole:
            orders = [result.solution.placed[result.catalogue.supply.offers(n)].tolist() for n in range(3)]
            found.append((case, orders, Together(result)))
    return found


def test_the_totals_are_those_of_the_rules():
    for case, orders, together in planned():
        result, own = together.result, bill(case, orders)
        assert (own.too_small, own.over_budget) == ([], {})
        assert (result.total_cost, result.freight_cost) == (own.items + own.freight, own.freight)
        names, made = list(case["suppliers"]), result.purchase_orders
        assert (
            dict(zip(zip([names[s] for s in made.supplier], made.placed, strict=True), made.value, strict=True))
            == own.values
        )


def in_supply_order(priced):
    return priced.placed[np.argsort(priced.item.places)].tolist()


def with_own_freight(case, item):
    """The item's least cost if each of its orders is a purchase order by itself, with no minimum value."""
    suppliers = [case["suppliers"][offer["supplier"]] for offer in item["offers"]]
    return least_alone(
        item | {"offers": [offer | terms for offer, terms in zip(item["offers"], suppliers, strict=True)]}
    )


def test_the_saving_is_against_the_cheaper_way_of_planning_alone():
    seen = Counter()
    for case, orders, together in planned():
        if not (saving := together.saving):
            continue
        result, bills = together.result, []
        for plan in (PlannedAlone(result).without_terms, PlannedAlone(result).paying_freight):
            alone = [in_supply_order(plan(n).priced) if n in result.solution.linked else orders[n] for n in range(3)]
            bills.append(bill(case, alone))
        assert bills[0].items == sum(map(least_alone, case["items"].values()))
        for n, item in enumerate(case["items"].values()):
            own = bill(case | {"items": {"A": item}}, [alone[n]])
            assert own.items + own.freight == with_own_freight(case, item)
        theirs = min(bills, key=lambda each: (each.items + each.freight, bool(each.too_small or each.over_budget)))
        assert saving.amount == theirs.items + theirs.freight - result.total_cost
        assert (saving.purchase_orders, saving.too_small, saving.periods_over.get("budget", 0)) == (
            len(theirs.values),
            len(theirs.too_small),
            len(theirs.over_budget),
        )
        sentence, is_broken = say.together(saving, result), bool(theirs.too_small or theirs.over_budget)
        assert (f"saves {saving.amount:.2f}" in sentence) == (saving.amount > 0 and not is_broken)
        assert ("minimum" in sentence, "budget" in sentence) == (bool(theirs.too_small), bool(theirs.over_budget))
        assert ("no fair saving" in sentence) == is_broken
        assert is_broken or saving.amount >= 0
        seen.update([(is_broken, saving.amount > 0), theirs is bills[1]])
    assert len(seen) == 6


def test_each_purchase_order_has_one_true_sentence_and_the_dearest_come_first():
    seen = Counter()
    for case, orders, together in planned():
        result, ours, items = together.result, bill(case, orders), list(case["items"].values())
        reasons, made = order_reasons(together), result.purchase_orders
        assert sorted(each.order for each in reasons) == list(range(len(made)))
        assert [each.money for each in reasons] == sorted((each.money for each in reasons), reverse=True)
        for reason in reasons:
            name, t = list(case["suppliers"])[made.supplier[reason.order]], made.placed[reason.order]
            lines = [
                (n, o)
                for n, item in enumerate(items)
                for o, offer in enumerate(item["offers"])
                if offer["supplier"] == name and orders[n][o][t]
            ]
            without, merged = copy.deepcopy(orders), copy.deepcopy(orders)
            for n, o in lines:
                without[n][o][t] = merged[n][o][t] = 0
                merged[n][o][reason.earlier] += orders[n][o][t]
            stocks = [
                (n, items[n]["opening_stock"] + delivered(items[n], without[n]) - np.cumsum(items[n]["demand"]))
                for n, _ in lines
            ]
            leads = {n: items[n]["offers"][o]["lead_time"] for n, o in lines}
            short = min(((u, n) for n, stock in stocks for u in range(t + leads[n], 4) if stock[u] < 0), default=None)
            sentence = why.order_reason(result, reason)
            assert sentence.startswith(
                f"Without it {'ABC'[short[1]]} would run short in period {short[0] + 1}" if short else "Nothing"
            )
            offers = [(items[n]["offers"][o], orders[n][o][t]) for n, o in lines]
            expected = {
                Decision.FREE_FREIGHT: case["suppliers"][name]["freight"] * (ours.values[name, t] >= 45),
                Decision.PRICE_BREAKS: sum(size * offer["prices"][0][1] - goods(offer, size) for offer, size in offers),
                Decision.APART: (theirs := bill(case, merged)).items + theirs.freight - ours.items - ours.freight,
                Decision.MOVED: reason.money,
                Decision.NONE: 0,
            }
            assert reason.money == expected[reason.decision] >= expected[Decision.PRICE_BREAKS]
            assert (sentence.count(". "), f" {reason.money:.2f}" in sentence) == (0, bool(reason.money))
            seen[reason.decision] += 1
    assert len(seen) == 5


def test_what_an_item_would_cost_without_a_supplier():
    kinds = set()
    for case, orders, together in planned():
        for n in together.result.solution.linked:
            item, first = case["items"]["ABC"[n]], together.supply.first_offer[n]
            used = [offer for offer, own in enumerate(orders[n]) if any(own) and len(orders[n]) > 1]
            assert [choice.offer - first for choice in together.choices(n)] == used
            for choice, offer in zip(together.choices(n), used, strict=True):
                extra = least_alone(item, offer) - least_alone(item)
                assert (choice.quantity, choice.extra) == (sum(orders[n][offer]), None if extra == inf else extra)
                words = "no plan" if extra == inf else f"cost {extra:.2f} more" if extra else "no more"
                assert words in why.choice_reason(together.catalogue, choice)
                kinds.add(words[:4])
    assert kinds == {"no p", "cost", "no m"}


def put_back(orders, move, first):
    changed = copy.deepcopy(orders)
    for offer, t, quantity in move.planned:
        assert changed[move.item][offer - first][t] == quantity
        changed[move.item][offer - first][t] = 0
    for offer, t, quantity in move.alone:
        assert not changed[move.item][offer - first][t]
        changed[move.item][offer - first][t] = quantity
    return changed


def others_on(case, orders, line):
    """The other offers that are on this line's purchase order."""
    offers = [offer for item in case["items"].values() for offer in item["offers"]]
    rows = [own for item in orders for own in item]
    name = offers[line.offer]["supplier"]
    return [
        n for n, offer in enumerate(offers) if n != line.offer and offer["supplier"] == name and rows[n][line.placed]
    ]


def delivered(item, rows):
    shifted = [np.roll(own, offer["lead_time"]) for offer, own in zip(item["offers"], rows, strict=True)]
    return np.cumsum(np.sum(shifted, axis=0))


def test_each_move_has_the_causes_that_it_names_and_no_other():
    seen = Counter()
    for case, orders, together in planned():
        names, ours = list(case["suppliers"]), bill(case, orders)
        for n in together.result.solution.linked:
            item, moves = case["items"]["ABC"[n]], together.moves(n)
            # The plan is proven, so all that an item costs above its own cheapest has a reason.
            assert sum(move.extra for move in moves) == item_cost(item, orders[n]) - least_alone(item)
            for move in moves:
                changed = put_back(orders, move, together.supply.first_offer[n])
                theirs, sentence = bill(case, changed), why.move_reason(together.catalogue, move)
                more_freight = theirs.freight - ours.freight
                assert ours.items - theirs.items == move.extra > 0
                assert (move.over and move.over[1:]) == min(theirs.over_budget.items(), default=None)
                assert move.freight == (more_freight if more_freight >= move.extra else 0)
                assert bool(move.too_small) == bool(theirs.too_small)
                for order in filter(None, (move.too_small, move.no_longer_free)):
                    assert theirs.values[names[order.supplier], order.placed] == order.value
                    assert (
                        f"{names[order.supplier]} in period {order.placed + 1} would be worth {order.value:.2f}"
                        in sentence
                    )
                if order := move.too_small:
                    assert (names[order.supplier], order.placed) in theirs.too_small
                if order := move.no_longer_free:
                    assert order.value < 45 <= ours.values[names[order.supplier], order.placed]
                if move.over:
                    assert f"period {move.over.period + 1} would be {move.over.amount:.2f} over" in sentence
                assert (f"freight would cost {more_freight:.2f} more" in sentence) == bool(move.freight)

                ahead = delivered(item, orders[n]) - delivered(item, changed[n])
                opening = sentence.partition(" to ")[0]
                assert {
                    "Buys more": ahead[-1] > 0,
                    "Buys less": ahead[-1] < 0,
                    "Brought forward": ahead.min() == 0 < ahead.max(),
                    "Put off": ahead.max() == 0 > ahead.min(),
                    "Moved": ahead.min() < 0 < ahead.max(),
                    "Changes offer": False,  # no supplier here makes two
                    "Changes supplier": list(map(sum, orders[n])) != list(map(sum, changed[n])) or not ahead.any(),
                }[opening]
                aims = sentence.partition(".")[0]
                causes = {"budget": move.over, "minimum": move.too_small, "free": move.no_longer_free}
                company = [o for line in move.planned for o in others_on(case, orders, line)]
                causes["share" if company else "save"] = move.freight and not move.no_longer_free
                causes.setdefault("save" if company else "share")
                assert {word for word in causes if word in aims} == {word for word, cause in causes.items() if cause}
                seen.update([opening, *(word for word in causes if word in aims)])
    assert {"budget", "minimum", "free", "share", "save", "Buys more", "Brought forward", "Put off"} <= seen.keys()


@pytest.mark.parametrize(("cost", "bound"), [(100.1, 100), (3.0000001, 3), (1234.5, 1000), (7e9 + 1e-3, 7e9), (900, 3)])
def test_at_most_is_true_and_close(cost, bound):
    shown, share = float(say.percent_above(cost, bound)[:-1].replace(",", "")), 100 * (cost - bound) / bound
    assert share - 1e-9 <= shown <= 1.1 * share + 1e-6


def test_a_move_costs_what_it_says_under_every_stock_rule():
    """Against the solver's audit, which knows the credit for stock, holding rates, shelf lives and decimals."""
    moves = 0
    for seed in range(40):
        case, pick = random_case(seed), random.Random(seed).choice
        for item in case["items"].values():
            item |= {"demand_continues": pick([True, True, False]), "holding_rate": pick([0, 0.1])}
            item |= {"shelf_life": pick([None, 3]), "safety_stock": pick([0, 0.5]), "max_stock": pick([None, 9])}
        result = result_of(case["items"], case["suppliers"])
        together = Together(result)
        for n, own in result.solution.linked.items():
            for move in together.moves(n):
                first = together.supply.first_offer[n]
                orders = np.array(put_back({n: in_supply_order(own)}, move, first)[n])[
                    np.subtract(own.item.places, first)
                ]
                assert own.plan.net_cost - price_item(own.item, orders).plan.net_cost == pytest.approx(move.extra)
                moves += 1
            assert all(choice.extra is None or choice.extra >= 0 for choice in together.choices(n))
    assert moves > 20
