"""A utility's feeds, all made up. Scale 1 is 25 ESCOs, 2,000 hourly meters and 300,000 monthly ones."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from random import Random

from gasday.tariff.calendar import HOUR, days, hours_in, start_of

FIRST_DAY = date(2025, 1, 1)
# After the benchmark's last day, because the yardstick knows only the points as first loaded.
_SWITCHING_ON = FIRST_DAY + timedelta(400)
_ESCOS, _CYCLE_DAYS = 25, 30
_RATES = (
    "factor_of_adjustment=1.012 heat_content=1030 transcanada_variable_fuel=0.04 empire_variable_fuel=0.02 "
    "dti_variable_fuel=0.07 dti_overinjection=5 mendon_transport=0.03 caledonia_transport=0.02 "
    "dpo_asset_cost=1500000 csc_admin_charge=0.0004"
)


def write(path: Path, header: str, lines: Iterable[str]) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w") as file:
        file.write(f"{header}\n")
        file.writelines(f"{line}\n" for line in lines)
    return path


@dataclass(frozen=True)
class Utility:
    scale: float

    @property
    def hourly(self) -> range:
        return range(round(2000 * self.scale))

    @property
    def monthly(self) -> range:
        return range(len(self.hourly), round(302_000 * self.scale))

    def write_setup(self, folder: Path) -> None:
        accounts = (
            f"P{esco:02}{size},Marketer {esco},{service},C{esco:02}{size}"
            for esco in range(_ESCOS)
            for size, service in (("L", "csc_enhanced"), ("S", "csc_small"))
        )
        write(folder / "accounts.csv", "account,esco,service,dti_contract", accounts)
        write(
            folder / "rates.csv", "name,value,from_day", (f"{r.replace('=', ',')},2020-01-01" for r in _RATES.split())
        )
        self.write_points(folder / "service_points.csv")
        _write_market(folder, "{}.csv", list(days(FIRST_DAY - timedelta(70), FIRST_DAY - timedelta(1))))

    def write_points(self, path: Path, night: int = 0, shuffled: bool = False) -> Path:
        """Write the customer extract. Each night, one monthly point in 3,000 gains a row that switches its ESCO."""

        def rows() -> Iterator[str]:
            draw = Random(0).randrange
            yield from (f"{point:08},P{point % _ESCOS:02}L,2020-01-01,3,200000,150,200,20" for point in self.hourly)
            for point in self.monthly:
                rest = f"5,1000,1.1,0.{draw(2000, 9000)},0.{draw(800, 1800):04}"
                yield f"{point:08},P{point % _ESCOS:02}S,2020-01-01,{rest}"
                if point % 3000 < night:
                    yield f"{point:08},P{(point + 1) % _ESCOS:02}S,{_SWITCHING_ON},{rest}"

        header = "service_point,account,from_day,service_class,annual_therms,design_day_dt,base_therms,heat_therms"
        return write(path, header, _shuffled(rows(), night) if shuffled else rows())

    def write_day(self, inbox: Path, day: date) -> None:
        """What arrives after a gas day, as `FEED/DAY.csv`."""
        name, draw = f"{{}}/{day}.csv", Random(day.toordinal()).randrange
        _write_market(inbox, name, [day])
        stamps = [f"{start_of(day) + hour * HOUR:%Y-%m-%dT%H:%MZ}" for hour in range(hours_in(day))]
        hours = (f"{point:08},{at},{draw(25, 55)}.{draw(10)},Ccf" for point in self.hourly for at in stamps)
        write(inbox / name.format("meter_reads"), "service_point,interval_start,quantity,unit", hours)
        span = f"{day - timedelta(_CYCLE_DAYS - 1)},{day}"
        read = (
            f"{point:08},{span},{draw(90, 230)},Ccf"
            for point in self.monthly[day.toordinal() % _CYCLE_DAYS :: _CYCLE_DAYS]
        )
        write(inbox / name.format("cycle_reads"), "service_point,first_day,last_day,quantity,unit", read)
        nominations = (
            f"P{esco:02}{size},{day},{pipeline},{cycle},{round(draw(usual // 2, usual * 3 // 2) * self.scale)}"
            for esco in range(_ESCOS)
            for size in "LS"
            for pipeline, usual in (("empire", 5600), ("dti", 1400))
            for cycle in ("timely", "id2")
        )
        write(inbox / name.format("nominations"), "account,gas_day,pipeline,cycle,quantity", nominations)


def _shuffled(rows: Iterable[str], seed: int) -> list[str]:
    Random(seed).shuffle(listed := list(rows))
    return listed


def _write_market(folder: Path, name: str, span: list[date]) -> None:
    draw = Random(span[0].toordinal()).randrange
    write(folder / name.format("weather"), "gas_day,hdd", (f"{day},{draw(20, 55)}.{draw(10)}" for day in span))
    prices = (
        f"{index},{day},2.{draw(500, 999)},3.{draw(100, 500)}"
        for day in span
        for index in ("dawn", "niagara", "south_point")
    )
    write(folder / name.format("prices"), "index,first_day,low,midpoint", prices)
