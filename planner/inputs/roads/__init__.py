"""Read a road file of any kind."""

import re
from dataclasses import replace
from pathlib import Path

from planner.arrays import Texts
from planner.config.roads import RoadSettings
from planner.errors import InputError, suggest
from planner.inputs.archives import first_bytes, unpacked
from planner.inputs.encodings import marked_encoding
from planner.inputs.lifespans import day_of
from planner.inputs.roads.assembly import assemble
from planner.inputs.roads.centrelines import read_centrelines
from planner.inputs.roads.download import downloaded, place_note
from planner.inputs.roads.graphml import read_graphml
from planner.inputs.roads.layers import sample_fields
from planner.inputs.roads.lines import FORMATS, Lines
from planner.inputs.roads.osm import read_osm
from planner.model.choices import Choice
from planner.model.records import Note, Roads

__all__ = ["CENTRELINE_KEYS", "field_choices", "read_lines", "read_roads", "road_file", "sample_layers"]

CENTRELINE_KEYS = ("layer", "crs", "class_field", "oneway_field", "speed_field", "speed_unit")


def road_file(settings: RoadSettings) -> Path:
    """The file itself; for a `place`, the kept download, which is fetched on first use."""
    return settings.path or downloaded(settings.place or "")


def read_roads(settings: RoadSettings) -> Roads:
    """The segments that an ambulance may drive, with notes of what was read, skipped and assumed."""
    return assemble(read_lines(settings), settings, road_file(settings))


def read_lines(settings: RoadSettings) -> Lines:
    """Every line of the file, closed ones too."""
    path = road_file(settings)
    with unpacked(path) as members:
        try:
            lines = _read_members(members, path, settings)
        except InputError as error:  # it may name an unpacked copy
            raise InputError(error.cause, error.remedy, file=path, where=error.where) from None
    lines = replace(lines, choices=tuple(replace(choice, file=path.name) for choice in lines.choices))
    return replace(lines, notes=(place_note(settings.place, path), *lines.notes)) if settings.place else lines


def field_choices(settings: RoadSettings) -> tuple[Choice, ...]:
    """The choices of a layer's fields. Other formats have none, and are not read."""
    with unpacked(road_file(settings)) as members:
        has_layers = any(_kind(member) == "layers" or ".gdb/" in name.lower() for name, member in members.items())
    return read_lines(settings).choices if has_layers else ()


def sample_layers(settings: RoadSettings) -> tuple[list[str], dict[str, Texts]]:
    """The names of a GIS file's line layers, and the first values of each field of the one that is meant."""
    path = road_file(settings)
    with unpacked(path) as members:
        sources = _layer_sources(members, path)
        return sample_fields(sources, settings.layer) if sources else ([], {})


def _layer_sources(members: dict[str, Path], path: Path) -> list[Path | str]:
    layers = [member for member in members.values() if _kind(member) == "layers"]
    # A geodatabase is a folder whose files must keep their names, so GDAL reads it in the zip.
    folders = sorted({found[0] for name in members if (found := re.match(r"(?i).*\.gdb(?=/)", name))})
    return [*layers, *(f"/vsizip/{{{path.resolve().as_posix()}}}/{name}" for name in folders)]


def _read_members(members: dict[str, Path], path: Path, settings: RoadSettings) -> Lines:
    kinds = {name: _kind(member) for name, member in members.items()}
    sources = _layer_sources(members, path)
    networks = [name for name, kind in kinds.items() if kind in ("pbf", "osm", "graphml")]
    if sources and not networks:
        return read_centrelines(sources, settings)
    if not networks:
        raise InputError("is not a road file", FORMATS)
    if len(networks) > 1:
        raise InputError("holds several road files", f"Unpack it and name one. {suggest('', networks)}")
    member, kind = members[networks[0]], kinds[networks[0]]
    day = day_of(settings.as_of)
    lines = read_graphml(member, day) if kind == "graphml" else read_osm(member, kind, day)
    if unused := [key for key in CENTRELINE_KEYS if getattr(settings, key)]:
        text = f"[roads] {', '.join(unused)}: not used, since this is not a centreline file."
        return replace(lines, notes=(*lines.notes, Note("warning", text)))
    return lines


def _kind(path: Path) -> str:
    """The format, by content. GDAL sees only these, since some of its others can point at the network."""
    head = first_bytes(path)
    text = head.decode(marked_encoding(head) or "latin-1", "ignore").lstrip()
    if b"OSMHeader" in head[:32]:
        return "pbf"
    if text.startswith("<"):
        root = re.search(r"<(osm|graphml)[\s>]", text)
        return root[1] if root else ""
    is_shapefile = head.startswith(b"\0\0\x27\x0a") and path.suffix.lower() != ".shx"
    is_json = text.startswith("{") and re.search(r'"(features|FeatureCollection|geometry|geometryType)"', text)
    return "layers" if is_shapefile or is_json or head.startswith((b"SQLite format 3\0", b"fgb\3", b"PAR1")) else ""
