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
from planner.errors import InputError, suggest
from planner.estimation.demand import Demand, measure_demand
from planner.estimation.privacy import find_places, may_be_posts
from planner.estimation.timing import fixed_timing
from planner.evaluation.calibration import measure_timing
from planner.inputs.addresses import read_address_index
from planner.inputs.cache import checksum
from planner.inputs.calls import read_calls
from planner.inputs.config_file import read_config
from planner.inputs.geocoding import geocode
from planner.inputs.policy import priority_inputs, read_local_models, read_priority_table
from planner.inputs.posts import read_posts
from planner.inputs.roads import road_file
from planner.loading.roads import load_network, load_road_minutes, network_key
from planner.model.records import CallLog, Note, Post
from planner.model.shifts import make_shifts
from planner.network.corners import street_corners
from planner.network.graph import Network
from planner.policy.triage.assign import assign_priorities
from planner.policy.triage.life_threat import INTERVIEW_COLUMNS
from planner.progress import Progress, silent
from planner.study import Study

STREET_CORNERS = 100
FAR_POST_METRES = 300
SHORT_LOG_DAYS, FEW_CALLS = 84, 200


def load_study(config: str | os.PathLike[str] = "config.toml", *, progress: Progress = silent) -> Study:
    """Read a study's calls, roads and posts. Bad input raises `InputError`; doubts are in `Study.notes`."""
    path = Path(config)
    settings = read_config(path)
    checksums = _checksums(settings)
    progress("Reading the roads")
    key = network_key(settings.roads, checksums["roads"])
    network = load_network(settings.roads, key)
    posts, post_notes = read_posts(settings, roads_lonlat=_sample(network))
    progress("Reading the calls")
    log, demand = _read_demand(settings, network)
    if settings.posts.street_corners:
        among = may_be_posts(network, find_places(network, log.calls))
        corners = street_corners(network, *demand.fit_surface.points(-1, 2_000)[:2], posts, STREET_CORNERS, among)
        posts, post_notes = (
            (*posts, *corners),
            (*post_notes, Note("assumed", f"{len(corners)} street corners may be posts.")),
        )
    progress(f"Routing from {len(posts)} posts")
    nodes, metres = network.snap(*np.array([(post.lon, post.lat) for post in posts]).T)
    study = Study(
        settings, log, network, posts, load_road_minutes(network, key, nodes), demand,
        fixed_timing(0, len(demand.shifts)), checksums=checksums, settings=_recorded(settings, path.parent),
    )  # fmt: skip
    progress("Measuring delays and travel times")
    timing = measure_timing(study)
    notes = (
        *log.notes,
        *demand.notes,
        *post_notes,
        *_snap_notes(posts, metres),
        *network.notes,
        *timing.notes,
    )
    return replace(study.timed(timing), notes=(*notes, *_rule_notes(study)))


def with_calls(study: Study, *files: str | os.PathLike[str]) -> Study:
    """The study with another log, in the same columns. Delays and travel times stay as they were fitted."""
    paths = tuple(map(Path, files))
    calls = study.config.calls.model_copy(update={"path": paths})
    log, demand = _read_demand(study.config.model_copy(update={"calls": calls}), study.network)
    kept = [note for note in study.notes if note not in (*study.log.notes, *study.demand.notes)]
    checksums = {**study.checksums, "replayed_calls": _joined(paths)}
    demand = replace(demand, band=study.demand.band)
    return replace(study, log=log, demand=demand, notes=(*log.notes, *demand.notes, *kept), checksums=checksums)


def _sample(network: Network) -> Floats:
    """Enough road nodes to tell how far a point is from the roads."""
    return network.to_lonlat(network.xy[:: 1 + len(network.xy) // 20_000])


def _read_demand(config: Config, network: Network) -> tuple[CallLog, Demand]:
    address_notes: list[Note] = []

    def locate(addresses: Texts) -> Floats:
        index = read_address_index(config)
        address_notes.extend(index.notes if index else ())
        return np.full((len(addresses), 2), np.nan) if index is None else geocode(index, addresses)

    log = read_calls(config, roads_lonlat=_sample(network), geocode=locate, other_columns=INTERVIEW_COLUMNS)
    models = read_local_models(config.triage.life_threat)
    calls, notes = assign_priorities(log.calls, config, read_priority_table(config), models)
    log = replace(log, calls=calls, notes=(*log.notes, *address_notes, *notes))
    return log, measure_demand(calls, network, make_shifts(config.shifts.hours, config.shifts.days), config)


def _joined(paths: Sequence[Path]) -> str:
    return "+".join(checksum(path) for path in paths)


def _checksums(config: Config) -> dict[str, str]:
    files: dict[str, Sequence[Path | None]] = {
        "calls": config.calls.path,
        "posts": [config.posts.path],
        "roads": [road_file(config.roads)],
        "boundary": [config.study.boundary],
        "address_points": [config.calls.address_points],
        "priorities": priority_inputs(config),
    }
    return {name: _joined(given) for name, paths in files.items() if (given := [p for p in paths if p])}


def _recorded(config: Config, folder: Path) -> dict[str, Any]:
    """The settings as JSON, with paths as the file has them, so that they do not depend on where it is run."""

    def relative(path: Path) -> str:
        return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()

    return json.loads(json.dumps(config.model_dump(), default=relative))


def _snap_notes(posts: Sequence[Post], metres: Floats) -> list[Note]:
    far = [f"{post.id} ({m:,.0f} m)" for post, m in zip(posts, metres, strict=True) if m > FAR_POST_METRES]
    if not far:
        return [Note("read", f"Every post lies within {metres.max():.0f} m of a street node.")]
    return [Note("warning", f"These posts are far from the street where their drives start: {', '.join(far[:10])}.")]


def _rule_notes(study: Study) -> list[Note]:
    config, present = study.config, study.demand.priorities[0].tolist()
    back = config.service.return_minutes
    after = "once it has driven back" if back is None else f"{back:g} min after it clears" if back else "when it clears"
    notes = [Note("assumed", f"The closest free unit goes, from its post, and is free again {after}.")]
    if (located := int(study.calls.located.sum())) < FEW_CALLS:
        text = f"With only {located} located calls, every figure is rough, and `met` says little. Read the intervals."
        notes.append(Note("warning", text))
    elif (days := study.demand.logged_time.hours / 24) < SHORT_LOG_DAYS:
        text = f"A log of {days:.1f} days misses the seasons and the rarer places, so other weeks may fare a point or "
        notes.append(Note("warning", text + "two worse than promised. Use a longer log, or set [standard] margin."))
    for where, named in (
        ("[standard.priorities]", config.standard.priorities),
        ("[calls] priority_order", config.calls.priority_order),
    ):
        absent = [name for name in named if name.casefold() not in {each.casefold() for each in present}]
        if absent and len(absent) == len(named):
            remedy = suggest(absent[0], filter(None, present)) or "Name the log's column in [calls.columns] priority."
            raise InputError("no call has any of these priorities", remedy, where=where)
        if absent:
            notes.append(Note("warning", f"{where} names priorities that no call has: {', '.join(absent)}."))
    if any(min(post.response_rate, *post.response_rate_by_shift.values(), 1) < 1 for post in study.posts):
        wait = config.attendance.acknowledge_minutes
        text = f"Some posts may not answer: each failure costs {wait:g} min, "
        notes.append(Note("assumed", text + f"under the {config.attendance.procedure} procedure."))
    return notes
