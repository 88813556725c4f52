"""The exact solver: normalise, recurse, read back. docs/solver.md explains the method."""
