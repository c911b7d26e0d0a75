"""Whether some linear combination of groups' sums isolates the calls of under a crowd of spots.

A reader multiplies the sum of each group g by some x[g], and adds them up. An *atom* is the calls that lie in exactly
the same groups. Its calls then count (the sum of x[g] over its groups) times each: a linear *form* in x. The
combination *isolates* the atoms whose forms are not zero. Two steps find whether those can have under a crowd of spots:

1. An atom with a crowd of spots must cancel, which is an equation in x. Under the equations, other atoms' forms may
   become multiples of each other. These cancel or stay together, so they merge, and may make a crowd in turn.
2. If a crowd of spots is still left, deal them into as many hands as make a crowd. Fewer spots than that must miss a
   whole hand, whose atoms then all cancel. That is a case for each hand, and each case starts again at step 1.

Most studies need only step 1. The arithmetic is in whole numbers, and so exact.
"""

from collections.abc import Collection, Iterable, Iterator
from math import gcd
from typing import NamedTuple, TypeAlias

from planner.tuning.privacy import Crowds, Subtraction

Form: TypeAlias = tuple[tuple[int, int], ...]  # groups in rising order, each with its coefficient; () is zero


class Atom(NamedTuple):
    form: Form
    spots: frozenset[int]  # of its calls; at least a crowd of them, if it has that many


class _Case(NamedTuple):
    """The combinations that satisfy some equations."""

    equations: "_Equations"
    atoms: list[Atom]  # those that they need not cancel: merged, with simplified forms, and each under a crowd

    @property
    def spots(self) -> list[int]:
        return sorted({spot for atom in self.atoms for spot in atom.spots})


class Combinations:
    """Those of some groups."""

    def __init__(self, atoms: Iterable[Atom], groups: Collection[int]) -> None:
        """What holds for all the groups holds for any of them, so the first and slowest steps are taken only once."""
        self._groups = set(groups)
        in_groups = [Atom(self._only_groups(atom.form), atom.spots) for atom in atoms]
        whole = _without_crowds(in_groups, _Equations())
        cases = [whole] if len(whole.spots) < Crowds.FEWEST else _by_missed_hand(whole)
        self._cases = [case for case in cases if case.atoms]

    def _only_groups(self, form: Form) -> Form:
        return tuple((group, coefficient) for group, coefficient in form if group in self._groups)

    def can_isolate(self, shown: Collection[int]) -> bool:
        """With the sums of just these groups. It is also taken to be so where the search would be too long."""
        not_shown: list[Form] = [((group, 1),) for group in sorted(self._groups.difference(shown))]
        open_cases = [_with_zeros(case, not_shown) for case in self._cases]
        work = 0
        while open_cases:
            case = open_cases.pop()
            if not case.atoms:
                continue
            work += len(case.atoms)
            if len(case.spots) < Crowds.FEWEST or work > Subtraction.MOST_WORK:
                return True
            # The atoms' forms have the equations so far worked in, and no more is asked of the groups themselves.
            open_cases += _by_missed_hand(_Case(_Equations(), case.atoms))
        return False


def _without_crowds(atoms: list[Atom], equations: "_Equations") -> _Case:
    """Step 1. It adds to the equations."""
    while True:
        spots_of_form: dict[Form, frozenset[int]] = {}
        for atom in atoms:
            form = equations.simplified(atom.form)
            if not form:
                continue
            spots = atom.spots | spots_of_form.get(form, frozenset())
            if len(spots) >= Crowds.FEWEST:
                equations.set_to_zero(form)
            spots_of_form[form] = spots
        atoms = [Atom(form, spots) for form, spots in spots_of_form.items() if len(spots) < Crowds.FEWEST]
        if len(atoms) == len(spots_of_form):
            return _Case(equations, atoms)


def _by_missed_hand(case: _Case) -> Iterator[_Case]:
    """Step 2."""
    spots = case.spots
    for first in range(Crowds.FEWEST):
        hand = set(spots[first :: Crowds.FEWEST])
        yield _with_zeros(case, [atom.form for atom in case.atoms if atom.spots & hand])


def _with_zeros(case: _Case, forms: Iterable[Form]) -> _Case:
    equations = case.equations.copy()
    for form in forms:
        equations.set_to_zero(form)
    return _without_crowds(case.atoms, equations)


class _Equations:
    """Forms that are zero, as in Gaussian elimination: each is solved for its last group."""

    def __init__(self) -> None:
        self._solved_for: dict[int, Form] = {}

    def copy(self) -> "_Equations":
        other = _Equations()
        other._solved_for = dict(self._solved_for)
        return other

    def set_to_zero(self, form: Form) -> None:
        if form := self.simplified(form):
            last_group, _ = form[-1]
            self._solved_for[last_group] = form

    def simplified(self, form: Form) -> Form:
        """With no group that is solved for, and scaled so that forms which are multiples of each other are equal."""
        terms = dict(form)
        for group, _ in form:
            if group in self._solved_for:
                terms = _eliminated(terms, self._up_to_date(group))
        return _in_lowest_terms(terms)

    def _up_to_date(self, group: int) -> Form:
        """The group's equation, with no other group in it that has been solved for since. It is kept that way."""
        pending = [group]
        while pending:
            equation = self._solved_for[pending[-1]]
            solved = [other for other, _ in equation[:-1] if other in self._solved_for]
            if stale := [other for other in solved if self._is_stale(other)]:
                pending += stale
                continue
            terms = dict(equation)
            for other in solved:
                terms = _eliminated(terms, self._solved_for[other])
            self._solved_for[pending.pop()] = _in_lowest_terms(terms) if solved else equation
        return self._solved_for[group]

    def _is_stale(self, group: int) -> bool:
        return any(other in self._solved_for for other, _ in self._solved_for[group][:-1])


def _in_lowest_terms(terms: dict[int, int]) -> Form:
    """With the last coefficient above zero."""
    if not terms:
        return ()
    divisor = gcd(*terms.values())
    if terms[max(terms)] < 0:
        divisor = -divisor
    return tuple((group, terms[group] // divisor) for group in sorted(terms))


def _eliminated(terms: dict[int, int], zero: Form) -> dict[int, int]:
    """a * terms - b * zero, where a and b are such that the last group of `zero` drops out."""
    last_group, in_zero = zero[-1]
    in_terms = terms[last_group]
    result = {group: in_zero * coefficient for group, coefficient in terms.items()}
    for group, coefficient in zero:
        result[group] = result.get(group, 0) - in_terms * coefficient
    return {group: coefficient for group, coefficient in result.items() if coefficient}
