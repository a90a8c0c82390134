"""Simulated plants, and the paper's simulation study."""
