"""A proposed [calls.keep] is sure, or says that it is not."""

import pytest

from planner.inputs.calls.work import work_of_call
from tests.inputs.tables.logs import said

TYPES = {
    "ABDOMINAL PAIN": "EMS",
    "TRAFFIC -WITH INJURIES": "EMS",
    "DWELLING FIRE": "Fire",
    "WIRES DOWN": "Fire",
    "PUBLIC SERVICE DETAIL": "Fire",
    "FIRE STANDBY": "EMS",
}


def typed(rows):
    return [row | {"description_short": kind} for row, kind in zip(rows, list(TYPES) * 10, strict=True)]


@pytest.mark.parametrize(
    ("work", "values"),
    [
        ("ambulance", ["FALL", "Smoke inhalation", "Medical Alarm", "EMS: VEHICLE FIRE", "Firearm injury", "Atemnot"]),
        ("other", ["FIRE ALARM COM BLDG", "NATURAL GAS ISSUE", "Fire: BURN VICTIM", "Wohnungsbrand", "CO DETECTOR"]),
        ("unsure", ["TRAFFIC - NO INJURIES", "Fire/EMS", "FALLEN SIGN", "Tree fall", "Water Rescue", "Other", "17"]),
    ],
)
def test_whose_work_a_call_type_is(work, values):
    assert [value for value in values if work_of_call(value) != work] == []


def test_only_sure_values_are_listed_and_the_rest_are_named(load, many):
    warning = said(load(typed(many)))
    assert warning.endswith('"description_short" = ["ABDOMINAL PAIN", "TRAFFIC -WITH INJURIES"]')
    assert "not sure of 'PUBLIC SERVICE DETAIL' (10)" in warning


@pytest.mark.parametrize("header", ["service", "F9"])
def test_the_column_that_separates_cleanly_is_preferred(load, many, header):
    rows = [row | {header: TYPES[row["description_short"]]} for row in typed(many)]
    warning = said(load(rows))
    assert warning.endswith(f'"{header}" = ["EMS"]')
    assert "not sure" not in warning
    assert said(load(rows, keep={header: ["EMS"]})) == ""


def test_nothing_is_proposed_where_nothing_is_sure(load, many):
    rows = [row | {"Call Type": ["Brush fire", "K7"][number % 2]} for number, row in enumerate(many)]
    assert said(load(rows)).endswith("list the values to keep under [calls.keep].")
