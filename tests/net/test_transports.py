from inspect import signature
from pkgutil import resolve_name

import pytest

from gasday.net import transports
from gasday.settings.destinations import Destination
from gasday.settings.sources import Source
from gasday.settings.transports import TRANSPORTS


@pytest.mark.parametrize("transport", TRANSPORTS, ids=lambda transport: transport.name)
def test_a_transport_names_real_settings_and_functions_that_take_what_they_are_given(transport):
    assert set(transport.required) <= set(transport.settings) <= Source.model_fields.keys() | Destination.model_fields
    assert bool(transport.send) == bool(transport.probe)
    assert not (transport.open_folder and transport.fetch)
    for role in ("send", "probe", "open_folder", "fetch"):
        if function := getattr(transport, role):
            signature(resolve_name(function)).bind(*signature(getattr(transports, role)).parameters)
