"""Read every input of a configuration, and prepare it for planning."""

import json
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from planner.arrays import Floats, Texts
from planner.config import Config
from planner.demand.measure import Demand, measure_demand
from planner.demand.sites import make_sites
from planner.evaluation.clauses import contract_notes
from planner.evaluation.survival import survival_notes
from planner.inputs.addresses import read_address_index
from planner.inputs.cache import checksum
from planner.inputs.calls import read_calls
from planner.inputs.config_file import read_config
from planner.inputs.geocoding import geocode
from planner.inputs.hospitals import list_hospitals, read_hospitals
from planner.inputs.policy import priority_inputs, read_local_models, read_priority_table
from planner.inputs.posts import list_posts, read_posts, today_choices
from planner.inputs.roads import road_file
from planner.inputs.zones import read_zones
from planner.loading.kept import Kept
from planner.loading.roads import load_network, load_road_minutes, network_key
from planner.loading.rules import rule_notes
from planner.loading.today import by_kind, given_deployment, policy_notes
from planner.model.choices import Choice
from planner.model.records import CallLog, Note, Post
from planner.model.shifts import make_shifts
from planner.model.zones import Zone
from planner.network.graph import Network
from planner.network.waypoints import Atlas
from planner.parallel import meanwhile
from planner.placement.corners import with_further_posts
from planner.policy.triage.assign import assign_priorities
from planner.policy.triage.life_threat import INTERVIEW_COLUMNS
from planner.progress import Progress, silent
from planner.study import Study, make_study
from planner.tiers import fit_notes, make_tiered_study, with_ambulances_of_its_log

FAR_POST_METRES = 300


def load_study(config: str | os.PathLike[str] = "config.toml", *, progress: Progress = silent) -> Study:
    """Read a study's calls, roads and posts. Bad input raises `InputError`; doubts are in `Study.notes`."""
    path = Path(config)
    return study_of(read_config(path), path.parent, progress)


def study_of(settings: Config, folder: Path, progress: Progress = silent) -> Study:
    """`folder` is that of the configuration."""
    checksums = _checksums(settings)
    recorded = recorded_settings(settings, folder)  # before it gets a title, which may depend on where it lies
    titled = settings.study.model_copy(update={"name": settings.study.title(folder)})
    settings = settings.model_copy(update={"study": titled})
    progress("Reading the roads")
    key = network_key(settings.roads, checksums["roads"])
    network = load_network(settings.roads, key)
    progress("Reading the calls")
    log, demand = _read_demand(settings, network)
    post_list = list_posts(settings, log.calls)
    posts, post_notes = read_posts(settings, post_list, roads_lonlat=road_sample(network))
    given = given_deployment(settings, posts)
    choices = [*log.choices, *post_list.choices, *today_choices(settings, post_list)]
    hospital_list = list_hospitals(settings.hospitals, log.calls) if settings.hospitals else None
    hospitals, hospital_notes = read_hospitals(settings, hospital_list, roads_lonlat=road_sample(network))
    choices += hospital_list.choices if hospital_list else ()
    zones, zone_notes, zone_choices = _read_zones(settings, network)
    progress(f"Routing from {len(posts)} posts")
    nodes, metres = network.snap_places(posts)
    road_minutes = load_road_minutes(network, key, nodes)
    progress("Measuring delays and travel times")
    inputs = settings, log, network, demand, posts, road_minutes
    atlas = Atlas(network, nodes, network.nodes_of(hospitals), Kept(key))
    fits = Kept(json.dumps([key, checksums, recorded]))
    if settings.kinds:
        stated = by_kind(settings, posts, given)
        study = make_tiered_study(*inputs, hospitals=hospitals, stated=stated, atlas=atlas, keep=fits)
    else:
        study = make_study(*inputs, hospitals=hospitals, deployment=given, atlas=atlas, keep=fits)
    study = replace(study, zones=zones, checksums=checksums, settings=recorded)
    notes = (
        *log.notes,
        *demand.notes,
        *post_notes,
        *policy_notes(settings, given),
        *snap_notes(posts, metres),
        *hospital_notes,
        *zone_notes,
        *network.notes,
        *fit_notes(study),
        *rule_notes(study),
        *survival_notes(study),
        *contract_notes(study),
    )
    if settings.posts.street_corners:
        progress("Choosing street corners")
    return with_further_posts(replace(study, notes=notes, choices=(*choices, *zone_choices, *network.choices)))


def _read_zones(config: Config, network: Network) -> tuple[tuple[Zone, ...], tuple[Note, ...], list[Choice]]:
    if config.zones is None:
        return (), (), []
    zones, notes, choice = read_zones(config.zones, config.requirements, roads_lonlat=road_sample(network))
    return zones, notes, [choice]


def with_calls(study: Study, *files: str | os.PathLike[str]) -> Study:
    """The study with another log, in the same columns. Delays and travel times stay as they were fitted."""
    paths = tuple(map(Path, files))
    calls = study.config.calls.model_copy(update={"path": paths})
    log, demand = _read_demand(study.config.model_copy(update={"calls": calls}), study.network)
    kept = [note for note in study.notes if note not in (*study.log.notes, *study.demand.notes)]
    checksums = {**study.checksums, "replayed_calls": _joined(paths)}
    demand = replace(demand, band=study.demand.band)
    notes = (*log.notes, *demand.notes, *kept)
    choices = (*log.choices, *study.choices[len(study.log.choices) :])
    study = replace(study, log=log, demand=demand, notes=notes, choices=choices, checksums=checksums)
    return with_ambulances_of_its_log(study)


def road_sample(network: Network) -> Floats:
    """Enough road nodes to tell how far a point is from the roads."""
    return network.to_lonlat(network.xy[:: 1 + len(network.xy) // 20_000])


def _read_demand(config: Config, network: Network) -> tuple[CallLog, Demand]:
    address_notes: list[Note] = []

    def locate(addresses: Texts) -> Floats:
        index = read_address_index(config)
        address_notes.extend(index.notes if index else ())
        return np.full((len(addresses), 2), np.nan) if index is None else geocode(index, addresses)

    def prepare_roads() -> None:
        network.prepare_to_snap()
        make_sites(network, config.demand.cell_metres)

    with meanwhile(prepare_roads, None) as wait_for_roads:
        log = read_calls(config, roads_lonlat=road_sample(network), geocode=locate, other_columns=INTERVIEW_COLUMNS)
        wait_for_roads()
    models = read_local_models(config.triage.life_threat)
    calls, notes = assign_priorities(log.calls, config, read_priority_table(config), models)
    log = replace(log, calls=calls, notes=(*log.notes, *address_notes, *notes))
    return log, measure_demand(calls, network, make_shifts(config.shifts.hours, config.shifts.days), config)


def _joined(paths: Sequence[Path]) -> str:
    return "+".join(checksum(path) for path in paths)


def _checksums(config: Config) -> dict[str, str]:
    return {name: _joined(paths) for name, paths in input_files(config).items()}


def input_files(config: Config) -> dict[str, list[Path]]:
    """By what they are for."""
    files: dict[str, Sequence[Path | None]] = {
        "calls": config.calls.path,
        "posts": [config.posts.path],
        "hospitals": [config.hospitals.path] if config.hospitals else [],
        "zones": [config.zones.path] if config.zones else [],
        "deployment": [config.posts.deployment],
        "kinds": [kind.deployment for kind in config.kinds.values()],
        "roads": [road_file(config.roads)],
        "boundary": [config.study.boundary],
        "address_points": [config.calls.address_points],
        "priorities": priority_inputs(config),
    }
    return {name: given for name, paths in files.items() if (given := [p for p in paths if p])}


def recorded_settings(config: Config, folder: Path) -> dict[str, Any]:
    """The settings as JSON, with paths as the file has them, so that they do not depend on where it is run."""

    def relative(path: Path) -> str:
        return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()

    return json.loads(json.dumps(config.model_dump(), default=relative))


def snap_notes(posts: Sequence[Post], metres: Floats) -> list[Note]:
    far = [f"{post.id} ({m:,.0f} m)" for post, m in zip(posts, metres, strict=True) if m > FAR_POST_METRES]
    if not far:
        return [Note("read", f"Every post lies within {metres.max():.0f} m of a street node.")]
    return [Note("warning", f"These posts are far from the street where their drives start: {', '.join(far[:10])}.")]
