"""What is planned, and the plan: checked numbers, with no cells and no sheets."""
