"""Today's deployment of several kinds of unit, from what is given and from each kind's own rows."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from planner.estimation.estimate import HOW_TO_CORRECT, Estimate, Today
from planner.model.plan import Staffing
from planner.model.records import Note

SUREST_FIRST: tuple[Literal["given", "units", "fitted"], ...] = ("given", "units", "fitted")


@dataclass(frozen=True, eq=False)
class KindEstimates:
    names: tuple[str, ...]
    ambulances: Estimate  # from all the rows that can transport
    own: Mapping[str, Estimate]  # for the kinds that have enough rows of their own
    stated: Mapping[str, Staffing]  # today's units at each station, for the kinds whose deployment is given

    def lender(self, name: str) -> Estimate:
        """Whose times the kind has: its own, unless it has too few trips for a fit that all ambulances allow."""
        own = self.own.get(name, self.ambulances)
        is_poorer = self.ambulances.fitted.timing.calibrated and not own.fitted.timing.calibrated
        return self.ambulances if is_poorer else own

    @cached_property
    def today(self) -> Today | None:
        """Its units are by stations, and then by their stands. None unless every kind's are known."""
        posts, shifts = self.ambulances.model.posts, self.ambulances.model.shifts
        units, sources = [], {}
        for name in self.names:
            if name in self.stated:
                units.append([[self.stated[name][shift.name].get(post.id, 0) for post in posts] for shift in shifts])
                sources[name] = SUREST_FIRST[0]
            elif name in self.own and (today := self.own[name].today) is not None:
                units.append(today.units.tolist())
                sources[name] = today.source
            else:
                return None
        by_stand = np.stack(units, axis=2).reshape(len(shifts), -1)
        source = max(sources.values(), key=SUREST_FIRST.index)
        return Today(np.pad(by_stand, ((0, 0), (len(posts), 0))), source, _today_note(sources))


def _today_note(sources: Mapping[str, str]) -> Note:
    words = {"given": "is given", "units": "is counted from the log's units", "fitted": "is a guess from the log"}
    text = f"Of today's deployment, {', '.join(f'{name} {words[source]}' for name, source in sources.items())}."
    if set(sources.values()) == {"given"}:
        return Note("read", text)
    return Note("assumed", f"{text} {HOW_TO_CORRECT}")
