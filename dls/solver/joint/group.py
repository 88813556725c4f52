"""Plans one group of linked items: by branch and bound, and for a small one that is left open, by HiGHS."""

import math
from dataclasses import dataclass, field

from dls.solver.joint.branch_and_bound import PROOF, BranchAndBound
from dls.solver.joint.milp import Milp
from dls.solver.joint.model import Candidate, Model
from dls.solver.joint.tuning import MILP
from dls.solver.joint.work import Work


@dataclass
class Job:
    """The search of one group. `alone` is each item's own cheapest plan, and no plan costs less than `floor`."""

    items: list[int]
    model: Model
    alone: Candidate
    floor: float
    # A plan to start from.
    start: Candidate | None = None
    # Whether any plan will do, as the question is only whether there is one.
    takes_any: bool = False
    work: Work = field(default_factory=Work)
    is_done: bool = False

    @property
    def stages(self) -> int:
        return len(self.model.item)


@dataclass(frozen=True)
class Found:
    """`candidate` costs `cost`, which is infinite if it breaks a constraint. No plan costs less than `bound`."""

    candidate: Candidate
    cost: float
    bound: float


def plan_group(job: Job, effort: float) -> Found:
    search = BranchAndBound(job.model, job.work, job.alone, job.floor, effort)
    search.tolerance = math.inf if job.takes_any else PROOF
    if job.start:
        search.incumbent.offer(job.start)
    search.run()
    incumbent, bound = search.incumbent, search.bound
    most = MILP.choices_to_close * math.sqrt(effort) if incumbent.cost < math.inf else MILP.choices_to_find
    if not search.is_closed(bound) and job.model.choices <= most:
        answer = Milp(job.model, job.work, effort).solve(known=bound)
        for candidate in answer.candidates:
            incumbent.offer(candidate)
        # Any plan below HiGHS's bound voids that bound.
        if bound < answer.bound <= incumbent.cost + 100 * PROOF * abs(incumbent.cost):
            bound = answer.bound + 10 * PROOF * abs(answer.bound)
    if incumbent.cost == math.inf:
        return Found(incumbent.nearest, math.inf, bound)
    return Found(incumbent.best, incumbent.cost, incumbent.cost if search.is_closed(bound) else bound)
