"""What the text of one cell means: a number, a date, a tier's quantities or a unit."""
