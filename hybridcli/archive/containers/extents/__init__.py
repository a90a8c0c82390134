"""How far the values of each sheet of a workbook reach, found without loading it.

Calamine holds a sheet as one rectangle from its first value to its last, and ends the process if
that does not fit in memory. What a workbook says of its own size may be missing, or may count
cells that are only formatted, so the cells themselves are scanned.
"""
