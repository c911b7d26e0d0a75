"""Keep waypoints and fits in the cache, as plain arrays and JSON."""

import json
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np

from planner.inputs.cache import Arrays, cache_key, load, store
from planner.model.records import Note
from planner.network.routes import Ways
from planner.network.waypoints import Waypoints
from planner.replay.habits import Habits
from planner.replay.timing import Timing

Result = TypeVar("Result")

# No other class is kept, or built from a file. None of these says when or where a call was. `Favoured` is left out
# on purpose: its outline follows the calls.
CLASSES: dict[str, Any] = {kind.__name__: kind for kind in (Habits, Note, Timing, Waypoints, Ways)}


@dataclass(frozen=True)
class Kept:
    """A `Keeper`."""

    inputs: str  # it must change with all that the results are made from, but for their names

    def __call__(self, name: str, make: Callable[[], Result]) -> Result:
        key = cache_key("kept", self.inputs, name)
        if (stored := load(key)) is not None:
            return _unpacked(json.loads(stored["layout"].tobytes()), stored)
        result, arrays = make(), dict[str, Any]()
        layout = json.dumps(_packed(result, arrays))
        store(key, arrays | {"layout": np.frombuffer(layout.encode(), np.uint8)})
        return result


def _packed(value: Any, arrays: dict[str, Any]) -> Any:
    """JSON that names the value's arrays, which are added to `arrays`."""
    if isinstance(value, np.ndarray | np.generic):
        name = f"array{len(arrays)}"
        arrays[name] = np.asarray(value)
        return {"array": name}
    if value is None or isinstance(value, str | int | float):
        return value
    if type(value) is tuple:
        return [_packed(item, arrays) for item in value]
    kind = CLASSES[type(value).__name__]
    names = kind._fields if isinstance(value, tuple) else [field.name for field in fields(kind)]
    return {"class": kind.__name__, "fields": {name: _packed(getattr(value, name), arrays) for name in names}}


def _unpacked(layout: Any, arrays: Arrays) -> Any:
    if isinstance(layout, list):
        return tuple(_unpacked(item, arrays) for item in layout)
    if not isinstance(layout, dict):
        return layout
    if "array" in layout:
        array = arrays[layout["array"]]
        return array if array.ndim else array[()]
    return CLASSES[layout["class"]](**{name: _unpacked(item, arrays) for name, item in layout["fields"].items()})
