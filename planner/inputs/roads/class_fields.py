"""Find the field that holds the roads' classes."""

from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools, Texts
from planner.config.roads import RoadSettings
from planner.inputs.roads.classes import are_street_types, kinds_of
from planner.inputs.roads.fields import fields_for, options_for
from planner.inputs.roads.layers import Features
from planner.inputs.roads.schemas import Schema
from planner.model.choices import Basis, Choice, RunnerUp
from planner.model.records import Note


@dataclass(frozen=True, eq=False)
class Classes:
    label: Texts  # as in `Lines`
    kind: Texts
    note: Note
    choice: Choice


def read_classes(features: Features, schema: Schema, settings: RoadSettings, *, has_limit: Bools) -> Classes:
    """Each line's class and kind. Where the classes are a city's own codes, another field may give the kind."""
    fields, given = features.fields, settings.class_field
    options = [
        field for field in options_for("class", fields, schema, given) if given or not are_street_types(fields[field])
    ]
    basis: Basis = "name" if given is None else "given"
    if not options:
        blank = np.full(features.count, "", object)
        note = Note("assumed", "The roads have no class field; [roads] class_field names one.")
        return Classes(blank, blank, note, Choice("roads", "class_field", "", "", basis, (note.text,)))
    keys = {key.strip().casefold() for key in settings.speeds_kph}
    field = max(options, key=lambda name: len(keys & {label.casefold() for label in set(fields[name])}))
    kind, text = _kinds(features, field, schema), f"Road classes come from {field!r}"
    evidence = [_recognised(kind)]
    if field != options[0]:
        basis = "values"
        evidence.append("It holds the classes that [roads.speeds_kph] names.")
    if (kind == "").mean() > 0.5 and (described := _described(features)):
        other, other_kind = described
        kind, text = np.where(kind == "", other_kind, kind), f"{text}, and their kinds from {other!r}"

    rivals = {other: _kinds(features, other, schema) for other in options if other != field}
    rivals = dict(sorted(rivals.items(), key=lambda rival: (rival[1] == "").mean()))
    runners_up = tuple(RunnerUp(other, (_recognised(kinds),)) for other, kinds in rivals.items())
    stake = _share_changed(kind, next(iter(rivals.values()), kind), has_limit)
    if_wrong = f"About {stake:.0%} of the lines would have another speed, or none." if stake else ""
    choice = Choice("roads", "class_field", "", field, basis, tuple(evidence), runners_up, "", stake, if_wrong)
    return Classes(fields[field], kind, Note("read", f"{text}."), choice)


def _kinds(features: Features, field: str, schema: Schema) -> Texts:
    labels = features.fields[field]
    if not schema.fields_for("class", [field]):
        return kinds_of(labels, field)
    kind = schema.translate("class", labels)
    by_importance = schema.read("importance", features.fields, features.count)
    return np.where((kind == "street") & (by_importance != ""), by_importance, kind)


def _described(features: Features) -> tuple[str, Texts] | None:
    """The first field that gives most lines a kind, and those kinds."""
    for field in fields_for("class", features.fields):
        labels = features.fields[field]
        if not are_street_types(labels) and ((kind := kinds_of(labels, field)) != "").mean() > 0.5:
            # One kind for nearly all says only that they are roads, so their speed is still not known.
            if (kind == "street").mean() > 0.9:
                kind[kind == "street"] = ""
            return field, kind
    return None


def _recognised(kind: Texts) -> str:
    return f"{(kind != '').mean():.0%} of its values are known classes of road."


def _share_changed(kind: Texts, rival: Texts, has_limit: Bools) -> float:
    """A line with a limit keeps that speed in any class but a path."""
    differs = (rival != "") & (rival != np.where(kind == "", "street", kind))
    return float((differs & (~has_limit | (kind == "path") | (rival == "path"))).mean())
