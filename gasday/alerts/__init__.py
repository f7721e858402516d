"""Telling people: which alerts stand, and the channels that carry them."""
