"""Measures DLS against its peers and against itself, in one run. docs/benchmarks.md has the method."""
