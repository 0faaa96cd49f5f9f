import socket
import sys

import pytest

import workbench as wb
from workbench.view.browser import server


@pytest.fixture
def taken():
    with socket.create_server(("127.0.0.1", 0)) as other:
        yield other.getsockname()[1]


def test_a_port_that_is_taken_is_named(command, lever, taken):
    assert f"port {taken}: it is taken" in command("play", lever, "--browser", "--port", taken)


def test_the_usual_port_gives_way_to_a_free_one(monkeypatch, taken):
    monkeypatch.setattr(server, "USUAL_PORT", taken)
    with pytest.warns(wb.WorkbenchWarning, match=f"Port {taken} is taken"):
        assert server.free_port(None) == 0


def test_a_wrong_port_is_refused(command, lever):
    assert "from 0 to 65535" in command("play", lever, "--browser", "--port", 70000)
    assert "add --browser" in command("play", lever, "--port", 0)


def test_without_viser_it_names_the_extra(command, lever, monkeypatch):
    monkeypatch.setitem(sys.modules, "viser", None)
    assert "'.[browser]'" in command("play", lever, "--browser", "--port", 0)


def test_it_prints_nothing_opens_no_tunnel_and_frees_its_port(capfd, monkeypatch):
    monkeypatch.setattr("viser._viser.ViserTunnel", lambda *_: pytest.fail("a tunnel"))
    started = server.start_server(0, "title")
    assert started.request_share_url() is None
    started.stop()
    assert capfd.readouterr().out == ""
    assert server.free_port(started.get_port()) == started.get_port()
