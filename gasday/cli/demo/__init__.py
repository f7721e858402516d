"""The demo: made-up data, played through the real code."""
