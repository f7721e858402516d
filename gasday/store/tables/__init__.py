"""The tables. Only those in `work.py` and `outbox.py` are ever updated; triggers keep all the others append-only.

Defining a table takes milliseconds, so each command imports only the modules whose classes it uses.
"""
