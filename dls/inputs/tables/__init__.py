"""What each table may hold, the mapping that says what it does hold, and applying that mapping to its cells."""
