"""The declaration of the accounts feed."""

from gasday.feeds.common_fields import ACCOUNT
from gasday.feeds.declaration import Feed, Field, optional

ACCOUNTS = Feed(
    "accounts",
    (
        ACCOUNT,
        Field("esco", "name", "ESCO name, marketer, supplier"),
        Field("service", "service", "service type, balancing service"),
        optional("dti_contract", "name", "contract, DTI contract number, storage contract"),
    ),
    key=("account",),
)
