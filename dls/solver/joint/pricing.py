"""The subproblem of one item: its cheapest plan, when an order is charged more or less than its goods.

What an order of each value is charged is given as pieces: ranges of value, each with a fixed cost and a multiple of
the value. An item's offers to the kernel are its tiers cut by those pieces. There are two ways to charge. In the
Lagrangian relaxation an item pays the multipliers. In turn, as the heuristics plan, it pays what its lines add to the
other items' purchase orders.
"""

import numpy as np

from dls.model import limits
from dls.model.problem import Floats
from dls.solver.ending import PACE, SIZE, USABLE, credit, worth_having
from dls.solver.jit import entry, inner, leaf
from dls.solver.kernel import INFEASIBLE, SOLVED, TOO_MUCH_WORK, Ints, search
from dls.solver.normalise import BOUNDS, COST, CUTOFF, HIGH, HOLDING, LARGEST, LEAST, LOW, MOST, OFFERS, OWNED, RATE
from dls.solver.table import CELLS_HANDLED, tabulate

# The rows of `stock`, by stage: as OWNED, HOLDING, LEAST, MOST and CUTOFF of `normalise`, where the most is what the
# stock rules alone allow. A limit on stock counts only the steps above BASE_X.
STOCK_OWNED, STOCK_HOLDING, LEAST_X, MOST_X, CUTOFF_X, BASE_X = range(6)
# The rows of `links`, by stage: the steps in a pack, the purchase order, the period of arrival, and the stage's range
# of `tiers`.
STRIDE, ORDER, PERIOD, FIRST_TIER, LAST_TIER = range(5)
# The columns of `tiers`. From START to END packs the goods cost VALUE and PRICE for each further pack, and the order
# FEE. Up to REACH that never undercuts a later tier, and FLOOR is the least value of any later tier.
START, END, REACH, VALUE, PRICE, FEE, FLOOR = range(7)
# The rows of `terms`, by purchase order. The first five have a row for each band: whether it is allowed, its
# threshold less the firm orders' value, that threshold's multiplier, its freight, and the share of the goods that is
# paid. Then come the firm orders' value and, in turn, the value and the number of the other lines.
BANDS = 3
ALLOWED, THRESHOLD, THRESHOLD_DUAL, FREIGHT, PAID, FIRM, TOTAL, LINES, TERMS = 0, 3, 6, 9, 12, 15, 16, 17, 18
# The first index of `shared`, which is then by [limit, period], all in money. Limit 0 is the budget, and limit l + 1
# is the one on stock whose use for each step is `uses[l, stage]`. No one line may be paid more than its LINE_CAP.
CAPACITY, LIMIT_DUAL, USED, LINE_CAP = range(4)
# The rows of a plan's `lines`, by stage: the steps delivered, what their goods are worth, and the band (-1: no order).
STEPS, GOODS, BAND = range(3)
# The rows of a plan's `sums`, by item: its fees and holding less its credit; all that it was charged, which is
# infinite if it has no plan and NaN if finding one is too much work; and the work of finding it.
OWN, CHARGED, SPENT_WORK = range(3)
# The entries of `mode`. A mixed item (see `_solve`) is solved exactly if that takes at most CELLS. If not, its packs
# are relaxed, and its plan is rounded to them only with WHOLE_PACKS. With IN_TURN, each limit that is passed and each
# minimum value that is missed costs a PENALTY, and its RATE for each unit of money by which it is.
CELLS, WHOLE_PACKS, IN_TURN, LIMIT_PENALTY, LIMIT_RATE, SHORT_PENALTY, SHORT_RATE = range(7)

_FROM, _TO, _FIXED, _TIMES = range(4)
_MOST_PIECES = 2 * (BANDS + 1)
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
def _piece(pieces: Floats, count: int, start: float, stop: float, fixed: float, times: float) -> int:
    """Add a piece unless it is empty, and return how many there are."""
    if start > stop or start == np.inf or stop < 0:
        return count
    pieces[count, _FROM], pieces[count, _TO] = start, stop
    pieces[count, _FIXED], pieces[count, _TIMES] = fixed, max(times, 0.0)
    return count + 1


@leaf
def _relaxed_pieces(terms: Floats, shared: Floats, shares: Floats, stage: int, order: int, pieces: Floats) -> int:
    """What the multipliers charge a line: its setup share and its goods, less a rebate up to the band's threshold."""
    period, count = order % shared.shape[2], 0
    cap = shared[LINE_CAP, 0, period] + noise(shared[LINE_CAP, 0, period])
    for band in range(len(shares)):
        if terms[ALLOWED + band, order]:
            dual, share, paid = terms[THRESHOLD_DUAL + band, order], shares[band, stage], terms[PAID + band, order]
            most, times = cap / paid - terms[FIRM, order], paid * (1.0 + shared[LIMIT_DUAL, 0, period])
            edge = terms[THRESHOLD + band, order] if dual else 0.0
            if dual:
                count = _piece(pieces, count, 0.0, min(edge + noise(edge), most), share, times - dual)
            count = _piece(pieces, count, edge, most, share - dual * edge, times)
    return count


@leaf
def _band_reached(terms: Floats, order: int) -> int:
    """The highest band whose threshold the purchase order's lines reach, or else the first."""
    reached = 0
    for band in range(1, BANDS):
        if terms[TOTAL, order] >= terms[THRESHOLD + band, order] - noise(terms[THRESHOLD + band, order]):
            reached = band
    return reached


@leaf
def _paid(terms: Floats, order: int) -> float:
    """What is paid for the goods of a purchase order as it stands."""
    if not terms[LINES, order]:
        return 0.0
    return terms[PAID + _band_reached(terms, order), order] * (terms[TOTAL, order] + terms[FIRM, order])


@leaf
def _limit_penalty(shared: Floats, mode: Floats, limit: int, period: int) -> float:
    over = shared[USED, limit, period] - shared[CAPACITY, limit, period]
    return mode[LIMIT_PENALTY] + mode[LIMIT_RATE] * over if over > noise(shared[CAPACITY, limit, period]) else 0.0


@leaf
def _bill(terms: Floats, shared: Floats, mode: Floats, order: int) -> float:
    """What a purchase order is charged as it stands, with the penalty on its period's budget."""
    period, value, least = order % shared.shape[2], terms[TOTAL, order], terms[THRESHOLD, order]
    bill = _limit_penalty(shared, mode, 0, period)
    if terms[LINES, order]:
        bill += _paid(terms, order) * (1.0 + shared[LIMIT_DUAL, 0, period])
        bill += terms[FREIGHT + _band_reached(terms, order), order] + terms[THRESHOLD_DUAL, order] * (least - value)
        if value < least - noise(least):
            bill += mode[SHORT_PENALTY] + mode[SHORT_RATE] * (least - value)
    return bill


@leaf
def _pieces_in_turn(terms: Floats, shared: Floats, mode: Floats, order: int, pieces: Floats) -> int:
    """What one more line adds to `_bill`. Each band, and the range below the first, has a part over the budget."""
    if not terms[ALLOWED, order]:
        return 0
    period, others, count = order % shared.shape[2], terms[TOTAL, order], 0
    least, dual, rate = terms[THRESHOLD, order], terms[THRESHOLD_DUAL, order], mode[LIMIT_RATE]
    budget, cap, value = shared[CAPACITY, 0, period], shared[LINE_CAP, 0, period], others + terms[FIRM, order]
    base = dual * (least - others) - _bill(terms, shared, mode, order)
    left = budget - shared[USED, 0, period] + _paid(terms, order)
    for part in range(-1, BANDS):
        band, following = max(part, 0), terms[THRESHOLD + part + 1, order] if part + 1 < BANDS else np.inf
        edge, paid = terms[THRESHOLD + band, order], terms[PAID + band, order]
        start = max(edge - noise(edge) - others, 0.0) if part >= 0 else 0.0
        to_next = following - noise(following) - others
        if to_next <= start or start == np.inf:
            continue
        stop, times = (
            min(to_next if part < 0 else np.inf, (cap + noise(cap)) / paid),
            1.0 + shared[LIMIT_DUAL, 0, period],
        )
        fixed, times = base + terms[FREIGHT + band, order] + paid * times * value, paid * times - dual
        if part < 0:
            fixed, times = fixed + mode[SHORT_PENALTY] + mode[SHORT_RATE] * (least - others), times - mode[SHORT_RATE]
        room = left / paid - value
        count = _piece(pieces, count, start, min(stop, room + noise(budget)), fixed, times)
        fixed += mode[LIMIT_PENALTY] - rate * paid * room
        count = _piece(pieces, count, max(start, room), stop, fixed, times + rate * paid)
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
def _cut_tiers(tiers: Floats, pieces: Floats, useful: float, keeping: float, offers: Floats) -> int:
    """Fill in a stage's offers. Packs past `useful` serve nothing, and each costs `keeping` to hold to the end."""
    count, enough = 0, np.inf  # the least that an earlier tier asks for all that is useful
    for tier in range(len(tiers)):
        start, value, price = tiers[tier, START], tiers[tier, VALUE], tiers[tier, PRICE]
        first, most = count, min(tiers[tier, END], useful)
        for piece in range(len(pieces)):
            least_value, most_value = pieces[piece, _FROM], pieces[piece, _TO]
            low, high = start, tiers[tier, REACH if tiers[tier, FLOOR] >= least_value else END]
            if value > most_value or (value < least_value and not price):
                continue
            if value < least_value:
                low += np.ceil((least_value - value) / price)
            if price:
                high = min(high, start + np.floor((most_value - value) / price))
            cost = tiers[tier, FEE] + pieces[piece, _FIXED]
            cost += pieces[piece, _TIMES] * (value + price * (low - start))
            if low > min(high, tiers[tier, END], limits.STEPS) or (low >= useful and cost + keeping * low >= enough):
                continue
            offers[count, LOW], offers[count, HIGH] = low, high
            offers[count, COST], offers[count, RATE] = cost, pieces[piece, _TIMES] * price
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
    largest_low, cheapest, keeping, lifts = 1.0, np.inf, 0.0, 0.0
    for t in range(len(strides) - 1, 0, -1):
        keeping += bounds[HOLDING, t] * step
        largest = lift = gain = 0.0
        for offer in range(int(bounds[OFFERS, t])):
            low, cost = offers[t, offer, LOW], offers[t, offer, COST]
            largest, largest_low = max(largest, offers[t, offer, HIGH]), max(largest_low, low * strides[t])
            cheapest = min(cheapest, min(offers[t, offer, RATE], cost / low) / strides[t] + keeping)
            if cost < 0:  # in turn, an order can lift the others' lines to a threshold
                lift, gain = max(lift, low * strides[t]), max(gain, -cost)
        bounds[LARGEST, t] = largest * strides[t]
        bounds[OWNED, 0] += 2.0 * gain
        lifts += lift
    if lifts:  # the kernel's line beyond its window could sink below 0, so an offer out of reach widens the window
        bounds[OFFERS, 0], offers[0, 0, LOW], offers[0, 0, HIGH] = 1.0, limits.STEPS, limits.STEPS
        offers[0, 0, COST] = offers[0, 0, RATE] = 0.0
    extra = np.ceil(worth_having(ending, max(cheapest, 0.0) / ending[SIZE]) / ending[SIZE]) if ending[PACE] else 0.0
    for t in range(1, len(strides)):
        bounds[MOST, t] = min(bounds[MOST, t], bounds[LEAST, -1] + extra + lifts + largest_low - 1.0)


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
    bounds: Floats, offers: Floats, strides: Ints, step: float, ending: Floats, mode: Floats, is_hard: bool, x: Floats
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
            limit = CELLS_HANDLED if attempt else mode[CELLS]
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
                is_hard |= status == TOO_MUCH_WORK and not to_packs and not mode[IN_TURN]
                if to_packs and status != SOLVED:
                    status = TOO_MUCH_WORK
                is_whole = True
                for t in range(len(strides) if status == SOLVED and is_mixed and mode[WHOLE_PACKS] else 0):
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
        own += stock[STOCK_HOLDING, stage] * max(total * step + stock[STOCK_OWNED, stage], 0.0)
    return own


@leaf
def _charge(
    stock: Floats,
    links: Ints,
    uses: Floats,
    terms: Floats,
    shared: Floats,
    shares: Floats,
    first: int,
    stop: int,
    lines: Floats,
) -> float:
    """Put each of an item's orders in its cheapest band, and return what the multipliers charge its plan."""
    charged = x = 0.0
    for stage in range(first, stop):
        order, goods, least = links[ORDER, stage], lines[GOODS, stage], np.inf
        lines[BAND, stage] = -1.0
        if lines[STEPS, stage]:
            x += lines[STEPS, stage]
            times = 1.0 + shared[LIMIT_DUAL, 0, order % shared.shape[2]]
            for band in range(len(shares)):
                cost = shares[band, stage] + goods * terms[PAID + band, order] * times
                cost -= terms[THRESHOLD_DUAL + band, order] * min(goods, terms[THRESHOLD + band, order])
                if terms[ALLOWED + band, order] and cost < least:
                    least, lines[BAND, stage] = cost, band
            charged += least
        for limit in range(len(uses)):
            charged += (
                shared[LIMIT_DUAL, limit + 1, links[PERIOD, stage]] * uses[limit, stage] * (x - stock[BASE_X, stage])
            )
    return charged


@inner
def _book(
    stock: Floats,
    links: Ints,
    uses: Floats,
    terms: Floats,
    shared: Floats,
    mode: Floats,
    first: int,
    stop: int,
    lines: Floats,
    sign: float,
) -> float:
    """Add an item's plan to the totals, or take it off. Returns what it is charged: infinity if it cannot stay."""
    cost = x = 0.0
    for stage in range(first, stop):
        if lines[STEPS, stage]:
            order, x = links[ORDER, stage], x + lines[STEPS, stage]
            before, paid = _bill(terms, shared, mode, order), _paid(terms, order)
            terms[TOTAL, order] += sign * lines[GOODS, stage]
            terms[LINES, order] += sign
            shared[USED, 0, order % shared.shape[2]] += _paid(terms, order) - paid
            cost += sign * (_bill(terms, shared, mode, order) - before)
            if lines[STEPS, stage] % links[STRIDE, stage] or not terms[ALLOWED, order]:
                cost = np.inf
        for limit in range(1, len(uses) + 1):
            period, used = links[PERIOD, stage], uses[limit - 1, stage] * (x - stock[BASE_X, stage])
            before = _limit_penalty(shared, mode, limit, period)
            shared[USED, limit, period] += sign * used
            cost += (
                sign * (_limit_penalty(shared, mode, limit, period) - before) + used * shared[LIMIT_DUAL, limit, period]
            )
    return cost


@leaf
def _limit_stock(
    stock: Floats,
    links: Ints,
    uses: Floats,
    shared: Floats,
    mode: Floats,
    step: float,
    first: int,
    lines: Floats,
    bounds: Floats,
) -> None:
    """Make the limits on stock a holding cost. In turn, an item may also take no more room than it has or finds."""
    x = 0.0
    for t in range(1, bounds.shape[1]):
        stage = first + t - 1
        x, period = x + lines[STEPS, stage], links[PERIOD, stage]
        for limit in range(1, len(uses) + 1):
            use, dual, capacity = (
                uses[limit - 1, stage],
                shared[LIMIT_DUAL, limit, period],
                shared[CAPACITY, limit, period],
            )
            if use and mode[IN_TURN]:
                fits = stock[BASE_X, stage] + np.floor((capacity + noise(capacity) - shared[USED, limit, period]) / use)
                bounds[MOST, t] = min(bounds[MOST, t], max(fits, x))
                dual += mode[LIMIT_RATE] if x > fits else 0.0
            bounds[HOLDING, t] += dual * use / step


@entry
def replan(
    items: Ints,
    starts: Ints,
    steps: Floats,
    endings: Floats,
    stock: Floats,
    links: Ints,
    tiers: Floats,
    uses: Floats,
    is_hard: Ints,
    terms: Floats,
    shared: Floats,
    shares: Floats,
    mode: Floats,
    lines: Floats,
    sums: Floats,
) -> None:
    """Replan these items in `lines` and `sums`. Item i has the stages from `starts[i]` up to `starts[i + 1]`.

    In the relaxation, an order pays `shares[band, stage]`. In turn, `terms` and `shared` hold the totals of all items,
    and an item keeps its plan unless the new one is cheaper.
    """
    pieces, in_turn = np.empty((_MOST_PIECES, 4)), mode[IN_TURN] > 0
    for item in items:
        first, stop, step, ending = starts[item], starts[item + 1], steps[item], endings[item]
        count, widest, tier_count = stop - first, 1, 0
        for stage in range(first, stop):
            widest = max(widest, links[LAST_TIER, stage] - links[FIRST_TIER, stage])
        # Stage 0 orders nothing. Its holding cost is a constant that keeps the kernel's values at 0 or more.
        bounds, offers = np.zeros((BOUNDS, count + 1)), np.empty((count + 1, _MOST_PIECES * widest + 1, 4))
        strides, x, kept = np.ones(count + 1, np.int64), np.zeros(count + 1), np.empty(count)
        bounds[HOLDING, 0], before = 1.0, np.inf
        if in_turn:
            before = _book(stock, links, uses, terms, shared, mode, first, stop, lines, -1.0) + sums[OWN, item]

        useful = stock[LEAST_X, stop - 1] + (np.ceil(ending[USABLE] / ending[SIZE]) if ending[PACE] else 0.0)
        keeping = 0.0
        for t in range(count, 0, -1):
            stage = first + t - 1
            bounds[OWNED, t], bounds[HOLDING, t] = stock[STOCK_OWNED, stage], stock[STOCK_HOLDING, stage]
            bounds[LEAST, t], bounds[MOST, t] = stock[LEAST_X, stage], stock[MOST_X, stage]
            bounds[CUTOFF, t] = stock[CUTOFF_X, stage]
            strides[t], order, kept[t - 1] = links[STRIDE, stage], links[ORDER, stage], lines[STEPS, stage]
            keeping += stock[STOCK_HOLDING, stage] * step
            if in_turn:
                used = _pieces_in_turn(terms, shared, mode, order, pieces)
            else:
                used = _relaxed_pieces(terms, shared, shares, stage, order, pieces)
            if used:
                own_tiers = tiers[links[FIRST_TIER, stage] : links[LAST_TIER, stage]]
                packs = np.ceil((useful - (stock[LEAST_X, stage - 1] if t > 1 else 0.0)) / strides[t])
                bounds[OFFERS, t] = _cut_tiers(own_tiers, pieces[:used], packs, keeping * strides[t], offers[t])
                tier_count += used * len(own_tiers)
        if len(uses):
            _limit_stock(stock, links, uses, shared, mode, step, first, lines, bounds)
        _set_ceiling(bounds, offers, strides, step, ending)
        status, work, hard = _solve(bounds, offers, strides, step, ending, mode, is_hard[item] > 0, x)
        is_hard[item], sums[SPENT_WORK, item] = hard, work + _PER_ITEM + _PER_TIER * (tier_count + count)

        if status != SOLVED and not in_turn:
            sums[CHARGED, item] = np.inf if status == INFEASIBLE else np.nan
            continue
        for trial in range(0 if status == SOLVED else 1, 2):  # the new plan, and then the old if that was cheaper
            chosen = kept if trial else x[1:]
            total = 0.0
            for size in chosen:
                total += size
            own = sums[OWN, item] = _write_lines(stock, links, tiers, step, first, chosen, lines) - credit(
                ending, total
            )
            if not in_turn:
                sums[CHARGED, item] = own + _charge(stock, links, uses, terms, shared, shares, first, stop, lines)
                break
            sums[CHARGED, item] = own + _book(stock, links, uses, terms, shared, mode, first, stop, lines, 1.0)
            if trial or sums[CHARGED, item] <= before:
                break
            _book(stock, links, uses, terms, shared, mode, first, stop, lines, -1.0)
