"""Recomputing what is stored from the stored inputs, and checking that the ledger is whole."""
