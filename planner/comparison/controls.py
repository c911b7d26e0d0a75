"""Which areas measure the drift. The prediction chooses them, so that the outcome cannot."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats, Ints
from planner.comparison.sides import Sides
from planner.study import Study
from planner.tuning.comparison import Controls


class ControlAreas(NamedTuple):
    stations: Ints
    untouched: bool  # all of them are


def choose_controls(study: Study, sides: Sides, calls: Ints, withheld: Collection[int]) -> ControlAreas | None:
    """Every untouched area, and then the least touched until they have enough calls. None if they never do.

    `calls` has a row for each log, with its timed calls by station. An area whose logged figures are `withheld` is
    never a control, as the drift would then give them away.
    """
    touch = _touch(sides, len(study.posts))
    has_calls = (calls > 0).all(axis=0)
    measurable = has_calls & np.isfinite(touch)
    if not measurable.any():
        return None
    mean_touch = float(np.average(touch[measurable], weights=calls[0, measurable]))
    may_serve = measurable & (touch <= max(1, Controls.MOST_TOUCHED * mean_touch))
    may_serve[_areas_with_changed_units(study, sides)] = False
    may_serve[list(withheld)] = False

    wanted_calls = np.maximum(Controls.WANTED_SHARE_OF_CALLS * calls.sum(axis=1), Controls.FEWEST_CALLS)
    chosen: list[int] = []
    for station in sorted(np.flatnonzero(may_serve).tolist(), key=lambda station: touch[station]):
        if touch[station] > 1 and (calls[:, chosen].sum(axis=1) >= wanted_calls).all():
            break
        chosen.append(station)
    if calls[:, chosen].sum(axis=1).min() < Controls.FEWEST_CALLS:
        return None
    return ControlAreas(np.sort(chosen), untouched=bool((touch[chosen] <= 1).all()))


def _touch(sides: Sides, posts: int) -> Floats:
    """By station: its area's predicted change, in multiples of the most that counts as untouched.

        max(|change in the share| / UNTOUCHED_SHARE, |change in the mean| / UNTOUCHED_MINUTES)

    It is infinite where the area has no calls, or some are never reached.
    """
    before = sides.before.responses
    after = sides.after.responses
    touch = np.full(posts, np.inf)
    for station in np.unique(before.area[before.area >= 0]).tolist():
        in_area = before.area == station
        if not np.isfinite(before.minutes[in_area] + after.minutes[in_area]).all():
            continue
        weight = before.weight[in_area]
        share = np.average(after.on_time[in_area].astype(float) - before.on_time[in_area], weights=weight)
        minutes = np.average(after.minutes[in_area] - before.minutes[in_area], weights=weight)
        touch[station] = max(abs(share) / Controls.UNTOUCHED_SHARE, abs(minutes) / Controls.UNTOUCHED_MINUTES)
    return touch


def _areas_with_changed_units(study: Study, sides: Sides) -> list[int]:
    """A corner or an added post belongs to the area in which it stands. Only the kinds on the clock count."""
    kinds = [study.kinds.names[kind] for kind in sides.clock]
    changed = [post for post in sides.posts if post.changed and (post.unit_kind or "") in kinds]
    stations = [study.post_index(post.post_id) for post in changed if post.kind == "station"]
    if others := [post for post in changed if post.kind != "station"]:
        nodes = study.network.nodes_of(others)
        areas = study.nearest(nodes, study.stations).post
        stations += areas[areas >= 0].tolist()
    return stations
