"""Cycles over months -> each filter's condition, its turbidity and its next backwash."""
