"""Repair: making the inputs what they would be on a site that never saw a mistake.

An undo and a withdrawal both come down to `replay.py`.
"""
