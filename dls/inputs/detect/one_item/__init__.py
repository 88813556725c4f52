"""The sheet of one item, whose ranges are found by their names or by their labels."""
