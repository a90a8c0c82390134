"""Results -> something to look at: the terminal, the HTML page and plots."""
