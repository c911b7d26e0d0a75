"""What is fitted to a log is kept between runs, and no call is."""

import numpy as np
import pandas as pd
import pytest

from planner import load_study, simulate, validate
from planner.arrays import least_first
from planner.estimation import estimate, habits
from planner.network import routes, waypoints
from planner.outputs.documents import to_json
from tests.rough import FLEET, STANDARD, STATIONS, World, rough_log
from tests.services import deployment
from tests.tiers import TODAY, write_tiered_town
from tests.towns import hospital, post, write_town

pytestmark = pytest.mark.usefixtures("few_drawn_calls")


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PLANNER_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def write_service(folder, world):
    """A log that names the station that came, so that habits are fitted too."""
    calls = rough_log(world)
    config = write_town(
        folder,
        [post(name, x, y) for name, (x, y) in STATIONS.items()],
        calls,
        hospitals=[hospital("H", 5)],
        today=deployment(FLEET),
        roads={"calibrate": True},
        standard={"minutes": STANDARD, "delay_minutes": "measured"},
        shifts={"hours": {"all": "00:00-24:00"}},
    )
    log = pd.read_csv(folder / "calls.csv").assign(station=calls.station)
    after = {"dispatched": calls.dispatched_after, "en_route": calls.en_route_after, "on_scene": calls.on_scene_after}
    for stage, minutes in (after | {"cleared": calls.dispatched_after + calls.busy_minutes}).items():
        log[stage] = calls.received + np.round(minutes * 60).astype("timedelta64[s]")
    log.to_csv(folder / "calls.csv", index=False)
    return config


def forbid_fitting(monkeypatch):
    monkeypatch.setattr(estimate.Estimate, "timing", None)
    monkeypatch.setattr(habits, "_fit_to_passes", None)
    monkeypatch.setattr(waypoints, "_waypoints", None)
    monkeypatch.setattr(routes.WayFinder, "between", None)


def test_a_second_run_fits_nothing_and_the_cache_holds_no_call(tmp_path, cache, monkeypatch):
    config = write_service(tmp_path, World(spell_rate=0.25, district_of_b=True))
    first = load_study(config)
    expected = to_json(validate(first))
    assert first.habits.spell_rate is not None and first.habits.favoured is not None

    forbid_fitting(monkeypatch)
    second = load_study(config)
    assert to_json(validate(second)) == expected
    assert second.notes == first.notes

    entries = [dict(np.load(path)) for path in cache.glob("*.npz")]
    arrays = [array for entry in entries for array in entry.values() if array.dtype != np.uint8]
    assert max(max(array.shape, default=1) for array in arrays) < len(first.calls) / 2
    assert not any(np.array_equal(array, first.habits.favoured.post) for array in arrays)


def test_other_calls_and_other_settings_are_fitted_again(tmp_path):
    config = write_service(tmp_path, World(spell_rate=0.25))
    assert load_study(config).habits.spell_rate is not None
    write_service(tmp_path, World())
    assert load_study(config).habits.spell_rate is None
    config.write_text(config.read_text().replace('"measured"', "2.5"))
    assert load_study(config).timing.typical_delay(0) == 2.5


def test_each_kind_keeps_its_own_fit(tmp_path, monkeypatch):
    config = write_tiered_town(tmp_path)
    expected = to_json(simulate(load_study(config), TODAY))
    forbid_fitting(monkeypatch)
    assert to_json(simulate(load_study(config), TODAY)) == expected


def test_the_least_columns_are_those_of_a_stable_sort():
    table = np.random.default_rng(0).choice([-2.5, -1, 0, 1, 1.5, np.inf], (1200, 9)).astype(np.float32)
    np.testing.assert_array_equal(least_first(table, 4), np.argsort(table, axis=1, kind="stable")[:, :4])
