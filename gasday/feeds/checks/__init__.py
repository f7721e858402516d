"""The checks that nothing which a file says is overruled in silence."""
