"""The search for sites, against what-ifs at every junction of small synthetic towns."""

import csv
import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely

from planner import InputError, Scenario, find_sites, make_plan, read_plan, simulate, what_if
from planner.inputs.candidates import read_candidates
from planner.loading import load_study
from planner.scenarios.sites.optimism import optimism_of_choosing
from planner.scenarios.sites.search import best_sites
from planner.tuning.evaluation import Drawing
from planner.tuning.sites import SiteSearches
from tests.tiers import TODAY, tiered_study
from tests.towns import ALWAYS, changed, grid_roads, lonlat, make_study, poisson_calls, post, write_town, zone

STREETS = grid_roads(41, 3)  # 10 km by 500 m
CALLS = poisson_calls(1.5, 30, places=np.random.default_rng(0).uniform((0, 0), (10, 0.5), (400, 2)))
WEST = (post("A", 0.5, 0.25), post("B", 1.5, 0.25))
CROWDED = {"all": {"A": 2, "B": 2}}
STANDARD = {"minutes": 3.01}  # 2 km


@pytest.fixture(scope="module", autouse=True)
def _small_searches():
    """So few trials that the quick model and the screening must find the sites."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Drawing, "CALLS", 2_000)
        patch.setattr(SiteSearches, "TRIALS", (4, 13))
        patch.setattr(SiteSearches, "SCREENED", (24, 24))
        yield


def town(calls=CALLS, posts=WEST, **settings):
    return make_study(calls, posts, STREETS, **{"shifts": ALWAYS, "standard": STANDARD} | settings)


@pytest.fixture(scope="module")
def study():
    return town()


@pytest.fixture(scope="module")
def two(study):
    return find_sites(study, CROWDED, add_best=2, workers=1)


def place(x, y=0.25):
    return tuple(float(axis[0]) for axis in lonlat((x, y)))


def km_east(site):
    return 10 * (site.lon - place(0)[0]) / (place(10)[0] - place(0)[0])


def moved_with(study, plan, choices, base=None):
    """The `moved` answer of --add-post for each choice of places."""
    base = base or Scenario()
    scenarios = [replace(base, add_posts={f"N{n}": at for n, at in enumerate(choice)}) for choice in choices]
    return [result.moved for result in what_if(study, plan, scenarios, workers=1).scenarios]


def test_one_site_is_as_good_as_any_on_the_main_street(study):
    tried = moved_with(study, CROWDED, [[place(x)] for x in np.arange(4.5, 8, 0.25)])
    found = find_sites(study, CROWDED, add_best=1, workers=1)
    assert found.scenarios[0].moved.change >= max(answer.change for answer in tried) - 0.001
    assert found.sites.trials < found.sites.candidates / 3


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["none", "full"])
def test_two_sites_are_as_good_as_any_pair_of_junctions(policy, monkeypatch):
    monkeypatch.setattr(SiteSearches, "TRIALS", (4, 60))
    monkeypatch.setattr(SiteSearches, "SCREENED", (48, 400))
    km = np.array([(x, y) for y in range(3) for x in range(9)], float)
    lon, lat = lonlat(km)
    study = make_study(
        poisson_calls(1.5, 40), WEST, replace(grid_roads(9, 3), lon=lon, lat=lat), shifts=ALWAYS, standard=STANDARD,
        move_ups={"policy": policy},
    )  # fmt: skip
    junctions = [place(x, y) for x, y in km if 0 < x < 8 or y == 1]
    best = max(answer.change for answer in moved_with(study, CROWDED, combinations(junctions, 2)))
    assert find_sites(study, CROWDED, add_best=2).sites.gain >= best - 0.001


@pytest.mark.slow
def test_two_sites_are_chosen_together():
    """The best single site lies between two villages, and reaches only the near half of each."""
    east = np.r_[np.linspace(3.2, 5.2, 60), np.linspace(7.8, 9.8, 60), np.linspace(0, 1, 30)]
    study = town(poisson_calls(0.5, 60, places=np.column_stack([east, np.resize([0, 0.25, 0.5], 150)])))
    plan = {"all": {"A": 3}}
    west_site, east_site = best_sites(study, plan, 2, workers=1)
    (middle,) = moved_with(study, plan, [[place(6.5), place(8.75)]])
    (found,) = moved_with(study, plan, [[(site.lon, site.lat) for site in (west_site, east_site)]])
    assert found.change > middle.change + 0.05
    assert found.more_unit_hours_per_week == 0
    assert {west_site.kind, east_site.kind} == {"added"}


def test_every_gain_is_that_of_add_post(study, two):
    first, second = two.sites.chosen
    (again,) = what_if(study, CROWDED, [two.scenarios[0].scenario]).scenarios
    assert again == two.scenarios[0]
    assert two.sites.gain == again.moved.change
    (alone,) = moved_with(study, CROWDED, [[(second.lon, second.lat)]])
    assert first.adds == pytest.approx(two.sites.gain - alone.change)
    assert two.sites.alternatives
    for other in two.sites.alternatives[:2]:
        kept = first if other.instead_of == second.id else second
        (answer,) = moved_with(study, CROWDED, [[(kept.lon, kept.lat), (other.lon, other.lat)]])
        assert other.gain == pytest.approx(answer.change, abs=0.002)
        assert other.gain <= two.sites.gain
        assert other.metres_away >= 1000


def test_it_says_where_the_units_come_from_and_what_further_ones_would_give(study, two):
    moved, further = two.sites.staffing
    assert (moved.is_reported, moved.more_unit_hours_per_week, further.more_unit_hours_per_week) == (True, 0, 2 * 168)
    assert sum(two.sites.taken_from.values()) == sum(site.unit_hours_per_week for site in two.sites.chosen)
    scenarios = [replace(two.scenarios[0].scenario, add_units=2), Scenario(add_units=2)]
    unbuilt, built = sorted(each.moved.change for each in what_if(study, CROWDED, scenarios).scenarios)
    assert further.gain == pytest.approx(built)
    assert further.gain_without_building == pytest.approx(unbuilt, abs=0.005)
    assert "no unit is added" in two.sites.summary[1]


@pytest.mark.slow
def test_workers_change_nothing(study, two):
    assert find_sites(study, CROWDED, add_best=2, workers=3) == two


def test_no_site_is_proposed_that_gains_nothing():
    study = town(posts=[post("Mid", 5, 0.25)], standard={"minutes": 12})
    assert best_sites(study, {"all": {"Mid": 6}}, 2, workers=1) == []
    found = find_sites(study, {"all": {"Mid": 6}}, add_best=1, workers=1)
    assert (found.scenarios[0].label, found.sites.chosen, found.sites.gain) == ("Add no station", (), 0)


@pytest.mark.slow
def test_a_lone_station_moves_to_the_middle_and_then_stays():
    def relocated(x):
        study = town(posts=[post("Only", x, 0.25)], standard={"minutes": 6.3})  # all is in reach of the middle
        return find_sites(study, {"all": {"Only": 5}}, relocate="only", workers=1)

    found = relocated(0.5)
    (site,) = found.sites.chosen
    assert km_east(site) == pytest.approx(5, abs=0.3)
    assert found.scenarios[0].closed == ("Only",)
    assert found.scenarios[0].moved.deployment["all"][site.id] == 5
    staying = relocated(5)
    assert (staying.scenarios[0].label, staying.scenarios[0].changes) == ("Keep Only where it is", {})
    assert max(site.gain for site in staying.sites.alternatives) < 0


def test_no_station_moves_for_a_gain_that_moving_a_unit_would_give():
    """E needs one of M's units. Closing W sends its unit to E, and one of M's then staffs any site near M."""
    posts = post("W", 1, 0.25), post("M", 3.5, 0.25), post("E", 8.5, 0.25)
    study, plan = town(posts=posts, standard={"minutes": 3.3}), {"all": {"W": 1, "M": 2, "E": 1}}
    in_place, tempting = (moved_with(study, plan, [[place(x)]], Scenario(close="W"))[0] for x in (1, 3))
    assert tempting.change > in_place.change + 0.005
    assert simulate(study, {"all": {"W": 1, "M": 1, "E": 2}}).on_time > tempting.on_time
    assert not find_sites(study, plan, relocate="W", candidates={"Plot": place(3)}, workers=1).sites.chosen


def test_a_quick_station_is_not_swapped_for_a_usual_one_at_a_better_place():
    study = town(posts=[post("Quick", 4, 0.25, turnout_minutes=0)], standard={"minutes": 6.3, "delay_minutes": 3})
    assert not find_sites(study, {"all": {"Quick": 5}}, relocate="Quick", workers=1).sites.chosen


@pytest.mark.slow
def test_a_missed_requirement_outweighs_a_larger_gain():
    east = np.r_[np.linspace(0, 1, 40), np.linspace(4, 5, 60), np.linspace(9, 10, 40)]
    calls = poisson_calls(0.5, 60, places=np.column_stack([east, np.resize([0, 0.25, 0.5], 140)]))
    rule = {"name": "Far east", "zones": ["East"], "minutes": 3.01, "share": 0.5}
    plan = {"all": {"A": 2}}
    (plain,) = best_sites(town(calls), plan, 1, workers=1)
    (bound,) = best_sites(town(calls, zones=[zone("East", 8, 11)], requirements=[rule]), plan, 1, workers=1)
    assert km_east(plain) < 7 < km_east(bound)


@pytest.mark.slow
def test_a_station_takes_its_given_engine_along():
    study = tiered_study(posts=(post("W", 0, 0), post("M", 5), post("E", 8.5)))
    found = find_sites(study, TODAY, relocate="W", candidates={"Plot": place(2, 1), "Far": place(10, 2)}, workers=1)
    moved = found.scenarios[0].moved
    assert (moved.deployment["day"]["Plot:als"], moved.deployment["day"]["Plot:engine"]) == (1, 1)
    assert moved.more_cost_per_week == 0
    assert (found.sites.measure, found.sites.gain) == ("deadlines", moved.deadlines.change)


@pytest.mark.slow
def test_it_combines_with_a_plan_move_ups_and_other_changes():
    study = town(posts=(*WEST, post("C", 9, 0.25)), move_ups={"policy": "full"})
    plan = make_plan(study, workers=1)
    scenario = Scenario(close="C", add_units=1, demand_percent=10)
    sites = {"East": place(8), "A": place(4.5), "Next door": place(1)}
    found = find_sites(study, plan, add_best=2, scenario=scenario, candidates=sites, workers=1)
    assert [site.id for site in found.sites.chosen] == ["East", "A (new)"]
    assert found.scenarios[0].moved.policy == "full"
    assert [(way.units, way.is_reported) for way in found.sites.staffing] == [("moved", False), ("further", True)]


@pytest.mark.slow
def test_polygons_limit_the_search_and_a_small_plot_is_a_site(study):
    (site,) = find_sites(study, CROWDED, add_best=1, within=zone("", 8.9, 11).shape, workers=1).sites.chosen
    assert km_east(site) > 8.9
    plot = shapely.Point(place(6.1, 0.1)).buffer(1e-4)
    (site,) = find_sites(study, CROWDED, add_best=1, within=plot, workers=1).sites.chosen
    assert site.id.startswith("Plot by ")
    assert plot.contains(shapely.Point(site.lon, site.lat))


@pytest.mark.slow
def test_a_corner_that_is_ruled_out_is_not_proposed(study):
    (best,) = best_sites(study, CROWDED, 1, workers=1)
    (other,) = best_sites(changed(study, "posts", exclude_corners=(best.id,)), CROWDED, 1, workers=1)
    assert shapely.Point(best.lon, best.lat).distance(shapely.Point(other.lon, other.lat)) > 0.002


def test_nothing_points_at_a_lone_home():
    """It has a third of the calls, and only a station within 700 m reaches it."""

    def found(home):
        places = np.vstack([np.random.default_rng(0).uniform((0, 0), (2, 0.5), (200, 2)), [home] * 100])
        study = town(poisson_calls(0.5, 60, places=places), standard={"minutes": 1.7})
        return find_sites(study, CROWDED, add_best=1, workers=1).sites

    maps = []
    for home in ((8.5, 0.25), (9.5, 0.25)):
        sites = found(home)
        assert sites.chosen
        assert all(abs(km_east(site) - home[0]) > 0.43 for site in (*sites.chosen, *sites.alternatives))
        maps.append(np.array(sites.gain_map.places))
    assert (maps[0][:, :2] == maps[1][:, :2]).all()
    first, second = (places[:, 2] for places in maps)
    assert first / first.max() == pytest.approx(second / second.max(), abs=0.05)


def test_the_map_is_near_the_replay(study, two):
    lon, lat, gain = np.array(two.sites.gain_map.places).T
    for at in (place(2.5), place(6), place(10)):
        (answer,) = moved_with(study, CROWDED, [[at]])
        assert gain[np.hypot(lon - at[0], lat - at[1]).argmin()] == pytest.approx(answer.change, abs=0.05)


def test_optimism_is_the_luck_of_the_best_of_equals():
    """The greatest of ten standard normal values is 1.54 on average. The bootstrap is known to find about 0.7 of it."""
    equals = np.random.default_rng(0).normal(0, 1 / 20, (10, 400))  # each sum has a standard deviation of 1
    assert 0.8 < optimism_of_choosing(equals, 0) < 1.54
    equals[0] += 1
    assert optimism_of_choosing(equals, 0) < 0.1


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({}, "one of --add-best and --relocate"),
        ({"add_best": 1, "relocate": "A"}, "--close ID --add-best N"),
        ({"add_best": 0}, "from 1 to 10"),
        ({"add_best": 1.5}, "whole number"),
        ({"relocate": "Z"}, "no post 'Z'"),
        ({"relocate": "B"}, "no unit to move"),
        ({"relocate": "A", "scenario": Scenario(close="A")}, "both moved and changed"),
        ({"relocate": "A", "scenario": Scenario(add_units=1, shifts="all")}, "some shifts only"),
        ({"add_best": 1, "scenario": Scenario(close=("A", "B"))}, "closes every post"),
        ({"add_best": 1, "candidates": {"Swapped": (40, -90)}}, "'Swapped' is over 2 km"),
        ({"add_best": 1, "candidates": {}}, "no candidate"),
        ({"add_best": 1, "within": shapely.box(0, 0, 1, 1)}, "hold no place"),
        ({"add_best": 1, "within": shapely.Point(place(5))}, "not an area"),
        ({"add_best": 1, "within": "absent.gpkg"}, "does not exist"),
    ],
)
def test_what_makes_no_sense_is_refused(study, question, message):
    with pytest.raises(InputError, match=message):
        find_sites(study, {"all": {"A": 2}}, **question)


@pytest.mark.parametrize(
    ("header", "cells", "name"), [("lon,lat", "", "Site 1"), ("lon,lat,name,status", ",Mill,planned", "Mill")]
)
def test_a_candidate_needs_no_id_and_need_not_be_open(study, tmp_path, header, cells, name):
    lon, lat = place(6)
    (tmp_path / "plots.csv").write_text(f"{header}\n{lon},{lat}{cells}\n")
    assert read_candidates(tmp_path / "plots.csv", study.config, np.array([place(5)])) == {
        name: pytest.approx((lon, lat))
    }


def test_the_command_reads_candidates_and_saves_a_plan_that_replays(tmp_path, ask, run):
    config = write_town(tmp_path, WEST, CALLS, streets=STREETS, today=CROWDED, shifts=ALWAYS, standard=STANDARD)
    name = "=<b>Mill</b>"
    rows = [("Site", "Longitude", "Latitude"), (name, *place(6)), ("Yard", *place(7)), ("Next door", *place(1))]
    with (tmp_path / "plots.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    out = tmp_path / "out"
    options = (config, "--plan", "today", "--out", out, "--candidates", tmp_path / "plots.csv")
    result = ask("whatif --add-best 1", *options)
    sites = [*result["sites"]["chosen"], *result["sites"]["alternatives"]]
    assert {site["id"] for site in sites} == {name, "Yard"}
    replayed = simulate(load_study(config), read_plan(out / "plan.json"))
    assert replayed.on_time == pytest.approx(sites[0]["on_time"])
    with (out / "sites.csv").open() as file:
        assert {row["name"] for row in csv.DictReader(file)} == {f"'{name}", "Yard"}
    features = json.loads((out / "sites.geojson").read_text())["features"]
    assert [feature["geometry"]["coordinates"] for feature in features] == [[s["lon"], s["lat"]] for s in sites]
    assert name not in (out / "index.html").read_text(encoding="utf-8")

    for more, message in ((["--add-best", 1, "--each"], "--each"), (["--close", "A"], "--add-best N or --relocate")):
        code, _, err = run("whatif", *options, *more)
        assert (code, message in " ".join(err.split())) == (2, True)
