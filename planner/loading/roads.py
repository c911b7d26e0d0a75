"""The prepared network and its drive times, through the cache."""

import hashlib
from dataclasses import fields

import numpy as np
from pydantic import TypeAdapter

from planner.arrays import Floats, Ints
from planner.config.roads import RoadSettings
from planner.errors import InputError
from planner.inputs.cache import Arrays, cache_key, cached
from planner.inputs.lifespans import day_of
from planner.inputs.roads import read_roads
from planner.model.choices import Choice
from planner.model.records import Note
from planner.network.graph import Network, build_network

MOST_DRIVE_TIMES = 10**9  # nodes times posts: 4 GB
TEXT_FIELDS = ("crs", "names", "notes", "choices")
TEXT = TypeAdapter(tuple[str, tuple[str, ...], tuple[Note, ...], tuple[Choice, ...]])  # those, as JSON


def network_key(settings: RoadSettings, checksum: str) -> str:
    name = settings.path.name if settings.path else ""  # notes quote it
    day = str(day_of(settings.as_of))  # roads open and close
    return cache_key("network", checksum, name, day, settings.model_dump_json(exclude={"path", "calibrate"}))


def load_network(settings: RoadSettings, key: str) -> Network:
    def build() -> Arrays:
        network = build_network(read_roads(settings))
        text = TEXT.dump_json((network.crs, network.names, network.notes, network.choices))
        arrays = {f.name: getattr(network, f.name) for f in fields(network) if f.name not in TEXT_FIELDS}
        return arrays | {"text": np.frombuffer(text, np.uint8)}

    arrays = dict(cached(key, build))
    crs, names, notes, choices = TEXT.validate_json(arrays.pop("text").tobytes())
    return Network(crs=crs, names=names, notes=notes, choices=choices, **arrays)


def load_road_minutes(network: Network, key: str, nodes: Ints) -> Floats:
    if len(network.xy) * len(nodes) > MOST_DRIVE_TIMES:
        raise InputError(
            f"{len(nodes):,} posts by {len(network.xy):,} road nodes is over the limit of {MOST_DRIVE_TIMES:,}",
            "Clip the roads to the service area, or split the study.",
            where="[posts]",
        )
    key = cache_key("minutes", key, hashlib.sha256(nodes.astype(np.int64).tobytes()).hexdigest())
    return cached(key, lambda: {"minutes": network.minutes_from(nodes)})["minutes"]
