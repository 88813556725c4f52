"""The numbers of the search that were chosen by trial. They change its speed and its gap, and never a bound's truth."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Schedule:
    """One run of the subgradient method."""

    iterations: int
    # The step size falls from the first to the last.
    first_step: float
    last_step: float
    # How many iterations on the restricted subproblem follow each exact one, where there is one.
    restricted: int = 0


@dataclass(frozen=True)
class WorkTuning:
    """The work allowed at an effort of 1, and what each step counts as. A unit is about a microsecond."""

    # All groups share the fixed part. Each stage adds to that, up to a most that keeps small groups quick. It adds
    # less to a group that the restricted subproblem serves.
    fixed: float = 9e6
    per_stage: float = 600.0
    per_stage_restricted: float = 60.0
    most_per_stage: float = 8_000.0
    # What a call of the pricing step costs besides its items.
    pricing_call: float = 25.0
    # A subgradient iteration and a check of a plan: once, and for each stage.
    iteration: float = 120.0
    iteration_per_stage: float = 0.04
    check: float = 60.0
    check_per_stage: float = 0.02
    # An iteration on the restricted subproblem: for each arc, and for each stage.
    restricted_arc: float = 0.002
    restricted_stage: float = 0.012
    # A master problem: to build, to run, for each of its entries, and for each pivot without and with its entries.
    master: float = 500.0
    master_run: float = 500.0
    master_entry: float = 0.15
    pivot: float = 6.0
    pivot_per_entry: float = 0.003


@dataclass(frozen=True)
class SubgradientTuning:
    """How far a multiplier moves in one iteration."""

    # A step is this many times what moving a purchase order by one period is worth.
    pace: float = 4.0
    # A multiplier on money moves by at most this, plus `growth` times itself, for a violation of 100%.
    largest_move: float = 0.2
    growth: float = 0.5
    # A violation counts up to this share of its constraint.
    largest_violation: float = 2.0
    # The weight of the earlier directions in the next.
    momentum: float = 0.5
    # No multiplier on money grows past this, and no setup share falls below that.
    largest_multiplier: float = 1e3
    least_share: float = 1e-11
    # The restricted subproblem keeps this many states and arcs a stage, 127 at most, in a group of up to this size.
    states_kept: int = 32
    arcs_kept: int = 64
    most_stages_restricted: int = 150_000


@dataclass(frozen=True)
class SearchTuning:
    """How branch and bound spends its work."""

    # A group with no more stages than this first gets a few short runs, which often prove it without the compiler.
    few_stages: int = 300
    quick_runs: tuple[Schedule, ...] = (Schedule(4, 1.0, 0.4), Schedule(8, 1.0, 0.4), Schedule(12, 1.0, 0.4))
    # The root gets up to `root_share` of the work, but at least `fewest_root_iterations`.
    root: Schedule = Schedule(200, 1.2, 0.02)
    root_share: float = 0.4
    fewest_root_iterations: int = 30
    node: Schedule = Schedule(20, 0.4, 0.04)
    # These take their place where only freight links the items.
    restricted_quick_runs: tuple[Schedule, ...] = (
        Schedule(4, 0.6, 0.6, 5),
        Schedule(6, 0.6, 0.03, 17),
        Schedule(4, 0.6, 0.05, 20),
        Schedule(6, 0.6, 0.05, 24),
    )
    restricted_root: Schedule = Schedule(30, 1.2, 0.02, 12)
    restricted_node: Schedule = Schedule(4, 0.4, 0.04, 20)
    # The offsets at which the root's fractional purchase orders are rounded, and those that a node draws from.
    root_offsets: tuple[float, ...] = (0.5, 0.8, 0.25, 0.99)
    node_offsets: tuple[float, float] = (0.2, 0.9)
    # Under a shared limit, one more rounding takes each fraction this many times.
    dense_rounding: float = 2.0
    # Where only freight links more stages than these, branching hardly moves the bound, so local search goes first.
    most_stages_to_branch: int = 20_000
    # The shares of the work for finding plans, and for perturbing the best one.
    heuristic_share: float = 0.3
    perturbation_share: float = 0.3
    # Both shares shrink with the work spent since the last gain, down to this part of them.
    least_patience: float = 0.25
    # How many of the patterns next to the best one are tried.
    most_neighbours: int = 150
    # The most of the remaining work for one master problem, and for one dive in it; and how often a node dives.
    master_share: float = 0.7
    dive_share: float = 0.5
    dive_chance: float = 0.4
    # Where values matter, the search may stop at this gap, once it has spent this share of its work.
    near_enough: float = 1e-4
    share_before_stopping: float = 0.3
    # Past this many items the master problem is too slow, and the subgradient method's own plan is near enough.
    most_items_in_master: int = 3_000
    # The open nodes' stages, all told. They take about 50 bytes each.
    most_stages_kept: int = 10_000_000
    # How many cells the dense table may take for an item with mixed packs: in each step, at the root, and at a leaf.
    quick_cells: float = 150_000.0
    root_cells: float = 4_500_000.0
    leaf_cells: float = 15_000_000.0


@dataclass(frozen=True)
class RepairTuning:
    """How a plan that breaks a linking constraint is mended, one item at a time, under rising penalties."""

    passes: int = 9
    # The penalty for each broken constraint, in a purchase order's typical worth, and for each unit of money by which
    # it is broken. Each pass multiplies them by their growth.
    first_penalty: float = 1e-3
    penalty_growth: float = 5.0
    first_rate: float = 0.02
    rate_growth: float = 3.0
    # The penalty that no saving outweighs.
    prohibitive: float = 1e3
    # Once the plan is whole, the shares of the multipliers that the items still pay, pass by pass.
    fading: tuple[float, ...] = (1.0, 0.5, 0.0)
    # A perturbation replans this many items, at multipliers scaled within `noise` and first within `push`.
    perturbed_items: tuple[int, int] = (2, 25)
    noise: tuple[float, float] = (0.4, 1.8)
    push: tuple[float, float] = (1.0, 2.5)
    # How often, under a shared limit, a few items take what they like instead, and the others must make room.
    ejection_chance: float = 0.5
    # A gain of less than this share of the cost does not keep the heuristics at work.
    real_gain: float = 1e-4
    # The search for the items that must be left out tries this many sets, each with this share of the usual work.
    sets_tried: int = 40
    share_for_a_set: float = 0.1


@dataclass(frozen=True)
class MasterTuning:
    """Column generation."""

    iterations: int = 60
    most_pivots: int = 200_000
    # What a unit of money over a limit costs in the master problem, at first and at most.
    first_penalty: float = 1.0
    last_penalty: float = 1e4
    # A dive fixes one in this many of the items whose plans are mixed, at each step.
    dive_stride: int = 12


@dataclass(frozen=True)
class MilpTuning:
    """When HiGHS gets the whole problem, and how much it may do. Each is for an effort of 1."""

    # The most choices of a tier: to close a gap, to find a first plan, and to say which period has none.
    choices_to_close: int = 250
    choices_to_find: int = 2_000
    choices_to_explain: int = 1_000
    # One run's nodes, and how often it may look up from its work, which also counts the cuts at its root.
    nodes: int = 1_000
    looks: int = 6_000
    # The clock is only a last resort, for a run that never looks up.
    seconds: float = 60.0
    # With more packs in one order than this, HiGHS's tolerances blur whole packs.
    most_packs: float = 1e6


WORK = WorkTuning()
SUBGRADIENT = SubgradientTuning()
SEARCH = SearchTuning()
REPAIR = RepairTuning()
MASTER = MasterTuning()
MILP = MilpTuning()
