"""The record of a withdrawal. It is kept as the bytes of an import, so that it can be listed and undone."""

import json
from datetime import date
from typing import NamedTuple, Self

from gasday.settlement.intake.claims import Claim
from gasday.store import blobs, journal
from gasday.store.row_sets import Scope
from gasday.store.transaction import Transaction


class Withdrawal(NamedTuple):
    """The claims that were withdrawn, where they lie, and the first import that had stored any of them."""

    claims: frozenset[Claim]
    scope: Scope
    since: int

    def encode(self) -> bytes:
        stored = {
            "claims": sorted(self.claims),
            "points": None if self.scope.points is None else sorted(self.scope.points),
            "first_day": str(self.scope.first),
            "last_day": str(self.scope.last),
            "since": self.since,
        }
        return json.dumps(stored, indent=1).encode()

    @classmethod
    def load(cls, tx: Transaction, entry_id: int) -> Self:
        stored = json.loads(blobs.fetch_whole(tx, journal.one_import(tx, entry_id).chunks))
        points = None if stored["points"] is None else frozenset(stored["points"])
        scope = Scope(points, date.fromisoformat(stored["first_day"]), date.fromisoformat(stored["last_day"]))
        return cls(frozenset(Claim(*each) for each in stored["claims"]), scope, stored["since"])
