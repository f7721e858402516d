"""Makes the archive of a released site. Run it with that release installed: `python make.py CASE_FOLDER OUT.tar.xz`.

The site has three months of the month-end case, two of them closed, and the things that a later release could
disturb: estimates, high reads, registers, repeated rows, an undo, prior-period lines and values that are merely odd.
"""

import shlex
import shutil
import subprocess
import sys
import tarfile
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

READS = "service_point,gas_day,quantity,unit"
PRINTED = {
    "days.csv": "days --from 2026-01-20 --to 2026-03-03",
    "usage.csv": "usage --from 2026-01-20 --to 2026-03-03",
    "rates.csv": "rates 2026-03",
    "export.csv": "export 2026-03",
}


def gasday(line):
    command = [sys.executable, "-m", "gasday", *shlex.split(line)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def load(feed, name, rows):
    Path(name).write_text(rows.replace("|", "\n") + "\n")
    gasday(f"import {feed} {name}")


def load_case(case):
    for feed in ("accounts", "service_points", "rates", "weather", "prices", "penalties", "nominations", "cycle_reads"):
        shutil.copy(case / f"{feed}.csv", f"{feed}.csv")
        gasday(f"import {feed} {feed}.csv")
    missing = ("000002,2026-01-30", "000003,2026-02-10", "000003,2026-02-11", "000001,2026-03-02", "000005,2026-03-0")
    reads = [row for row in (case / "meter_reads.csv").read_text().splitlines() if not row.startswith(missing)]
    load("meter_reads", "meter_reads.csv", "|".join(reads))


def play(case):
    gasday("init . --first-day 2026-01-20")
    load_case(case)
    gasday("run --through 2026-01-31")
    gasday("close 2026-01")
    load("meter_reads", "late.csv", f"{READS}|000001,2026-01-30,120,Dt")
    load("meter_reads", "wrong.csv", f"{READS}|000002,2026-01-25,1,Dt")
    gasday("undo 11 --reason 'It was a test file'")
    load("meter_reads", "confirmed.csv", f"{READS}|000003,2026-02-03,900,Dt")
    gasday("run --through 2026-02-05")
    gasday("confirm --kind high_read --reason 'A second boiler'")
    load("meter_reads", "unconfirmed.csv", f"{READS}|000003,2026-02-20,7000,Dt")
    load("nominations", "large.csv", "account,gas_day,pipeline,contract,quantity|ALDER-S,2026-02-12,dti,D9,90000")
    load(
        "cycle_reads",
        "kiln.csv",
        "service_point,first_day,last_day,quantity,unit|000015,2026-01-29,2026-03-01,90000,therm",
    )
    indexes = "|".join(f"000005,2026-{day},{index},Dt" for day, index in [("02-28", 0), ("03-01", 140), ("03-02", 290)])
    load("meter_reads", "indexes.csv", f"service_point,gas_day,register,unit|{indexes}")
    load("meter_reads", "first.csv", f"{READS}|000008,2026-03-01,111,Dt|000008,2026-03-02,112,Dt")
    Path("inbox/meter_reads/again.csv").write_text(f"{READS}\n000008,2026-03-01,111,Dt\n")
    gasday("run --through 2026-03-03")
    gasday("close 2026-02")
    load("meter_reads", "later.csv", f"{READS}|000001,2026-02-15,130,Dt")
    gasday("run --through 2026-03-03")
    for month in ("2026-01", "2026-02"):
        gasday(f"export {month} --out packages/{month}")
    Path("printed").mkdir()
    for name, line in PRINTED.items():
        Path("printed", name).write_bytes(gasday(f"{line} --format csv"))


if __name__ == "__main__":
    case, out = (Path(given).resolve() for given in sys.argv[1:])
    with TemporaryDirectory() as folder, chdir(folder), tarfile.open(out, "w:xz") as archive:
        play(case)
        for name in ("gasday.toml", "gasday.db", "outbox", "packages", "printed"):
            archive.add(name)
