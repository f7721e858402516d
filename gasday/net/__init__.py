"""Calls to other systems. Each has a total deadline, and fails with a message that holds no secret."""
