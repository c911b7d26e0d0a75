import numpy as np
import pytest

from planner.demand.outages import find_logged_time
from planner.demand.rates import measure_rates
from planner.model.shifts import DAYS, make_shifts
from tests.towns import START

DAY_NIGHT = make_shifts({"day": "07:00-19:00", "night": "19:00-07:00"}, {})


def arrivals(per_hour, days, seed=0, keep=None):
    """Poisson minutes; `keep` gives the chance that a call at each day number stays."""
    random = np.random.default_rng(seed)
    day = np.sort(random.uniform(0, days, random.poisson(per_hour * 24 * days)))
    return START + 1440 * (day if keep is None else day[random.random(len(day)) < keep(day)])


def rates(minute, shifts=DAY_NIGHT):
    return measure_rates(minute, find_logged_time(minute), shifts)


def warnings(logged_time):
    return [note.text for note in logged_time.notes if note.kind == "warning"]


def test_an_outage_is_reported_and_left_out_of_the_rate():
    minute = arrivals(5, 200, keep=lambda day: (day < 50.5) | (day > 120))
    (warning,) = warnings(find_logged_time(minute))
    assert "from 2024-02-20" in warning
    assert "to 2024-04-30" in warning
    assert rates(minute).overall == pytest.approx(5, rel=0.02)


def test_a_short_outage_beside_a_long_one_is_found():
    minute = arrivals(5, 200, keep=lambda day: (day < 50) | ((day > 50.5) & (day < 50.6)) | (day > 120))
    assert len(warnings(find_logged_time(minute))) == 2


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("calls_a_day", [0.2, 1, 4])
def test_a_small_services_quiet_days_are_no_outage(seed, calls_a_day):
    assert warnings(find_logged_time(arrivals(calls_a_day / 24, 365, seed))) == []


@pytest.mark.parametrize(
    "keep",
    [
        lambda day: np.where((day > 150) & (day < 240), 1, 0.2),  # a resort's season
        lambda day: (day % 1 > 0.3) & (day % 1 < 0.8),  # closed at night
        lambda day: day % 7 < 5,  # closed at weekends
    ],
)
def test_a_regular_lull_is_no_outage(keep):
    assert warnings(find_logged_time(arrivals(2, 365, keep=keep))) == []


def test_a_day_that_lost_most_of_its_calls_is_left_out():
    logged_time = find_logged_time(arrivals(8, 60, keep=lambda day: np.where(day // 1 == 30, 0.3, 1)))
    assert any("2024-01-31" in text for text in warnings(logged_time))
    assert logged_time.hours == pytest.approx(59 * 24, abs=1)


def test_a_partial_first_day_counts_only_its_hours():
    assert find_logged_time(arrivals(20, 3, keep=lambda day: day > 0.75)).hours == pytest.approx(54, abs=0.5)


def test_a_stray_date_does_not_dilute_the_rate():
    assert rates(np.r_[-50e6, arrivals(5, 100)]).overall == pytest.approx(5, rel=0.03)


def test_a_night_belongs_to_the_day_it_starts_on():
    shifts = make_shifts({"night": "19:00-07:00"}, {"fri": ["fri"], "rest": [d for d in DAYS if d != "fri"]})
    minute = arrivals(6, 364, keep=lambda day: np.where((day % 7 > 5) & (day % 7 < 5 + 7 / 24), 1, 0.5))
    assert rates(minute, shifts).by_shift[:2] == pytest.approx([(5 * 3 + 7 * 6) / 12, 3], rel=0.05)


def test_a_weekday_that_the_log_lacks_borrows_its_rate():
    found = rates(arrivals(10, 4), make_shifts({"all": "00:00-24:00"}, {"mon": ["mon"], "sun": ["sun"]}))
    assert found.by_shift[1] == pytest.approx(10, rel=0.1)
    assert any("does not cover sun_all" in note.text for note in found.notes)


def test_busy_and_quiet_days_are_measured():
    assert rates(arrivals(10, 300)).day_variance < 0.002
    whole_days = make_shifts({"all": "00:00-00:00"}, {})
    varied = arrivals(12, 300, keep=lambda day: np.where(day // 1 % 2, 1, 2 / 3))  # 20% either side of the mean
    assert rates(varied, whole_days).day_variance == pytest.approx(0.2**2, rel=0.15)
