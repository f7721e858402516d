"""The report's and the package's columns, which other systems read."""

from gasday.reports import listings
from tests.reports.analyst import Statement
from tests.settlement.plain import Plain

HEADERS = {
    "outbox/dti/csc-2026-01-30-r1.csv": "gas_day,revision,esco,account,dti_contract,reported_csc_dt,change_dt,basis",
    "package/lines.csv": "month,flow_month,esco,account,item,quantity,unit,rate,amount",
    "package/daily.csv": "month,flow_month,entry,gas_day,esco,account,service,usage_dt,adjusted_usage_dt,empire_dt,"
    "dti_dt,csc_meter_dt,raw_csc_dt,negative_csc_dt,reported_csc_dt,cashout_option,cashout_amount,imbalance_dt,"
    "outside_band_dt,sc3_early_dt,sc3_late_dt,basis",
    "package/reconciliation.csv": "month,flow_month,entry,esco,account,service_point,read_first_day,read_last_day,"
    "read_dt,quality,import,line,first_day,last_day,etu_dt,adjustment_dt,amount",
}
SHEETS = {
    "Statement": "Account,Item,Flow month,Quantity,Unit,Rate ($ per therm),Amount",
    "Daily detail": "Gas day,Account,Entry,Usage (Dt),Adjusted usage (Dt),Empire (Dt),DTI (Dt),CSC meter (Dt),"
    "Negative CSC (Dt),Reported to DTI (Dt),Cashout,Option,Imbalance (Dt),Outside band (Dt),Basis",
    "Rates": "Charge,Leaf,Set by,$ per therm",
}


def test_they_stay_as_they_are_when_a_listing_gains_a_column(tmp_path, monkeypatch):
    monkeypatch.setattr(listings, "DAYS", (*listings.DAYS, "sc3_late_dt"))
    site = Plain(tmp_path, cycle_reads="S1,2026-01-30,2026-01-31,5,Dt")
    site.run()
    site("close 2026-01")
    site("export 2026-01 --out", tmp_path / "package")

    for name, header in HEADERS.items():
        first, *rows = (tmp_path / name).read_text().splitlines()
        assert first == header
        assert {row.count(",") for row in rows} == {header.count(",")}
    sheets = Statement(tmp_path / "package/statement-alder.xlsx").sheets
    assert list(sheets)[:3] == list(SHEETS)
    for name, headings in SHEETS.items():
        assert ",".join(sheets[name][3]).startswith(headings)
