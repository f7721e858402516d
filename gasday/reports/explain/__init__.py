"""Explanations of a day or a month, from each formula down to each file and line."""
