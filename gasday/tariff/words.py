"""The tariff's fixed vocabulary."""

from typing import NamedTuple

CSC_ENHANCED, CSC_SMALL, DAILY, DAILY_SC10 = SERVICES = ("csc_enhanced", "csc_small", "daily", "daily_sc10")
CSC_SERVICES = (CSC_ENHANCED, CSC_SMALL)
EMPIRE, DTI, DTI_CSC = PIPELINES = ("empire", "dti", "dti_csc")
CYCLES = ("timely", "evening", "id1", "id2", "id3", "final")
DAWN, NIAGARA, SOUTH_POINT = ("dawn", "niagara", "south_point")
ACTUAL, ESTIMATED, HELD = ("actual", "estimated", "held")


class Account(NamedTuple):
    """A balance control account."""

    account: str
    esco: str
    service: str
    dti_contract: str | None
