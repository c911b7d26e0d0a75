"""Whether changes are foreseen, and their intervals hold, on synthetic services that other code simulates.

That code is `twin.py` in PLANNER_SHARED. Its runs take long; set PLANNER_TWINS to a folder that keeps them.
"""

import importlib
import json
import os
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from benchmarks.measure import MOVING, VIRGINIA_BEACH
from planner import load_deployment, load_study
from planner.arrays import Floats, Ints
from planner.evaluation.basis import given_basis
from planner.evaluation.deployments import deploy
from planner.evaluation.judge import Judge, all_responses
from planner.evaluation.responses import Responses
from planner.evaluation.sampler import Sampler
from planner.evaluation.validation import error_in_changes

USUAL = ("today", "closed", "lean", "ample")  # the twin's own deployments
EACH_KIND = 3  # further changes
WORLDS = {  # as they differ from the twin's `World` and its `ROUGH`
    "plain": None,
    "rough": {},
    "second rough": {
        "day_units": 17,
        "night_units": 12,
        "start": 0.9,
        "root": 0.4,
        "pace": 0.95,
        "scatter": 0.3,
        "delay": 1.5,
        "off_duty_share": 0.14,
        "station_spread": 0.45,
        "seed": 7,
    },
}


class Outcome(NamedTuple):
    """Of one change in the share on time."""

    truth: float
    predicted: float
    interval: tuple[float, float]
    chance_interval: tuple[float, float]


def changes(scratch: Path) -> str:
    lines = []
    outcomes: dict[str, list[Outcome]] = {"units": [], "districts": []}
    for name in WORLDS:
        folder = _written(name, Path(os.environ.get("PLANNER_TWINS", scratch)))
        for log, found in outcomes.items():
            misses, by_change = _judged(folder, log)
            found += by_change.values()
            change_miss = max(abs(by_change[usual].predicted - by_change[usual].truth) for usual in USUAL[1:])
            listed = ", ".join(f"{100 * miss:+.1f}" for miss in misses)
            lines.append(f"{name}, {log}: points off {listed}; their changes at most {100 * change_miss:.1f}")
    lines += [f"{log}: {_coverage(found)}" for log, found in outcomes.items()]
    return "\n  ".join(["", *lines])


def _twin() -> ModuleType:
    sys.path.insert(0, str(VIRGINIA_BEACH.parents[1]))
    return importlib.import_module("twin")


def _written(name: str, parent: Path) -> Path:
    folder = parent / name.replace(" ", "-")
    if (folder / "truth.json").exists():
        return folder
    twin, differences = _twin(), WORLDS[name]
    world = twin.World() if differences is None else replace(twin.ROUGH, **differences)
    usual = twin.deployments

    def deployments(drive: Floats, world: object) -> dict[str, Ints]:
        plans = usual(drive, world)
        return plans | dict(_further_changes(plans["today"], plans["closed"]))

    with patch.object(twin, "deployments", deployments):
        twin.write(MOVING.resolve(), folder.resolve(), world)
    return folder


def _further_changes(today: Ints, closed: Ints) -> Iterator[tuple[str, Ints]]:
    """Stations that close, lose one unit of several, or get one; and units that move. Each is shifts by stations."""
    random = np.random.default_rng(0)
    stations = np.arange(today.shape[1])

    def some(among: Ints) -> list[int]:
        return [int(station) for station in random.permutation(among)[:EACH_KIND]]

    for station in some(stations[closed[0] > 0]):
        yield f"close-{station}", today * (stations != station)
    for station in some(stations[today[0] > 1]):
        yield f"thin-{station}", today - (stations == station) * (today > 1)
    for station in some(stations):
        yield f"add-{station}", today + (stations == station)
    for source, target in zip(some(stations[today.min(axis=0) > 0]), some(stations[today[0] == 0]), strict=False):
        yield f"move-{source}-{target}", today - (stations == source) + (stations == target)


def _judged(folder: Path, log: str) -> tuple[list[float], dict[str, Outcome]]:
    """The misses in the share of the `USUAL` deployments, and every change from today's."""
    study = load_study(folder / f"{log}.toml")
    truth = json.loads((folder / "truth.json").read_text("utf-8"))
    error = error_in_changes(study)

    def replayed(name: str) -> Responses:
        deployed, orders, _ = deploy(study, load_deployment(study, folder / f"{name}.csv"))
        return all_responses(Judge(Sampler(deployed), given_basis(deployed, orders)).replay(orders))

    responses = {name: replayed(name) for name in truth}
    today = responses["today"]
    outcomes = {
        name: Outcome(truth[name] - truth["today"], *after.change_from(today, error), after.change_from(today).interval)
        for name, after in responses.items()
        if name != "today"
    }
    return [responses[name].figure - truth[name] for name in USUAL], outcomes


def _coverage(outcomes: list[Outcome]) -> str:
    truth, predicted, intervals, chance_intervals = map(np.array, zip(*outcomes, strict=True))

    def held(bounds: Floats) -> str:
        holds = (bounds[:, 0] <= truth) & (truth <= bounds[:, 1])
        return f"{holds.sum()} hold, with a median half-width of {50 * np.median(np.diff(bounds)):.2f} points"

    return (
        f"{len(outcomes)} changes of a median {100 * np.median(abs(truth)):.1f} points, missed by a mean "
        f"{100 * np.mean(abs(predicted - truth)):.2f}; {held(intervals)}; for chance alone, {held(chance_intervals)}"
    )
