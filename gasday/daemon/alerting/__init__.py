"""Finding the causes for alarm on each tick."""
