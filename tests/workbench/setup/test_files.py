"""Uploads, and which files a page may name."""

import json
import socket
import time
from urllib.parse import urlencode

import pytest

from planner.inputs import limits
from planner.inputs.config_file import read_config
from tests.workbench.serving import serving

SHAPEFILE = {"Roads.DBF": b"fields", "Roads.shp": b"shapes", "Roads.shx": b"index", "Roads.sbn": b"unused"}


def address(sizes, several=False):
    manifest = {"files": [{"name": name, "size": size} for name, size in sizes.items()], "several": several}
    return "/api/setup/upload?" + urlencode({"manifest": json.dumps(manifest)})


def upload(server, files, several=False):
    sizes = {name: len(content) for name, content in files.items()}
    return server.client.send("POST", address(sizes, several), b"".join(files.values()))


def uploaded(server):
    return {path.name: path.read_bytes() for path in (server.bench.folder / "data").rglob("*") if path.is_file()}


def eventually(condition):
    for _ in range(500):
        if condition():
            return True
        time.sleep(0.02)
    return False


def test_uploads_take_safe_names_and_never_replace_a_different_file(town):
    large = bytes(range(256)) * 3000
    assert upload(town, {"log.csv.gz": large, "b.csv": b"b"}, several=True).json["files"] == [
        "data/log.csv.gz",
        "data/b.csv",
    ]
    assert upload(town, {"log.csv.gz": b"other"}).json["files"] == ["data/log-2.csv.gz"]
    assert upload(town, {"log.csv.gz": large}).json["files"] == ["data/log.csv.gz"]
    assert upload(town, {"posts.csv": (town.bench.folder / "posts.csv").read_bytes()}).json["files"] == ["posts.csv"]
    names = {
        "../../secret.csv": "secret.csv",
        "C:\\x\\con.csv": "con-file.csv",
        ".env": "file.env",
        "<b>:\n.csv": "b-2.csv",
    }
    for sent, kept in names.items():
        assert upload(town, {sent: b"x"}).json["files"] == [f"data/{kept}"]
    others = {"log.csv.gz": large, "log-2.csv.gz": b"other", "b.csv": b"b"}
    assert uploaded(town) == others | dict.fromkeys(names.values(), b"x")


def test_a_shapefile_stays_with_its_own_side_files(town):
    assert upload(town, SHAPEFILE | {"Roads.prj": b"feet"}).json["files"] == ["data/Roads.shp"]
    assert upload(town, SHAPEFILE).json["files"] == ["data/Roads-2.shp"]  # the first one's .prj is not its own
    assert [name for name in sorted(uploaded(town)) if "-2" in name] == ["Roads-2.dbf", "Roads-2.shp", "Roads-2.shx"]
    assert uploaded(town)["Roads-2.dbf"] == b"fields"
    listed = town.client.send("GET", "/api/setup/settings").json["folder"]
    assert [name for name in listed if name.startswith("data/")] == ["data/Roads-2.shp", "data/Roads.shp"]


def test_what_is_refused_leaves_nothing(town, monkeypatch):
    monkeypatch.setattr(limits, "MAX_JSON_BYTES", 3)
    answers = {
        "without its .shx and .dbf": upload(town, {"a.shp": b"x"}),
        "only a part of a shapefile": upload(town, {"a.dbf": b"x"}),
        "is empty": upload(town, {"a.csv": b""}),
        "only one is wanted": upload(town, {"a.csv": b"x", "b.csv": b"x"}),
        "larger than the limit": upload(town, {"a.geojson": b"four"}),
        "did not arrive whole": town.client.send("POST", address({"a.csv": 1, "b.csv": 5}, True), b"xyz"),
        "none was kept": town.client.send("POST", address({"a.csv": 1}), b"xyz"),
        "does not list its files": town.client.send("POST", "/api/setup/upload", b"x"),
    }
    for words, answer in answers.items():
        assert answer.status == 400 and words in answer.json["error"]["message"]
    assert town.client.send("POST", address({"a.csv": 1}), b"x", Authorization=None).status == 401
    assert uploaded(town) == {}


def test_an_upload_that_breaks_off_leaves_nothing(town):
    head = f"Host: 127.0.0.1:{town.port}\r\nAuthorization: Bearer {town.secrets.token}\r\nContent-Length: 90000"
    with socket.create_connection(("127.0.0.1", town.port)) as connection:
        connection.sendall(f"POST {address({'a.csv': 90000})} HTTP/1.1\r\n{head}\r\n\r\n".encode() + b"x" * 20000)
        assert eventually(lambda: any(uploaded(town).values()))  # it is on the disk before its end has come
        assert "data/a.csv" not in town.client.send("GET", "/api/setup/settings").json["folder"]
    assert eventually(lambda: not any((town.bench.folder / "data").iterdir()))


def test_no_name_and_no_link_leads_out_of_the_folder(town, tmp_path):
    folder, secret = town.bench.folder, tmp_path / "secret.csv"
    (folder / "link.csv").symlink_to(secret)
    (folder / "data").symlink_to(tmp_path)
    (folder / "sites.shp").write_bytes(b"x")
    (folder / "sites.dbf").symlink_to(secret)
    before = town.bench.config.read_bytes()
    for name in ("../secret.csv", str(secret), "link.csv", "data/secret.csv", "sites.shp", "..\\secret.csv", "a\0", ""):
        answer = town.client.send("POST", "/api/setup/use", {"role": "posts", "files": [name], "was": "posts.csv"})
        assert "is not a file in the study's folder" in answer.json["error"]["message"]
        job = town.client.ended(town.client.post("setup/create", calls=[name], posts=[name], roads=[name]))
        assert "is not a file in the study's folder" in job["error"]["message"]
    assert "is a link out" in upload(town, {"a.csv": b"x"}).json["error"]["message"]
    listed = town.client.send("GET", "/api/setup/settings").json["folder"]
    assert listed == ["calls.csv", "posts.csv", "roads.geojson", "today.csv"]
    assert town.bench.config.read_bytes() == before


def test_a_file_that_the_configuration_names_may_lie_anywhere(town):
    config = town.bench.config
    config.write_text(config.read_text().replace('"calls.csv"', '"../secret.csv"'))
    town.client.post("setup/use", role="calls", files=["../secret.csv", "calls.csv"], was="../secret.csv")
    assert [path.name for path in read_config(config).calls.path] == ["secret.csv", "calls.csv"]


@pytest.mark.parametrize("posts", ["posts.csv", "today.csv"], ids=["sound", "faulty"])
def test_files_in_the_folder_make_a_configuration_but_replace_none(town, posts):
    files = {"calls": ["calls.csv"], "posts": [posts], "roads": ["roads.geojson"]}
    with serving(town.bench.folder / "new.toml") as server:
        assert server.client.result("setup/create", **files)["written"]["posts"]["path"] == posts
        server.bench.config.write_text("# mine")
        assert "is kept" in server.client.ended(server.client.post("setup/create", **files))["error"]["message"]
        assert server.bench.config.read_text() == "# mine"
