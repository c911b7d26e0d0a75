"""From a question about sites to an ordinary what-if with the best ones, and what else the search found."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from planner.model.plan import Plan, Staffing
from planner.progress import Progress, silent
from planner.scenarios.baseline import make_baseline
from planner.scenarios.checks import resolved
from planner.scenarios.results import Answer, WhatIf
from planner.scenarios.scenario import Scenario
from planner.scenarios.sites.alternatives import Alternative, alternatives
from planner.scenarios.sites.gain_map import gain_map
from planner.scenarios.sites.optimism import optimism_of_choosing
from planner.scenarios.sites.question import File, Question, check_leaves_a_post, moving_stands, search_for
from planner.scenarios.sites.results import ChosenSite, FoundSites, GainMap, OtherSite
from planner.scenarios.sites.search import SiteSearch
from planner.scenarios.sites.staffing import ways_to_staff
from planner.scenarios.sites.trials import Trial
from planner.scenarios.sites.words import in_words, label_without_sites
from planner.scenarios.whatif import checked, what_if_against
from planner.study import Study
from planner.tuning.sites import SiteSearches


def find_sites(
    study: Study,
    plan: Plan | Staffing,
    *,
    add_best: int | None = None,
    relocate: str | None = None,
    scenario: Scenario | None = None,
    candidates: Mapping[str, tuple[float, float]] | File | None = None,
    within: shapely.Geometry | File | None = None,
    workers: int | None = None,
    progress: Progress = silent,
) -> WhatIf:
    """The what-if of `scenario` with the best sites for `add_best` new stations, or for the post to `relocate`.

    Its `sites` has them, with those nearly as good and the gain everywhere. There are fewer, or none, where more would
    gain nothing. `candidates` (id to longitude and latitude) and `within` (polygons in WGS 84) limit the search; either
    may be a file. The result is the same for any number of `workers`.
    """
    question = Question(
        add_best=add_best, relocate=relocate, scenario=scenario or Scenario(), candidates=candidates, within=within
    )
    progress("Replaying the baseline")
    baseline = make_baseline(study, plan)
    check_leaves_a_post(baseline.study, resolved(baseline.study, question.scenario))
    scenario = checked(baseline, question.scenario)
    search = search_for(question, baseline, scenario, workers, progress)
    best, others, mapped = _settled(search, add_best or 1, progress)
    if relocate is not None and not _beats_staying(search, best, scenario):
        best, others = search.start, alternatives(search, search.start)

    sites = () if best is search.start else best.sites
    listed = [*sites, *(other.site for other in others)]
    ids = {site: post.id for site, post in zip(listed, search.candidates.posts(search.study, listed), strict=True)}
    if sites:
        scenario = search.trials.scenario_with(sites, [ids[site] for site in sites])
    progress("Answering the what-if")
    result = what_if_against(baseline, study, plan, [scenario], workers=workers)
    moved = result.scenarios[0].moved

    progress("Staffing the sites with moved units, and with further ones")
    tried = [trial.by_day for trial in search.trials.done.values()]
    found = FoundSites(
        asked=add_best or 1,
        relocated=None if relocate is None else _name_of_moved(baseline.study, relocate),
        measure="deadlines" if study.kinds.are_named else "on_time",
        chosen=tuple(_chosen(search, best, site, ids[site], moved) for site in sites),
        gain=moved.ranked_change,
        optimism=optimism_of_choosing(tried, study.config.study.seed) if sites else 0.0,
        taken_from=_taken_from(baseline.study, result.baseline, moved) if sites else {},
        staffing=ways_to_staff(search, best, moved.ranked_change) if sites else (),
        alternatives=tuple(_other(search, other, ids) for other in others),
        gain_map=mapped,
        candidates=len(search.candidates) - len(search.start.sites),
        trials=len(search.tried),
    )
    return _with_sites(result, found)


def _beats_staying(search: SiteSearch, best: Trial, scenario: Scenario) -> bool:
    """The search has only beaten a new station in the old one's place, and the old one's crews may be quicker."""
    as_it_is = replace(search.trials, scenario=scenario, brought={}, done={}).of(())
    return best.merit >= as_it_is.merit + SiteSearches.LEAST_GAIN


def _with_sites(result: WhatIf, found: FoundSites) -> WhatIf:
    (answers,) = result.scenarios
    if not answers.changes:  # "No change" would not say what was asked
        label = label_without_sites(found)
        answers = replace(answers, label=label, summary=answers.summary.replace(answers.label, label, 1))
    return replace(result, scenarios=(answers,), sites=replace(found, summary=in_words(found, result)))


def _settled(search: SiteSearch, count: int, progress: Progress) -> tuple[Trial, Sequence[Alternative], GainMap]:
    """The map and the list make trials of their own, which may better the best. No listed site may beat it."""
    search.explore(count)
    search.best()
    progress("Mapping the gain from a station at every place")
    mapped = gain_map(search)
    progress("Replaying the sites that are nearly as good")
    while True:
        best = search.best()
        others = alternatives(search, best)
        if search.best() is best:
            return best, others, mapped


def _name_of_moved(study: Study, name: str) -> str:
    first, *others = moving_stands(study, name, Scenario())
    return study.split_id(first)[0] if others else first


def _chosen(search: SiteSearch, best: Trial, site: int, post_id: str, moved: Answer) -> ChosenSite:
    study = search.study
    lon, lat = search.candidates.position(site)
    units = _units_by_shift(study, moved.deployment, post_id)
    without = search.without(best, site).outcome.figure
    if search.start.sites:
        without = max(without, search.unmoved(best).figure)
    return ChosenSite(
        id=post_id,
        lon=lon,
        lat=lat,
        gain=moved.ranked_change,
        on_time=moved.on_time,
        adds=best.outcome.figure - without,
        units=units,
        unit_hours_per_week=_unit_hours(study, units),
    )


def _other(search: SiteSearch, other: Alternative, ids: Mapping[int, str]) -> OtherSite:
    lon, lat = search.candidates.position(other.site)
    return OtherSite(
        id=ids[other.site],
        lon=lon,
        lat=lat,
        gain=search.trials.gain(other.trial.outcome),
        on_time=other.trial.outcome.on_time,
        instead_of=ids.get(other.instead_of),
        metres_away=float(np.round(search.candidates.metres_from(other.site)[other.instead_of], -1)),
    )


def _taken_from(study: Study, before: Answer, after: Answer) -> dict[str, float]:
    """The most first."""
    fewer = {}
    for post_id in dict.fromkeys(study.split_id(key)[0] for posts in before.deployment.values() for key in posts):
        had, has = (_units_by_shift(study, side.deployment, post_id) for side in (before, after))
        fewer[post_id] = _unit_hours(study, {shift: max(had[shift] - has[shift], 0) for shift in had})
    return {post_id: fewer[post_id] for post_id in sorted(fewer, key=lambda key: -fewer[key]) if fewer[post_id]}


def _units_by_shift(study: Study, deployment: Staffing, post_id: str) -> dict[str, int]:
    """Of every kind."""
    return {
        shift: sum(units for key, units in posts.items() if study.split_id(key)[0] == post_id)
        for shift, posts in deployment.items()
    }


def _unit_hours(study: Study, units: Mapping[str, int]) -> float:
    return float(sum(count * study.shifts[study.shift_index(name)].hours_per_week for name, count in units.items()))
