"""Turns cells into problems, once for the formulas, the button and the command line. docs/input.md lists the forms."""
