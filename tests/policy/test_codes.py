import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.errors import InputError
from planner.policy.triage.codes import CodeTable, dashed, standard_code


@pytest.mark.parametrize(
    "code", ["9E1", "09E01", "9-E-1", "9e1", "09 E 01", "9.E.1", "009E01", "9-Echo-1", "09E01 - Not breathing"]
)
def test_every_spelling_is_one_code(code):
    assert standard_code(code) == "09E01"


@pytest.mark.parametrize(
    ("code", "standard"), [("27D03S", "27D03S"), ("27-d-3-s", "27D03S"), ("9Ω1", "09O01"), ("26A10", "26A10")]
)
def test_suffixes_and_omega_are_kept(code, standard):
    assert standard_code(code) == standard


@pytest.mark.parametrize("name", ["Chest pain", "90", "007", "2 Car crash", "10-50", "1 Alarm", "all other"])
def test_other_call_types_stay_as_they_are(name):
    assert standard_code(name) == standard_code(name, "protocol") == name


@pytest.mark.parametrize(
    ("code", "standard"),
    [("33A1 PT TRANSFER", "33A01"), ("10D4 C/P", "10D04"), ("17B1 (fall)", "17B01"), ("27D3S-GSW x2", "27D03S")],
)
def test_a_description_after_the_code_is_no_suffix(code, standard):
    assert standard_code(code) == standard


def test_codes_group_by_determinant_level_and_protocol():
    assert [standard_code("27d3s", by) for by in ("determinant", "level", "protocol")] == ["27D03", "27D", "27"]


def test_codes_that_are_equal_as_numbers_stay_apart():
    assert standard_code("10E1") != standard_code("1E2")


def test_the_most_exact_entry_wins():
    table = CodeTable({"9": "protocol", "9-E": "level", "9E1": "code"})
    assert [table.get(c) for c in ("09E01S", "09E02", "9D1", "19E1")] == ["code", "level", "protocol", None]


def test_two_spellings_with_different_values_are_refused():
    with pytest.raises(InputError, match="one code"):
        CodeTable({"9E1": 1, "09E01": 2})


@settings(derandomize=True, database=None, max_examples=60)
@given(st.integers(1, 135), st.sampled_from("ABCDEO"), st.integers(0, 30), st.sampled_from(["", "S", "a"]))
def test_the_standard_and_dashed_forms_read_back(protocol, level, number, suffix):
    code = standard_code(f"{protocol}{level}{number}{suffix}")
    assert code == f"{protocol:02}{level}{number:02}{suffix.upper()}" == standard_code(dashed(code))
