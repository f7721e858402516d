import importlib
import json
from functools import reduce
from pathlib import Path

from tests.tariff.public_names import parameters

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text())


def test_every_released_name_is_still_there_and_takes_the_same_arguments():
    for path, released in RELEASED.items():
        module, *names = path.split(".")
        value = reduce(getattr, names, importlib.import_module(f"gasday.tariff.{module}"))
        if released is not None:
            now = parameters(value)
            assert now[: len(released)] == released, path
            assert all(has_default for _, _, has_default in now[len(released) :]), path
