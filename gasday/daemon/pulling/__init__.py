"""Polling the inbox and the sources, and importing what is new."""
