"""Find the field that holds the one-way streets, and own up to one that may."""

import re
from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools, Texts
from planner.config.roads import RoadSettings
from planner.errors import InputError
from planner.inputs.columns import words
from planner.inputs.roads.fields import NAME_PARTS, fields_for, options_for
from planner.inputs.roads.junctions import flat_metres
from planner.inputs.roads.layers import Features
from planner.inputs.roads.linear import ends_of
from planner.inputs.roads.lines import listed
from planner.inputs.roads.oneway import MEANINGS, oneway_word, read_costs, read_oneway
from planner.inputs.roads.schemas import Schema
from planner.model.choices import Basis, Choice, RunnerUp
from planner.model.records import Note

DIRECTION_WORDS = (
    r" (dir|sens|senso|sentido|flow|smer|yon|ow) |direction|direzione|one ?way|richt(ung|ing| )|einbahn|rik?tning"
    r"|retning|kierun|suunta|circula|dir $|access res|направлен|方向|通行"
)
# The direction of something other than the traffic.
OTHER_WORDS = r"bike|bicy|cycl|velo| bus |park| add|adr|digi| pre | suf|slope|drain"
COMPASS_POINT = r"[nsewo]{1,2}|(north|south)?(east|west)?|nord|sud|est|ouest"
# Values that say a direction of travel whatever the field is called; Y, N and 1 do not.
PLAINLY_DIRECTIONS = (
    r"ft|tf|fromto|tofrom|(one|two|[12])way\w*|both(ways|directions)|bidirec\w+|forward|backward|\w+direction"
    r"|directioncontraire|sens(direct|inverse|unique|oppose)|(double|meme)sens|einbahn\w*|\w*richtung(en)?"
    r"|\w*sentido\w*|\w*senso\w*|\w*richting\w*"
)
MOST_CODES = 12
ADVICE = 'Set [roads] oneway_field to it, with values such as B, FT and TF; or to "" if it is no such field.'


@dataclass(frozen=True, eq=False)
class Directions:
    forward: Bools  # may be driven as drawn
    backward: Bools
    notes: tuple[Note, ...]
    choice: Choice


def may_be_direction(field: str, values: Texts) -> bool:
    """By the words in its name, or by its values. A sample of those will do."""
    name, codes = words(field), set(values) - {""}
    if re.search(OTHER_WORDS, name) or any(fields_for(part, [field]) for part in NAME_PARTS):
        return False
    if re.search(DIRECTION_WORDS, name):
        is_compass = bool(codes) and all(re.fullmatch(COMPASS_POINT, code.casefold()) for code in codes)
        return len(codes) <= MOST_CODES and not is_compass
    if len(codes) > MOST_CODES:
        return False
    spelt = {oneway_word(code) for code in codes}
    telling = {word for word in spelt if re.fullmatch(PLAINLY_DIRECTIONS, word)}
    # Alone, FT is as likely a unit of length.
    return bool(telling) and spelt != {"ft"} and 2 * len(telling | spelt & MEANINGS.keys()) > len(spelt)


def read_directions(features: Features, schema: Schema, settings: RoadSettings) -> Directions:
    fields, given = features.fields, settings.oneway_field
    named = options_for("oneway", fields, schema, given)
    unread = [] if given is not None else _unread(features, named)
    by_values = [] if named else [field for field in unread if _says_it_plainly(fields[field])]
    field = named[0] if named else by_values[0] if len(by_values) == 1 else ""
    forward, backward, notes = _read(features, field, schema)
    basis: Basis = "given" if given is not None else "values" if field in by_values else "name"
    question = ""
    if basis == "values":
        question = f"Does {field!r} hold the one-way streets? Its values say so, but its name is not a known one."
        notes.append(Note("warning", f'{question} If not, set [roads] oneway_field = "".'))
    if given is None:
        forward, backward, cost_notes = _with_costs(features, forward, backward, has_field=bool(field))
        notes += cost_notes
    rivals = [other for other in (*named, *unread) if other != field]
    changed = {other: _share_changed(features, other, schema, forward, backward) for other in rivals}
    if rivals and not question and (forward == backward).all() and (not field or any(changed.values())):
        question = f"Does {listed(rivals)} hold the one-way streets?"
        text = f"{listed(rivals)} may hold the one-way streets, but is not read, so all roads are driven both ways."
        notes.append(Note("warning", f"{text} {ADVICE}"))
    if not notes:
        cause = "The roads have no one-way field" if given is None else '[roads] oneway_field is ""'
        notes.append(Note("assumed", f"{cause}, so all are driven both ways."))

    runners_up = [RunnerUp(other, (f"It has the values {_codes(fields[other])}.",)) for other in rivals]
    if basis == "values":
        runners_up.insert(0, RunnerUp("", ("The field's name is not a known one.",)))
        changed = {"": float((forward != backward).mean())} | changed
    stake = next(iter(changed.values()), 0.0)
    evidence = tuple(note.text for note in notes[:1])
    if_wrong = f"About {stake:.0%} of the lines would be open in other directions." if stake else ""
    choice = Choice("roads", "oneway_field", "", field, basis, evidence, tuple(runners_up), question, stake, if_wrong)
    return Directions(forward, backward, tuple(notes), choice)


def _unread(features: Features, named: list[str]) -> list[str]:
    return [
        field
        for field, values in features.fields.items()
        if field not in named and may_be_direction(field, values) and (values != "").any()
    ]


def _says_it_plainly(values: Texts) -> bool:
    """Every value is known, and a one-way value is unmistakable. A bus lane's field would be mostly empty."""
    spelt = {oneway_word(value) for value in set(values)}
    if not spelt <= MEANINGS.keys() or (values == "").mean() > 0.5:
        return False
    one_way = {word for word in spelt if MEANINGS[word] != "two-way"}
    return one_way != spelt - {""} and any(re.fullmatch(PLAINLY_DIRECTIONS, word) for word in one_way)


def _read(features: Features, field: str, schema: Schema) -> tuple[Bools, Bools, list[Note]]:
    if not field:
        return np.ones(features.count, bool), np.ones(features.count, bool), []
    values, codes = features.fields[field], {}
    if schema.fields_for("oneway", [field]):
        values, codes = schema.without_unknowns(values), schema.meanings("oneway")
    xy, (first, last) = flat_metres(features.lon, features.lat), ends_of(features.line)
    return read_oneway(values, field, xy[last] - xy[first], codes)


def _with_costs(
    features: Features, forward: Bools, backward: Bools, *, has_field: bool
) -> tuple[Bools, Bools, list[Note]]:
    fields = features.fields
    along, against = (fields_for(role, fields)[:1] for role in ("cost_along", "cost_against"))
    if not against:
        return forward, backward, []
    there, back = read_costs(fields[along[0]] if along else np.full(features.count, "", object), fields[against[0]])
    if has_field:  # the costs are the router's own word, and may be the only one
        open_both_ways = there & back
        there, back = np.where(open_both_ways, forward, there), np.where(open_both_ways, backward, back)
    return there, back, [Note("read", f"A negative or prohibitive {listed(along + against)} closes that direction.")]


def _share_changed(features: Features, rival: str, schema: Schema, forward: Bools, backward: Bools) -> float:
    """Of the lines, if that field were read. Where its values are not known, all but the commonest are one-way."""
    try:
        there, back, _ = _read(features, rival, schema)
    except InputError:
        _, counts = np.unique(features.fields[rival], return_counts=True)
        return float(1 - counts.max() / features.count)
    return float(((there != forward) | (back != backward)).mean())


def _codes(values: Texts) -> str:
    return listed(sorted(set(values) - {""}))
