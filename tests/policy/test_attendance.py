"""Section VI.C of the procedure, rule by rule."""

import random

import pytest

from planner.config.policy import PolicyConfig
from planner.errors import InputError
from planner.inputs.policy.events import KINDS, read_events
from planner.policy.attendance.report import review_attendance

MORE = ("closest", "service", "crew", "hours", "units", "minutes_away")


@pytest.fixture
def review(write):
    """An event is "TIME KIND AGENCY CALL key=value", with - for a blank. Calls are closest to A, B, C, D."""

    def row(event):
        time, kind, agency, call = [*(word for word in event.split() if "=" not in word), "-", "-"][:4]
        more = {"closest": "A;B;C;D" * (kind in ("call", "dispatch"))}
        more |= dict(word.split("=") for word in event.split() if "=" in word)
        cells = time if "T" in time else f"2024-05-01T{time}", kind, agency.strip("-"), call.strip("-")
        return ",".join([*cells, *(more.get(name, "") for name in MORE)])

    def review(*events, **tables):
        config = PolicyConfig.model_validate(tables)
        path = write("events.csv", ",".join(("time,event,agency,call", *MORE)), *map(row, events))
        return review_attendance(read_events(path, config), config)

    return review


def year(result, agency="A"):
    return next(row for row in result.agencies if row.agency == agency)


def sent(result):
    return result.calls[-1].should_send[0]


@pytest.mark.parametrize(
    ("notice", "attended"),
    [
        ("crew=EMT;EMR+EMSVO", True),
        ("crew=EMT;EMT+EMSVO", True),
        ("crew=EMT+EMSVO", False),
        ("crew=EMT;EMT", False),
        ("crew=EMR;EMR+EMSVO", False),
        ("crew=EMT;EMSVO", False),
        ("hours=2", True),
        ("hours=1.9 crew=EMT;EMR+EMSVO", False),
    ],
)
def test_1i_an_ambulance_needs_its_crew_for_two_hours(review, notice, attended):
    result = review("08:00 unattended A", f"09:00 attended A {notice}", "09:30 call - 1")
    assert sent(result) == ("A" if attended else "B")
    assert any("row 3" in note.text for note in result.notes) != attended


@pytest.mark.parametrize(("crew", "first"), [("EMR+EMSVO", "Q"), ("EMT+EMSVO", "Q"), ("EMT", "R"), ("EMSVO", "R")])
def test_1i_a_quick_response_unit_needs_one_licensed_driver(review, crew, first):
    known = "08:00 unattended Q service=QRS", "08:00 attended R service=QRS"
    assert sent(review(*known, f"09:00 attended Q crew={crew}", "09:30 call - 1 service=QRS closest=Q;R")) == first


def test_1ii_stations_are_attended_until_they_say_otherwise(review):
    (call,) = review("09:00 dispatch A 1", "09:02 acknowledge A 1").calls
    assert (call.should_send, call.toned, call.taken_by, call.followed) == (("A",), None, "A", True)


def test_2i_a_notice_before_the_dispatch_spares_the_agency(review):
    result = review("08:59 unattended A", "09:00 dispatch B 1", "09:02 acknowledge B 1")
    assert (sent(result), year(result).no_responses, year(result).dispatches) == ("B", 0, 0)


def test_2i_a_notice_after_the_dispatch_does_not(review):
    assert year(review("09:00 dispatch A 1", "09:01 unattended A")).no_responses == 1


@pytest.mark.parametrize(("answer", "failures"), [("09:00:00", 0), ("09:10:00", 0), ("09:10:01", 1)])
def test_2iii_an_agency_has_ten_minutes(review, answer, failures):
    assert year(review("09:00 dispatch A 1", f"{answer} acknowledge A 1")).no_responses == failures


def test_2iii_a_no_response_is_marked_unattended_and_not_sent_again(review):
    result = review("09:00 dispatch A 1", "09:10 dispatch B 1", "09:12 acknowledge B 1", "12:10 call - 2")
    assert (result.calls[0].no_response, result.calls[0].should_send) == (("A",), ("A", "B"))
    assert (result.calls[0].followed, sent(result), year(result).hours_unattended) == (True, "B", 3)


def test_2iii_holds_outside_the_agencys_own_area(review):
    assert year(review("08:00 unattended A", "09:00 dispatch B 1"), "B").no_responses == 1


def test_2iii_a_late_answer_takes_the_call_but_does_not_restore_the_agency(review):
    result = review("09:00 dispatch A 1", "09:11 acknowledge A 1", "09:40 clear A 1", "10:00 call - 2")
    assert (result.calls[0].taken_by, sent(result)) == ("A", "B")


def test_2iii_toning_again_does_not_restart_the_minutes(review):
    result = review("09:00 dispatch A 1", "09:05 dispatch A 1", "09:12 acknowledge A 1")
    assert (year(result).dispatches, year(result).no_responses) == (1, 1)


def test_2iii_c_sending_an_unattended_agency_is_the_centres_fault(review):
    result = review("08:00 unattended A", "09:00 dispatch A 1")
    assert (year(result).no_responses, year(result).sent_unattended, result.calls[0].followed) == (0, 1, False)


def test_2iii_c1_a_notice_restores_the_agency(review):
    assert sent(review("09:00 dispatch A 1", "10:00 attended A", "10:30 call - 2")) == "A"


def test_2iii_c2_the_closest_is_toned_though_unattended(review):
    result = review("08:00 unattended A", "08:00 unattended B", "09:00 dispatch C 1", "09:01 acknowledge C 1")
    assert (result.calls[0].toned, result.calls[0].toned_because, sent(result)) == ("A", "unattended", "C")
    assert [year(result, name).toned_only for name in "AB"] == [1, 0]


@pytest.mark.parametrize("agency", ["A", "-"])
@pytest.mark.parametrize(("time", "excused"), [("09:10", 1), ("09:11", 0)])
def test_3i1_a_recall_within_ten_minutes_is_excused(review, agency, time, excused):
    row = year(review("09:00 dispatch A 1", f"{time} recall {agency} 1"))
    assert (row.recalled, row.exceptions, row.no_responses) == (excused, excused, 1 - excused)


@pytest.mark.parametrize(
    ("answer", "excused"), [("09:09 acknowledge A 1", 1), ("09:11 acknowledge A 1", 0), ("09:05 acknowledge C 1", 0)]
)
def test_3i1_only_a_closer_ambulance_in_time_excuses(review, answer, excused):
    row = year(review("08:00 unattended A", "09:00 dispatch B 1", answer), "B")
    assert (row.closer_answered, row.no_responses) == (excused, 1 - excused)


def test_3i1_a_closer_quick_response_unit_does_not_excuse(review):
    events = "09:00 dispatch Q 1 service=QRS closest=Q;A", "09:00 dispatch A 1", "09:02 acknowledge Q 1"
    assert year(review(*events)).no_responses == 1


def test_3i1_a_closer_ambulance_excuses_a_quick_response_unit(review):
    events = "09:00 dispatch Q 1 service=QRS closest=A;Q", "09:00 dispatch A 1", "09:02 acknowledge A 1"
    assert year(review(*events), "Q").closer_answered == 1


@pytest.mark.parametrize("busy", [("08:30 committed A",), ("08:30 dispatch A 0", "08:31 acknowledge A 0")])
def test_3i2_a_committed_agency_gets_a_courtesy_tone(review, busy):
    result = review(*busy, "09:00 dispatch B 1", "09:01 acknowledge B 1", "11:00 clear A", "11:05 call - 2")
    second = result.calls[-2]
    assert (second.should_send, second.toned, second.toned_because) == (("B",), "A", "committed")
    assert (year(result).no_responses, year(result).hours_unattended, sent(result)) == (0, 0, "A")


def test_3i2_a_committed_agency_that_is_dispatched_is_excused(review):
    row = year(review("08:30 committed A", "09:00 dispatch A 1"))
    assert (row.committed, row.no_responses) == (1, 0)


def test_3i2_a_second_attended_unit_is_sent_and_must_answer(review):
    result = review("08:00 attended A units=2", "08:30 committed A", "09:00 dispatch A 1")
    assert (sent(result), year(result).no_responses) == ("A", 1)


def test_3i2_a_second_unit_needs_a_second_crew(review):
    assert sent(review("08:00 attended A units=2 crew=EMT;EMT;EMT+EMSVO", "08:30 committed A", "09:00 call - 1")) == "B"


def test_3i2_two_calls_in_one_minute_go_to_two_agencies(review):
    events = "09:00 call - 1", "09:00 call - 2", "09:00 dispatch A 1", "09:00 dispatch B 2"
    assert [call.should_send[0] for call in review(*events).calls] == ["A", "B"]


def test_4i_only_the_right_level_of_care_is_recommended(review):
    result = review("08:00 attended Q service=QRS", "09:00 call - 1 service=BLS;QRS closest=Q;A")
    assert {call.service: call.should_send[0] for call in result.calls} == {"BLS": "A", "QRS": "Q"}


@pytest.mark.parametrize("cause", ["22:00 unattended A", "21:50 dispatch A 0"])
@pytest.mark.parametrize(("time", "first"), [("05:59", "B"), ("06:00", "A")])
def test_4ii_everyone_is_attended_again_at_six(review, cause, time, first):
    assert sent(review(cause, f"2024-05-02T{time} call - 1")) == first


def test_4ii_a_notice_at_six_outlasts_the_reset(review):
    assert sent(review("05:00 unattended A", "06:00 unattended A", "07:00 call - 1")) == "B"


@pytest.mark.parametrize(("night", "morning", "hours"), [("03-09", "03-10", 7), ("11-02", "11-03", 9)])
def test_4ii_the_reset_keeps_to_the_local_clock_on_a_daylight_saving_night(review, night, morning, hours):
    calls = [f"2024-{morning}T{time} call - {time}" for time in ("05:59", "06:00")]
    events = f"2024-{night}T22:00 unattended A", *calls, f"2024-{morning}T06:01 acknowledge A 06:00"
    result = review(*events, study={"timezone": "America/New_York"})
    assert ([call.should_send[0] for call in result.calls], year(result).hours_unattended) == (["B", "A"], hours)


def test_4ii_offsets_tell_the_clock_change_without_a_zone(review):
    assert (
        year(review("2024-03-09T22:00-05:00 unattended A", "2024-03-10T09:00-04:00 attended B")).hours_unattended == 7
    )


@pytest.mark.parametrize(("dispatch", "answer"), [("03-10T01:57", "03-10T03:02"), ("11-03T01:57", "11-03T01:02")])
def test_the_ten_minutes_are_true_minutes_when_the_clocks_change(review, dispatch, answer):
    result = review(
        f"2024-{dispatch} dispatch A 1", f"2024-{answer} acknowledge A 1", study={"timezone": "America/New_York"}
    )
    assert (result.calls[0].minutes_to_answer, year(result).no_responses) == (5, 0)


def test_5i_with_every_attended_unit_busy_the_closest_other_is_sent(review):
    (call,) = review(
        "08:30 committed A", *(f"08:30 unattended {name}" for name in "BCD"), "09:00 call - 1", "09:03 acknowledge B 1"
    ).calls
    assert (call.should_send, call.fallback, call.toned) == (("B",), True, "A")


@pytest.mark.parametrize(("time", "toned"), [("09:09", "A"), ("09:19", "ABC"), ("09:29", "ABCD")])
def test_5ii_with_nobody_attended_the_primary_goes_then_two_at_a_time(review, time, toned):
    result = review(
        *(f"08:00 unattended {name}" for name in "ABCD"), "09:00 call - 1", f"{time} acknowledge {toned[-1]} 1"
    )
    assert result.calls[0].should_send == tuple(toned)
    assert not any(row.no_responses for row in result.agencies)


@pytest.mark.parametrize(
    ("away", "taker", "free"), [("minutes_away=3", "A", "B"), ("minutes_away=9", "B", "C"), ("", "A", "B")]
)
def test_6_the_closer_of_two_responding_units_takes_the_call(review, away, taker, free):
    events = "09:00 dispatch B 1", "09:02 acknowledge B 1 minutes_away=6", f"09:04 acknowledge A 1 {away}"
    result = review("08:00 unattended A", *events, "09:20 call - 2")
    assert (result.calls[0].taken_by, sent(result)) == (taker, free)


def test_6_a_unit_may_give_its_place_when_asked(review):
    events = "09:02 acknowledge B 1", "09:04 acknowledge A 1 minutes_away=9", "09:05 acknowledge B 1 minutes_away=2"
    result = review("08:00 unattended A", "09:00 dispatch B 1", *events, "09:20 call - 2")
    assert (result.calls[0].taken_by, sent(result)) == ("B", "C")


def test_an_agency_that_was_never_dispatched_is_not_blamed(review):
    result = review("09:00 dispatch B 1", "09:02 acknowledge B 1")
    assert (year(result).no_responses, result.calls[0].remark) == (0, "not dispatched: A; out of turn: B")


def test_the_report_splits_hours_at_the_new_year(review):
    result = review("2024-12-31T22:00 unattended A", "2025-01-01T09:00 attended A")
    assert [(row.year, row.hours_unattended) for row in result.agencies] == [(2024, 2), (2025, 6)]


def test_the_order_of_rows_does_not_matter(review):
    events = (
        "09:00 unattended A",
        "09:00 dispatch B 1",
        "09:10 dispatch C 1",
        "09:10 acknowledge C 1",
        "09:50 clear C 1",
    )
    assert review(*events).calls == review(*events[::-1]).calls


def test_an_id_used_again_days_later_is_another_call(review):
    events = "09:00 dispatch A 1", "09:01 acknowledge A 1", "2024-05-09T09:00 dispatch A 1"
    assert [call.taken_by for call in review(*events).calls] == ["A", None]


def test_without_an_order_nothing_is_claimed_about_the_closest(review):
    result = review("08:00 attended C", "09:00 dispatch B 1 closest=", "09:01 acknowledge B 1")
    assert (result.calls[0].followed, result.comparison) == (None, None)


def test_the_minutes_and_the_reset_are_settings(review):
    events = "09:00 dispatch A 1", "09:06 acknowledge A 1", "13:00 attended B"
    assert year(review(*events, attendance={"acknowledge_minutes": 5, "reset": "10:05"})).hours_unattended == 1


@pytest.mark.parametrize(("away", "taker", "older"), [("", "A", 2), ("A", "B", 12), ("AB", "C", 12), ("ABC", "D", 22)])
def test_the_older_procedure_waits_for_unattended_agencies(review, away, taker, older):
    result = review(
        *(f"08:00 unattended {name}" for name in away), f"09:00 dispatch {taker} 1", f"09:02 acknowledge {taker} 1"
    )
    assert (result.comparison.logged.mean_minutes, result.comparison.older.mean_minutes) == (2, older)


def test_the_older_procedure_is_quicker_past_two_silent_agencies(review):
    result = review("09:00 dispatch A 1", "09:10 dispatch B 1", "09:20 dispatch C 1", "09:22 acknowledge C 1")
    assert (result.calls[0].minutes_to_answer, result.calls[0].older_minutes, result.comparison.later) == (22, 12, 1)


def test_the_older_procedure_is_untold_where_the_primary_was_never_asked(review):
    assert review("09:00 dispatch B 1", "09:02 acknowledge B 1").calls[0].older_minutes is None


@pytest.mark.parametrize("seed", range(12))
def test_any_jumble_of_events_accounts_for_its_dispatches(review, seed):
    draw = random.Random(seed).choice
    kinds = [*KINDS, "dispatch", "acknowledge"]
    events = [
        f"0{draw('56')}:{draw('0123')}{draw('05')} {draw(kinds)} {draw('ABCD')} {draw('1234')}" for _ in range(50)
    ]
    result = review(*events)
    assert sum(row.dispatches for row in result.agencies) == sum(len(call.dispatched) for call in result.calls) > 0
    assert all(0 <= row.share_unattended <= 1 for row in result.agencies)


def test_an_answer_to_no_call_is_pointed_out(review):
    assert any("row 2" in note.text for note in review("09:00 acknowledge A 7").notes)


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ("09:00 lunch A", "not understood"),
        ("09:00 dispatch A", "names no call"),
        ("09:00 unattended", "names no agency"),
        ("09:00 attended A crew=plumber", "EMSVO"),
        ("25:61 attended A", "not a date"),
        ("09:00 attended A service=QRS", "both BLS and QRS"),
    ],
)
def test_a_bad_event_is_refused_with_its_row(review, event, cause):
    with pytest.raises(InputError, match=f"row 3.*{cause}"):
        review("08:00 attended A service=BLS", event)
