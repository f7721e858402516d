"""Delimited text, workbooks and JSON, each read as numbered rows of text cells."""
