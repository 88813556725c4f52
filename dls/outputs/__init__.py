"""A result as sheets, text, JSON, CSV and DataFrames."""
