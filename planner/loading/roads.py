"""The prepared network and its drive times, through the cache."""

import hashlib
import json
from dataclasses import asdict, fields

import numpy as np

from planner.arrays import Floats, Ints
from planner.config.roads import RoadSettings
from planner.errors import InputError
from planner.inputs.cache import Arrays, cache_key, cached
from planner.inputs.lifespans import day_of
from planner.inputs.roads import read_roads
from planner.model.records import Note
from planner.network.graph import Network, build_network

MOST_DRIVE_TIMES = 10**9  # nodes times posts: 4 GB
TEXT_FIELDS = ("crs", "names", "notes")


def network_key(settings: RoadSettings, checksum: str) -> str:
    name = settings.path.name if settings.path else ""  # notes quote it
    day = str(day_of(settings.as_of))  # roads open and close
    return cache_key("network", checksum, name, day, settings.model_dump_json(exclude={"path", "calibrate"}))


def load_network(settings: RoadSettings, key: str) -> Network:
    def build() -> Arrays:
        network = build_network(read_roads(settings))
        text = json.dumps([network.crs, network.names, [asdict(note) for note in network.notes]])
        arrays = {f.name: getattr(network, f.name) for f in fields(network) if f.name not in TEXT_FIELDS}
        return arrays | {"text": np.frombuffer(text.encode(), np.uint8)}

    arrays = dict(cached(key, build))
    crs, names, notes = json.loads(arrays.pop("text").tobytes())
    return Network(crs=crs, names=tuple(names), notes=tuple(Note(**note) for note in notes), **arrays)


def load_road_minutes(network: Network, key: str, nodes: Ints) -> Floats:
    if len(network.xy) * len(nodes) > MOST_DRIVE_TIMES:
        raise InputError(
            f"{len(nodes):,} posts by {len(network.xy):,} road nodes is over the limit of {MOST_DRIVE_TIMES:,}",
            "Clip the roads to the service area, or split the study.",
            where="[posts]",
        )
    key = cache_key("minutes", key, hashlib.sha256(nodes.astype(np.int64).tobytes()).hexdigest())
    return cached(key, lambda: {"minutes": network.minutes_from(nodes)})["minutes"]
