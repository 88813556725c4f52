"""Where a group has no plan that reaches its suppliers' minimum values: which items to leave out, and no others."""

import math
from collections.abc import Callable, Sequence

from dls.solver.joint.group import Found
from dls.solver.joint.tuning import REPAIR


def items_that_fit(
    safe: list[int], blocks: Sequence[list[int]], search: Callable[[list[int]], Found]
) -> tuple[list[int], dict[int, bool]]:
    """The items to plan and, for each of the others, whether it is proven to have no plan beside them.

    The `safe` items reach every minimum by themselves, so they always have a plan together. Each block has other items
    that share suppliers, and may need each other's company. A block is tried whole, then less one item at a time, and
    then item by item. `search` looks for any plan of a set of items.
    """
    kept, bounds = list(safe), dict[frozenset[int], float]()

    def add(more: list[int]) -> bool:
        if (items := frozenset(kept + more)) in bounds or len(bounds) >= REPAIR.sets_tried:
            return False
        found = search(sorted(items))
        bounds[items] = found.bound
        kept.extend(more if found.cost < math.inf else ())
        return found.cost < math.inf

    for block in [block for block in blocks if not add(block)]:
        for out in block[: REPAIR.sets_tried // 4] if len(block) > 2 else ():
            if add([item for item in block if item != out]):
                break
        for item in block:
            if item not in kept:
                add([item])
    others = [item for block in blocks for item in block if item not in kept]
    others = [item for item in others if not add([item])]  # the items that were kept later may have made room
    return sorted(kept), {item: bounds.get(frozenset([*kept, item])) == math.inf for item in others}
