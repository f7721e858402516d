"""The fields that several feeds have in common."""

from gasday.feeds.declaration import Field, optional

ACCOUNT = Field(
    "account", "name", "account id, account number, account no, acct, pool, pool id, balance control account"
)
SERVICE_POINT = Field("service_point", "name", "service point id, point, point id, meter, meter id, POD, POD id")
GAS_DAY = Field("gas_day", "day", "gas date, flow date, flow day, date, day")
FROM_DAY = Field("from_day", "any_day", "from, from date, start, start date, effective date, effective from, effective")
TO_DAY = optional("to_day", "any_day", "to, to date, end, end date, effective to, through, until")
