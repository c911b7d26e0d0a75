"""Which groups of calls may have their response times shown.

A mean times its number of calls is a sum over them, and sums can be subtracted: a shift's, less those of all its
districts but one, is that one's. So the rule is:

    A group's mean is shown only if no linear combination of the shown means rests on under a crowd of spots.

A share within so many minutes is a mean too. A median or a percentile cannot be subtracted, and needs only a crowd of
its own. Groups are taken in order of preference, and each is shown if it can be beside those already shown.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from planner.arrays import Bools, Ints
from planner.model.withheld import Withheld
from planner.privacy.combinations import Atom, Combinations
from planner.tuning.privacy import Crowds

Name = TypeVar("Name", bound=Hashable)


def withheld_groups(groups: Mapping[Name, Ints], spot: Ints, counted: Bools | None = None) -> dict[Name, Withheld]:
    """The groups that must be withheld, and why. `groups` has each one's calls, with the most wanted group first.

    `spot` and `counted` are by call. Drawn calls have the spot -1, and must come with the logged calls that they stand
    for. Those are not `counted`: they are in no figure, and only say how many spots lie behind the drawn ones.
    """
    names = list(groups)
    atoms = _atoms(list(groups.values()), spot, np.ones(len(spot), bool) if counted is None else counted)
    spots_of_group: dict[int, set[int]] = {}
    for atom in atoms:
        for group, _ in atom.form:
            spots_of_group.setdefault(group, set()).update(atom.spots)

    reasons: dict[int, Withheld] = {
        group: "few_places" for group, spots in spots_of_group.items() if len(spots) < Crowds.FEWEST
    }
    crowds = sorted(spots_of_group.keys() - reasons.keys())
    shown = _admitted(Combinations(atoms, crowds), [], crowds)
    reasons |= dict.fromkeys(set(crowds) - set(shown), "subtraction")
    return {names[group]: reasons[group] for group in sorted(reasons)}


def _admitted(combinations: Combinations, shown: list[int], candidates: list[int]) -> list[int]:
    """`shown`, and then each candidate that is safe beside those before it. Most are, so they are tried by halves."""
    if not combinations.can_isolate([*shown, *candidates]):
        return [*shown, *candidates]
    if len(candidates) <= 1:
        return shown
    half = len(candidates) // 2
    shown = _admitted(combinations, shown, candidates[:half])
    return _admitted(combinations, shown, candidates[half:])


def _atoms(groups: Sequence[Ints], spot: Ints, counted: Bools) -> list[Atom]:
    """The classes of calls that lie in exactly the same groups. One with no counted call is in no figure."""
    atom_of_call = np.zeros(len(spot), np.int64)
    groups_of_atom: list[tuple[int, ...]] = [()]
    for group, calls in enumerate(groups):
        # The group's calls leave the atoms that they were in, each atom's for a new one.
        left, new_atom = np.unique(atom_of_call[calls], return_inverse=True)
        atom_of_call[calls] = len(groups_of_atom) + new_atom
        groups_of_atom += [(*groups_of_atom[atom], group) for atom in left.tolist()]

    spots_of_atom: dict[int, set[int]] = {atom: set() for atom in np.unique(atom_of_call[counted]).tolist()}
    for atom, its_spot in _first_spots(atom_of_call[spot >= 0], spot[spot >= 0]):
        if atom in spots_of_atom:
            spots_of_atom[atom].add(its_spot)
    return [
        Atom(form=tuple((group, 1) for group in groups_of_atom[atom]), spots=frozenset(spots))
        for atom, spots in spots_of_atom.items()
    ]


def _first_spots(atom: Ints, spot: Ints) -> list[list[int]]:
    """Pairs of an atom and a spot of its calls, up to a crowd for each: more would change nothing."""
    spots = int(spot.max(initial=0)) + 1
    pairs = np.column_stack(np.divmod(np.unique(atom * spots + spot), spots))
    rank_in_atom = np.arange(len(pairs)) - np.searchsorted(pairs[:, 0], pairs[:, 0])
    return pairs[rank_in_atom < Crowds.FEWEST].tolist()
