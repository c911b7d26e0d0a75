"""A study under changed settings, just as `load_study` would give it, without reading its files again."""

import json
from dataclasses import replace

from planner.config import Config
from planner.levers.results import Changes
from planner.placement.corners import corner_note, with_further_posts
from planner.study import Study, make_study
from planner.tiers import fit_notes, make_tiered_study


def changed_config(config: Config, changes: Changes) -> Config:
    sections = {name: getattr(config, name).model_copy(update=keys) for name, keys in changes.items()}
    return config.model_copy(update=sections)


def combined(first: Changes, second: Changes) -> Changes:
    return {name: {**first.get(name, {}), **second.get(name, {})} for name in {**first, **second}}


class Variants:
    """Choosing corners and fitting are slow, so each is made once, and fitted once for each delay."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._by_changes = {json.dumps({}): study}
        self._by_delay = {study.config.standard.delay_minutes: _with_stations_only(study)}

    def under(self, changes: Changes) -> Study:
        key = json.dumps(changes)
        if key not in self._by_changes:
            self._by_changes[key] = self._made(changes)
        return self._by_changes[key]

    def _made(self, changes: Changes) -> Study:
        config = changed_config(self._study.config, changes)
        delay = config.standard.delay_minutes
        if delay not in self._by_delay:
            self._by_delay[delay] = _fitted_again(_with_stations_only(self._study), config)
        fitted = self._by_delay[delay]
        settings = {**fitted.settings, **combined({name: fitted.settings.get(name, {}) for name in changes}, changes)}
        study = fitted.with_same_calls(config=config, settings=settings)
        return with_further_posts(study.with_policy(study.policy_named(config.move_ups.policy)))


def _with_stations_only(study: Study) -> Study:
    """Corners are chosen to suit the policy and the delay. They and any added posts follow the stations."""
    stations = sum(post.kind == "station" for post in study.posts)
    if stations == len(study.posts):
        return study
    corners = sum(post.kind == "corner" and not post.unit_kind for post in study.posts)
    return study.with_same_calls(
        posts=study.posts[:stations],
        road_minutes=study.road_minutes[:, :stations].copy(),
        notes=tuple(note for note in study.notes if note != corner_note(corners)),
    )


def _fitted_again(study: Study, config: Config) -> Study:
    """A stated delay also changes what the travel times are fitted to."""
    model = study.estimate.model
    inputs = config, study.log, study.network, replace(study.demand, band=None), model.posts, model.road_minutes
    if study.kind_estimates is None:
        earlier = study.estimate
        fitted = make_study(
            *inputs, hospitals=study.hospitals, deployment=earlier.given, earlier=earlier, atlas=model.atlas
        )
    else:
        fitted = make_tiered_study(
            *inputs, hospitals=study.hospitals, stated=study.kind_estimates.stated, atlas=model.atlas
        )
    outdated = fit_notes(study)
    return replace(
        fitted,
        zones=study.zones,
        choices=study.choices,
        checksums=study.checksums,
        settings=study.settings,
        notes=(*(note for note in study.notes if note not in outdated), *fit_notes(fitted)),
    ).with_policy(study.policy)
