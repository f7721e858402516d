"""The declaration of the accounts feed."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from gasday.feeds.common_fields import ACCOUNT, FROM_DAY, TO_DAY
from gasday.feeds.declaration import Feed, Field, Record, optional
from gasday.feeds.rows.records import as_they_are, in_order
from gasday.tariff.accounts import UNDATED

if TYPE_CHECKING:
    from gasday.feeds.table import Table


def _account_records(table: "Table") -> Iterator[Record]:
    """Give the rows whose days are in order."""
    for row in as_they_are(table):
        if in_order(row["from_day"], row["to_day"], "to_day", row["line"], table.findings):
            yield row


ACCOUNTS = Feed(
    "accounts",
    (
        ACCOUNT,
        Field("esco", "name", "ESCO name, marketer, supplier"),
        Field("service", "service", "service type, balancing service"),
        optional("dti_contract", "name", "contract, DTI contract number, storage contract"),
        FROM_DAY._replace(optional=True, default=UNDATED),
        TO_DAY,
    ),
    key=("account", "from_day"),
    to_records=_account_records,
)
