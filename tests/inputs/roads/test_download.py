"""`place =`, against a mock of Nominatim and Overpass on loopback."""

import json
import socket
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import unquote_plus

import osmnx
import pytest
from pytest import approx

from planner.config.roads import RoadSettings
from planner.errors import InputError, PlannerError
from planner.inputs.roads import read_roads
from planner.network.graph import build_network
from tests.inputs.roads.files import MPH, A, B, C, D, drive, lonlat, minutes, said

RING = [lonlat(point) for point in (A, B, C, D, A)]
PLACE = {
    "place_id": 1, "osm_type": "relation", "osm_id": 1, "importance": 1,
    "display_name": "Riverton, Fremont County, Wyoming",
    "lon": "-76.1", "lat": "36.8", "boundingbox": ["36.8", "36.81", "-76.1", "-76.08"],
    "geojson": {"type": "Polygon", "coordinates": [RING]},
}  # fmt: skip
STREET = {"highway": "residential", "maxspeed": "30 mph"}
ELEMENTS = [
    *({"type": "node", "id": n, "lon": lon, "lat": lat} for n, (lon, lat) in enumerate(RING[:4], 1)),
    {"type": "way", "id": 1, "nodes": [1, 2], "tags": STREET | {"oneway": "yes", "access": "no", "emergency": "yes"}},
    {"type": "way", "id": 2, "nodes": [1, 4, 3, 2], "tags": STREET},
    {"type": "way", "id": 3, "nodes": [2, 4], "tags": STREET | {"motor_vehicle": "no"}},
]


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(self.path, self.server.places)

    def do_POST(self):
        self.answer(
            self.rfile.read(int(self.headers["Content-Length"])).decode(),
            {"elements": self.server.elements} | self.server.remark,
        )

    def answer(self, request, content):
        self.server.asked.append(unquote_plus(request))
        status = self.server.statuses.pop(0) if self.server.statuses else self.server.status
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(content).encode() if status == 200 else b"Out of order")

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.status, server.places, server.elements = [], 200, [PLACE], ELEMENTS
        server.statuses, server.remark = [], {}
        url = f"http://127.0.0.1:{server.server_port}"
        local = {"nominatim_url": url, "overpass_url": url, "overpass_rate_limit": False, "doh_url_template": None}
        for name, value in local.items():
            monkeypatch.setattr(osmnx.settings, name, value)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("PLANNER_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr("time.sleep", lambda _: None)  # osmnx pauses before each request
        monkeypatch.chdir(tmp_path)
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def download(place="Riverton, Utah"):
    return build_network(read_roads(RoadSettings(place=place)))


@pytest.mark.parametrize("all_oneway", [False, True])
def test_a_place_is_downloaded_with_its_directions_limits_and_access(server, monkeypatch, all_oneway):
    monkeypatch.setattr(osmnx.settings, "all_oneway", all_oneway)  # as a notebook may have left it
    network = download()
    expected = (minutes(1, 30 * MPH), minutes(2, 30 * MPH))
    assert (drive(network, A, B), drive(network, B, A)) == approx(expected, rel=1e-3)
    assert "Riverton, Utah" in server.asked[0]
    assert "residential" in server.asked[1]


def test_the_download_is_kept_in_the_cache_and_not_repeated(server, tmp_path):
    first = download()
    server.asked.clear()
    assert download(" riverton,  UTAH").minutes.tolist() == first.minutes.tolist()
    assert server.asked == []
    assert [path.parent for path in tmp_path.rglob("*.*")] == [tmp_path / "cache" / "places"]


def test_the_settings_of_osmnx_are_put_back(server):
    before = dict(vars(osmnx.settings)), socket.getaddrinfo
    download()
    assert (vars(osmnx.settings), socket.getaddrinfo) == before


@pytest.mark.parametrize(
    ("part", "answer"),
    [("places", []), ("places", [PLACE | {"geojson": {"type": "Point", "coordinates": RING[0]}}]), ("elements", [])],
)
def test_a_place_without_an_area_or_roads_is_bad_input(server, part, answer):
    setattr(server, part, answer)
    with pytest.raises(InputError, match=r"\[roads\] place.*Riverton"):
        download()


def test_a_failed_download_says_so_and_is_tried_again(server):
    server.status = 500
    with pytest.raises(PlannerError, match="could not be downloaded"):
        download()
    server.status = 200
    assert drive(download(), A, B) == approx(minutes(1, 30 * MPH), rel=1e-3)


def test_a_cache_that_cannot_be_written_is_named(server, tmp_path):
    (tmp_path / "cache").write_text("a file in the folder's place")
    with pytest.raises(InputError, match="PLANNER_CACHE"):
        download()
    assert server.asked == []


def test_the_place_that_matched_is_shown_also_from_the_cache(server):
    assert all("matched 'Riverton, Fremont County, Wyoming'" in said(download("Riverton")) for _ in range(2))


def test_an_answer_that_overpass_cut_short_is_not_kept(server, tmp_path):
    server.remark = {"remark": 'runtime error: Query timed out in "recurse" at line 1 after 181 seconds.'}
    with pytest.raises(PlannerError, match="timed out"):
        download()
    assert not list(tmp_path.rglob("*.*"))


@pytest.mark.parametrize("answered", [0, 1], ids=["nominatim", "overpass"])
@pytest.mark.parametrize("busy", [429, 504])
def test_a_busy_server_is_asked_three_times(server, answered, busy):
    server.statuses = [200] * answered + [busy] * 9
    with pytest.raises(PlannerError, match="busy 3 times"):
        download()
    assert len(server.asked) == answered + 3
    server.statuses = [200] * answered + [busy] * 2
    assert drive(download(), A, B) == approx(minutes(1, 30 * MPH), rel=1e-3)


def test_a_download_has_the_directions_and_limits_of_a_file(server):
    motorway = {"highway": "motorway", "maxspeed": "30", "maxspeed:forward": "120"}
    server.elements = [*ELEMENTS[:4], ELEMENTS[4] | {"tags": motorway}, ELEMENTS[5]]
    network = download()
    assert (drive(network, A, B), drive(network, B, A)) == approx((0.5, minutes(2, 30 * MPH)), rel=1e-3)


def test_a_download_needs_no_private_module_of_osmnx(server, monkeypatch):
    for name in [name for name in sys.modules if name.startswith("osmnx._")]:
        monkeypatch.setitem(sys.modules, name, None)  # importing it now fails
    server.statuses = [500]
    with pytest.raises(PlannerError, match=r"could not be downloaded \(Nominatim answered 500\)"):
        download()
    server.places = []
    with pytest.raises(InputError, match="no area with roads"):
        download()
    server.places = [PLACE]
    assert drive(download(), A, B) == approx(minutes(1, 30 * MPH), rel=1e-3)
