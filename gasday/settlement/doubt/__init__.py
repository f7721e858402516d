"""Doubt: a value that cannot be right is kept, questioned, and passed over until an operator confirms it.

Each rule only finds the doubted rows. `review.py` is the one mechanism that acts on what they find.
"""
