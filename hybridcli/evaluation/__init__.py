"""The engineer's key and the verdicts -> a confusion matrix."""
