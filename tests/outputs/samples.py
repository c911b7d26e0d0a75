"""The grid town, with awkward names. Its posts stand at 1.5, 5 and 8.5 km, and reach 3 km."""

import csv
import json
from dataclasses import replace

import numpy as np

from planner.config.contract import Requirement
from tests.towns import hospital, make_study, poisson_calls, post, zone

AWKWARD = "`Mid` \\ ${x} {{ 7*7 }} </script><b>é"
DEPLOYMENT = {"day": {"007": 2, "M": 1, "E": 2}, "night": {"007": 3}}


def sample_study(**settings):
    posts = post("007", 1.5, name="=West"), post("M", 5, name=AWKWARD), post("E", 8.5)
    return make_study(poisson_calls(1, 40), posts, **settings)


def contract_town():
    """Two units at each post today, hospitals, and a floor in each of two zones. Its log has every time stamp."""
    calls = poisson_calls(0.5, 45)
    minute = np.ones(len(calls))
    calls = replace(calls, dispatched_after=minute / 2, en_route_after=minute, on_scene_after=3 * minute)
    study = make_study(
        calls,
        (post("W", 1.5, name="Westgate"), post("M", 5, name="Market"), post("E", 8.5, name="Eastfield")),
        hospitals=(hospital("General", 3), hospital("Mercy", 7)),
        today={shift: {"W": 2, "M": 2, "E": 2} for shift in ("day", "night")},
        zones=(zone("West", -1, 7), zone("<i>East", 7, 11)),
        standard={"share": 0.9},
    )
    floor = Requirement(name="Floor", zones="each", minutes=4.01, share=0.8)
    return replace(study, config=study.config.model_copy(update={"requirements": (floor,)}))


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def features(path):
    return json.loads(path.read_text(encoding="utf-8"))["features"]
