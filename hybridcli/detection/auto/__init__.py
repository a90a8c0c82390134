"""The default detector: one fit's columns -> the events that an operator would name."""
