"""Cells that know where they stand, from a workbook, a CSV file or a DataFrame."""
