"""The commands, and what the server lets a browser ask for."""

import base64
import hashlib
import re
import socket
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient

import firmsim
from firmsim.web import server
from firmsim.web.lecture.lecture_routes import lecture_application
from firmsim.web.request_guard import RequestGuard
from tests.support import command

OWN, PUBLIC = "127.0.0.1:8765", "https://class.invalid/econ/"


@pytest.fixture(scope="module")
def application():
    return lecture_application(firmsim.load("steelco"), "steelco")


@pytest.mark.parametrize("name", ["app", "class"])
def test_a_bad_source_and_a_taken_port_are_refused(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "Did you mean 'steelco'?" in command(name, "stelco", "--no-open").stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = command(name, "--port", port := taken.getsockname()[1], "--no-open")
    assert result.exit_code == 2
    assert f"cannot listen on 127.0.0.1, port {port}" in result.stderr


def test_a_class_that_cannot_start_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "it has no optimum" in command("class", "overbooked").stderr
    assert "it must be an address such as" in command("class", "--public-url", "class.invalid").stderr
    assert list(tmp_path.iterdir()) == []


def test_with_no_port_named_a_taken_one_gives_way(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        monkeypatch.setattr(server, "USUAL_PORT", taken.getsockname()[1])
        with (listener := server.Listener("127.0.0.1", None)).socket:
            assert listener.port != server.USUAL_PORT


def test_the_room_is_given_the_address_of_a_real_network_card(monkeypatch):
    cards = {"lo": "127.0.0.1", "docker0": "192.0.2.1", "eth0": "192.0.2.2", "wlan0": "192.0.2.3"}
    listed = {name: [SimpleNamespace(family=socket.AF_INET, address=address)] for name, address in cards.items()}
    monkeypatch.setattr(server.psutil, "net_if_addrs", lambda: listed)
    monkeypatch.setattr(server.psutil, "net_if_stats", lambda: {n: SimpleNamespace(isup=n != "eth0") for n in cards})
    assert server._own_addresses(socket.AF_INET) == ["192.0.2.3", "192.0.2.1"]


@pytest.mark.parametrize(
    ("path", "headers", "options", "status"),
    [
        ("/", {"host": OWN}, {}, 200),
        ("/", {"host": "localhost:8765"}, {}, 200),
        ("/", {"host": "[::1]:8765"}, {}, 200),
        ("/", {"host": "elsewhere.invalid:8765"}, {}, 403),
        ("/", {"host": "classroom.invalid:8765"}, {"local": False}, 200),
        ("/", {"host": ""}, {}, 403),
        ("/", {"host": OWN, "origin": f"http://{OWN}"}, {}, 200),
        ("/", {"host": OWN, "origin": "http://127.0.0.1:9999"}, {}, 403),
        ("/", {"host": OWN, "origin": "null"}, {"local": False}, 403),
        ("/", {"host": OWN, "sec-fetch-site": "cross-site", "sec-fetch-dest": "image"}, {}, 403),
        ("/", {"host": OWN, "sec-fetch-site": "cross-site", "sec-fetch-dest": "document"}, {}, 200),
        ("/", {"host": "class.invalid", "origin": "https://class.invalid"}, {"public_url": PUBLIC}, 200),
        ("/econ/", {"host": OWN, "origin": "https://class.invalid"}, {"public_url": PUBLIC}, 200),
        ("/", {"host": OWN, "origin": "https://elsewhere.invalid"}, {"public_url": PUBLIC}, 403),
        ("/docs", {"host": OWN}, {}, 404),
        ("/econ", {"host": OWN}, {"public_url": PUBLIC}, 200),
        ("/static/%2e%2e/server.py", {"host": OWN}, {}, 404),
    ],
)
def test_the_guard(application, path, headers, options, status):
    response = TestClient(RequestGuard(application, **{"local": True} | options)).get(path, headers=headers)
    assert response.status_code == status
    assert "default-src 'self'" in response.headers["content-security-policy"]


def test_a_page_holds_its_scripts_and_the_policy_lets_only_those_run(application):
    response = TestClient(RequestGuard(application, local=False)).get("/")
    allowed = re.search("script-src (.*?);", response.headers["content-security-policy"])[1].split()
    scripts = re.findall(r"<script[^>]*>(.*?)</script>", response.text, re.DOTALL)
    hashes = {f"'sha256-{base64.b64encode(hashlib.sha256(each.encode()).digest()).decode()}'" for each in scripts}
    assert len(hashes) == 3 and hashes <= set(allowed)
    assert all(each.startswith("'sha256-") for each in allowed)


def test_a_request_that_is_too_large_is_refused_with_or_without_its_length(application):
    client = TestClient(RequestGuard(application, local=False), headers={"content-type": "application/json"})
    for content in (b" " * 70_000, iter([b" " * 70_000])):
        assert client.post("/act?tab=a", content=content).status_code == 413
