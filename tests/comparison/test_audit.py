"""A synthetic service closes a station, and a drift is added to its later log. The truth is from `tests.rough`."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import planner
from planner.comparison.drift import slice_means
from planner.demand.measure import measure_demand
from planner.model.plan import StaffingWithPolicy
from tests import rough
from tests.services import deployment
from tests.towns import calls_at, lonlat, make_study, post, zone

EARLIER = rough.World(spell_rate=0.1, per_hour=2)
LATER = replace(EARLIER, seed=1)
CLOSED = "BBCDDEF"
A_YEAR = np.timedelta64(364, "D")
(EDGE_OF_A,), _ = lonlat([1.1, 1])  # every call west of it is in A's area


def with_log(study, calls):
    demand = measure_demand(calls, study.network, study.shifts, study.config)
    return replace(study, log=replace(study.log, calls=calls), demand=demand)


def only(calls, kept):
    arrays = {name: value for name, value in vars(calls).items() if np.shape(value) == kept.shape}
    return replace(calls, **{name: value[kept] for name, value in arrays.items()})


def later_log(fleet=CLOSED, drift=lambda minutes: minutes, world=LATER):
    calls = rough.rough_log(world, fleet)
    return replace(calls, received=calls.received + A_YEAR, on_scene_after=drift(calls.on_scene_after))


@pytest.fixture(scope="module")
def study():
    return rough.study_of(rough.rough_log(EARLIER), zones=[zone("West", -1, 1.1)])


@pytest.fixture(scope="module")
def audit(study):
    agreement = cache(lambda: planner.validate(study).agreement)

    def audit(calls, after=None, before="today"):
        after = after or deployment(CLOSED)
        return planner.compare(study, before, after, calls=with_log(study, calls), agreement=agreement())

    return audit


def true_change(drift, east_edge=np.inf):
    """In the share and in the mean: the later period with the closure, less the same period without."""
    inside = rough.rough_log(LATER).lon < east_edge
    kept, closed = (drift(rough.rough_log(LATER, fleet).on_scene_after[inside]) for fleet in (rough.FLEET, CLOSED))
    return np.mean(closed <= rough.STANDARD) - np.mean(kept <= rough.STANDARD), (closed - kept).mean()


def warnings_of(result):
    return " ".join(note.text for note in result.notes if note.kind == "warning")


@pytest.mark.parametrize("drift", [lambda m: m + 0.5, lambda m: m * 1.12, lambda m: m - 0.5], ids=["+", "*", "-"])
def test_a_known_change_is_recovered_from_under_a_drift(audit, drift):
    result = audit(later_log(drift=drift))
    for entry, (share, minutes) in (
        (result.overall, true_change(drift)),
        (result.zones[0], true_change(drift, EDGE_OF_A)),
    ):
        # Three standard errors, as one of so many 95% intervals may well miss.
        assert entry.logged == pytest.approx(share, abs=0.75 * np.ptp(entry.logged_interval))
        assert entry.logged_mean_minutes == pytest.approx(minutes, abs=0.75 * np.ptp(entry.logged_mean_interval))
        assert np.ptp(entry.logged_interval) < abs(share) / 2
    share, _ = true_change(drift)
    assert result.overall.logged == pytest.approx(share, abs=0.02)
    assert abs(result.overall.logged_raw - share) > 0.07
    added = np.mean(drift(later_log().on_scene_after) - later_log().on_scene_after)
    assert result.audit.drift.mean_minutes == pytest.approx(added, abs=0.12)
    assert not {"A", "B"} & set(result.audit.drift.areas)
    assert warnings_of(result) == warnings_of(audit(later_log()))


def test_the_other_log_has_no_bearing_on_the_prediction(study, audit):
    audited = audit(later_log())
    alone = planner.compare(study, "today", deployment(CLOSED))
    assert audited.audit.agrees
    assert alone.audit is None
    assert [(e.before, e.after, e.change_interval) for e in audited.entries] == [
        (e.before, e.after, e.change_interval) for e in alone.entries
    ]
    raw = rough.true_share(LATER, CLOSED) - rough.true_share(EARLIER)
    assert audited.overall.logged_raw == pytest.approx(raw)


def test_a_change_that_was_never_made_is_not_found(audit):
    result = audit(later_log(rough.FLEET, lambda minutes: minutes + 0.5))
    low, high = result.overall.logged_interval
    assert low < 0 < high
    assert result.audit.agrees is False
    assert "differ by more" in result.audit.summary


def test_more_calls_in_a_slow_area_are_neither_a_change_nor_a_drift(study):
    calls = rough.rough_log(EARLIER)
    in_f = study.nearest(study.call_node, study.stations).post == 5
    calls = replace(calls, on_scene_after=calls.on_scene_after + 3 * in_f)
    slow_east = with_log(study, calls)
    mostly_east = with_log(study, only(calls, in_f | (np.arange(len(calls)) % 4 == 0)))
    result = planner.compare(slow_east, "today", "today", calls=mostly_east)
    assert result.overall.logged_raw_mean_minutes > 0.5
    assert result.audit.drift.mean_minutes == pytest.approx(0, abs=0.1)
    assert result.overall.logged == pytest.approx(0, abs=0.01)


def test_the_least_touched_areas_serve_with_their_own_change_allowed_for(audit):
    """Both logs have the same calls and luck, so the controls move only by spill-over."""
    lean = "BCDEF"
    result = audit(later_log(lean, world=EARLIER), deployment(lean))
    drift = result.audit.drift
    assert not drift.untouched
    assert not {"A", "B", "D"} & set(drift.areas)
    spill_over = min(area.logged_raw_mean_minutes for area in result.areas if area.name in drift.areas)
    assert abs(drift.mean_minutes) < spill_over / 2
    truth = rough.true_share(EARLIER, lean) - rough.true_share(EARLIER)
    assert result.overall.logged == pytest.approx(truth, abs=0.01)
    assert "rests on the model" in result.audit.summary


def test_a_change_to_every_station_leaves_only_the_raw_change(audit):
    ample = rough.FLEET + "ABCDEF"
    result = audit(later_log(ample), deployment(ample))
    assert {entry.logged for entry in result.entries} == {None}
    assert result.overall.logged_raw > 0
    assert (result.audit.drift, result.audit.agrees) == (None, None)
    assert "cannot tell the change from a drift" in result.audit.summary


def test_a_change_of_policy_alone_can_be_audited(audit):
    result = audit(later_log(rough.FLEET), StaffingWithPolicy(deployment(rough.FLEET), policy="full"))
    assert result.overall.logged_raw == pytest.approx(rough.true_share(LATER) - rough.true_share(EARLIER))


def test_days_that_differ_widen_the_interval(audit):
    calls = later_log()
    day = (calls.received - calls.received[0]) // np.timedelta64(1, "D")
    slower = np.random.default_rng(0).exponential(2, day.max() + 1)[day]
    shuffled = np.random.default_rng(0).permutation(slower)
    by_day, by_call = (
        audit(replace(calls, on_scene_after=calls.on_scene_after + more)).audit.drift for more in (slower, shuffled)
    )
    assert np.ptp(by_day.mean_interval) > 2 * np.ptp(by_call.mean_interval)


def test_a_log_in_whole_minutes_is_read_on_an_exact_clock(audit):
    calls = later_log()
    second = np.random.default_rng(0).random(len(calls))
    result = audit(replace(calls, on_scene_after=np.floor(second + calls.on_scene_after), whole_minutes=True))
    exact = audit(calls).overall
    assert result.overall.logged_raw == pytest.approx(exact.logged_raw, abs=0.04)
    assert result.overall.logged == pytest.approx(exact.logged, abs=0.02)


def test_calls_logged_at_the_very_limit_stay_on_time_under_a_drift_of_under_half_a_second():
    minutes = np.tile(np.arange(200, 300), 12) / 60
    km = np.random.default_rng(0).uniform((0, 0), (10, 2), (len(minutes), 2))
    earlier = calls_at(np.arange(len(minutes)) * 60, km, on_scene_after=minutes)
    later = replace(earlier, on_scene_after=minutes + (np.arange(len(minutes)) % 7 == 0) / 60)
    study = make_study(earlier, standard={"minutes": 4})
    today = {"day": {"W": 3, "E": 3}, "night": {"W": 3, "E": 3}}
    assert planner.compare(study, today, today, calls=with_log(study, later)).audit.drift.change == 0


def test_logs_that_undermine_the_audit_get_a_warning(audit):
    calls = later_log()
    assert "overlap" not in warnings_of(audit(calls))
    assert "overlap in time" in warnings_of(audit(rough.rough_log(LATER, CLOSED)))
    assert "only 20 days" in warnings_of(audit(later_log(world=replace(LATER, days=20))))
    assert "not today's deployment" in warnings_of(audit(calls, before=deployment("ABCDEF")))


def test_a_log_without_arrivals_cannot_tell(audit):
    result = audit(later_log(drift=lambda minutes: minutes * np.nan))
    assert {(entry.logged, entry.logged_raw) for entry in result.entries} == {(None, None)}
    assert "The other log has times of arrival on 0" in result.audit.summary


def test_an_area_of_one_home_in_the_later_log_is_withheld_with_another(study, audit):
    calls = later_log()
    in_f = study.nearest(with_log(study, calls).call_node, study.stations).post == 5
    (lon,), (lat,) = lonlat([9.75, 1.75])
    result = audit(replace(calls, lon=np.where(in_f, lon, calls.lon), lat=np.where(in_f, lat, calls.lat)))
    withheld = {area.name: area for area in result.areas if area.logged_withheld}
    assert sorted(area.logged_withheld for area in withheld.values()) == ["few_places", "subtraction"]
    assert withheld["F"].logged_withheld == "few_places"
    assert {(a.logged, a.logged_raw, a.logged_raw_mean_minutes) for a in withheld.values()} == {(None, None, None)}
    assert not withheld.keys() & set(result.audit.drift.areas)


def test_areas_that_drift_apart_widen_each_ones_interval():
    random = np.random.default_rng(0)
    posts = [post(f"S{east}", east + 0.375) for east in range(10)]
    today = {"all": {station.id: 1 for station in posts}}

    def log(first_day, area_drift):
        km = random.integers((40, 9), size=(6000, 2)) / 4
        minutes = random.gamma(16, 0.25, len(km)) + area_drift[km[:, 0].astype(int)]
        return calls_at(first_day * 1440 + np.arange(len(km)) * 20, km, busy=10, on_scene_after=minutes)

    study = make_study(log(0, np.zeros(10)), posts, shifts={"hours": {"all": "00:00-24:00"}})
    even, uneven = (
        planner.compare(study, today, today, calls=with_log(study, log(100, drift))).areas[0]
        for drift in (np.zeros(10), np.tile([0.3, -0.3], 5))
    )
    assert np.ptp(even.logged_mean_interval) == pytest.approx(2 * 1.96 * np.sqrt(2 / 600), rel=0.3)
    assert np.ptp(uneven.logged_mean_interval) == pytest.approx(2 * 1.96 * 0.3, rel=0.3)


def test_slices_have_equal_weight():
    assert slice_means(np.array([1.0, 2, 10]), np.array([1.0, 2, 1]), 2) == pytest.approx([1.5, 6])
