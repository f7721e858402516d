"""The kinds of field that are treated alike. `cells.py` has the parser of each kind."""

NUMBER_KINDS = {"number", "amount", "positive", "multiplier", "scaled", "price", "weather"}
DAY_KINDS = {"day", "any_day"}
TIME_KINDS = {"interval_start", "interval_end", "moment", "hour_ending"}
