"""Parsed readings on disk, so that a file is parsed once and a filter loads alone."""
