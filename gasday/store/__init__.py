"""The ledger. The only package that holds SQL."""
