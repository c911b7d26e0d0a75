import pytest

from planner import InputError
from planner.inputs.config_file import read_config

THREE = '[calls]\npath = "a.csv"\n[roads]\npath = "b.zip"\n[posts]\npath = "c.csv"\n'
FIRST = '[[requirements]]\nname = "Urban"\nminutes = 9\nshare = 0.9\n'
SECOND = FIRST + "[[requirements]]\n"


def read(folder, more=""):
    (folder / "config.toml").write_text(THREE + more)
    return read_config(folder / "config.toml")


def test_without_a_contract_each_shift_is_judged_and_crews_work_twelve_hours(tmp_path):
    config = read(tmp_path)
    assert (config.zones, config.requirements, config.judges_shifts) == (None, (), True)
    assert (config.crews.hours, len(config.crews.starts), config.crews.max_starts) == ((12,), 24, None)


def test_a_whole_contract(tmp_path):
    config = read(
        tmp_path,
        """
        [zones]
        path = "zones.gpkg"
        [[requirements]]
        zones = ["Urban", 7]
        priorities = 1
        minutes = "8:59"
        share = 0.9
        each_month = 0.8
        [[requirements]]
        zones = "each"
        mean_minutes = 7
        [service]
        max_busy_fraction = 0.5
        [crews]
        hours = [24, 8.5]
        starts = ["18:00", "6:30", 07:00:00]
        max_starts = 2
        """,
    )
    first, second = config.requirements
    assert first.minutes * 60 == pytest.approx(539)
    assert (first.zones, first.priorities, first.each_month) == (("Urban", "7"), ("1",), 0.8)
    assert first.name == "90% in 8:59, Urban and 7, priority 1, each month"
    assert (second.name, second.zones, second.share) == ("A mean of 7 minutes, each zone", "each", None)
    assert (config.crews.hours, config.crews.starts) == ((8.5, 24), ("06:30", "07:00", "18:00"))
    assert (config.zones.path, config.service.max_busy_fraction) == (tmp_path / "zones.gpkg", 0.5)


def test_beside_requirements_shifts_are_judged_only_if_the_share_is_written(tmp_path):
    assert not read(tmp_path, FIRST + "[standard]\nminutes = 9").judges_shifts
    assert read(tmp_path, FIRST + "[standard]\nshare = 0.95").judges_shifts


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (SECOND + 'minutes = "8:60"\nshare = 0.9', "number 2, minutes: '8:60' is not a response time"),
        (SECOND + "minutes = 08:59:00\nshare = 0.9", "in quotes"),
        (SECOND + 'name = "Rural"\nminutes = 20\nshare = 90', r"number 2 \('Rural'\), share.*0.9 for 90%"),
        (SECOND + "minutes = 20", "lacks share"),
        (SECOND + "mean_minutes = 7\nshare = 0.9", "in place of"),
        (SECOND + "mean_minutes = 7\neach_month = true", "not a share"),
        (SECOND + "mean_minutes = 7\neach_month = 1", "below 1"),
        (SECOND + "mean_minute = 7", "Did you mean 'mean_minutes'"),
        (SECOND + 'mean_minutes = 7\nzones = "each"', r"Add \[zones\]"),
        (FIRST + FIRST, "'Urban' is taken"),
        ("[requirements]\nmean_minutes = 7", "double brackets"),
        ('[zones]\nname_field = "NAME"', r"\[zones\] path: is required"),
        ("[service]\nmax_busy_fraction = 50", "as a fraction"),
        ("[crews]\nhours = []", "at least one"),
        ("[crews]\nhours = [720]", "from 1 to 168"),
        ('[crews]\nstarts = ["6am"]', r"\[crews\] starts: '6am' is not a time of day"),
        ("[crews]\nmax_starts = 0", r"\[crews\] max_starts"),
    ],
)
def test_a_mistake_is_named(tmp_path, more, message):
    with pytest.raises(InputError, match=rf"config\.toml.*{message}"):
        read(tmp_path, more)
