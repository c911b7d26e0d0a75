"""Which hospital each patient is taken to, and what a scenario's closures add to the way there."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.network.waypoints import Atlas


class Transport(NamedTuple):
    """One entry for each patient."""

    possible: Bools  # a road leads to an open hospital; or else the unit clears at the scene
    cut_off: Bools  # it is not possible, though it was before the closures
    ends_at: Ints  # the node of the hospital
    further_road: Floats  # road minutes beyond those of the usual transport; 0 where none is possible


@dataclass(frozen=True, eq=False, kw_only=True)
class Transports:
    usual_roads: Atlas
    roads: Atlas  # the same, unless a scenario has closed some
    closed: Bools  # by hospital
    call_node: Ints  # from here on, by logged call
    is_named: Bools  # the log gives it one of the hospitals
    named: Ints  # and which

    def of(self, node: Ints, source: Ints) -> Transport:
        """Of patients at those nodes, who stand for those logged calls.

        A patient goes to the nearest open hospital, unless the log shows one that was chosen over a nearer one.
        """
        patient = np.arange(len(node))
        usual_road = self.usual_roads.to_hospitals[node]  # patients by hospitals
        nearest_to_source = self.usual_roads.to_hospitals[self.call_node[source]].argmin(axis=1)
        chosen = self.is_named[source] & (self.named[source] != nearest_to_source)
        usual = np.where(chosen, self.named[source], usual_road.argmin(axis=1))

        road = np.where(self.closed, np.inf, self.roads.to_hospitals[node])
        hospital = np.where(chosen & np.isfinite(road[patient, usual]), usual, road.argmin(axis=1))

        before, after = usual_road[patient, usual], road[patient, hospital]
        possible = np.isfinite(before) & np.isfinite(after)
        return Transport(
            possible=possible,
            cut_off=np.isfinite(before) & ~possible,
            ends_at=self.roads.hospitals[hospital],
            further_road=np.subtract(after, before, out=np.zeros_like(after), where=possible),
        )
