"""The results folder: its lock, its format and its all-or-nothing updates."""
