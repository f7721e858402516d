"""What is owed now: the tick, delivery, alerts and health."""
