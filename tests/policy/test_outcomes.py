import pytest

from planner.errors import InputError
from planner.inputs.policy.determinants import read_coded_calls, read_patients
from planner.inputs.policy.interviews import read_interviews, read_outcomes
from planner.policy.triage.outcomes import count_outcomes, grouped, with_outcomes
from tests.policy.tables import settings

CALLS = ("Incident Number,MPDS", "001,9E1", "001,09E01", "002,9-E-1", "003,Lift assist", "004,26A1", "005,", ",9E1")
RECORDS = (
    "incident_id,transported,field_death,interventions",
    "001,no,yes,CPR (manual);Defibrillation",
    "001,yes,no,cpr",
    "2,yes,no,Aspirin",
    "003,no,no,",
    "005,yes,no,",
    "999,yes,no,CPR",
    ",yes,no,",
)


@pytest.fixture
def join(write):
    def join(method="priorities", calls=CALLS, records=RECORDS, **tables):
        own = settings(**tables)
        logged, patients = write("calls.csv", *calls), write("records.csv", *records)
        table = count_outcomes(read_coded_calls(logged, own), read_patients(patients, method, own), own)
        return grouped(table, own.group_by)

    return join


def test_a_call_with_several_patients_counts_once(join):
    table = join()
    assert table.code.tolist() == ["09E01", "Lift assist"]
    counts = {name: count.tolist() for name, count in table.counts.items()}
    assert counts == {"incidents": [2, 1], "transported": [2, 0], "field_deaths": [1, 0], "critical": [1, 0]}


def test_every_row_of_both_files_is_counted(join):
    assert join().joined == {
        "call_rows": 7, "call_rows_without_id": 1, "further_rows_of_a_call": 1, "calls": 5,
        "calls_without_code": 1, "calls_without_record": 1, "calls_joined": 3, "calls_with_several_records": 1,
        "records": 7, "records_without_id": 1, "records_without_call": 1, "records_of_uncoded_calls": 1,
        "records_joined": 4,
    }  # fmt: skip


def test_calls_without_a_record_can_count_as_having_no_patient(join):
    assert join(keep_unmatched=True).counts["incidents"].tolist() == [2, 1, 1]


def test_the_interventions_are_a_setting(join):
    assert join("first_response", first_response={"interventions": ["CPR", "aspirin"]}).counts["warranted"][0] == 2


def test_an_intervention_may_be_a_column_of_its_own(join):
    assert join("first_response", records=("id,CTAS-1", "001,no", "002,yes")).counts["warranted"].tolist() == [1]


def test_a_longer_name_does_not_trigger(join):
    table = join("first_response", records=("id,interventions", "001,No CPR", "002,CTAS 12"))
    assert not table.counts["warranted"].any()
    assert any("No patient had an intervention" in note.text for note in table.notes)


def test_the_log_can_tell_present_practice(join):
    counts = join(
        "first_response", calls=("id,code,first_response", "001,9E1,hot", "002,9E1,yes", "003,9E1,cold")
    ).counts
    assert (counts["first_response"][0], counts["first_response_warranted"][0]) == (2, 1)


def test_ids_that_differ_only_in_zeros_are_not_guessed(join):
    table = join(calls=("id,code", "02,9E1", "002,9E1", "003,5A1"))
    assert table.code.tolist() == ["05A01"]


def test_files_with_no_id_in_common_are_refused(join):
    with pytest.raises(InputError, match=r"triage\.columns"):
        join(calls=("id,code", "A7,9E1"))


def test_columns_can_be_named(join):
    assert join(calls=("ref,what", "001,9E1"), columns={"id": "ref", "code": "what"}).joined["calls_joined"] == 1


def test_an_interview_takes_its_worst_outcome(write):
    rows = [f"{name},family,50,clear,normal,as usual" for name in "abcd"]
    calls = read_interviews(write("calls.csv", "id,caller,age,consciousness,breathing,walking", *rows))
    outcomes = write("outcomes.csv", "id,outcome", "a,mild", "a,Death", "b,life threatening", "c,no", "z,mild")
    assert with_outcomes(calls, read_outcomes(outcomes)).outcome.tolist() == [2, 1, 0, -1]
