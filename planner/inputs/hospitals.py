"""The hospitals that patients are taken to, read like posts."""

from dataclasses import replace

import numpy as np

from planner.arrays import Floats
from planner.config import Config
from planner.config.tables import HospitalSettings
from planner.inputs.mentions import mentions_in
from planner.inputs.places import PlaceTable, locate, read_place_table
from planner.inputs.places.emergency_rooms import screen
from planner.inputs.places.kinds import PlaceKind
from planner.model.records import Calls, Hospital, Note

HOSPITAL = PlaceKind(
    "hospital",
    "(receiving)?(hospital|hosp|facility|fac|destination|site|provider)",
    "(hospitals|hopital|etablissement|krankenhaus|klinik|spital|ziekenhuis|ospedale|centro|sjukhus|sykehus|szpital)",
    {},
)


def list_hospitals(settings: HospitalSettings, calls: Calls | None = None) -> PlaceTable:
    """Those with an emergency room. The log's destinations say which column is the id, and which hospitals are used."""
    destinations = [] if calls is None else calls.destination[calls.emergency & (calls.transported != 0)]
    mentions = mentions_in("the log's destination column", destinations, binding=False)
    listed = read_place_table(settings, HOSPITAL, mentions)
    found = screen(listed.table, settings, listed.ids, listed.names, listed.columns.values(), mentions)
    kept = np.flatnonzero(found.reasons == "")
    return replace(
        listed,
        table=listed.table.take(kept),
        columns=listed.columns | found.columns,
        ids=listed.ids[kept],
        names=listed.names[kept],
        notes=(*listed.notes, *found.notes),
        choices=(*listed.choices, *found.choices),
    )


def read_hospitals(
    config: Config, listed: PlaceTable | None = None, *, roads_lonlat: Floats | None = None
) -> tuple[tuple[Hospital, ...], tuple[Note, ...]]:
    """Those of [hospitals], if any. `listed` is from `list_hospitals`, and `roads_lonlat` a sample of road nodes."""
    if config.hospitals is None:
        return (), ()
    listed = listed or list_hospitals(config.hospitals)
    places = locate(listed, config.hospitals, HOSPITAL, roads_lonlat)
    rows = zip(listed.ids, listed.names, places.lon.tolist(), places.lat.tolist(), strict=True)
    return tuple(Hospital(*row) for row in rows), (*listed.notes, *places.notes)
