"""Taking a file's rows into the ledger."""
