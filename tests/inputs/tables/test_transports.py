"""Transports that only the disposition tells. The codes' meanings are those of the NEMSIS data dictionaries."""

import numpy as np
import pyarrow as pa
import pytest

from planner.inputs.calls.dispositions import means_transport
from planner.inputs.calls.transports import tells_transport
from tests.inputs.tables.logs import said

CARRIED = """Transported No Lights/Siren | No lights, transported | Non-emergency transport | Code 3 Transport
See, Treat & Convey | Taken to hospital | Transported to other facility | Transported with police escort
Refused care (with transport) | Transport by This EMS Unit, with a Member of Another Crew | TRANSPORTED_ALS
Transport ins Krankenhaus | Transporté au CH | Traslado a hospital | Trasportato in PS | Vervoerd naar SEH
Przewieziony do szpitala | 4212033 | 4212017 | 4230003 | 4850"""
NOT_CARRIED = """No Transport | Treated, not conveyed | Non-conveyance | Nontransport | Transport refused
Transport: No
Evaluated, No Treatment/Transport Required | Dead at scene (without transport) | Refused care/transport
Transported by private vehicle | Transported by other agency | Transported to hospital by police | POV transport
Transport by Another EMS Unit, with a Member of This Crew | Non-Patient Transport | Treated and released
See and treat | Cancelled en route | Kein Transport | Transportverweigerung | Fehlfahrt | Non transporté
Refus de transport | Laissé sur place | No requiere traslado | Traslado por sus propios medios | Não transportado
Rifiuta il trasporto | Geen vervoer | Ej transport | 4212035 | 4212025 | 4230005 | 4230013 | 4227005 | 4860"""


def values(text):
    return [value.strip() for value in text.replace("\n", "|").split("|")]


def disposed(rows, *kinds):
    return [row | {"Disposition": kinds[number % len(kinds)]} for number, row in enumerate(rows)]


@pytest.mark.parametrize(
    ("text", "meaning"),
    [(CARRIED, True), (NOT_CARRIED, False), ("Closed | T2 | 4227001 | Box 4850", None)],
    ids=[*"ynu"],
)
def test_what_a_disposition_means(text, meaning):
    assert [value for value in values(text) if means_transport(value) is not meaning] == []


def test_the_disposition_tells_and_the_note_says_how(load, many):
    log = load(disposed(many, "Conveyed", *["Treated, not conveyed"] * 7, "Other", ""))
    np.testing.assert_array_equal(log.calls.transported, [1, *[0] * 7, np.nan, np.nan] * 6)
    assert "count as a transport: 'Conveyed' (6). These do not: 'Treated, not conveyed' (42)" in said(log, "assumed")
    assert "tell nothing: 'Other' (6)" in said(log, "assumed")


def test_too_many_unknown_values_are_not_guessed(load, many):
    log = load(disposed(many, "Transported", "Refused", "D7"))
    assert np.isnan(log.calls.transported).all()
    assert "33% of its filled rows have a value that is not understood: 'D7' (20)" in said(log)


def test_a_units_own_destination_beats_the_calls_disposition(load, rows):
    rows = [row | {"Hospital": "Mercy" * (n == 0)} for n, row in enumerate(disposed(rows, "Transported", "Refused"))]
    assert load(rows).calls.transported.tolist() == [1, 0, 0, 0, 0, 0]


def test_a_narrative_is_not_quoted(load, many):
    log = load([row | {"Disposition": f"Transported from {n // 2} Oak St"} for n, row in enumerate(many)])
    assert log.calls.transported.all()
    assert "Oak" not in " ".join(note.text for note in log.notes)


@pytest.mark.parametrize(
    ("cells", "tells"),
    [
        (["Transporté", "Non transporté", ""], True),
        (["4212033", "4212027"], True),
        (["Transport", "Chest pain", "Standby"], False),
        (["Cancelled", ""], False),
        ([""], False),
    ],
)
def test_a_column_of_dispositions_is_known_by_its_values(cells, tells):
    assert tells_transport(pa.chunked_array([cells * 5])) is tells


def test_the_configuration_lists_the_values(load, rows):
    rows = [
        row | {"F9": code}
        for row, code in zip(disposed(rows, "Transported"), ["T1", "t2", "R", "", "R", "T1"], strict=True)
    ]
    np.testing.assert_array_equal(load(rows, transported={"F9": ["T*"]}).calls.transported, [1, 1, 0, np.nan, 0, 1])
    assert np.isnan(load(rows, transported={}).calls.transported).all()
