"""The tables. Triggers keep them append-only, but for `passed_over` and those of `work`, `outbox` and `watch`.

Defining a table takes milliseconds, so each command imports only the modules whose classes it uses.
"""
