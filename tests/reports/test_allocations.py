HEADER = "account,gas_day,quantity"


def differences(gasday):
    gasday("run --through 2026-01-14")
    return [row["message"] for row in gasday.rows("exceptions --kind allocation_differs")]


def test_only_a_difference_from_what_was_sent_is_an_exception(worked):
    worked("run --through 2026-01-14")
    worked.load("allocations", f"{HEADER}|ALDER-L,2026-01-14,0|ALDER-S,2026-01-14,6|BIRCH-L,2026-01-14,198")

    assert differences(worked) == ["DTI allocated 198 Dt to BIRCH-L, and we reported 189 Dt in revision 1"]
    assert worked.rows("report 2026-01-14")[0]["revision"] == "1"


def test_it_clears_when_the_two_agree_and_returns_with_a_revision(worked):
    worked.load("allocations", f"{HEADER}|BIRCH-L,2026-01-14,198")
    assert len(differences(worked)) == 1

    worked.load("allocations", f"{HEADER}|BIRCH-L,2026-01-14,189")
    assert differences(worked) == []

    worked.load("meter_reads", "service_point,gas_day,quantity,unit|00201,2026-01-14,320,Dt")
    assert differences(worked) == ["DTI allocated 189 Dt to BIRCH-L, and we reported 200 Dt in revision 2"]
