"""One cell of text to one value. A `ValueError` carries the cause, for the message."""
