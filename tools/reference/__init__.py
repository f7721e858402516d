"""Renews the generated parts of docs/reference. `make docs` runs it."""
