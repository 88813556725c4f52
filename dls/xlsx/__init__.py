"""Workbook files: reading their cells, writing new ones, and grafting a report into a user's own.

openpyxl cannot serve here: saving with it drops stored results and much else, and reading needs two passes to
tell a blank from a formula without a result.
"""
