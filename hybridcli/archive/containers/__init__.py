"""Bytes -> sheets of cells: text in any encoding, workbooks, Parquet and compressed files."""
