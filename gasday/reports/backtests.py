"""The rows that `backtest` prints: the error of each model, and of plainer methods, on the site's own reads."""

from datetime import date
from typing import NamedTuple

from gasday.errors import GasdayError
from gasday.reports.tables import Row
from gasday.settlement.estimation import backtest as estimates
from gasday.settlement.estimation.backtest import Score
from gasday.settlement.fitting import backtest as fits
from gasday.settlement.forecasting import backtest as forecasts
from gasday.settlement.inputs import Inputs

COLUMNS = ("method", "from", "to", "reads", "error_percent", "in_range_percent")


class Backtests(NamedTuple):
    rows: list[Row]
    untested: list[str]  # why each model that has no rows could not be tested


def backtest_rows(inputs: Inputs, first: date | None, last: date | None, most_points: int) -> Backtests:
    """Test each model that the site has the reads for."""
    found = Backtests([], [])

    def report(scores: list[Score], too_little: str) -> None:
        if tested := [score for score in scores if score.actual]:
            found.rows.extend(map(_row, tested))
        else:
            found.untested.append(too_little)

    try:
        since, until = estimates.days_to_test(inputs.tx, first, last)
    except GasdayError as no_reads:
        found.untested.append(str(no_reads))
    else:
        too_few = f"there are too few daily reads from {since} to {until}"
        report(estimates.backtest(inputs, since, until, most_points), f"{too_few} to hide and estimate some")
        report(forecasts.backtest(inputs, since, until, most_points), f"{too_few}, with weather, to test forecasts")
    try:
        report(
            fits.backtest(inputs, first, last, most_points),
            "there are too few cycle reads to fit some and test on others",
        )
    except GasdayError as no_reads:
        found.untested.append(str(no_reads))
    return found


def _row(score: Score) -> Row:
    return {
        "method": score.method,
        "from": score.first,
        "to": score.last,
        "reads": score.reads,
        "error_percent": f"{100 * score.error / score.actual:.1f}",
        "in_range_percent": None if score.in_range is None else f"{100 * score.in_range / score.reads:.0f}",
    }
