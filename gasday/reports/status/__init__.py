"""Whether today is safe."""
