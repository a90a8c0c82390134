"""What every column and tag of an archive is, decided once for the whole archive."""
