"""Who is refused, and what cannot be read or written."""

import re
import socket

import pytest

from planner import InputError
from planner.workbench.replies import MAX_BODY_BYTES
from planner.workbench.server import Server
from tests.workbench.serving import serving, write_study

PAIR = {"before": "today", "after": "today"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded")
    config = write_study(folder / "study")
    (folder / "outside.txt").write_text("private")
    (config.parent / "maps" / ".planner").mkdir(parents=True)
    for name in ("index.html", "posts.csv", ".planner/manifest.json"):
        (config.parent / "maps" / name).write_text("ours")
    (config.parent / "maps" / "link.csv").symlink_to(folder / "outside.txt")
    with serving(config) as server:
        yield server


def test_it_listens_on_the_loopback_address_alone_with_a_token_of_its_own(server):
    other = Server(server.bench.config)
    with other._socket:
        assert other._socket.getsockname()[0] == "127.0.0.1"
    assert len(server.secrets.token) >= 32
    assert other.secrets.token != server.secrets.token
    with pytest.raises(InputError, match=r"--port.*cannot be used"):
        Server(server.bench.config, server.port)


def test_every_route_needs_its_secret(server):
    token, key = server.secrets.token, server.secrets.key
    routes = server._server.config.app._app.routes
    assert len(routes) > 10
    for route in routes:
        path, method = re.sub(r"{.*?}", "x", route.path), max(route.methods)
        for wrong in (None, "Bearer ", "Bearer wrong", f"Basic {token}", f"Bearer {key}", "Bearer é"):
            assert server.client.send(method, path, Authorization=wrong).status == 401, (path, wrong)
    assert server.client.send("POST", f"/api/compare?token={token}", PAIR, Authorization=None).status == 401
    assert server.client.send("GET", f"/?token={token}", Authorization=None).status == 200


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "evil.example"},
        {"Host": "127.0.0.1.evil.example:{port}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://evil.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(server, header):
    header = {name: value.format(port=server.port) for name, value in header.items()}
    for method, path in (("GET", "/"), ("POST", "/api/compare"), ("OPTIONS", "/api/compare")):
        answer = server.client.send(method, path, PAIR, **header)
        assert answer.status == 403
        assert "access-control-allow-origin" not in answer.headers


def test_its_own_names_are_answered(server):
    own = f"localhost:{server.port}"
    assert server.client.send("GET", "/api/state", Host=own, Origin=f"http://{own}").status == 200


def test_the_address_given_to_the_browser_works_once(server):
    path = server.launch_url.split(str(server.port))[1]
    assert server.client.send("GET", path, Authorization=None).headers["location"].endswith(server.secrets.token)
    assert server.client.send("GET", path, Authorization=None).status == 401


def test_pages_have_a_policy_and_a_finished_one_is_a_stranger(server):
    first = server.client.send("GET", "/").headers
    assert "default-src 'none'; script-src 'self';" in first["content-security-policy"]
    assert (first["cache-control"], "set-cookie" in first) == ("no-store", False)
    policy = server.client.send("GET", f"/read/{server.secrets.key}/maps/index.html").headers["content-security-policy"]
    assert policy.startswith("sandbox")
    assert "allow-same-origin" not in policy


@pytest.mark.parametrize(
    "path",
    [
        "maps/../calls.csv",
        "maps/%2e%2e/calls.csv",
        "maps/..%5ccalls.csv",
        "maps/{folder}/calls.csv",
        "maps/link.csv",
        "maps/.planner/manifest.json",
        "maps/%00",
        "static/../guard.py",
        "calls.csv",
    ],
)
def test_only_finished_files_can_be_read(server, path):
    root = f"/read/{server.secrets.key}/"
    assert server.client.send("GET", f"{root}maps/posts.csv").body == b"ours"
    assert server.client.send("GET", root + path.format(folder=server.bench.folder)).status == 404


def test_only_the_studys_own_scenarios_can_be_opened_replaced_or_deleted(server):
    client, folder = server.client, server.bench.folder
    stamp = server.bench.opened().stamp
    config = server.bench.config.read_bytes()
    for source in ("config.toml", "../outside.txt", "scenarios/../config.toml", str(server.bench.config)):
        assert client.send("POST", "/api/start", {"stamp": stamp, "source": source}).status == 404
        client.post("delete", source=source)
        scenario = {"name": source, "units": {}}
        kept = client.post("keep", scenario=scenario, draft="0" * 16, replacing=source, version="")
        assert (folder / kept["source"]).parent == folder / "scenarios"
        assert client.send("POST", "/api/draft", {"draft": source, "scenario": scenario}).status == 400
    assert server.bench.config.read_bytes() == config
    assert (folder.parent / "outside.txt").exists()


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (b"{", "not a JSON object"),
        (b"[]", "not a JSON object"),
        (b'{"after": {"day": {"W": NaN}}}', "not a JSON object"),
        (b'{"after": {"day": {"\\ud800": 1}}}', "not a JSON object"),
        ({"before": "today"}, "after"),
        ({"after": "calls.csv"}, "this is not a deployment"),
        ({"after": {"day": {"X": 1}}}, "after: there is no post 'X'"),
        ({"after": {"day": {"W": -1}}}, "Give a whole number"),
        ({"after": {"noon": {"W": 1}}}, "there is no shift 'noon'"),
    ],
)
def test_a_bad_request_says_what_is_wrong(server, body, message):
    answer = server.client.send("POST", "/api/compare", body)
    assert answer.status == 400
    assert message in answer.json["error"]["message"]


def test_a_huge_request_is_refused(server):
    head = (
        f"POST /api/compare HTTP/1.1\r\nHost: 127.0.0.1:{server.port}\r\n"
        f"Authorization: Bearer {server.secrets.token}\r\nContent-Length: {2**40}\r\n\r\n"
    )
    with socket.create_connection(("127.0.0.1", server.port)) as connection:
        connection.sendall(head.encode() + b" " * (MAX_BODY_BYTES + 1))
        assert connection.recv(100).startswith(b"HTTP/1.1 413")
