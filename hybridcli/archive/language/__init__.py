"""What names say: the filter, the quantity and the unit."""
