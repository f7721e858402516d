"""Nominations far beyond anything that their account's points could use."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from functools import cache, partial

from gasday.feeds.declaration import Record
from gasday.settings.doubt import Doubt as Limits
from gasday.settlement import kinds
from gasday.settlement.doubt.hearing import Doubted, Hearing, design_day_dt, withdrawal
from gasday.settlement.intake.nominations import flow_of
from gasday.store import feed_rows, points
from gasday.store.questions import Question
from gasday.store.tables.feeds import IS_LEFT_OUT
from gasday.tariff.numbers import plain, rounded
from gasday.tariff.points import quantity, row_on
from gasday.tariff.units import BTU_PER_DT
from gasday.tariff.words import CYCLES


def doubted_nominations(hearing: Hearing) -> Iterator[Doubted]:
    """Judge the row that would count under each contract, and if that is doubted the one that would count next."""
    contracts: dict[tuple[object, ...], list[Record]] = {}
    omissions = []
    for row in feed_rows.stored(hearing.stated, "nominations", hearing.first, hearing.last):
        if row["account"] in hearing.inputs.accounts:
            contracts.setdefault((*flow_of(row), row["contract"]), []).append(row)
        if row[IS_LEFT_OUT]:
            omissions.append(row)
    judge = _Judge(hearing)
    for rows in contracts.values():
        doubted: list[tuple[Record, Question]] = []
        while (counting := _counting(rows)) and (question := judge.question_about(counting)):
            doubted.append((counting, question))
            rows.remove(counting)
        if doubted:
            # A complete file's wild row must not remove the rows that it was meant to replace.
            imports = {row["import_id"] for row, _ in doubted}
            first, question = doubted[0]
            removals = [row for row in omissions if row["import_id"] in imports and flow_of(row) == flow_of(first)]
            passed = [*(row for row, _ in doubted), *removals]
            stands = "its earlier nomination stands" if counting or removals else "it counts as missing"
            question = question._replace(message=f"{question.message}; until it is confirmed, {stands}")
            yield Doubted(question, [feed_rows.address_of("nominations", row) for row in passed])


def _counting(rows: list[Record]) -> Record | None:
    """Give the row that counts among one contract's, whose rows of each cycle are in the order of their imports."""
    current = [row for row in {row["cycle"]: row for row in rows}.values() if not row[IS_LEFT_OUT]]
    return max(current, key=lambda row: CYCLES.index(row["cycle"]), default=None)


class _Judge:
    def __init__(self, hearing: Hearing) -> None:
        self._hearing, view = hearing, hearing.inputs.view
        self._btu_per_unit = cache(hearing.inputs.btu_per_unit)
        self._stated_design_days = cache(partial(points.design_days, view))
        self._timelines = cache(lambda account: points.timelines_in(view, [account]))

    def question_about(self, row: Record) -> Question | None:
        """Give the question about a row, unless it is believable or has been confirmed."""
        day, account, limits = row["gas_day"], row["account"], self._hearing.limits_of(row["import_id"])
        per_unit = self._btu_per_unit(day).get(row["unit"])
        if limits is None or per_unit is None:
            return None
        dt, times = Fraction(row["quantity"]) * per_unit / BTU_PER_DT, Fraction(limits.high_nomination_times)
        # The cohorts' sums hold the stated design days, which nearly always settle it without reading the points.
        if dt <= limits.high_nomination_dt or dt <= times * Fraction(
            quantity(self._stated_design_days(day).get(account, 0))
        ):
            return None
        if dt <= times * (design_days := self._design_days(account, day, limits)):
            return None
        fields = {name: row[name] for name in ("account", "gas_day", "pipeline", "contract", "cycle")}
        question = Question(
            kinds.HIGH_NOMINATION,
            "\t".join([*map(str, fields.values()), plain(row["quantity"]), row["unit"]]),
            f"{account} nominated {plain(row['quantity'])} {row['unit']} on {row['pipeline']} for {day}, over "
            f"{plain(times)} times the {plain(rounded(design_days, 3))} Dt of its points' design days",
            day,
            account,
            withdrawal=withdrawal("nominations", **fields),
        )
        return None if self._hearing.is_confirmed(question, row["import_id"]) else question

    def _design_days(self, account: str, day: date, limits: Limits) -> Fraction:
        rows = (row_on(timeline, day.toordinal()) for timeline in self._timelines(account).values())
        return sum((design_day_dt(row, limits) for row in rows if row and row.account == account), Fraction())
