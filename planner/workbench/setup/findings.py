"""What the readers found, as the page shows it. Only `samples` has cells of the files."""

import re
from ast import literal_eval
from collections.abc import Callable, Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from planner.config import Config
from planner.config.tables import CallColumns, HospitalColumns, PostColumns
from planner.inputs.calls.outline import outline
from planner.inputs.config_edit import Key
from planner.inputs.config_faults import Salvaged
from planner.inputs.hospitals import HOSPITAL
from planner.inputs.posts import POST
from planner.inputs.roads.centrelines import SETTINGS as ROAD_FIELDS
from planner.inputs.samples import FileSample, sample_calls, sample_places, sample_roads
from planner.loading.preview import CallReading, Preview, Reading, RoadReading, planned_kinds, stamp_of
from planner.model.choices import worth_checking
from planner.model.records import Hospital, Post
from planner.model.shifts import make_shifts
from planner.outputs.basemap import road_credit, road_data
from planner.outputs.rasters import class_breaks, overlay
from planner.outputs.shift_map import DENSITY_COLOURS
from planner.progress import Progress
from planner.workbench.replies import described
from planner.workbench.setup.settings import OPEN_KEYS
from planner.workbench.setup.today import table_version

COLUMN_KEYS: dict[str, list[Key]] = {
    "calls": [("calls", "columns", role) for role in CallColumns.model_fields],
    "posts": [("posts", "columns", role) for role in PostColumns.model_fields],
    "hospitals": [("hospitals", "columns", role) for role in HospitalColumns.model_fields],
    "roads": [("roads", field) for field in ROAD_FIELDS],
}
QUOTED = r"""(?<!\w)'[^']*'|"[^"]*\""""  # headers and values, which may be spelt like a setting


def findings(found: Salvaged, preview: Preview, held: Mapping[str, str], progress: Progress) -> dict[str, Any]:
    """`held` has the stamps of the large parts that the page has already. Those are not made again."""
    config, calls = found.config, preview.calls
    progress("Drawing the map")
    shown = {
        "inputs": {name: _reading(name, reading) for name, reading in vars(preview).items()},
        "counts": calls.log.counts if calls.log else None,
        "outline": outline(calls.log.calls) if calls.log else None,
        "mixture": calls.mixture,
        "unknown_road_classes": _unknown_classes(preview.roads),
        "density": _density(calls),
        "posts": [_place(place) for place in preview.posts.places],
        "hospitals": [_place(place) for place in preview.hospitals.places],
        "shifts": [shift.name for shift in make_shifts(config.shifts.hours, config.shifts.days)],
        "kinds": planned_kinds(config),
        "today": {"units": preview.deployment.units, "version": table_version(config)},
    }
    parts = {name: sampler for name, sampler in _samplers(config).items() if name not in found.lacking}
    parts["ground"] = preview.roads.stamp, partial(_ground, config, preview.roads)
    progress("Taking a few values of each column")
    made = {name: make() for name, (stamp, make) in parts.items() if held.get(name) != stamp}
    return shown | {"stamps": {name: stamp for name, (stamp, _) in parts.items()}, "parts": made}


def _samplers(config: Config) -> dict[str, tuple[str, Callable[[], Any]]]:
    calls, roads = config.calls, config.roads
    named = calls.columns
    # The columns that are named as places are masked.
    of_calls = calls.sheet, calls.encoding, named.lon, named.lat, named.location, named.address
    samplers: dict[str, tuple[str, Callable[[], FileSample]]] = {
        "calls": (stamp_of(calls.path, *of_calls), partial(sample_calls, config)),
        "roads": (stamp_of([roads.path], roads.place, roads.layer), partial(sample_roads, roads)),
    }
    for name, places, kind in (("posts", config.posts, POST), ("hospitals", config.hospitals, HOSPITAL)):
        if places:
            samplers[name] = (
                stamp_of([places.path], places.sheet, places.encoding),
                partial(sample_places, places, kind),
            )
    return samplers


def _reading(name: str, reading: Reading) -> dict[str, Any]:
    weighty = worth_checking(reading.choices)
    error = reading.error
    notes = [asdict(note) | {"keys": _keys_of_note(name, note.text, reading)} for note in dict.fromkeys(reading.notes)]
    # A question that no note repeats would be missed.
    for choice in reading.choices:
        if choice.question and not any(choice.question in note["text"] for note in notes):
            notes.append(
                {"kind": "warning", "text": choice.question, "keys": _keys_of_note(name, choice.question, reading)}
            )
    return {
        "error": error
        and described(error) | {"keys": keys_named(name, f"{error.where} {error.cause}. {error.remedy}")},
        "notes": notes,
        "column_keys": COLUMN_KEYS.get(name, []),
        "choices": [asdict(choice) | {"is_weighty": choice in weighty} for choice in reading.choices],
        "projections": reading.projections,
    }


def _keys_of_note(name: str, text: str, reading: Reading) -> list[Key]:
    asked = [choice for choice in reading.choices if choice.section and choice.question and choice.question in text]
    return list(
        dict.fromkeys([*((*choice.section.split("."), choice.key) for choice in asked), *keys_named(name, text)])
    )


def keys_named(name: str, message: str) -> list[Key]:
    """The settings that a message about that input tells the user to set, so that their fields can stand beside it."""
    message = re.sub(QUOTED, "", message)
    keys: list[Key] = []
    for section, settings in OPEN_KEYS.items():
        for setting in (setting.removesuffix(".*") for setting in settings):
            in_full = f"[{section}] {setting}" in message or f"[{section}.{setting}]" in message
            by_itself = section == name and re.search(rf"\b{setting} =|[Ss]et {setting}\b", message)
            if (in_full or by_itself) and setting != "columns":
                keys.append((section, setting))
    if name == "roads" or f"[{name}.columns]" in message:
        for key in COLUMN_KEYS.get(name, ()):
            if re.search(rf"(\] |\bas |\bboth |\band |\bor ){key[-1]}\b(?! [a-z]+ [a-z])|\b{key[-1]} =", message):
                keys.append(key)
    if name != "roads" and "no sheet, layer or file" in message:
        keys.append((name, "sheet"))
    return list(dict.fromkeys(keys))


def _unknown_classes(roads: RoadReading) -> list[str]:
    """Those whose speeds the reader asks for. A prepared network has the file's classes only in its notes."""
    requests = (re.search(r"Give speeds for (.*) under \[roads\.speeds_kph\]", note.text) for note in roads.notes)
    return [name for request in requests if request for name in literal_eval(f"[{request[1]}]") if name is not ...]


def _place(place: Post | Hospital) -> dict[str, Any]:
    return {"id": place.id, "name": place.name, "at": [place.lat, place.lon]}


def _ground(config: Config, roads: RoadReading) -> dict[str, Any]:
    """What map-parts.js needs in order to draw the roads alone."""
    ground = {
        "area": [],
        "kinds": [],
        "zones": [],
        "hospitals": [],
        "roads": [],
        "labels": [],
        "credit": "",
        "view": [],
    }
    if roads.network is None or roads.sample is None:
        return ground
    corners = np.quantile(roads.sample, [0.002, 0.998], axis=0)[:, ::-1]
    return ground | road_data(roads.network) | {"credit": road_credit(config), "view": corners.tolist()}


def _density(calls: CallReading) -> dict[str, Any] | None:
    """Masked as on the posting maps."""
    if calls.shown is None:
        return None
    shares = calls.shown.raster(0)
    image = overlay(calls.shown.grid, shares, class_breaks(shares, len(DENSITY_COLOURS)), DENSITY_COLOURS)
    return image | {"colours": DENSITY_COLOURS}
