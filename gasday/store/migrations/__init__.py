"""Alembic's scripts. A file in `versions/` is named after its four-digit revision."""
