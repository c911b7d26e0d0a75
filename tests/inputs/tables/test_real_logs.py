import numpy as np
import pandas as pd
import pytest

from planner.inputs.calls import read_calls
from planner.inputs.config_file import read_config
from planner.inputs.posts import read_posts

pytestmark = pytest.mark.real_data
CITIES = {
    "virginia-beach": ("roads.zip", "stations.csv"),
    "san-francisco": ("centrelines.zip", "stations.geojson"),
}


@pytest.fixture
def init(run, shared, tmp_path):
    def init(city):
        calls, roads, posts = (shared / "data" / city / name for name in ("calls.csv", *CITIES[city]))
        code, _, err = run("init", "--calls", calls, "--roads", roads, "--posts", posts, "--out", tmp_path)
        assert code == 0
        return read_config(tmp_path / "config.toml"), err

    return init


def test_virginia_beach_from_three_paths(init):
    config, err = init("virginia-beach")
    log = read_calls(config)
    assert [log.counts[key] for key in ("rows", "calls", "located", "zero_position")] == [
        33165,
        33165,
        32446,
        719,
    ]
    assert (log.columns["priority"], log.columns["station"]) == ("CallPriority", "RescueSquad.Number")
    assert log.calls.whole_minutes
    assert len(read_posts(config)[0]) == 21
    assert "fire" not in err


def test_san_francisco_from_three_paths(init):
    config, err = init("san-francisco")
    assert '"Unit Type" = ["MEDIC", "PRIVATE"]' in err
    log = read_calls(config)
    assert log.counts["calls"] == 3560
    assert "station" not in log.columns
    assert (config.posts.columns.id, config.posts.columns.name) == ("facility_id", "common_name")


def test_san_francisco_agrees_with_pandas(shared):
    folder = shared / "data/san-francisco"
    log = read_calls(read_config(folder / "study.toml"))
    assert (log.counts["rows"], log.counts["calls"]) == (7704, 2861)

    frame = pd.read_csv(folder / "calls.csv", dtype=str).query("`Unit Type` in ['MEDIC', 'PRIVATE']")
    received, dispatched, on_scene, available = (
        pd.to_datetime(frame[f"{name} DtTm"], format="%m/%d/%Y %I:%M:%S %p")
        for name in ("Received", "Dispatch", "On Scene", "Available")
    )
    first = (on_scene - received).groupby(frame["Call Number"]).min().dt.total_seconds() / 60
    at_once = ((on_scene - dispatched).dt.total_seconds() <= 5) | ((available - on_scene).dt.total_seconds() <= 5)
    leading = on_scene.dropna().groupby(frame["Call Number"]).idxmin()
    first[leading.index[at_once[leading]]] = np.nan
    assert np.isclose(first[log.calls.id], log.calls.on_scene_after, equal_nan=True).sum() >= 2860
    busy = np.nansum(log.calls.busy_minutes) + np.nansum(log.calls.extra_busy_minutes)
    assert busy == pytest.approx((available - dispatched).sum().total_seconds() / 60, rel=1e-3)


@pytest.mark.parametrize(
    ("city", "times", "received", "cleared"),
    [
        ("virginia-beach", "DateandTime", "CallDateandTime", "CloseDateandTime"),
        ("san-francisco", "DtTm| Date", "Received DtTm", "Available DtTm"),
    ],
)
def test_times_under_meaningless_letters(run, shared, tmp_path, city, times, received, cleared):
    calls, roads, posts = (shared / "data" / city / name for name in ("calls.csv", *CITIES[city]))
    frame = pd.read_csv(calls, dtype=str).sample(3000, random_state=0)
    letters = dict(
        zip(np.random.default_rng(0).permutation(frame.filter(regex=times).columns), "TDQBKAZMEW", strict=False)
    )
    frame.rename(columns=letters).sample(frac=1, axis=1, random_state=0).to_csv(tmp_path / "calls.csv", index=False)
    _, _, err = run("init", "--calls", tmp_path / "calls.csv", "--roads", roads, "--posts", posts, "--out", tmp_path)
    columns = read_config(tmp_path / "config.toml").calls.columns
    assert (columns.received, columns.cleared, columns.dispatched) == (letters[received], letters[cleared], None)
    assert "is dispatched or en_route" in err
