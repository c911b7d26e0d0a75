from dataclasses import replace

import pytest

from planner import InputError, simulate
from planner.inputs.config_file import read_config
from planner.loading.plans import changes_since
from tests.towns import make_study

THREE = '[calls]\npath = "a.csv"\n[roads]\npath = "b.zip"\n[posts]\npath = "in/c.csv"\n'


def read(folder, more=""):
    (folder / "config.toml").write_text(THREE + more)
    return read_config(folder / "config.toml")


def test_three_paths_are_enough_and_are_relative_to_the_file(tmp_path):
    config = read(tmp_path)
    assert config.posts.path == tmp_path / "in/c.csv"
    assert (config.standard.minutes, config.standard.share, len(config.shifts.hours)) == (8, 0.95, 5)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("[standard]\nminuets = 9", "Did you mean 'minutes'"),
        ("[standrad]\nminutes = 9", "Did you mean 'standard'"),
        ("[standard]\nshare = 95", r"\[standard\] share.*as a fraction"),
        ("[standard]\ndelay_minutes = 9", "no time to drive"),
        ('[study]\ntimezone = "Eastern"', "not a time zone"),
        ('[shifts.hours]\na = "07:00-19:00"\nb = "18:00-07:00"', "overlap"),
        ('[shifts.hours]\na = "morning"', r"\[shifts"),
        ('[shifts.days]\na = ["moonday"]', "not a list of days"),
        ("[standard\n", "line 7"),
    ],
)
def test_a_mistake_names_the_file_and_the_key(tmp_path, more, message):
    with pytest.raises(InputError, match=rf"config\.toml.*{message}"):
        read(tmp_path, more)


def test_a_plan_from_before_a_column_was_known_is_not_stale():
    study = make_study()
    plan = replace(simulate(study, {"day": {"W": 1}}), settings={"calls": {"columns": {"id": "Ref"}}})

    def changes(**columns):
        return changes_since(replace(study, settings={"calls": {"columns": columns}}), plan)

    assert changes(id="Ref", transported=None) == ()
    assert "[calls] columns" in changes(id="Ref", transported="Taken")[0].text
