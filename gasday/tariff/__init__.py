"""The law, as pure functions. No I/O and no clock."""
