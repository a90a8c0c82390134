"""Readings -> cycles and their figures."""
