"""The most that one file may hold. A utility of 3 million points brings about 3 million rows and 200 MB."""

MB = 1 << 20
FILE_BYTES = 1024 * MB
UNPACKED_BYTES = 1024 * MB
# Past this size, a gzip or zip may unpack to only so many times its own. A real export packs by 5 to 50.
UNPACKED_FREELY = 32 * MB
PACKING_RATIO = 100
XLS_BYTES = 64 * MB
XLS_MEMORY = 400 * MB
XLS_SECONDS = 60
ROWS = 20_000_000
COLUMNS = 1000
SHEET_CELLS = 30_000_000
EMPTY_SHEET_CELLS = 5_000_000
LINE_BYTES = 128 * 1024
CELL_CHARACTERS = 10_000
NAME_CHARACTERS = 200
VALUE_CHARACTERS = 100
JSON_RECORD_CHARACTERS = MB
JSON_LIST_CELLS = 5_000_000
JSON_DEPTH = 32
PRICE_DAYS = 3660
PRICES = 1_000_000
LINES_ABOVE_HEADER = 100
CLOSING_NOTES = 100
FAULTS = 100_000
"""Past this many, a file that loads whole or not at all is read no further."""

# Not limits on a file: how much of it is parsed at once, which is quickest if it stays in the processor's cache.
BATCH_ROWS = 1000
FIRST_RELEASE_BATCH_ROWS = 20_000
"""It added up the rows of a meter exchange only within a batch, and its imports must be read again as they were."""
BATCH_CELLS = 400_000
