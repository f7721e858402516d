"""A month's package for the billing system."""
