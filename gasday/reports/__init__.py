"""Figures to CSV, JSON, xlsx and HTML, and their explanations. Nothing here changes the ledger."""
