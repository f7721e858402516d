import pytest
from apprise import Apprise

from gasday.net.alert_clients import accept_plain_authorities, mail_port_hint
from tests.servers.http import HttpServer


def test_an_alert_goes_to_a_server_under_a_plain_ca_only_if_that_is_trusted(plain_authority, monkeypatch):
    accept_plain_authorities()
    with HttpServer(tls=plain_authority.server_tls) as server:
        channel = Apprise(server.url.replace("https", "jsons"))
        assert not channel.notify("untrusted")
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(plain_authority.ca_file))
        assert channel.notify("trusted")
    assert len(server.requests) == 1


@pytest.mark.parametrize(("start", "port"), [("mailto://", 25), ("mailtos://", 587)])
def test_the_hint_names_the_port_that_apprise_uses(start, port):
    assert f"on port {port};" in mail_port_hint(Apprise(f"{start}relay.example?from=a@b.example&to=c@d.example"))
    assert mail_port_hint(Apprise("json://pager.example")) == ""
