"""One filter's rows from every file -> one series, on one clock and in one unit."""
