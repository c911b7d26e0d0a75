"""Fetch a place's roads from OpenStreetMap, once, and keep them with all their tags."""

import hashlib
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, iterparse, tostring
from xml.sax.saxutils import quoteattr

import numpy as np
import shapely

from planner.errors import InputError, PlannerError
from planner.inputs.cache import cache_folder
from planner.inputs.roads.classes import KIND_OF_CODE
from planner.inputs.roads.tags import ACCESS_KEYS
from planner.model.records import Note

MARGIN_METRES = 1000  # the quickest way between two points of a town may leave it
TILE_METRES = 50_000  # a larger area is asked for in parts
BUSY, TRIES, PAUSE_SECONDS = (429, 503, 504), 3, 30
DRIVEN = "|".join(code for code, kind in KIND_OF_CODE.items() if kind != "path" and code.replace("_", "").isalpha())
FILTERS = (
    f'["highway"~"^({DRIVEN})$"]',
    f'["highway"][~"^({"|".join(("emergency", "service", *ACCESS_KEYS))})$"~"."]',  # paths that may be driven
    '["route"="ferry"]',
)
OR_A_FILE = "or download an extract of the area and name it in [roads] path."


class _Unfinished(Exception):
    """A server did not give the whole answer; the message says why."""


def downloaded(place: str) -> Path:
    """The place's file in the cache folder. Deleting it makes the next run fetch it anew."""
    name = " ".join(place.casefold().split())
    stem = f"{re.sub('[^a-z0-9]+', '-', name)[:40]}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"
    path = cache_folder() / "places" / f"{stem}.osm"
    for kept in (path, path.with_suffix(".graphml")):  # the second is an earlier release's
        if kept.exists():
            return kept
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            draft = Path(scratch, path.name)
            _write(draft, *_fetch(place))
            draft.replace(path)
    except OSError as error:
        cause = f"cannot keep the download ({error.strerror})"
        raise InputError(cause, "Set PLANNER_CACHE to a folder that can be written.", file=path.parent) from None
    return path


def place_note(place: str, path: Path) -> Note:
    """Which of the places of that name the roads are of."""
    with path.open("rb") as file:
        matched = next(iterparse(file, ("start",)))[1].get("place")
    if matched is None:
        return Note(
            "assumed", f"The roads of {place!r} are an old download. Delete {path.name} from the cache to renew it."
        )
    return Note("assumed", f"[roads] place matched {matched!r}. If that is another place, add the state or country.")


def _fetch(place: str) -> tuple[str, list[dict[str, Any]]]:
    """The full name of the place, and its ways and nodes."""
    import osmnx

    matched, elements = place, dict[tuple[str, int], dict[str, Any]]()
    try:
        found = _ask_nominatim(place)
        matched = str(found["display_name"].iloc[0])
        outline, crs = osmnx.projection.project_geometry(found.union_all())
        for tile in _tiles(outline.buffer(MARGIN_METRES)):
            area, _ = osmnx.projection.project_geometry(tile, crs=crs, to_latlong=True)
            elements |= {(element["type"], element["id"]): element for element in _ask_overpass(area)}
    except (OSError, _Unfinished) as error:
        why = error if isinstance(error, _Unfinished) else type(error).__name__
        cause = f"The roads of {matched!r} could not be downloaded ({why}), and nothing was kept."
        raise PlannerError(f"{cause} Check the connection and try again later, {OR_A_FILE}") from None
    except (TypeError, ValueError):  # osmnx's, for a place that is unknown or has no outline
        elements = {}
    if not any(kind == "way" for kind, _ in elements):
        cause = f"OpenStreetMap gave no area with roads for {matched!r}"
        raise InputError(cause, f"Add its state or country, {OR_A_FILE}", where="[roads] place")
    return matched, [elements[key] for key in sorted(elements) if key[0] in ("node", "way")]


def _ask_nominatim(place: str) -> Any:
    """The place's name and outline, as a GeoDataFrame."""
    import osmnx

    count_busy = _BusyCount()
    responses = []

    def on_response(response: Any, **_: Any) -> None:
        responses.append(response)
        if response.status_code in BUSY:
            response.content  # noqa: B018  # reading it frees the connection
        count_busy(response)  # or osmnx would try again without end

    try:
        with _own_settings(on_response):
            return osmnx.geocode_to_gdf(place)
    except Exception:
        # The classes of osmnx's errors are private, so the status tells a failing server from an unknown place.
        if responses and not responses[-1].ok and count_busy.tries < TRIES:
            raise _Unfinished(f"Nominatim answered {responses[-1].status_code}") from None
        raise


def _tiles(area: Any) -> Iterator[Any]:
    west, south, east, north = area.bounds
    for x, y in product(np.arange(west, east, TILE_METRES), np.arange(south, north, TILE_METRES)):
        if (part := area.intersection(shapely.box(x, y, x + TILE_METRES, y + TILE_METRES))).area:
            yield part.convex_hull.simplify(MARGIN_METRES / 20)


def _ask_overpass(area: Any) -> list[dict[str, Any]]:
    """osmnx's own client would drop the tags that set directions, and wait for a busy server without end."""
    import requests
    from osmnx import settings

    outline = " ".join(f"{lat:.6f} {lon:.6f}" for lon, lat in area.exterior.coords)
    ways = "".join(f'way{each}(poly:"{outline}");' for each in FILTERS)
    query = f"[out:json][timeout:{settings.requests_timeout:.0f}];({ways});(._;>;);out;"
    options: dict[str, Any] = {"timeout": settings.requests_timeout + 30, "headers": {"User-Agent": "ems-planner"}}
    count_busy = _BusyCount()
    while True:
        url = f"{settings.overpass_url.rstrip('/')}/interpreter"
        response = requests.post(url, data={"data": query}, **options | settings.requests_kwargs)
        if not count_busy(response):
            break
        time.sleep(PAUSE_SECONDS)
    response.raise_for_status()
    answer = response.json()
    # A query that ran out of time or memory still answers 200, with the roads found so far.
    if not isinstance(answer, dict) or "elements" not in answer or answer.get("remark"):
        remark = answer.get("remark") if isinstance(answer, dict) else None
        raise _Unfinished(f"Overpass stopped early: {str(remark or 'no roads in its answer')[:120]}")
    return answer["elements"]


class _BusyCount:
    def __init__(self) -> None:
        self.tries = 0

    def __call__(self, response: Any) -> bool:
        """Whether to try again."""
        self.tries += response.status_code in BUSY
        if self.tries >= TRIES:
            raise _Unfinished(f"the server was busy {TRIES} times")
        return response.status_code in BUSY


@contextmanager
def _own_settings(on_response: Callable[..., None]) -> Iterator[None]:
    """osmnx keeps its settings in globals, which are put back."""
    from osmnx import settings

    ours = {"use_cache": False, "requests_kwargs": settings.requests_kwargs | {"hooks": {"response": on_response}}}
    before = {name: getattr(settings, name) for name in ours}
    vars(settings).update(ours)
    try:
        yield
    finally:
        vars(settings).update(before)


def _write(path: Path, place: str, elements: list[dict[str, Any]]) -> None:
    def legal(text: str) -> str:
        return re.sub(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)

    with path.open("w", encoding="utf-8") as file:
        file.write(f'<osm version="0.6" place={quoteattr(legal(place))}>\n')
        for each in elements:
            item = Element(each["type"], {key: str(each[key]) for key in ("id", "lat", "lon") if key in each})
            for node in each.get("nodes", ()):
                SubElement(item, "nd", ref=str(node))
            for key, value in each.get("tags", {}).items():
                SubElement(item, "tag", k=key, v=str(value))
            file.write(legal(tostring(item, encoding="unicode")) + "\n")
        file.write("</osm>\n")
