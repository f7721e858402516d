"""Bytes to checked rows."""
