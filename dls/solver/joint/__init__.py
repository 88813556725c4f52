"""Plans items that share suppliers' terms or a limit, by Lagrangian relaxation inside branch and bound.

The formulation
---------------
Item i has a plan x_i from its set X_i: all rows of orders that keep its own rules. The plan costs c_i(x_i) in order
costs and holding, and puts goods worth g_ik(x_i) on purchase order k, which is one supplier in one period. A purchase
order is not placed, or lies in one band b of value, with a threshold T_kb, a freight F_kb and a share P_kb of its goods
that is paid. Let y_kb be 1 for that band, and z_ikb be 1 if item i has a line in it.

    minimise    sum_i c_i(x_i) + sum_kb (F_kb y_kb + P_kb sum_i g_ik z_ikb)
    subject to  z_ikb <= y_kb                      a line needs its purchase order       setup shares
                sum_b y_kb <= 1                    at most one band                      band multipliers
                sum_i g_ik z_ikb >= T_kb y_kb      the band's threshold is reached       threshold multipliers
                sum_i u_ilt(x_i, z_i) <= C_lt      shared limit l holds in period t      limit multipliers

Only these four kinds of constraint link the items. Moving them into the objective, at the multipliers named beside
them, leaves one lot-sizing problem for each item, which the kernel solves exactly. The sum is a lower bound for any
multipliers. docs/solver.md says what a proof rests on.

The modules
-----------
planner           splits the items into groups, and puts their plans together
model             the formulation as arrays, which item_model and building fill
pricing           the subproblem of one item, in compiled code
lagrangian        the bound, and the subgradient method that tunes its multipliers
restricted        a quick stand-in for the subproblem, on which most of that tuning runs
master            column generation, once every purchase order's band is fixed
branch_and_bound  the search: on bands first, and then on the items' deliveries
heuristics        plans that keep every rule; levelling gives them a start under a tight limit
milp, highs       a small group as one mixed-integer programme
overrun           the plan that goes over the limits by least
leaving_out       which items to leave out where a group has no plan; refusals says why
audit             prices and checks each plan anew, apart from the search
tuning            every number that was chosen by trial
"""

from dls.solver.joint.alone import plan_alone
from dls.solver.joint.audit import PricedItem, price_item
from dls.solver.joint.planner import Group, JointPlan, plan_jointly
from dls.solver.joint.work import Work

__all__ = ["Group", "JointPlan", "PricedItem", "Work", "plan_alone", "plan_jointly", "price_item"]
