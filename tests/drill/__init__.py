"""The fault drill: `python -m tests.drill --days 365 --kills 200`."""
