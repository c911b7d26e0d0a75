"""The study that results from a scenario."""

from dataclasses import replace

import numpy as np
import shapely

from planner.arrays import Bools
from planner.errors import InputError
from planner.model.records import Note, Post
from planner.network.graph import Network
from planner.network.waypoints import Atlas
from planner.replay.deployment import Closed, also_closed
from planner.scenarios.responses import with_responses
from planner.scenarios.scenario import Scenario
from planner.study import Study
from planner.tuning.placement import Closures


def changed_study(study: Study, scenario: Scenario) -> Study:
    """The study under the scenario's conditions, with any warning about them as its last notes.

    Added posts follow the rest. Posts that it closes are still open here: see `closed_after`.
    """
    if not scenario.changes_conditions:
        return study
    study = study.adjusted(scenario.adjustments)
    closed_hospitals = (*study.conditions.closed_hospitals, *scenario.close_hospitals)
    study = replace(study, conditions=replace(study.conditions, closed_hospitals=closed_hospitals, usual_admitted=None))
    study = with_responses(study, scenario)
    if scenario.close_roads is not None:
        study = _without_roads(study, scenario.close_roads)
    study = study.with_posts([Post(name, name, *where, kind="added") for name, where in scenario.add_posts.items()])
    study = _with_unattended(study, scenario)
    if scenario.close_roads is not None or scenario.close_hospitals:
        study = study.with_notes(*_cut_off_from_hospitals(study))
    return study


def closed_after(study: Study, scenario: Scenario) -> Closed:
    """The study's closures, and the scenario's."""
    shifts = [shift.name for shift in study.shifts if scenario.covers(shift.name)]
    return also_closed(study.closed, scenario.close, shifts)


def _with_unattended(study: Study, scenario: Scenario) -> Study:
    never = {shift.name: 0.0 for shift in study.shifts if scenario.covers(shift.name)}
    posts = list(study.posts)
    for index in map(study.post_index, scenario.unattended):
        rates = {**posts[index].response_rate_by_shift, **never}
        posts[index] = replace(posts[index], response_rate_by_shift=rates)
    return replace(study, posts=tuple(posts))


def _without_roads(study: Study, area: shapely.Geometry) -> Study:
    network = study.network.without(_segments_touching(study.network, area))
    return replace(
        study,
        network=network,
        road_minutes=network.minutes_from(study.post_node),
        atlas=Atlas(network, study.atlas.stations, study.atlas.hospitals),
        conditions=replace(study.conditions, usual_roads=study.conditions.usual_roads or study.atlas),
    )


def _segments_touching(network: Network, area: shapely.Geometry) -> Bools:
    area = shapely.make_valid(shapely.transform(area, lambda points: network.to_xy(*points.T)))
    ends = np.stack([network.xy[network.tail], network.xy[network.head]], axis=1)  # segments by 2 by x and y
    south_west, north_east = area.bounds[:2], area.bounds[2:]
    boxes_overlap = (ends.max(axis=1) >= south_west).all(axis=1) & (ends.min(axis=1) <= north_east).all(axis=1)
    touching = np.zeros(len(ends), bool)
    touching[boxes_overlap] = shapely.intersects(area, shapely.linestrings(ends[boxes_overlap]))
    if not touching.any():
        raise InputError("no road passes through the area to close", "Check its position and its CRS.")
    return touching


def _cut_off_from_hospitals(study: Study) -> list[Note]:
    """Nothing says how long a transport would take that has no road, so the user is told."""
    if not study.hospitals:
        return []
    calls = np.flatnonzero(study.demand.node >= 0)
    is_answered = study.nearest(study.call_node[calls], study.open_posts).post >= 0
    calls = calls[is_answered]
    cut_off = study.transports.of(study.call_node[calls], calls).cut_off
    if not (cut_off * study.transport_chance[calls]).any():
        return []
    share = float(np.average(cut_off, weights=study.transport_chance[calls]))
    if share >= Closures.NEARLY_ALL_TRANSPORTS:
        cause = "this leaves no road to any open hospital, so no patient could be taken anywhere"
        raise InputError(cause, "Leave one open, or add the hospital that they would go to.")
    text = (
        f"{share:.1%} of transports have no road left to an open hospital. They keep their logged time, though they "
        "would take longer, so the result is too kind."
    )
    return [Note("warning", text)]
