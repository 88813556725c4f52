"""A workbook as plain data, whether a file or live Excel holds it: cells to read, and sheets to write."""
