"""Cells -> numbers and times, in bulk."""
