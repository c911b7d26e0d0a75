"""Which lines a street's name means."""

from collections import defaultdict

import numpy as np
import pandas as pd

from planner.arrays import Ints, Texts
from planner.inputs.geocoding.street_names import AMBIGUOUS_TYPES, DIRECTIONS, TYPES, Street, simplify, street_of, words

SHORTEST_MISSPELT = 6  # one letter turns a shorter name into another too easily
NONE = np.empty(0, np.int64)


class Streets:
    def __init__(self, names: Texts) -> None:
        found: dict[str, dict[Street, list[int]]] = defaultdict(lambda: defaultdict(list))
        for name, lines in pd.Series(names).groupby(names).indices.items():
            street = street_of(words(simplify(name)))
            if street.stem:  # a name such as "-" must not answer for every unknown street
                found[street.stem][street].extend(lines)
        self._by_stem = dict(found)
        self._spelt = [stem for stem in found if stem.isalpha()]
        self._known: dict[tuple[str, ...], tuple[Ints, tuple[str, ...]]] = {}

    def find(self, name: tuple[str, ...]) -> tuple[Ints, tuple[str, ...]]:
        """The lines of every street that the words may mean, and the words left over, such as a town."""
        if name not in self._known:
            self._known[name] = self._search(name) if name else (NONE, ())
        return self._known[name]

    def _search(self, name: tuple[str, ...]) -> tuple[Ints, tuple[str, ...]]:
        for end in range(len(name), 0, -1):
            typed = [word in TYPES for word in name[1:end]]
            ends_a_name = typed[-1:] == [True] or (typed[-2:-1] == [True] and name[end - 1] in DIRECTIONS)
            # "Oak Park Rd" is not "Oak Park" in a town called Rd.
            if end == len(name) or (ends_a_name and not _goes_on(name[end:])):
                street = street_of(name[:end])
                stem = street.stem if street.stem in self._by_stem else self._respelt(street)
                if len(lines := self._lines(street, stem)):
                    # In "Mill Ln East Ham", the direction may be the town's.
                    return lines, name[end - (name[end - 1] in DIRECTIONS) :]
        return NONE, ()

    def _lines(self, wanted: Street, stem: str) -> Ints:
        """The street of just that name; failing that, those that differ only by what one side leaves out."""
        options = self._by_stem.get(stem, {})
        types = (wanted.type, *AMBIGUOUS_TYPES.get(wanted.type, ()))
        fitting = [
            street
            for street in options
            if (street.type in types or "" in (street.type, wanted.type))
            and (street.direction == wanted.direction or "" in (street.direction, wanted.direction))
        ]
        fitting = [street for street in fitting if street.direction == wanted.direction] or fitting
        fitting = [street for street in fitting if street.type in types] or fitting
        return np.array([line for street in fitting for line in options[street]], np.int64)

    def _respelt(self, street: Street) -> str:
        """The one known stem that is a single slip of the keys away, or ""."""
        if len(street.stem) < SHORTEST_MISSPELT or not street.stem.isalpha():
            return ""
        from rapidfuzz import distance, process

        near = process.extract(street.stem, self._spelt, scorer=distance.OSA.distance, score_cutoff=1, limit=2)
        return near[0][0] if len(near) == 1 and near[0][0][0] == street.stem[0] else ""


def _goes_on(rest: tuple[str, ...]) -> bool:
    """Whether the words are more of a street's name, and not a town such as St Paul or Oak Park."""
    return rest[-1] in ("st", "ave", "rd", "dr", "ln", "ct", "blvd", "way", "pl", "cir", "ext", "extension", "ramp")
