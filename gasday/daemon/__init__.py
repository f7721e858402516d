"""When the work is done: the tick, pulling, delivery, alerting and health."""
