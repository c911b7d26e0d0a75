"""Rank agencies by drive time for the calls that give only a position."""

import re
from dataclasses import replace

import numpy as np

from planner.inputs.policy.records import EventLog
from planner.model.records import Note
from planner.policy.triage.outcomes import some_of
from planner.study import Study

FARTHEST_METRES = 25_000


def needs_roads(log: EventLog) -> bool:
    return any(event.position and not event.closest for event in log.events)


def closest_by_road(log: EventLog, study: Study) -> EventLog:
    """Agencies are the study's posts of the same id or name. Posts that the log never names are left out."""
    posts = {_key(post.name): i for i, post in enumerate(study.posts)}
    posts |= {_key(post.id): i for i, post in enumerate(study.posts)}
    if missing := [name for name in log.agencies if _key(name) not in posts]:
        text = f"Positions are not used, since these agencies are no posts of the study: {some_of(missing)}."
        return replace(log, notes=(*log.notes, Note("warning", text)))
    listed = {event.call for event in log.events if event.closest}
    placed = [i for i, event in enumerate(log.events) if event.position and event.call not in listed]
    if not placed:
        return log
    nodes, metres = study.network.snap(*np.array([log.events[i].position for i in placed]).T)
    names, events = list(log.agencies), list(log.events)
    minutes = study.road_minutes[nodes][:, [posts[_key(name)] for name in names]]
    for index, order, away in zip(placed, minutes.argsort(axis=1, kind="stable"), metres, strict=True):
        if away <= FARTHEST_METRES:
            events[index] = replace(events[index], closest=tuple(names[place] for place in order))
    note = Note("measured", "Where a call gives a position, agencies are ranked by their drive time to it.")
    return replace(log, events=tuple(events), notes=(*log.notes, note))


def _key(name: str) -> str:
    return re.sub(r"^0+(?=\d+$)", "", name.casefold())
