"""Files in any dialect -> one tidy table of readings per filter."""
