"""The whole of `verify`: the database, the figures, the reports and the packages."""

from collections.abc import Callable, Iterator

from gasday.operations.verify import figures
from gasday.operations.verify.outputs import PackageCheck, report_faults
from gasday.settlement.inputs import Inputs
from gasday.store import days, integrity, months
from gasday.store.blobs import DamagedError
from gasday.store.journal import View
from gasday.store.transaction import Transaction


def faults(tx: Transaction, progress: Callable[[int], None]) -> Iterator[str]:
    """Give every fault that is found. `progress` is told how many days are done."""
    inputs, packages = Inputs(View(tx)), PackageCheck(tx)
    yield from _guarded("the database", integrity.faults(tx))
    yield from _guarded("the imports", figures.import_faults(tx))
    yield from _guarded("the service points", figures.cohort_faults(inputs.view))
    for count, state in enumerate(days.states(tx)):
        progress(count)
        yield from _guarded(state.gas_day, figures.day_faults(inputs, state))
        yield from _guarded(state.gas_day, report_faults(inputs, state.gas_day))
    for month in months.closes(tx):
        yield from _guarded(month, figures.month_faults(tx, month))
        yield from _guarded(month, packages.faults(month))


def _guarded(what: object, check: Iterator[str]) -> Iterator[str]:
    """Run a check. Damage can make stored values unreadable: that is a fault too, and the other checks go on."""
    try:
        yield from check
    except (ArithmeticError, LookupError, TypeError, ValueError, AttributeError, DamagedError) as error:
        yield f"{what}: what is stored cannot be read ({type(error).__name__}: {error})"
