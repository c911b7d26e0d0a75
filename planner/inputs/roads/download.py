"""Fetch a place's roads from OpenStreetMap, once."""

import hashlib
import re
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from planner.errors import InputError, PlannerError
from planner.inputs.cache import cache_folder
from planner.inputs.roads.classes import KIND_OF_CODE
from planner.inputs.roads.tags import NODE_KEYS, WAY_KEYS

MARGIN_METRES = 1000  # the quickest way between two points of a town may leave it
DRIVEN = "|".join(code for code, kind in KIND_OF_CODE.items() if kind != "path" and code.replace("_", "").isalpha())
FILTERS = [f'["highway"~"^({DRIVEN})$"]', '["highway"]["emergency"~"^(yes|designated|official)$"]']
OR_A_FILE = "or download an extract of the area and name it in [roads] path."


def downloaded(place: str) -> Path:
    """The place's GraphML in the cache folder. Deleting that file makes the next run fetch it anew."""
    name = " ".join(place.casefold().split())
    stem = f"{re.sub('[^a-z0-9]+', '-', name)[:40]}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"
    path = cache_folder() / "places" / f"{stem}.graphml"
    if not path.exists():
        import osmnx

        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
                draft = Path(scratch, path.name)
                osmnx.save_graphml(_fetch(place), draft)
                draft.replace(path)
        except OSError as error:
            cause = f"cannot keep the download ({error.strerror})"
            raise InputError(cause, "Set PLANNER_CACHE to a folder that can be written.", file=path.parent) from None
    return path


def _fetch(place: str) -> Any:
    import osmnx
    from osmnx._errors import InsufficientResponseError, ResponseStatusCodeError

    try:
        with _own_settings():
            outline, crs = osmnx.projection.project_geometry(osmnx.geocode_to_gdf(place).union_all())
            area, _ = osmnx.projection.project_geometry(outline.buffer(MARGIN_METRES), crs=crs, to_latlong=True)
            return osmnx.graph_from_polygon(
                area, custom_filter=FILTERS, simplify=False, retain_all=True, truncate_by_edge=True
            )
    except (OSError, ResponseStatusCodeError) as error:
        cause = f"The roads of {place!r} could not be downloaded ({type(error).__name__})."
        raise PlannerError(f"{cause} Check the connection and try again, {OR_A_FILE}") from None
    except (InsufficientResponseError, TypeError, ValueError):
        cause = f"OpenStreetMap gave no area with roads for {place!r}"
        raise InputError(cause, f"Add its state or country, {OR_A_FILE}", where="[roads] place") from None


@contextmanager
def _own_settings() -> Iterator[None]:
    """osmnx keeps its settings in globals, and replaces the process's name lookup; both are put back."""
    from osmnx import settings

    ours = {
        "use_cache": False,
        "all_oneway": False,
        "useful_tags_way": list(WAY_KEYS),
        "useful_tags_node": list(NODE_KEYS),
    }
    before, lookup = {name: getattr(settings, name) for name in ours}, socket.getaddrinfo
    vars(settings).update(ours)
    try:
        yield
    finally:
        vars(settings).update(before)
        socket.getaddrinfo = lookup
