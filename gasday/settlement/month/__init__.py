"""Rolling a month up, and what stands in the way of closing it."""
