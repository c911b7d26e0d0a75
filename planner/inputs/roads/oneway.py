"""What the values of a one-way field mean."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Texts
from planner.errors import InputError
from planner.inputs.roads.lines import each_distinct, listed
from planner.inputs.roads.schemas import SCHEMAS
from planner.inputs.tables.table import plain
from planner.model.records import Note

WORDS = {
    "two-way": "b both bothways bothdirections bidirectional bi bd two twoway tw 2way n no false 0 2 alternating"
    " u unk unknown",
    "as drawn": "ft f fromto forward with positive y yes true 1 oneway 1way +",
    "against the drawing": "tf t tofrom backward reverse reversed r against negative -1 -",
    "closed": "closed nv neither notravel reversible",
}
MEANINGS = {"": "two-way"} | {word: meaning for meaning, words in WORDS.items() for word in words.split()}
# A national file's words hold in any layer, but its numbers only in its own.
MEANINGS |= {
    word: meaning for schema in SCHEMAS for word, meaning in schema.meanings("oneway").items() if word.isalpha()
}
COMPASS = {"north": (0, 1), "south": (0, -1), "east": (1, 0), "west": (-1, 0)}
MOST_UNKNOWN = 0.02
PROHIBITIVE = 1e6


def oneway_word(value: str) -> str:
    """Without case, accents or punctuation, but for a leading sign."""
    return re.split(r"\w", value, maxsplit=1)[0] + plain(value)


def read_oneway(
    values: Texts, field: str, heading: Floats, codes: Mapping[str, str] | None = None
) -> tuple[Bools, Bools, list[Note]]:
    """Whether each line may be driven as drawn, and against that.

    `heading` is each line's end less its start. `codes` are the meanings that the layer's specification gives.
    """
    words = each_distinct(values, oneway_word)
    counts = Counter(words)
    meanings, doubtful = ({**MEANINGS, **codes}, False) if codes else _meanings(counts)
    unknown = [word for word in counts if word not in meanings]
    odd = sum(counts[word] for word in unknown)
    if odd > MOST_UNKNOWN * len(words):
        raise InputError(
            f"the one-way field {field!r} has values whose meaning is not known: {listed(unknown)}",
            'Use B, FT and TF; or set oneway_field to another field, or to "" to drive every road both ways.',
            where="[roads] oneway_field",
        )
    meaning = each_distinct(words, lambda word: meanings.get(word, "two-way"))
    forward, backward = (np.isin(meaning, ("two-way", way)) for way in ("as drawn", "against the drawing"))
    for point, towards in COMPASS.items():
        bound, along = meaning == point, heading @ towards
        forward[bound], backward[bound] = along[bound] >= 0, along[bound] <= 0
    written = {oneway_word(value): value for value in sorted(set(values))}
    read = ", ".join(
        f"{written[word].upper() or 'empty'} {meanings[word]}" for word in sorted(counts) if word in meanings
    )
    notes = [Note("warning" if doubtful else "read", f"One-way streets come from {field!r}, read as: {read}.")]
    if odd:
        notes.append(Note("warning", f"{odd:,} lines with {field!r} of {listed(unknown)} are taken as two-way."))
    return forward, backward, notes


def read_costs(along: Texts, against: Texts) -> tuple[Bools, Bools]:
    """A routing layer closes a direction with a negative cost, or with one that nothing can pay."""
    there, back = (pd.to_numeric(values, errors="coerce").astype(float) for values in (along, against))
    forward, backward = (
        ~((cost < 0) | (cost >= PROHIBITIVE) | ((cost >= PROHIBITIVE / 1000 - 1) & (other > 0) & (cost > 1000 * other)))
        for cost, other in ((there, back), (back, there))
    )
    return forward, backward


def _meanings(counts: Counter[str]) -> tuple[dict[str, str], bool]:
    """N, F, T and 2 mean different things in different files; the rest of the field tells which."""
    changes: dict[str, str] = {}
    for point in COMPASS:
        changes |= dict.fromkeys((point, f"{point}bound", f"{point[0]}b"), point)
    if counts.keys() & {"s", "e", "w"}:
        return MEANINGS | changes | {point[0]: point for point in COMPASS}, False
    meanings, total = MEANINGS | changes, counts.total()
    two_way = sum(counts[word] for word in ("", "b", "both", "0"))
    if counts.keys() <= {"t", "f", ""} and counts["f"] + counts["t"] > counts[""]:
        # Few towns are mostly one-way, so these are likelier true and false than from and to.
        is_boolean = counts["f"] > 2 * counts["t"]
        return meanings | ({"t": "as drawn", "f": "two-way"} if is_boolean else {}), True
    if counts["n"] and counts.keys() & {"ft", "tf"} and two_way > counts["n"] and not counts["y"]:
        return meanings | {"n": "closed"}, True  # as in ArcGIS networks
    if 0 < counts["2"] < total / 2 and two_way:
        return meanings | {"2": "against the drawing"}, True
    return meanings, False
