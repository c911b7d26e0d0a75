"""Which post or hospital a cell of the log means."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Ints, Texts
from planner.model.records import Hospital, Post


class Matches(NamedTuple):
    """One entry a label."""

    known: Bools
    place: Ints  # its index; 0 where it is not known


def match_names(labels: Texts, places: Sequence[Post | Hospital]) -> Matches:
    """By id, or else by name. Letter case and leading zeros are forgiven."""
    by_name = {_key(place.name): index for index, place in enumerate(places) if place.name}
    by_id = {_key(place.id): index for index, place in enumerate(places) if place.id}
    index_of = by_name | by_id
    distinct, which = np.unique(labels.astype(str), return_inverse=True)
    keys = [_key(label) for label in distinct.tolist()]
    return Matches(
        known=np.array([key in index_of for key in keys], bool)[which],
        place=np.array([index_of.get(key, 0) for key in keys], int)[which],
    )


def _key(text: str) -> str:
    return text.casefold().lstrip("0") or text
