"""A reader tries to get a few homes' minutes out of the real outputs, on synthetic towns.

The reader knows which calls each figure is of, from the town's own tables, and shares no code with the planner.
Homes stand on junctions 500 m apart or more, so each is one spot, and a kilometre takes a minute.
"""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pytest

from planner.cli.tables import print_history, print_replay_details
from planner.evaluation.calibration import calibrate
from planner.evaluation.simulate import simulate
from planner.evaluation.validation import validate
from planner.inputs.plan_file import read_plan
from planner.loading.comparison import compare
from planner.outputs.documents import to_json
from planner.outputs.save import save_plan
from planner.outputs.validation import save_validation
from planner.outputs.whatif import save_whatif
from planner.placement.planning import make_plan
from planner.placement.rota import plan_crews
from planner.scenarios.scenario import Scenario
from planner.scenarios.whatif import what_if
from tests.towns import calls_at, make_study, post, zone

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

CROWD = 5
POSTS = {"A": 0.5, "B": 3.25, "C": 6.5, "D": 9.25}  # km east; no home is midway between two
WEST = [(x, y) for x in (0, 0.5, 1) for y in (0.5, 1.5)]
MIDDLE = [(x, y) for x in (3, 3.5, 4) for y in (0.5, 1.5)]
HOME = (10, 2)  # 1.75 km from D
MINUTES = ("mean_minutes", "median_minutes", "p90_minutes")
BANDS = {"West": (-1, 2.2), "Middle": (2.2, 5.2), "East": (5.2, 11), "Inner": (-1, 5.2)}


@dataclass
class Town:
    """One entry a call."""

    km: np.ndarray
    minute: np.ndarray  # from the start of 2024
    priority: np.ndarray

    @classmethod
    def of(cls, homes, calls=360, seed=0):
        random = np.random.default_rng(seed)
        km = random.permutation(np.resize(np.array(homes, float), (calls, 2)))
        return cls(km, np.arange(calls) * 317 + 30, np.full(calls, "1", object))

    def study(self, bands=BANDS, by_priority=False, **settings):
        logged_minutes = 2 + self.km[:, 0] / 4 + self.km[:, 1]
        calls = calls_at(self.minute, self.km, 20, priority=self.priority, on_scene_after=logged_minutes)
        zones = [zone(name, *band) for name, band in bands.items()]
        posts = [post(name, east) for name, east in POSTS.items()]
        today = {shift: dict.fromkeys(POSTS, 1) for shift in ("day", "night")}
        standard = {"priorities": {"1": 4.01, "2": 9}} if by_priority else {}
        return make_study(calls, posts, zones=zones, today=today, standard=standard, **settings)

    def in_shift(self, name):
        by_day = (self.minute % 1440 >= 7 * 60) & (self.minute % 1440 < 19 * 60)
        return by_day if name == "day" else ~by_day

    def in_district(self, name, staffed):
        nearest = abs(self.km[:, :1] - [POSTS[post_id] for post_id in staffed]).argmin(axis=1)
        return nearest == staffed.index(name)

    def in_month(self, month):
        times = np.datetime64("2024-01-01T00:00") + self.minute.astype("timedelta64[m]")
        return times.astype("datetime64[M]") == np.datetime64(month)

    def in_requirement(self, result, bands):
        """A requirement's name ends in "urgent" if it is for priority 1 alone."""
        east = self.km[:, 0]
        spans = [bands[name] for name in result["zone"].split(" + ")] if result["zone"] else [(-1, 11)]
        inside = np.any([(low < east) & (east < high) for low, high in spans], axis=0)
        return inside & (self.priority == "1") if result["name"].endswith("urgent") else inside

    def replayed_means(self, plan, bands=BANDS):
        """The calls of each mean in a plan.json, with that mean or None."""
        means = [(np.ones(len(self.km), bool), plan["mean_minutes"])]
        for shift in plan["shifts"]:
            in_shift = self.in_shift(shift["name"])
            means.append((in_shift, shift["mean_minutes"]))
            staffed = [staffed_post["post_id"] for staffed_post in shift["posts"]]
            for name, staffed_post in zip(staffed, shift["posts"], strict=True):
                if district := staffed_post["district"]:
                    means.append((in_shift & self.in_district(name, staffed), district["mean_minutes"]))
        means += [(self.priority == name, service["mean_minutes"]) for name, service in plan["priorities"].items()]
        for result in plan["requirements"]:
            if result["measure"] == "mean_minutes":
                means.append((self.in_requirement(result, bands), result["figure"] or result["ceiling"]))
        return means

    def logged_means(self, plan, validation, bands=BANDS):
        """Likewise for the log's figures. A share is a mean too."""
        history = plan["history"]
        means = [(np.ones(len(self.km), bool), history["overall"]["mean_minutes"])]
        for name, shift in history["shifts"].items():
            assert bool(shift["within_minutes"]) == (shift["mean_minutes"] is not None)
            means.append((self.in_shift(name), shift["mean_minutes"]))
        for result in plan["requirements"] + validation["requirements"]:
            calls = self.in_requirement(result, bands)
            means.append((calls, result["logged"]))
            means += [(calls & self.in_month(month["month"]), month["figure"]) for month in result["logged_months"]]
        for district in validation["districts"]:
            means.append((self.in_district(district["name"], list(POSTS)), district["logged"]["on_time"]))
        return means

    def exposed_homes(self, means):
        """Under a crowd of homes whose calls some combination of the shown means isolates; None if there are none.

        There is such a combination if leaving out those homes' calls lowers the rank.
        """
        shown = [calls for calls, mean in means if mean is not None]
        homes, home = np.unique(self.km, axis=0, return_inverse=True)
        columns = np.unique(np.vstack([home, *shown]), axis=1)
        home, table = columns[0], columns[1:].astype(float)
        if not len(table):
            return None
        suspects = np.array(list(combinations(range(len(homes)), min(CROWD - 1, len(homes)))))
        others = (home != suspects[:, :, None]).all(axis=1)
        lowered = np.linalg.matrix_rank(table * others[:, None]) < np.linalg.matrix_rank(table)
        return homes[suspects[lowered.argmax()]].tolist() if lowered.any() else None


def replay(study, staffed="ABCD", source="logged"):
    return simulate(study, {shift: dict.fromkeys(staffed, 1) for shift in ("day", "night")}, source=source)


def mean_of(name, **more):
    return {"name": name, "mean_minutes": 3} | more


def district_means(shift):
    return {staffed.post_id: staffed.district.mean_minutes for staffed in shift.posts if staffed.district}


def test_a_district_does_not_follow_from_the_shift_and_the_others():
    town = Town.of([*WEST, *MIDDLE, HOME])
    plan = replay(town.study())
    for shift in plan.shifts:
        known = [staffed.district for staffed in shift.posts if staffed.district and staffed.district.mean_minutes]
        rest = shift.calls_scored - sum(district.calls_scored for district in known)
        minutes = shift.calls_scored * shift.mean_minutes - sum(d.calls_scored * d.mean_minutes for d in known)
        assert minutes / rest != pytest.approx(1 + 1.75, abs=0.01)  # the delay, and the drive from D
        assert len(known) == 1
        assert shift.posts[0].district.median_minutes and shift.posts[1].district.median_minutes
    assert plan.mean_minutes
    assert town.exposed_homes(town.replayed_means(to_json(plan))) is None


@pytest.mark.parametrize("source", ["logged", "drawn"])
@pytest.mark.parametrize(
    ("outlying", "shown"),
    [([], 2), ([(6, 0), HOME], 1), ([(6, 0), (7, 0), (9, 0), HOME], 1), ([(6, 0), (7, 0), (7, 2), (9, 0), HOME], 2)],
)
def test_withheld_districts_hide_each_other_only_if_together_they_are_a_crowd(outlying, shown, source):
    plan = replay(Town.of([*WEST, *MIDDLE, *outlying]).study(), "ABCD" if outlying else "AB", source)
    for shift in plan.shifts:
        assert shift.mean_minutes
        assert sum(mean is not None for mean in district_means(shift).values()) == shown


@pytest.mark.parametrize(
    "requirements",
    [
        [mean_of("Each", zones="each", each_month=0.9)],
        [mean_of("All but the home", zones=["West", "Middle"])],
        [mean_of("With", zones=["Middle", "East"]), mean_of("Without", zones="Middle")],
        [mean_of("Inner", zones="Inner"), mean_of("Overlap", zones=["Middle", "East"]), mean_of("West", zones="West")],
        [{"name": "Share", "zones": "each", "minutes": 5, "share": 0.9}],
    ],
)
def test_no_requirement_gives_a_home_away(requirements):
    town = Town.of([*WEST, *MIDDLE, HOME])
    study = town.study(requirements=requirements)
    plan, validation = to_json(replay(study)), to_json(validate(study))
    assert town.exposed_homes(town.replayed_means(plan)) is None
    assert town.exposed_homes(town.logged_means(plan, validation)) is None
    assert validation["requirements"] == plan["requirements"]
    assert all(part["mean_minutes"] for part in (plan, *plan["shifts"]))


def test_the_same_groups_give_way_whichever_calls_are_replayed():
    """At stated speeds, one replay's mean for a zone would fill the gap in another's."""
    study = Town.of([*WEST, *MIDDLE, HOME]).study(requirements=[mean_of("Each", zones="each")])
    plans = [replay(study, "ABD"), replay(study, "ABD", "drawn"), make_plan(study, units=3)]
    reasons = {tuple(result.withheld for result in part.requirements) for part in (*plans, validate(study))}
    assert len(reasons) == 1


def test_a_withheld_requirement_keeps_its_verdict_and_nothing_that_follows_from_its_mean():
    goals = [mean_of(f"{goal}", zones="East", mean_minutes=goal, each_month=0.9) for goal in (2.7, 2.8)]
    missed, met = replay(Town.of([*WEST, *MIDDLE, HOME]).study(requirements=goals)).requirements
    assert (missed.verdict, met.verdict) == ("missed", "met")
    assert (met.figure, met.interval, met.ceiling, met.month_chance, met.logged) == (None, (0, 0), None, None, None)
    assert (met.target, met.withheld, met.logged_withheld) == (2.8, "few_places", "few_places")


def test_nor_does_a_month_with_few_homes():
    town = Town.of([*WEST, *MIDDLE], calls=277)  # the last three calls are in March
    study = town.study(requirements=[mean_of("All")])
    plan = to_json(replay(study))
    assert len(plan["requirements"][0]["logged_months"]) == 1
    assert town.exposed_homes(town.logged_means(plan, to_json(validate(study)))) is None


def test_nor_a_shift_or_a_priority_of_one_home():
    town = Town.of([*WEST, *MIDDLE])
    town.km[town.in_shift("night")] = HOME
    town.priority[town.km[:, 0] == 0] = "2"
    study = town.study(by_priority=True)
    plan, validation = to_json(replay(study)), to_json(validate(study))
    assert town.exposed_homes(town.replayed_means(plan)) is None
    assert town.exposed_homes(town.logged_means(plan, validation)) is None
    assert to_json(calibrate(study).history) == plan["history"]
    night = validation["shifts"][1]
    for part in (plan["shifts"][1], plan["priorities"]["2"], plan["history"]["shifts"]["night"]):
        assert [part[key] for key in MINUTES] == [None] * 3
    assert {night[side][key] for side in ("logged", "modelled") for key in MINUTES[1:]} == {None}
    assert plan["mean_minutes"]
    assert plan["shifts"][0]["p90_minutes"]


def test_nor_calls_in_no_shift():
    town = Town.of([*WEST, *MIDDLE])
    town.km[town.in_shift("night")] = HOME
    calls = calls_at(town.minute, town.km, 20, on_scene_after=np.full(len(town.km), 4.0))
    history = calibrate(make_study(calls, shifts={"hours": {"day": "07:00-19:00"}})).history
    assert history.overall.mean_minutes == 4
    assert (history.shifts["day"].mean_minutes, history.shifts["day"].within_minutes) == (None, ())


@pytest.mark.parametrize("seed", range(12))
def test_random_towns_give_nothing_away_and_withhold_no_more_than_they_must(seed):
    random = np.random.default_rng(seed)
    junctions = [(x / 2, y) for x in range(21) for y in (0, 1, 2) if x != 7 and x != 10]  # not midway between posts
    westward = np.exp(-np.array(junctions)[:, 0] / 3)
    homes = random.choice(junctions, random.integers(8, 14), replace=False, p=westward / westward.sum())
    town = Town.of(homes, random.integers(60, 320), seed)
    town.priority[random.random(len(town.km)) < random.choice([0.02, 0.4])] = "2"
    edges = np.sort(random.choice(np.arange(0.2, 7, 0.5), 3, replace=False))
    bands = {"P": (-1, edges[1]), "Q": (edges[0], edges[2]), "R": (edges[2], 8.2)}
    requirements = [
        mean_of("Each", zones="each"),
        mean_of("Joined", zones=random.choice(list(bands), 2, replace=False).tolist()),
        mean_of("The urgent", zones="P", priorities="1"),
    ]
    study = town.study(bands, requirements=requirements, by_priority=True)
    staffing = {"day": dict.fromkeys("ABCD", 1), "night": dict.fromkeys(random.choice(["AB", "AD", "ABD"]), 1)}
    plan = to_json(simulate(study, staffing, source="logged"))

    areas = compare(study, staffing, staffing).areas
    means = town.replayed_means(plan, bands)
    means += [(town.in_district(area.name, list(POSTS)), area.after.mean_minutes) for area in areas]
    assert town.exposed_homes(means) is None
    assert town.exposed_homes(town.logged_means(plan, to_json(validate(study)), bands)) is None
    for calls, mean in means:
        if mean is None and len(np.unique(town.km[calls], axis=0)) >= CROWD:
            assert town.exposed_homes([*means, (calls, 1)])


def test_a_plan_is_made_for_a_withheld_mean_and_every_output_says_withheld(tmp_path, capsys):
    town = Town.of([*WEST, *MIDDLE, HOME])
    study = town.study(requirements=[mean_of("Far", zones="East"), mean_of("Hopeless", zones="East", mean_minutes=2)])
    plan = make_plan(study)
    far, hopeless = plan.requirements
    assert (far.met, far.figure, hopeless.met, hopeless.figure) == (True, None, False, None)
    assert all("D" in units for units in plan.deployment.values())
    assert "no mean" not in plan.explanation
    assert "withheld" in hopeless.explanation
    assert len(plan.today.areas) == 1  # the home's area is not what the others leave of the whole

    answers = what_if(study, plan, [Scenario(close="D")])
    for results in (answers.scenarios[0].lost.requirements, plan_crews(study, plan).full.requirements):
        assert [(result.figure, result.withheld) for result in results] == [(None, "few_places")] * 2

    save_plan(study, plan, tmp_path)
    assert read_plan(tmp_path / "plan.json").requirements == plan.requirements
    save_whatif(study, plan, answers, tmp_path / "whatif")
    print_replay_details(plan, districts=True)
    pages = [(tmp_path / name).read_text(encoding="utf-8") for name in ("index.html", "whatif/index.html")]
    for text in (*pages, capsys.readouterr().out):
        assert "too few places" in " ".join(text.split())
        assert "withheld" in text
        assert "2.75 min" not in text


def test_a_log_of_one_home_has_no_minutes_anywhere(tmp_path, capsys):
    study = Town.of([HOME]).study()
    plan = replace(replay(study), agreement=validate(study).agreement)
    answers = what_if(study, plan, [Scenario(close="D")])

    def figures_in(document):
        if isinstance(document, list):
            return [figure for item in document for figure in figures_in(item)]
        if not isinstance(document, dict):
            return []
        found = [document[key] for key in (*MINUTES, "within_minutes") if key in document]
        return found + figures_in(list(document.values()))

    figures = figures_in(to_json([plan, validate(study), answers, calibrate(study).history]))
    assert [figure for figure in figures if figure not in (None, [], {"logged": [], "modelled": []})] == []
    assert not any("median" in sentence for sentence in plan.agreement.findings)

    save_plan(study, plan, tmp_path)
    save_validation(study, validate(study), tmp_path / "validate")
    assert read_plan(tmp_path / "plan.json").history == plan.history
    print_replay_details(plan, districts=True)
    print_history(plan.history)
    assert "never" not in capsys.readouterr().out
    for name in ("index.html", "validate/index.html"):
        assert "withheld" in (tmp_path / name).read_text(encoding="utf-8")
