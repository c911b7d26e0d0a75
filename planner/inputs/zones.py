"""Read the zones of a contract."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from planner.arrays import Floats
from planner.config.contract import Requirement, ZoneSettings
from planner.errors import InputError, suggest
from planner.inputs.columns import candidates, words
from planner.inputs.mentions import is_row_number, mentions_in, rows_of
from planner.inputs.places.kinds import OTHER_NUMBER, OTHER_STATION, STATION
from planner.inputs.polygons import PolygonLayer, polygons_of, read_polygon_layers
from planner.inputs.tables.table import plain
from planner.model.choices import Basis, Choice, RunnerUp
from planner.model.records import Note
from planner.model.zones import Zone

_AREA = "(response|ems|service|contract|compliance)?(zone|district|area|region|sector|beat|borough|ward)"
NAMES = (f"{_AREA}(name|nam|nm|label)", _AREA, "name|label|title|nom|nombre|naam", f"{_AREA}(id|number|num|no|code)")
OTHER_NAMES = (
    f"(zona|secteur|sektor|bezirk|gebiet|gebied|distrito|firstdue|{STATION}|{OTHER_STATION})(name|area|{OTHER_NUMBER})?",
    f"{OTHER_NUMBER}({_AREA}|{STATION}|{OTHER_STATION})",
)
# What a GIS adds to every layer.
BOOKKEEPING = r" (shape|st area|perimeter|leng(th)?|acres|sq|hectares|created|edit(ed|or)?|updated) |^ area (km|m|ha|$)"
SLIVER = 0.001  # of the smaller zone; borders drawn twice overlap by less


def read_zones(
    settings: ZoneSettings, requirements: Sequence[Requirement] = (), *, roads_lonlat: Floats | None = None
) -> tuple[tuple[Zone, ...], tuple[Note, ...], Choice]:
    """The zones in the file's order; features with one name are joined. With roads, zones far from them are refused."""
    path, notes = settings.path, []
    layer = _choose(read_polygon_layers(path), settings)
    choice = _name_field(layer, settings, requirements)
    field = choice.column
    names = layer.fields[field] if field else [path.stem]
    features: dict[str, tuple[str, list[Any]]] = {}
    empty = []
    for name, shape, row in zip(names, in_degrees(layer, settings), layer.rows, strict=True):
        name = unicodedata.normalize("NFC", name)
        if shape.is_empty:
            empty.append(repr(name) if name else row)
        elif not name:
            raise InputError(f"{field} is empty", "Name the zone, or remove the polygon.", file=path, where=row)
        else:
            features.setdefault(unicodedata.normalize("NFKC", name).casefold(), (name, []))[1].append(shape)
    zones = tuple(Zone(name, polygons_of(shapely.union_all(shapes))) for name, shapes in features.values())
    if not zones:
        raise InputError("holds no polygon with an area", "Draw the zones again.", file=path)
    named = f", named by {field!r}" if field else ""
    listed = _some([zone.name for zone in zones])
    notes.append(Note("read", f"{path.name}: {len(zones)} zone{'s' * (len(zones) != 1)}{named}: {listed}."))
    if choice.question:
        notes.append(Note("warning", f"{path.name}: {choice.question} Set name_field under [zones]."))
    notes += [Note("warning", f"{path.name} {doubt}") for doubt in layer.doubts]
    if empty:
        notes.append(Note("warning", f"{path.name}: these features have no area, and are left out: {_some(empty)}."))
    if roads_lonlat is not None:
        _check_near(zones, roads_lonlat, path)
    return zones, (*notes, *_overlaps(zones, path)), choice


def _choose(layers: dict[str, PolygonLayer], settings: ZoneSettings) -> PolygonLayer:
    if settings.layer is not None:
        if not (named := [name for name in layers if plain(name) == plain(settings.layer)]):
            cause = f"has no layer of polygons called {settings.layer!r}"
            raise InputError(cause, suggest(settings.layer, layers), file=settings.path)
        return layers[named[0]]
    likely = [name for name in layers if len(layers) == 1 or "zone" in name.casefold()]
    if len(likely) != 1:
        cause = f"has several layers of polygons: {_some([repr(name) for name in layers])}"
        raise InputError(cause, 'Set layer = "NAME" under [zones].', file=settings.path)
    return layers[likely[0]]


def _name_field(layer: PolygonLayer, settings: ZoneSettings, requirements: Sequence[Requirement]) -> Choice:
    """The requirements' own names decide, and then the fields'. A single polygon may take the file's name."""
    filled = {field: values for field, values in layer.fields.items() if any(values)}
    rows = {field: rows_of(values) for field, values in layer.fields.items()}
    named = [name for each in requirements if each.zones != "each" for name in each.zones]
    mentions = mentions_in("the requirements", named, binding=True)
    likely, unclear, numberings = _ranked_fields(filled)
    options = [*likely, *unclear, *numberings]
    meant = [field for field in (*options, *filled) if mentions and mentions[0].found(rows[field]) == 1]
    basis: Basis = "values"
    question = ""
    if settings.name_field is not None:
        field, basis = _given_field(layer, settings.name_field, settings.path), "given"
    elif meant:
        field = meant[0]
    elif likely:
        field, basis = likely[0], "name" if candidates(likely[:1], (*NAMES, *OTHER_NAMES)) else "values"
    elif len(layer.shapes) == 1:
        field = ""
    elif numberings and not unclear:
        field = numberings[0]
        question = (
            f"Are the zones known by the numbers in {field!r}? It only numbers the rows, but no field names them."
        )
    else:
        fields = f"The fields are {_some([repr(field) for field in filled], 30)}." if filled else ""
        remedy = f'Set name_field = "FIELD" under [zones]. {fields}' if filled else "Add a field called name."
        raise InputError("has no field that is clearly the zones' names", remedy, file=settings.path)

    def evidence(field: str) -> tuple[str, ...]:
        what = "It only numbers the rows." if field in numberings else f"It makes {len(rows[field]):,} zones."
        return what, *(each.evidence(rows[field]) for each in mentions)

    rivals = [other for other in dict.fromkeys([*meant, *options]) if other != field]
    stake = 0.0
    if field and rivals and mentions:
        stake = mentions[0].moved(rows[field], rows[rivals[0]])
    elif field and rivals:  # other names change no figure, but other groups of polygons do
        regrouped = set(rows[field].values()) - set(rows[rivals[0]].values())
        stake = sum(map(len, regrouped)) / len(layer.shapes)
    return Choice(
        "zones",
        "name_field",
        settings.path.name,
        field,
        basis,
        evidence(field) if field else ("The one polygon takes the file's name.",),
        tuple(RunnerUp(rival, evidence(rival)) for rival in rivals),
        question,
        stake,
        f"About {stake:.0%} of the zones would cover other ground." if stake else "",
    )


def _ranked_fields(filled: dict[str, list[str]]) -> tuple[list[str], list[str], list[str]]:
    """The fields that are likely to be the names, the likeliest first; those that might be; and the row numbers."""
    # A field called "area" is as often the size as the name.
    known = [field for field in candidates(filled, NAMES) if plain(field) != "area" or _has_words(filled[field])]
    hinted = [field for field in candidates(filled, OTHER_NAMES) if field not in known]
    others = [field for field in filled if field not in (*known, *hinted) and not _is_bookkeeping(field, filled[field])]
    numberings = [field for field in others if is_row_number(field, filled[field])]
    unclear = [field for field in others if field not in numberings]
    worded = [field for field in unclear if _has_words(filled[field])]
    alone = worded if len(worded) == 1 else unclear if len(unclear) == 1 else []
    # A station's number names its own area, but not where it would join zones that the words tell apart.
    likely = [*known, *sorted([*hinted, *alone], key=lambda field: -len(set(filled[field])))]
    return likely, [field for field in unclear if field not in alone], numberings


def _is_bookkeeping(field: str, values: Sequence[str]) -> bool:
    are_measures = all(re.fullmatch(r"-?\d+\.\d{3,}(e.\d+)?|\d{4}-\d\d-\d\d.*|", value) for value in values)
    return are_measures or re.search(BOOKKEEPING, words(field)) is not None


def _given_field(layer: PolygonLayer, given: str, path: Path) -> str:
    same = [field for field in layer.fields if plain(field) == plain(given)]
    if not same:
        cause = f"has no field {given!r}, which [zones] name_field names"
        raise InputError(cause, suggest(given, layer.fields), file=path)
    return given if given in same else same[0]


def _has_words(values: Sequence[str]) -> bool:
    return any(letter.isalpha() for value in values for letter in value)


def in_degrees(layer: PolygonLayer, settings: ZoneSettings) -> list[shapely.MultiPolygon]:
    try:
        crs = CRS.from_user_input(settings.crs or layer.crs or 4326)
    except ProjError:
        remedy = 'Set crs under [zones] to a code such as "EPSG:2284".'
        raise InputError(
            f"{settings.crs or layer.crs!r:.60} is not a coordinate system", remedy, file=settings.path
        ) from None
    shapes = layer.shapes
    if crs.is_projected:  # a long straight border is a curve in degrees
        west, south, east, north = shapely.total_bounds(shapes)
        shapes = shapely.segmentize(shapes, max(east - west, north - south, 1) / 50)
    if crs.is_projected or (crs.is_geographic and "Undefined" not in crs.name):
        shapes = shapely.transform(shapes, Transformer.from_crs(crs, 4326, always_xy=True).transform, interleaved=False)
    if not (np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all():
        remedy = 'Set crs under [zones], such as "EPSG:2284", or save the file with its coordinate system (a .prj).'
        raise InputError("has coordinates that cannot be placed on the globe", remedy, file=settings.path)
    return [polygons_of(shape) for shape in shapely.make_valid(shapes, method="structure", keep_collapsed=False)]


def _check_near(zones: Sequence[Zone], roads_lonlat: Floats, path: Path) -> None:
    extent = shapely.box(*roads_lonlat.min(axis=0), *roads_lonlat.max(axis=0))
    if not any(zone.shape.intersects(extent) for zone in zones):
        remedy = "Check that these are this service's zones, and [zones] crs; longitude comes before latitude."
        raise InputError("no zone lies on the roads", remedy, file=path)


def _overlaps(zones: Sequence[Zone], path: Path) -> list[Note]:
    shapes, found = [zone.shape for zone in zones], []
    for a, b in sorted(zip(*shapely.STRtree(shapes).query(shapes, "intersects").tolist(), strict=True)):
        if a < b and (both := polygons_of(shapes[a] & shapes[b])).area > SLIVER * min(shapes[a].area, shapes[b].area):
            square_metres = Geod(ellps="WGS84").geometry_area_perimeter(shapely.normalize(both))[0]
            found.append(f"{zones[a].name!r} and {zones[b].name!r} ({abs(square_metres) / 1e6:,.2f} km²)")
    text = f"{path.name}: zones overlap, and a call in the overlap counts in each of them: {_some(found)}."
    return [Note("warning", text)] if found else []


def _some(items: Sequence[str], most: int = 10) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
