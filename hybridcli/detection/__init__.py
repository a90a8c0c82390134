"""Cycles and fits -> events, incidents and verdicts."""
