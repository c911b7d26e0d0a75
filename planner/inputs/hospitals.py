"""The hospitals that patients are taken to, read like posts."""

from planner.arrays import Floats
from planner.config import Config
from planner.inputs.places import PlaceKind, read_places
from planner.model.records import Hospital, Note

HOSPITAL = PlaceKind("hospital", "(receiving)?(hospital|hosp|facility|fac|destination|site|provider)", {})


def read_hospitals(
    config: Config, *, roads_lonlat: Floats | None = None
) -> tuple[tuple[Hospital, ...], tuple[Note, ...]]:
    """Read the file that [hospitals] names, if any. `roads_lonlat` is an (n, 2) sample of road nodes."""
    if config.hospitals is None:
        return (), ()
    places = read_places(config.hospitals, HOSPITAL, roads_lonlat)
    rows = zip(places.ids, places.names, places.lon.tolist(), places.lat.tolist(), strict=True)
    return tuple(Hospital(*row) for row in rows), places.notes
