"""Many items at once: three tables in, and a plan for each item out."""
