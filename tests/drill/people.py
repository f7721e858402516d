"""Wild values and mistakes, and what people do about them. Each story has its own days of the month."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from gasday.tariff.calendar import DAY, Month
from tests.drill.utility import METERS, SMALL_POINTS, cycle_rows, eastern, file_of, read_rows

WILD_DT = 15_000
"""Every wild value is more than this, and no account's ordinary day comes near it."""
_WILD_THERMS = 250_000
_WHY = "--reason 'It was looked into'"


@dataclass
class Doubt:
    """A wild value that bears on an account's day, or on one `point` of it. If `is_true`, it was right after all."""

    day: date
    account: str
    point: str | None = None
    is_true: bool = False
    answered_at: datetime | None = None


@dataclass
class DoubtedBill:
    month: Month
    answered_at: datetime | None = None


def _next_morning(day):
    return eastern(day + DAY, 10)


def _confirm(site, kind):
    return site.attempt(f"confirm --kind {kind} {_WHY}")[0] == 0


def _undo(site, feed, data):
    found = site.import_of(feed, data)
    return found is not None and site(f"undo {found} {_WHY}") is not None


def wild_read(run, day):
    """The source corrects it the next morning."""
    meter = run.dice.choice([name for name in METERS if "-L" in name])
    run.utility.first_reads[day] = {meter: _WILD_THERMS}
    run.doubts.append(Doubt(day, meter[:-1], meter, answered_at=_next_morning(day)))


def mass_zeros(run, day):
    run.utility.first_reads[day] = dict.fromkeys(METERS, 0)
    run.doubts += [Doubt(day, account, answered_at=_next_morning(day)) for account in ("Alder-L", "Birch-L")]


def true_high_read(run, day):
    run.utility.true_reads[day] = {"Birch-L2": _WILD_THERMS}
    run.doubts.append(doubt := Doubt(day, "Birch-L", "Birch-L2", is_true=True))
    run.at(_next_morning(day), "confirm: a high read", lambda: _confirm(run.site, "high_read"), answers=doubt)


def wild_nomination(run, day):
    """The source goes on repeating it after it is withdrawn."""
    run.utility.stray_nominations[day] = [f"Alder-S,{day},dti,K9,90000"]
    run.doubts.append(doubt := Doubt(day, "Alder-S"))

    def withdraw():
        return run.site.attempt(f"withdraw nominations gas_day={day} contract=K9 {_WHY}")[0] == 0

    run.at(_next_morning(day), "withdraw: a wild nomination", withdraw, answers=doubt)


def impossible_rate(run, day):
    data = file_of("rates", [f"factor_of_adjustment,{day},1012.5"])
    run.inbox.setdefault(day, {})["rates"] = data
    run.doubts.append(doubt := Doubt(day, "Birch-S"))
    run.at(_next_morning(day), "undo: an impossible rate", lambda: _undo(run.site, "rates", data), answers=doubt)


def wild_cycle_read(run, day):
    """It is corrected only after the month-end job has first come for its month."""
    month, point = Month.of(day).plus(-1), run.dice.choice(SMALL_POINTS)
    run.utility.first_cycle_reads[month] = {point: _WILD_THERMS}
    run.doubted_bills.append(doubt := DoubtedBill(month))
    right = file_of("cycle_reads", cycle_rows(month, {point: run.utility.cycle_therms(month)[point]}))
    run.at(eastern(day, 12), "import: a corrected cycle read", lambda: run.site.load("cycle_reads", right), doubt)


def wrong_file(run, day):
    """Believable reads for a day of the month before, which are undone only after that month has closed."""
    data = file_of("meter_reads", read_rows(day - timedelta(12), dict.fromkeys(METERS[:8], 1234)))
    run.at(eastern(day, 12), "import: a wrong file", lambda: run.site.load("meter_reads", data))
    run.at(eastern(day + timedelta(9), 12), "undo: a wrong file", lambda: _undo(run.site, "meter_reads", data))


def wrong_cost(run, day):
    """The month before closes on it, and is rerated."""
    month = Month.of(day).plus(-1)

    def cost(*values):
        firsts = (month.first, month.plus(1).first)
        rows = [f"dpo_asset_cost,{first},{value}" for first, value in zip(firsts, values, strict=False)]
        run.site.load("rates", file_of("rates", rows))

    def rerate():
        cost("1875.50")
        run.site(f"rerate {month} {_WHY}")

    run.at(eastern(day, 12), "import: a wrong cost", lambda: cost("2875.50", "1875.50"))
    run.at(eastern(day + timedelta(11), 12), "rerate: a closed month", rerate)


def very_late_correction(run, day):
    """A day of over six months ago changes, which waits for approval."""
    long_ago = day - timedelta(200)
    if long_ago in run.plan.days:
        run.at(eastern(day, 12), "import: a very late correction", correction(run, long_ago))
        run.at(_next_morning(day), "confirm: a very late change", lambda: _confirm(run.site, "late_change"))


def correction(run, day):
    """Make one of the day's published reads wrong, and give the act of importing the right one."""
    run.utility.unpublished_reads[day] = right = {"Alder-L1": 777}
    return lambda: run.site.load("meter_reads", file_of("meter_reads", read_rows(day, right)))


def rejected_report(run, day):
    """DTI rejects the report until its own fault is mended, and is then sent it again."""
    run.plan.reject(day, "pipeline")
    run.at(eastern(day, 16, 35), "resend: a rejected report", lambda: resend(run, day))


def mislaid_report(run, day):
    run.at(eastern(day, 12), "resend: a mislaid report", lambda: resend(run, day - timedelta(20)))


def resend(run, day):
    return run.site.attempt(f"resend {day} --destination pipeline")[0] == 0


BY_DAY_OF_THE_MONTH = {
    3: wild_read,
    4: wrong_cost,
    5: true_high_read,
    6: wrong_file,
    7: wild_nomination,
    8: rejected_report,
    9: impossible_rate,
    11: wild_cycle_read,
    12: mass_zeros,
    13: mislaid_report,
    25: very_late_correction,
}
LONGEST_STORY = timedelta(11)
