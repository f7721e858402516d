"""Parsed columns to each feed's own rows, with the checks that need only the file."""
