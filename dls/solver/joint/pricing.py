"""The search's inner step: the cheapest plan of one item, when an order costs more or less than its goods.

The search says what an order of each value costs, as bands: ranges of value, each with a fixed cost and a multiple
of the value. An item's offers to the kernel are its tiers cut by those bands. All compiled code of the joint
solver is in this file.
"""

import numpy as np

from dls.model import limits
from dls.model.problem import Floats
from dls.solver.ending import PACE, SIZE, USABLE, credit, worth_having
from dls.solver.jit import entry, inner, leaf
from dls.solver.kernel import INFEASIBLE, SOLVED, TOO_MUCH_WORK, Ints, search
from dls.solver.normalise import BOUNDS, COST, HIGH, HOLDING, LARGEST, LEAST, LOW, MOST, OFFERS, OWNED, RATE
from dls.solver.table import CELLS_HANDLED, tabulate

# The rows of `stock`, by stage: as OWNED, HOLDING and LEAST of `normalise`, and the most that X may be.
OWNS, KEEPS, NEEDS, HOLDS = range(4)
# The rows of `links`, by stage: the steps in a pack, the purchase order, and the stage's range of `tiers`.
STRIDE, ORDER, FIRST_TIER, LAST_TIER = range(4)
# The columns of `tiers`. From START to END packs the goods cost VALUE and PRICE for each further pack, and the order
# FEE. Up to REACH that never undercuts a later tier, and FLOOR is the least value of any later tier.
START, END, REACH, VALUE, PRICE, FEE, FLOOR = range(7)
# The rows of `terms`, by purchase order. Each of the first three has one for the PAID band and one for the FREE.
# An order counts for a band's FROM up to that value, and is let off PULL for each unit of money that counts.
OPEN, FROM, PULL, FREIGHT, TOTAL, LINES, TERMS = 0, 2, 4, 6, 7, 8, 9
PAID, FREE = range(2)
# The rows of `money`, by period.
BUDGET, SURCHARGE, SPENT = range(3)
# The rows of a plan's `lines`, by stage: the steps delivered, what their goods cost, and the band (-1: no order).
STEPS, GOODS, BAND = range(3)
# The rows of a plan's `sums`, by item: its fees and holding less its credit; all that it was charged, which is
# infinite if it has no plan and NaN if finding one is too much work; and the work of finding it.
OWN, CHARGED, WORK = range(3)
# The entries of `manner`. A mixed item (see `_solve`) is solved exactly if that takes at most CELLS. If not, its
# packs are relaxed, and its plan is rounded to them only with WHOLE_PACKS. With IN_TURN an item sees the others'
# orders, and pays FINE for each rule that is broken and FINE_RATE for each unit of money by which it is.
CELLS, WHOLE_PACKS, IN_TURN, FINE, FINE_RATE = range(5)

_BAND_FROM, _BAND_TO, _BAND_FIXED, _BAND_TIMES = range(4)
_BANDS = 6
# The kernel's first try at an item, in pieces. One that needs more is likely to suit the table.
_FEW_PIECES = 2_000_000
# Work is counted in about microseconds.
_PER_ITEM, _PER_TIER, _PER_PIECE, _PER_CELL = 1.0, 0.04, 0.012, 0.003

NOISE, RELATIVE_NOISE = 2e-8, 1e-12


@leaf
def noise(amount: float) -> float:
    """A value that is within this of a threshold or a budget meets it."""
    return NOISE + RELATIVE_NOISE * amount if amount < np.inf else 0.0


@leaf
def _band(bands: Floats, count: int, start: float, stop: float, fixed: float, times: float) -> int:
    if start > stop or start == np.inf or stop < 0:
        return count
    bands[count, _BAND_FROM], bands[count, _BAND_TO] = start, stop
    bands[count, _BAND_FIXED], bands[count, _BAND_TIMES] = fixed, max(times, 0.0)
    return count + 1


@leaf
def _bands_by_shares(terms: Floats, money: Floats, shares: Floats, stage: int, order: int, bands: Floats) -> int:
    period, count = order % money.shape[1], 0
    cap, times = money[BUDGET, period] + noise(money[BUDGET, period]), 1.0 + money[SURCHARGE, period]
    for band in range(len(shares)):
        if terms[OPEN + band, order]:
            pull, share = terms[PULL + band, order], shares[band, stage]
            edge = terms[FROM + band, order] if pull else 0.0
            if pull:
                count = _band(bands, count, 0.0, min(edge + noise(edge), cap), share, times - pull)
            count = _band(bands, count, edge, cap, share - pull * edge, times)
    return count


@leaf
def _bill(terms: Floats, money: Floats, manner: Floats, order: int) -> float:
    """The freight and the fines of a purchase order and its period as they stand, and their pull."""
    period, value = order % money.shape[1], terms[TOTAL, order]
    over, bill = money[SPENT, period] - money[BUDGET, period], 0.0
    if over > noise(money[BUDGET, period]):
        bill += manner[FINE] + manner[FINE_RATE] * over
    if terms[LINES, order]:
        least, free = terms[FROM + PAID, order], terms[FROM + FREE, order]
        bill += terms[PULL + PAID, order] * (least - value) + terms[PULL + FREE, order] * least
        if value < free - noise(free):
            bill += terms[FREIGHT, order]
        if value < least - noise(least):
            bill += manner[FINE] + min(manner[FINE_RATE], 1.0) * (least - value)
    return bill


@leaf
def _bands_in_turn(terms: Floats, money: Floats, manner: Floats, order: int, bands: Floats) -> int:
    """What one more line adds to `_bill`, and its own goods."""
    if not terms[OPEN, order]:
        return 0
    period, others, count = order % money.shape[1], terms[TOTAL, order], 0
    least, free, pull = terms[FROM + PAID, order], terms[FROM + FREE, order], terms[PULL + PAID, order]
    budget, rate = money[BUDGET, period], manner[FINE_RATE]
    room, cap = budget - money[SPENT, period], budget + noise(budget)
    base = pull * (least - others) + terms[PULL + FREE, order] * least - _bill(terms, money, manner, order)
    to_least, to_free = least - noise(least) - others, free - noise(free) - others
    for part in range(3):
        start = 0.0 if part == 0 else max(to_least if part == 1 else to_free, 0.0)
        stop = to_least if part == 0 else cap
        fixed, times = base + (terms[FREIGHT, order] if part < 2 else 0.0), 1.0 + money[SURCHARGE, period] - pull
        if part == 0:
            fixed, times = fixed + manner[FINE] + min(rate, 1.0) * (least - others), times - min(rate, 1.0)
        if part != 1 or to_free > start:
            count = _band(bands, count, start, min(stop, room + noise(budget)), fixed, times)
            fixed += manner[FINE] - rate * room
            count = _band(bands, count, max(start, room), min(stop, cap), fixed, times + rate)
    return count


@leaf
def _is_no_dearer(offers: Floats, one: int, other: int, most: float) -> bool:
    """Whether one offer serves for each size of another up to `most`, at no more cost."""
    low = offers[other, LOW]
    high = max(min(offers[other, HIGH], most), low)
    more = offers[one, COST] + offers[one, RATE] * (low - offers[one, LOW]) - offers[other, COST]
    covers = offers[one, LOW] <= low and high <= offers[one, HIGH]
    return bool(covers and more <= 0 and more + (offers[one, RATE] - offers[other, RATE]) * (high - low) <= 0)


@leaf
def _cut_tiers(tiers: Floats, bands: Floats, useful: float, keeping: float, offers: Floats) -> int:
    """Fill in a stage's offers. Packs past `useful` serve nothing, and each costs `keeping` to hold to the end."""
    count, enough = 0, np.inf  # the least that an earlier tier asks for all that is useful
    for tier in range(len(tiers)):
        start, value, price = tiers[tier, START], tiers[tier, VALUE], tiers[tier, PRICE]
        first, most = count, min(tiers[tier, END], useful)
        for band in range(len(bands)):
            least_value, most_value = bands[band, _BAND_FROM], bands[band, _BAND_TO]
            low, high = start, tiers[tier, REACH if tiers[tier, FLOOR] >= least_value else END]
            if value > most_value or (value < least_value and not price):
                continue
            if value < least_value:
                low += np.ceil((least_value - value) / price)
            if price:
                high = min(high, start + np.floor((most_value - value) / price))
            cost = tiers[tier, FEE] + bands[band, _BAND_FIXED]
            cost += bands[band, _BAND_TIMES] * (value + price * (low - start))
            if low > min(high, tiers[tier, END], limits.STEPS) or (low >= useful and cost + keeping * low >= enough):
                continue
            offers[count, LOW], offers[count, HIGH] = low, high
            offers[count, COST], offers[count, RATE] = cost, bands[band, _BAND_TIMES] * price
            place = count
            for rival in range(first, count):
                if _is_no_dearer(offers, rival, count, most):
                    place = -1
                    break
                if _is_no_dearer(offers, count, rival, most):
                    place = rival
            for column in range(4 if 0 <= place < count else 0):
                offers[place, column] = offers[count, column]
            count += place == count
        for offer in range(first, count):
            size = max(offers[offer, LOW], useful)
            if size <= min(offers[offer, HIGH], tiers[tier, END]):
                cost = offers[offer, COST] + offers[offer, RATE] * (size - offers[offer, LOW])
                enough = min(enough, cost + keeping * size)
    return count


@leaf
def _set_ceiling(bounds: Floats, offers: Floats, strides: Ints, step: float, ending: Floats) -> None:
    """Lower MOST to where the last order could shrink or go at no more cost, and lift all costs to 0 or more."""
    largest_low, cheapest, keeping, lures = 1.0, np.inf, 0.0, 0.0
    for t in range(len(strides) - 1, 0, -1):
        keeping += bounds[HOLDING, t] * step
        largest = lure = gain = 0.0
        for offer in range(int(bounds[OFFERS, t])):
            low, cost = offers[t, offer, LOW], offers[t, offer, COST]
            largest, largest_low = max(largest, offers[t, offer, HIGH]), max(largest_low, low * strides[t])
            cheapest = min(cheapest, min(offers[t, offer, RATE], cost / low) / strides[t] + keeping)
            if cost < 0:  # in turn, an order can lift the others' lines to a threshold
                lure, gain = max(lure, low * strides[t]), max(gain, -cost)
        bounds[LARGEST, t] = largest * strides[t]
        bounds[OWNED, 0] += 2.0 * gain
        lures += lure
    if lures:  # the kernel's line beyond its window could sink below 0, so an offer out of reach widens the window
        bounds[OFFERS, 0], offers[0, 0, LOW], offers[0, 0, HIGH] = 1.0, limits.STEPS, limits.STEPS
        offers[0, 0, COST] = offers[0, 0, RATE] = 0.0
    extra = np.ceil(worth_having(ending, max(cheapest, 0.0) / ending[SIZE]) / ending[SIZE]) if ending[PACE] else 0.0
    for t in range(1, len(strides)):
        bounds[MOST, t] = min(bounds[MOST, t], bounds[LEAST, -1] + extra + lures + largest_low - 1.0)


@leaf
def _in_steps(bounds: Floats, offers: Floats, strides: Ints, near: Floats, to_packs: bool, loose: Floats) -> None:
    """Offers for the kernel, which knows no packs: any size in range, or only whole packs next to those in `near`."""
    for t in range(len(strides)):
        stride, count = strides[t], int(bounds[OFFERS, t])
        if to_packs and stride > 1:
            bounds[OFFERS, t] = 0.0
            for shift in range(3 if near[t] else 0):
                packs, cost = np.floor(near[t] / stride) + shift - 1.0, np.inf
                for offer in range(count):
                    if offers[t, offer, LOW] <= packs <= offers[t, offer, HIGH]:
                        more = offers[t, offer, RATE] * (packs - offers[t, offer, LOW])
                        cost = min(cost, offers[t, offer, COST] + more)
                if cost < np.inf:
                    new = int(bounds[OFFERS, t])
                    loose[t, new, LOW] = loose[t, new, HIGH] = packs * stride
                    loose[t, new, COST], loose[t, new, RATE], bounds[OFFERS, t] = cost, 0.0, new + 1.0
        else:
            for offer in range(count):
                loose[t, offer, LOW] = offers[t, offer, LOW] * stride
                loose[t, offer, HIGH] = offers[t, offer, HIGH] * stride
                loose[t, offer, COST], loose[t, offer, RATE] = offers[t, offer, COST], offers[t, offer, RATE] / stride


@inner
def _solve(
    bounds: Floats, offers: Floats, strides: Ints, step: float, ending: Floats, manner: Floats, is_hard: bool, x: Floats
) -> tuple[int, float, bool]:
    """Fill in the deliveries. Returns the status, the work, and whether the table should go first another time.

    An item is mixed if its offers come in different packs. Only the table solves that exactly.
    """
    is_mixed, work, yes = False, 0.0, len(x) > 0  # Numba would compile the callees once more for a literal True
    for t in range(len(strides)):
        is_mixed |= strides[t] > 1 and bounds[OFFERS, t] > 0
    loose, pieces = np.empty(offers.shape) if is_mixed else offers, np.int64(_FEW_PIECES)
    for attempt in range(1 if is_hard else 0, 2):
        if attempt or is_mixed:
            limit = CELLS_HANDLED if attempt else manner[CELLS]
            status, _, cells = tabulate(bounds, offers, strides, step, yes, limit, x, ending)
            work += _PER_CELL * cells
            if status != TOO_MUCH_WORK:
                return status, work, is_hard
        status, is_whole = SOLVED, False
        for to_packs in range(2):
            if status == SOLVED and not is_whole:
                own = bounds.copy() if is_mixed else bounds
                if is_mixed:
                    _in_steps(own, offers, strides, x, to_packs > 0, loose)
                budget = limits.PIECES_HANDLED if attempt else pieces
                status, _, left = search(own, loose, step, yes, not yes, budget, x, ending)  # type: ignore[arg-type]
                work += _PER_PIECE * (budget - left)
                is_hard |= status == TOO_MUCH_WORK and not to_packs and not manner[IN_TURN]
                if to_packs and status != SOLVED:
                    status = TOO_MUCH_WORK
                is_whole = True
                for t in range(len(strides) if status == SOLVED and is_mixed and manner[WHOLE_PACKS] else 0):
                    is_whole &= x[t] % strides[t] == 0
        if status != TOO_MUCH_WORK:
            return status, work, is_hard
    return TOO_MUCH_WORK, work, is_hard


@leaf
def _write_lines(stock: Floats, links: Ints, tiers: Floats, step: float, first: int, x: Floats, lines: Floats) -> float:
    """Write an item's deliveries and their goods from stage `first` on, and return its fees and holding."""
    own = total = 0.0
    for stage in range(first, first + len(x)):
        steps, goods = x[stage - first], 0.0
        if steps:
            tier, packs = links[LAST_TIER, stage] - 1, steps / links[STRIDE, stage]
            while tiers[tier, START] > packs:
                tier -= 1
            goods = tiers[tier, VALUE] + tiers[tier, PRICE] * (packs - tiers[tier, START])
            own += tiers[tier, FEE]
        lines[STEPS, stage], lines[GOODS, stage] = steps, goods
        total += steps
        own += stock[KEEPS, stage] * max(total * step + stock[OWNS, stage], 0.0)
    return own


@leaf
def _charge(links: Ints, terms: Floats, money: Floats, shares: Floats, first: int, stop: int, lines: Floats) -> float:
    """Put each of an item's orders in its cheapest band, and return what they are charged."""
    charged = 0.0
    for stage in range(first, stop):
        order, goods, least = links[ORDER, stage], lines[GOODS, stage], np.inf
        lines[BAND, stage] = -1.0
        if lines[STEPS, stage]:
            for band in range(len(shares)):
                cost = shares[band, stage] - terms[PULL + band, order] * min(goods, terms[FROM + band, order])
                if terms[OPEN + band, order] and cost < least:
                    least, lines[BAND, stage] = cost, band
            charged += least + goods * (1.0 + money[SURCHARGE, order % money.shape[1]])
    return charged


@inner
def _book(
    links: Ints, terms: Floats, money: Floats, manner: Floats, first: int, stop: int, lines: Floats, sign: float
) -> float:
    """Add an item's lines to the totals, or take them off. Returns what they cost: infinity if they cannot stay."""
    cost = 0.0
    for stage in range(first, stop):
        if lines[STEPS, stage]:
            order, goods = links[ORDER, stage], lines[GOODS, stage]
            period, before = order % money.shape[1], _bill(terms, money, manner, order)
            terms[TOTAL, order] += sign * goods
            terms[LINES, order] += sign
            money[SPENT, period] += sign * goods
            cost += sign * (_bill(terms, money, manner, order) - before) + goods * (1.0 + money[SURCHARGE, period])
            if lines[STEPS, stage] % links[STRIDE, stage] or not terms[OPEN, order]:
                cost = np.inf
    return cost


@entry
def replan(
    items: Ints,
    starts: Ints,
    steps: Floats,
    endings: Floats,
    stock: Floats,
    links: Ints,
    tiers: Floats,
    is_hard: Ints,
    terms: Floats,
    money: Floats,
    shares: Floats,
    manner: Floats,
    lines: Floats,
    sums: Floats,
) -> None:
    """Replan these items in `lines` and `sums`. Item i has the stages from `starts[i]` up to `starts[i + 1]`.

    By shares, an order pays `shares[band, stage]`. In turn, `terms` and `money` hold the totals of all items, and
    an item keeps its plan unless the new one is cheaper.
    """
    bands, in_turn = np.empty((_BANDS, 4)), manner[IN_TURN] > 0
    for item in items:
        first, stop, step, ending = starts[item], starts[item + 1], steps[item], endings[item]
        count, widest, tier_count = stop - first, 1, 0
        for stage in range(first, stop):
            widest = max(widest, links[LAST_TIER, stage] - links[FIRST_TIER, stage])
        # Stage 0 orders nothing. Its holding cost is a constant that keeps the kernel's values at 0 or more.
        bounds, offers = np.zeros((BOUNDS, count + 1)), np.empty((count + 1, _BANDS * widest + 1, 4))
        strides, x, kept = np.ones(count + 1, np.int64), np.zeros(count + 1), np.empty(count)
        bounds[HOLDING, 0] = 1.0
        before = _book(links, terms, money, manner, first, stop, lines, -1.0) + sums[OWN, item] if in_turn else np.inf

        useful = stock[NEEDS, stop - 1] + (np.ceil(ending[USABLE] / ending[SIZE]) if ending[PACE] else 0.0)
        keeping = 0.0
        for t in range(count, 0, -1):
            stage = first + t - 1
            bounds[OWNED, t], bounds[HOLDING, t] = stock[OWNS, stage], stock[KEEPS, stage]
            bounds[LEAST, t], bounds[MOST, t] = stock[NEEDS, stage], stock[HOLDS, stage]
            strides[t], order, kept[t - 1] = links[STRIDE, stage], links[ORDER, stage], lines[STEPS, stage]
            keeping += stock[KEEPS, stage] * step
            if in_turn:
                used = _bands_in_turn(terms, money, manner, order, bands)
            else:
                used = _bands_by_shares(terms, money, shares, stage, order, bands)
            if used:
                own_tiers = tiers[links[FIRST_TIER, stage] : links[LAST_TIER, stage]]
                packs = np.ceil((useful - (stock[NEEDS, stage - 1] if t > 1 else 0.0)) / strides[t])
                bounds[OFFERS, t] = _cut_tiers(own_tiers, bands[:used], packs, keeping * strides[t], offers[t])
                tier_count += used * len(own_tiers)
        _set_ceiling(bounds, offers, strides, step, ending)
        status, work, hard = _solve(bounds, offers, strides, step, ending, manner, is_hard[item] > 0, x)
        is_hard[item], sums[WORK, item] = hard, work + _PER_ITEM + _PER_TIER * (tier_count + count)

        if status != SOLVED and not in_turn:
            sums[CHARGED, item] = np.inf if status == INFEASIBLE else np.nan
            continue
        for trial in range(0 if status == SOLVED else 1, 2):  # the new plan, and then the old if that was cheaper
            chosen = kept if trial else x[1:]
            total = 0.0
            for size in chosen:
                total += size
            sums[OWN, item] = _write_lines(stock, links, tiers, step, first, chosen, lines) - credit(ending, total)
            if not in_turn:
                sums[CHARGED, item] = sums[OWN, item] + _charge(links, terms, money, shares, first, stop, lines)
                break
            sums[CHARGED, item] = sums[OWN, item] + _book(links, terms, money, manner, first, stop, lines, 1.0)
            if trial or sums[CHARGED, item] <= before:
                break
            _book(links, terms, money, manner, first, stop, lines, -1.0)
