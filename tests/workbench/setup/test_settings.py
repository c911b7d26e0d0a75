"""Changing the configuration from a page."""

from concurrent.futures import ThreadPoolExecutor

from planner.inputs.config_file import read_config


def change(server, key, value, was=None):
    changes = [{"key": key.split("."), "value": value, "was": was}]
    return server.client.send("POST", "/api/setup/change", {"changes": changes})


def message(answer):
    return answer.json["error"]["message"]


def test_two_tabs_and_an_editor_lose_nothing(town):
    config = town.bench.config
    config.write_bytes(b"\xef\xbb\xbf" + (config.read_text() + "# typed meanwhile\n").replace("\n", "\r\n").encode())
    priorities = {str(number): number for number in range(5, 13)}
    with ThreadPoolExecutor(4) as tabs:
        list(tabs.map(lambda name: change(town, f"standard.priorities.{name}", priorities[name]), priorities))
    assert change(town, "standard.minutes", 9, was=4.01).status == 200
    late = change(town, "standard.minutes", 10, was=4.01)
    assert (late.status, "changed meanwhile, to 9" in message(late)) == (409, True)
    standard, content = read_config(config).standard, config.read_bytes()
    assert (standard.minutes, standard.priorities) == (9, priorities)
    assert content.startswith(b"\xef\xbb\xbf") and b"# typed meanwhile\r\n" in content
    assert content.count(b"\n") == content.count(b"\r\n")


def test_a_bad_value_is_refused_as_in_the_terminal(town):
    before = town.bench.config.read_bytes()
    hours = {"day": "07:00-19:00", "night": "19:00-07:00"}
    assert "[study] timezone: 'Mars' is not a time zone" in message(change(town, "study.timezone", "Mars"))
    assert "leaves no time to drive" in message(change(town, "standard.minutes", 0.5, was=4.01))
    assert "overlap" in message(change(town, "shifts.hours", hours | {"noon": "11:00-13:00"}, was=hours))
    assert "unknown key" in message(change(town, "calls.columns.colour", "x"))
    assert "names no file" in message(
        town.client.send("POST", "/api/setup/use", {"role": "roads", "files": [], "was": "roads.geojson"})
    )
    assert town.bench.config.read_bytes() == before


def test_no_path_and_no_network_source_can_be_set(town):
    before = town.bench.config.read_bytes()
    paths = ("posts.path", "posts.deployment", "calls.address_points", "study.boundary", "kinds.a.deployment")
    for key in (*paths, "roads.place", "maps.tiles", "zones.path", "calls.keep.a.b", ""):
        assert change(town, key, "../secret.csv").status == 403
    assert change(town, "hospitals", {"path": "../secret.csv"}).status == 403
    assert "not a known coordinate system" in message(change(town, "posts.crs", "+proj=utm +zone=16 +nadgrids=a.tif"))
    assert town.client.send("POST", "/api/setup/turn-off", {"key": ["study", "name"]}).status == 409
    assert town.client.send("POST", "/api/setup/set-aside", {}).status == 409
    assert town.bench.config.read_bytes() == before


def test_a_faulty_configuration_can_be_changed_previewed_and_mended(town):
    config = town.bench.config
    config.write_text(config.read_text() + 'study.colour = "red"\nstudy.timezone = 2024-01-01\n')
    faults = change(town, "standard.share", 0.9).json["faults"]
    assert [fault["key"] for fault in faults] == [["study", "colour"], ["study", "timezone"]]
    assert town.client.result("setup/preview")["density"]
    assert change(town, "study.timezone", "UTC", was="2024-01-01").status == 200
    assert town.client.post("setup/turn-off", key=["study", "colour"])["faults"] == []
    assert read_config(config).standard.share == 0.9 and '# colour = "red"' in config.read_text()


def test_a_configuration_that_is_not_toml_is_kept_under_another_name(town):
    town.bench.config.write_text("[calls")
    assert "is not valid TOML" in message(change(town, "study.name", "x"))
    assert town.client.post("setup/set-aside")["exists"] is False
    assert (town.bench.folder / "config-faulty-1.toml").read_text() == "[calls"
