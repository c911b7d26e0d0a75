"""A study with kinds of unit, from its files: reading, fitting and checking each kind."""

import numpy as np
import pandas as pd
import pytest

import planner
from planner.errors import InputError
from tests.tiers import TODAY, graded_calls, write_tiered_town
from tests.towns import lonlat, write_table

LOGGED = {
    "ambulance": {"log": {"unit": ["M*"]}},
    "engine": {"log": {"unit": ["E*"]}, "transports": False, "deployment": "engines.csv"},
}
TURNOUT = {"M": 0.5, "E": 2.0}
PACE = {"M": 1.0, "E": 1.5}
AFTER_ARRIVAL = {"M": 20, "E": 5}


def mixed_log(calls=1200):
    """Calls too far apart to find a unit busy. One in six gets an engine alone, and one a ladder as well."""
    random, rows = np.random.default_rng(0), []
    for number, km in enumerate(random.integers(0, 41, calls) / 4):
        received = pd.Timestamp("2024-01-01") + pd.Timedelta(minutes=97 * number)
        (lon,), (lat,) = lonlat([km, 1])
        for unit in [["M1"], ["M1", "E1"], ["E1", "M1"], ["M1", "E1", "L1"], ["M1"], ["E1"]][number % 6]:
            letter = unit[0].replace("L", "E")
            road = abs(km - 5) if letter == "M" else min(abs(km - 1.5), abs(km - 8.5))
            drive = 0.5 + PACE[letter] * road * random.lognormal(0, 0.1)
            minutes = np.cumsum([0, 1, TURNOUT[letter], drive, AFTER_ARRIVAL[letter]])
            stages = ("received", "dispatched", "en_route", "on_scene", "cleared")
            times = {
                stage: received + pd.Timedelta(seconds=round(60 * m)) for stage, m in zip(stages, minutes, strict=True)
            }
            rows.append(
                {
                    "id": number,
                    "priority": 1 + number % 2,
                    "unit": f"{unit}-{1 + (km > 5 and letter == 'E')}",
                    "lon": lon,
                    "lat": lat,
                    **times,
                }
            )
    return pd.DataFrame(rows)


@pytest.fixture(scope="module")
def logged(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mixed")
    settings = {"kinds": LOGGED, "responses": [], "requirements": [], "roads": {"calibrate": True}}
    settings |= {
        "standard": {"minutes": 5, "delay_minutes": "measured"},
        "survival": {"priorities": [], "arrests_per_year": 10},
    }
    config = write_tiered_town(folder, graded_calls(days=2), today={"day": {"M": 1}, "night": {"M": 1}}, **settings)
    mixed_log().to_csv(folder / "calls.csv", index=False)
    return planner.load_study(config)


def test_each_kind_gets_its_own_delay_speed_and_time_on_task(logged):
    assert (logged.log.counts["calls"], logged.log.counts["no_kind"]) == (1200, 200)
    for kind, letter in enumerate("ME"):
        timing = logged.timing.of(kind)
        assert timing.typical_delay(-1) == pytest.approx(1 + TURNOUT[letter], abs=0.02)
        assert timing.typical_travel(np.array([2.0]), -1, np.array([0]))[0] == pytest.approx(
            0.5 + 2 * PACE[letter], rel=0.08
        )
    ambulance, engine = planner.simulate(logged, logged.today).kinds
    assert engine.runs_per_year / ambulance.runs_per_year == pytest.approx(4 / 5, rel=0.01)
    busy_minutes = engine.busy_fraction * engine.unit_hours_per_week * 60 / (engine.runs_per_year / 52.18)
    assert busy_minutes == pytest.approx(2 + 0.5 + 1.5 * 1.45 + 5, rel=0.08)


def test_validate_shows_each_kind_and_which_came_first(logged):
    log = mixed_log()
    minutes = (log["on_scene"] - log["received"]).dt.total_seconds() / 60
    first = minutes.groupby([log["id"], log["unit"].str[:2]]).min().unstack()
    result = planner.validate(logged)
    assert (result.calls, result.agrees) == (1000, True)
    for kind, unit in zip(result.kinds, ["M1", "E1"], strict=True):
        assert kind.logged.on_time == pytest.approx((first[unit].dropna() <= 5).mean())
        assert kind.modelled.on_time == pytest.approx(kind.logged.on_time, abs=0.03)
    both = first.dropna(subset=["M1", "E1"])
    engine = result.came_first[1]
    assert (engine.name, engine.logged) == ("engine", pytest.approx((both["E1"] < both["M1"]).mean(), abs=0.005))
    assert engine.modelled == pytest.approx(engine.logged, abs=0.04)
    assert planner.calibrate(logged).history.overall.calls == 1000


def test_another_log_keeps_the_kinds(logged, tmp_path):
    mixed_log(300).to_csv(tmp_path / "later.csv", index=False)
    result = planner.validate(planner.with_calls(logged, tmp_path / "later.csv"))
    assert [kind.calls for kind in result.kinds] == [250, 200]


def test_today_and_a_table_name_their_kinds(tmp_path):
    study = planner.load_study(write_tiered_town(tmp_path, graded_calls(days=3)))
    with_engines = {shift: units | {"W:engine": 1, "E:engine": 1} for shift, units in TODAY.items()}
    assert study.today == with_engines == planner.load_deployment(study, tmp_path / "today.csv")
    (tmp_path / "grid.csv").write_text("Station,Type,day,night\nW,ALS,2,1\nW,bls,0,1\n")
    assert planner.load_deployment(study, tmp_path / "grid.csv")["night"].items() >= {"W:als": 1, "W:bls": 1}.items()
    with pytest.raises(InputError, match=r"row 2.*there is no kind 'truck'"):
        planner.load_deployment(study, write_table(tmp_path / "wrong.csv", {"day": {"W:truck": 1}}))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"responses": [{"priorities": "1", "send": "als"}]}, r"none matches \d+ calls, with the priorities 2"),
        ({"responses": [{"priorities": "7", "send": "als"}, {"send": "als"}]}, "no call has the priority '7'"),
        ({"responses": [{"send": ["als", "engine"], "keep_free": 2}]}, "a need for engine can never be met"),
        ({"responses": []}, "the log does not tell which kind went"),
        ({"survival": {"codes": "9E*", "arrests_per_year": 5}}, "no located call has its priorities and codes"),
        ({"today": {"day": {"W": 1}, "night": {"W": 1}}}, "does not say which kind of unit is at 'W'"),
    ],
)
def test_studies_that_cannot_be_meant(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        planner.load_study(write_tiered_town(tmp_path, graded_calls(days=2), **settings))


def test_a_limit_for_one_kind_at_a_post(tmp_path):
    config = write_tiered_town(tmp_path, graded_calls(days=2))
    posts = pd.read_csv(tmp_path / "posts.csv")
    posts.assign(max_units_als=[0, None, 2]).to_csv(tmp_path / "posts.csv", index=False)
    limits = {post.id: post.max_units for post in planner.load_study(config).posts if post.unit_kind == "als"}
    assert limits == {"W:als": 0, "M:als": None, "E:als": 2}
    posts.assign(max_units_asl=1).to_csv(tmp_path / "posts.csv", index=False)
    with pytest.raises(InputError, match="names no kind of unit"):
        planner.load_study(config)
