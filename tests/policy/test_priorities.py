import pytest

from planner.policy.triage.priorities import set_priorities
from tests.policy.tables import determinants, settings

TOWN = {
    "9E1": (90, 60, 80, 40),
    "6D1": (200, 180, 60, 2),
    "10C1": (200, 160, 20, 0),
    "26A1": (300, 150, 3, 0),
    "29B1": (160, 40, 1, 0),
    "33C1": (50, 50, 45, 5),
}


def rate(rows=TOWN, group_by="suffix", **own):
    table = determinants(["transported", "critical", "field_deaths"], rows)
    return set_priorities(table, settings(priorities=own, group_by=group_by))


def priorities(*rows, **own):
    return {row.determinant: row.priority for row in rate(*rows, **own).determinants}


@pytest.mark.parametrize(("counts", "rpn"), [((100, 80, 10, 2), 3.6504), ((50, 0, 0, 0), 1), ((50, 50, 50, 50), 60)])
def test_the_number_has_the_figures_weights(counts, rpn):
    assert rate({"6D1": counts}).determinants[0].rpn == rpn


def test_default_shares_are_the_articles():
    assert priorities() == {"09E01": 1, "06D01": 2, "10C01": 2, "33C01": 3, "26A01": 4, "29B01": 4}
    assert [row.share_of_calls for row in rate().priorities] == pytest.approx([0.09, 0.40, 0.05, 0.46])


def test_a_number_on_the_cutoff_takes_the_higher_priority():
    assert priorities({"6D1": (100, 80, 10, 2)}, cutoffs=(3.6504, 2)) == {"06D01": 1}
    assert priorities({"6D1": (100, 80, 10, 2)}, cutoffs=(3.6505, 2)) == {"06D01": 2}


def test_reported_cutoffs_give_the_same_table_again():
    assert priorities(cutoffs=rate().cutoffs) == priorities()


def test_equal_numbers_share_a_priority():
    found = priorities({"1D1": (100, 90, 50, 9), "2D1": (100, 90, 50, 9), "3A1": (800, 80, 0, 0)})
    assert found["01D01"] == found["02D01"] == 1


def test_interfacility_codes_are_a_setting():
    found = priorities(interfacility=["26"])
    assert (found["26A01"], found["33C01"]) == (3, 2)


def test_an_override_keeps_its_reason_and_moves_nothing_else():
    overrides = {"29": {"priority": 2, "reason": "Scene safety"}}
    crash = next(row for row in rate(overrides=overrides).determinants if row.determinant == "29B01")
    assert (crash.priority, crash.priority_by_rpn, crash.reason, crash.lights_and_siren) == (2, 4, "Scene safety", True)
    assert priorities(overrides=overrides) == priorities() | {"29B01": 2}


def test_an_override_of_no_code_is_pointed_out():
    assert any("14" in note.text for note in rate(overrides={"14": {"priority": 1, "reason": "Drowning"}}).notes)


def test_small_samples_are_flagged():
    assert [row.determinant for row in rate(min_sample=90).determinants if row.small_sample] == ["33C01"]


def test_lights_and_siren_change_from_all_calls_or_from_present_practice():
    assert (rate().lights_and_siren.present, rate().lights_and_siren.change) == (1000, -460)
    assert rate(present=["9", "6"]).lights_and_siren.change == 540 - 290


def test_grouping_pools_counts_and_not_rates():
    (row,) = rate({"6D1": (100, 100, 0, 0), "6D2": (300, 0, 0, 0)}, "level").determinants
    assert (row.determinant, row.rpn) == ("06D", 1.5)
