"""Each ESCO's statement, from which its analyst can recompute every line. It holds nothing of another ESCO's."""
