"""From what a user asks about sites to a search that is known to make sense."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import shapely

from planner.errors import InputError
from planner.inputs.candidates import read_areas, read_candidates
from planner.progress import Progress
from planner.scenarios.baseline import Baseline
from planner.scenarios.checks import check, resolved
from planner.scenarios.conditions import changed_study
from planner.scenarios.scenario import Scenario, leaves_a_post
from planner.scenarios.sites.candidates import Candidates, find_candidates, with_place
from planner.scenarios.sites.search import SiteSearch, check_count
from planner.scenarios.sites.trials import Trials
from planner.study import Study

File: TypeAlias = str | PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Question:
    """As `find_sites` takes it."""

    add_best: int | None
    relocate: str | None
    scenario: Scenario
    candidates: Mapping[str, tuple[float, float]] | File | None
    within: shapely.Geometry | File | None

    def __post_init__(self) -> None:
        if (self.add_best is None) == (self.relocate is None):
            remedy = "To close a station and look for several sites, give --close ID --add-best N."
            raise InputError("give one of --add-best and --relocate", remedy if self.relocate else "")
        if self.add_best is not None:
            check_count(self.add_best)
        elif self.scenario.shifts:
            remedy = "Leave it out; the results are given for each shift."
            raise InputError("a station cannot move in some shifts only", remedy, where="--shift")

    def candidates_in(self, study: Study, scenario: Scenario) -> Candidates:
        """`scenario` is its own, resolved."""
        network, points, within = study.network, self.candidates, self.within
        if isinstance(points, str | PathLike):
            points = read_candidates(Path(points), study.config, network.to_lonlat(network.xy[network.stops]))
        if isinstance(within, str | PathLike):
            within = read_areas(Path(within))
        if within is not None and not (isinstance(within, shapely.Geometry) and within.area > 0):
            raise InputError("it is not an area", "Give a polygon, or a file of polygons.", where="--within")
        study = changed_study(study, scenario)
        return find_candidates(study, study.open_posts & ~study.is_among(scenario.close), points, within)


def search_for(
    question: Question, baseline: Baseline, scenario: Scenario, workers: int | None, progress: Progress
) -> SiteSearch:
    """`scenario` is the question's, resolved and checked."""
    study = baseline.study
    candidates = question.candidates_in(study, scenario)
    if question.relocate is None:
        return SiteSearch(Trials(baseline, scenario, candidates, workers), progress=progress)

    stands = moving_stands(study, question.relocate, scenario)
    brought = _given_units(baseline, stands)
    candidates = with_place(candidates, study, study.posts[study.post_index(stands[0])])
    closing = replace(scenario, close=(*scenario.close, *stands))
    return SiteSearch(Trials(baseline, closing, candidates, workers, brought), (len(candidates) - 1,), progress)


def moving_stands(study: Study, name: str, scenario: Scenario) -> tuple[str, ...]:
    """What `--relocate` closes: a post, or with kinds its stands."""
    stands = resolved(study, Scenario(close=(name,))).close
    if not stands:
        raise InputError(f"{name!r} is a hospital", "Give the id or the name of a post.", where="--relocate")
    for key in stands:
        study.post_index(key)
        if key in (*scenario.close, *scenario.unattended, *scenario.units):
            remedy = "Leave it out of --close, --unattended and --units."
            raise InputError(f"post {key!r} is both moved and changed in another way", remedy, where="--relocate")
    return stands


def check_before_planning(question: Question, study: Study) -> None:
    """So that a slip is refused before a baseline is made."""
    scenario = resolved(study, question.scenario)
    check_leaves_a_post(study, scenario)
    check(study, scenario)
    if question.relocate is not None:
        moving_stands(study, question.relocate, scenario)
    question.candidates_in(study, scenario)


def check_leaves_a_post(study: Study, scenario: Scenario) -> None:
    if not leaves_a_post(study, scenario):
        remedy = "Leave one open, add one with --add-post, or move the last with --relocate."
        raise InputError("this closes every post, and a search for sites starts from those that stay", remedy)


def _given_units(baseline: Baseline, stands: tuple[str, ...]) -> dict[str, int]:
    """By kind: those that the planner does not place, and that must so be taken along."""
    study, shifts = baseline.study, baseline.answer.deployment.values()
    units = {key: {posts.get(key, 0) for posts in shifts} for key in stands}
    site, _ = study.split_id(stands[0])
    if not any(map(max, units.values())):
        cause = f"post {site!r} has no unit to move in {baseline.name}"
        raise InputError(cause, "Give another --plan, or look for a new site with --add-best 1.", where="--relocate")
    given = {}
    for key, counts in units.items():
        if not study.is_planned[study.post_index(key)] and max(counts):
            kind = study.split_id(key)[1]
            if len(counts) > 1:
                cause = f"the given units of {kind} at post {site!r} differ between shifts, so they cannot move with it"
                raise InputError(cause, f"Move one planned kind, as in {site}:KIND.", where="--relocate")
            given[kind] = max(counts)
    return given
