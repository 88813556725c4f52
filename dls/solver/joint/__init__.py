"""Plans items that share suppliers' terms or a budget. docs/joint-solver.md explains the method."""

from dls.solver.joint.audit import Priced, price_item, price_jointly
from dls.solver.joint.solve import Group, JointPlan, plan_alone, plan_jointly

__all__ = ["Group", "JointPlan", "Priced", "plan_alone", "plan_jointly", "price_item", "price_jointly"]
