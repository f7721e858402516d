"""One gas day as a pandas script would do it: in floats, with no checks, no history and no delivery.

python yardstick.py SETUP_FOLDER INBOX DAY DATABASE
"""

import sqlite3
import sys
from pathlib import Path

import pandas as pd


def main(setup: Path, inbox: Path, day: str, database: Path) -> None:
    def arrived(feed: str) -> pd.DataFrame:
        return pd.read_csv(inbox / feed / f"{day}.csv", dtype={"service_point": str})

    rate = pd.read_csv(setup / "rates.csv", index_col="name")["value"]
    is_small = pd.read_csv(setup / "accounts.csv", index_col="account")["service"].eq("csc_small")
    points = pd.read_csv(setup / "service_points.csv", dtype={"service_point": str})
    tables = {feed: arrived(feed) for feed in ("meter_reads", "cycle_reads", "nominations")}

    ccf = tables["meter_reads"].groupby("service_point")["quantity"].sum()
    modelled = points["base_therms"] + points["heat_therms"] * arrived("weather")["hdd"].iloc[0]
    points["dt"] = (modelled * rate["factor_of_adjustment"] / 10).where(
        points["account"].map(is_small), points["service_point"].map(ccf) * rate["heat_content"] / 10_000
    )
    used = points.groupby("account")["dt"].sum()
    delivered = tables["nominations"].groupby(["account", "pipeline"])["quantity"].last().unstack()
    bought = (delivered["empire"] - used).clip(lower=0)
    reported = (used - delivered["empire"] - delivered["dti"].where(is_small, 0) + bought).round()
    tables["days"] = pd.DataFrame({"negative_csc_dt": bought, "reported_csc_dt": reported}).reset_index()

    with sqlite3.connect(database) as connection:
        for name, table in tables.items():
            table.to_sql(name, connection, if_exists="append", index=False)
    tables["days"].to_csv(sys.stdout, index=False)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3], Path(sys.argv[4]))
