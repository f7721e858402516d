"""The fault drill, which docs/drill.md describes."""
