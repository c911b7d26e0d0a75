import pickle

import numpy as np
import pytest

from planner import load_study
from planner.loading import roads


@pytest.fixture
def cache(town, monkeypatch):
    monkeypatch.setenv("PLANNER_CACHE", str(town / "cache"))
    return town / "cache"


def test_a_second_load_reads_no_roads(cache, monkeypatch):
    first = load_study()
    monkeypatch.setattr(roads, "read_roads", None)
    second = load_study()
    np.testing.assert_array_equal(first.road_minutes, second.road_minutes)
    assert first.notes == second.notes


def test_changed_settings_and_changed_roads_are_routed_again(cache, town):
    first = load_study()
    config = town / "config.toml"
    config.write_text(config.read_text().replace("street = 60", "street = 30, lane = 15"))
    np.testing.assert_allclose(load_study().road_minutes, 2 * first.road_minutes, rtol=1e-5)
    (town / "roads.geojson").write_text((town / "roads.geojson").read_text().replace("street", "lane"))
    np.testing.assert_allclose(load_study().road_minutes, 4 * first.road_minutes, rtol=1e-5)


@pytest.mark.parametrize(
    "damage",
    [
        lambda own, other: own[: len(own) // 2],
        lambda own, other: own[: len(own) // 2] + bytes(64) + own[len(own) // 2 + 64 :],
        lambda own, other: other,
        lambda own, other: b"",
        lambda own, other: pickle.dumps({"minutes": np.zeros(3)}),
    ],
    ids=["cut short", "overwritten", "another entry", "empty", "a pickle"],
)
def test_a_damaged_entry_is_rebuilt(cache, damage):
    first = load_study()
    entries = {path: path.read_bytes() for path in cache.glob("*.npz")}
    assert len(entries) >= 3  # the network, the drive times and the fit
    others = [*entries.values()][1:] + [*entries.values()][:1]
    for (path, own), other in zip(entries.items(), others, strict=True):
        path.write_bytes(damage(own, other))
    np.testing.assert_array_equal(load_study().road_minutes, first.road_minutes)


def test_a_cache_that_cannot_be_written_only_costs_time(cache):
    cache.write_text("a file, not a folder")
    assert load_study().road_minutes.shape == (41 * 9, 4)
