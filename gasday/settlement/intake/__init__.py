"""Taking a file into the ledger, and withdrawing one."""
