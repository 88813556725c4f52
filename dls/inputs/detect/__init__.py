"""Finds the tables among the cells, and the role of each column."""
