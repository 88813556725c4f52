"""Plans items that share suppliers' terms or a budget. docs/solver.md explains the method."""

from dls.solver.joint.audit import price_item
from dls.solver.joint.solve import plan_jointly

__all__ = ["plan_jointly", "price_item"]
