"""A sheet of cells -> which readings it holds, and whose they are."""
