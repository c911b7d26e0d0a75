from itertools import product

import numpy as np
import pytest

from planner import InputError
from planner.config.contract import CrewSettings
from planner.outputs.crews import crews_chart, write_crews
from planner.placement.crews import Duty, Schedule, on_duty, schedule_crews

WEEK = 7 * 1440


def need_of(*spans):
    """From hours after Monday 00:00, to hours, units."""
    need = np.zeros(WEEK, int)
    for start, end, units in spans:
        need[np.arange(round(start * 60), round(end * 60)) % WEEK] = units
    return need


def daily(*spans):
    return need_of(*((24 * day + start, 24 * day + end, units) for day in range(7) for start, end, units in spans))


def brute_force(need, hours, starts, max_starts):
    """The least (paid hours, start times) over every way of adding a crew to the first minute that lacks one."""
    options = [(1440 * day + 60 * start, 60 * length) for day, start, length in product(range(7), starts, hours)]
    minutes = np.flatnonzero(need)
    works = {option: (minutes - option[0]) % WEEK < option[1] for option in options}
    best = (np.inf, np.inf)

    def extend(lacking, paid, times):
        nonlocal best
        if len(times) > max_starts or (paid, len(times)) >= best:
            return
        if lacking.max() <= 0:
            best = paid, len(times)
            return
        first = np.argmax(lacking > 0)
        for (start, length), at_work in works.items():
            if at_work[first]:
                extend(lacking - at_work, paid + length / 60, times | {start % 1440})

    extend(need[minutes], 0, frozenset())
    return best


@pytest.mark.parametrize("seed", range(30))
def test_small_cases_across_sunday_night_equal_brute_force(seed):
    random = np.random.default_rng(seed)
    edges = 150 + np.sort(random.choice(140, 5, replace=False)) / 4
    need = need_of(*zip(edges, edges[1:], random.permutation([0, 1, 1, 2]), strict=False))
    hours, starts = (
        random.choice([6, 8, 10, 12], 2, replace=False).tolist(),
        random.choice(24, 6, replace=False).tolist(),
    )
    limit = [2, 3, 6][seed % 3]
    settings = CrewSettings(hours=hours, starts=[f"{start}:00" for start in starts], max_starts=limit)
    expected = brute_force(need, hours, starts, limit)
    if expected[0] == np.inf:
        with pytest.raises(InputError, match=r"on duty on (Sun|Mon)day at"):
            schedule_crews(need, settings)
        return
    schedule = schedule_crews(need, settings)
    assert (schedule.paid_hours, len(schedule.starts)) == expected
    assert (on_duty(schedule.duties) >= need).all()
    assert schedule.fewest_hours and schedule.fewest_starts
    assert schedule_crews(need, settings, hours_only=True).paid_hours == expected[0]


def test_by_default_an_even_need_gets_two_watches_from_six():
    schedule = schedule_crews(np.full(WEEK, 3), CrewSettings())
    assert (schedule.paid_hours, schedule.starts, len(schedule.duties)) == (3 * 168, ("06:00", "18:00"), 14)


def test_a_limit_on_start_times_costs_hours():
    need, starts = daily((0, 24, 1), (9, 21, 2)), ["06:00", "09:00", "18:00"]
    assert schedule_crews(need, CrewSettings(starts=starts)).paid_hours == 7 * 36
    assert schedule_crews(need, CrewSettings(starts=starts, max_starts=2)).paid_hours == 7 * 48


def test_a_need_off_the_hour_takes_a_start_off_the_hour_or_a_second_crew():
    need = daily((7.5, 19.5, 1))
    assert schedule_crews(need, CrewSettings(starts=["07:00", "07:30", "19:00"])).starts == ("07:30",)
    assert schedule_crews(need, CrewSettings(starts=["07:00", "19:00"])).paid_hours == 7 * 24


def test_sundays_crew_works_on_into_monday():
    assert (on_duty([Duty(WEEK - 120, 480, 2)]) == need_of((0, 6, 2), (166, 168, 2))).all()


def test_an_hour_that_cannot_be_covered_is_named():
    with pytest.raises(InputError, match=r"\[crews\]: no crew can be on duty on Wednesday at 15:30"):
        schedule_crews(need_of((6, 14, 1), (63.5, 64, 1)), CrewSettings(hours=[8], starts=["06:00", "18:00"]))
    with pytest.raises(InputError, match=r"max_starts.*need 3 start times.*06:00, 14:00.*Monday at 00:00"):
        schedule_crews(np.ones(WEEK, int), CrewSettings(hours=[8], max_starts=2))


def test_no_need_takes_no_crews_and_a_days_need_is_refused():
    assert schedule_crews(need_of(), CrewSettings()).duties == ()
    with pytest.raises(InputError, match="10,080 minutes"):
        schedule_crews(np.ones(1440), CrewSettings())


def test_a_search_cut_short_still_covers_the_need_and_says_so(monkeypatch):
    monkeypatch.setattr("planner.tuning.solver.CrewSchedule.MOST_NODES", 1)
    need = daily((7, 9, 6), (9, 19, 7), (19, 26, 5), (26, 31, 4))
    schedule = schedule_crews(need, CrewSettings(hours=[10]))
    assert (on_duty(schedule.duties) >= need).all()
    assert not schedule.fewest_starts


def test_the_sheet_and_the_chart(tmp_path):
    schedule = Schedule((Duty(360, 720, 2), Duty(WEEK - 330, 510, 1)))
    write_crews(schedule, tmp_path / "crews.csv")
    assert (tmp_path / "crews.csv").read_text().split() == [
        "day,start,hours,crews",
        "mon,06:00,12,2",
        "sun,18:30,8.5,1",
    ]
    chart = crews_chart(schedule, need_of((6, 20, 2)))
    for words in ("on duty, 24 unit-hours", "Spare, 8.5 unit-hours", "Short of the need, 4 unit-hours"):
        assert words in chart
