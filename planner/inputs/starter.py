"""Draft a commented configuration from the input files."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from string import Template

from planner.arrays import Bools
from planner.config import Config
from planner.config.planning import name_after
from planner.config.tables import CallColumns, HospitalColumns, PostColumns
from planner.errors import InputError
from planner.inputs.archives import first_bytes
from planner.inputs.calls import clean_calls
from planner.inputs.calls.durations import STEPS
from planner.inputs.calls.log_table import LogTable, read_log_table
from planner.inputs.calls.purposes import find_no_demand
from planner.inputs.calls.services import Mixture, find_mixture, toml_value
from planner.inputs.hospitals import list_hospitals, read_hospitals
from planner.inputs.kind_proposal import propose_kinds
from planner.inputs.lifespans import LIFE_NAMES
from planner.inputs.positions import UnsettledPositions
from planner.inputs.posts import list_posts, read_posts, today_choices
from planner.inputs.roads import field_choices
from planner.inputs.tables import read_table
from planner.inputs.values import parse_labels
from planner.model.choices import Choice
from planner.model.records import Note

MAX_PRIORITIES = 12


@dataclass(frozen=True)
class Draft:
    text: str
    call_columns: Mapping[str, str]
    post_columns: Mapping[str, str]
    notes: tuple[Note, ...]
    hospital_columns: Mapping[str, str]
    choices: tuple[Choice, ...] = ()  # of columns: the log's, and then the other files'


def draft_config(
    calls: Sequence[Path],
    roads: Path,
    posts: Path,
    *,
    folder: Path,
    hospitals: Path | None = None,
    deployment: Path | None = None,
    provisional: bool = False,
) -> Draft:
    """The configuration for a file in `folder`. A fault that one of its settings would mend is a warning.

    A `provisional` one is for someone who goes on to check it, and may yet change a file. Any fault is then a
    warning, the columns stay comments, and the roads are not read.
    """
    if not roads.is_dir():
        first_bytes(roads)
    if deployment and not provisional:
        read_table(deployment)  # its shifts can be checked only once the configuration has them
    paths = {"calls": calls, "roads": roads, "posts": posts, "hospitals": hospitals}
    sections = {section: {"path": path} for section, path in paths.items() if path}
    config = Config.model_validate(sections | {"posts": {"path": posts, "deployment": deployment}})
    notes: list[Note] = []
    choices: list[Choice] = []
    log, mixture, logged = None, None, None
    kinds: list[str] = []
    post_columns: dict[str, str] = {}
    with _mendable(notes, provisional):
        log = read_log_table(config)
        notes += log.table.notes
        in_use = rows_of_work(log, config)
        if mixture := find_mixture(log.table, log.service_columns, in_use):
            notes.append(Note("warning", mixture.warning))
        cleaned = clean_calls(log, config)
        logged = cleaned.calls
        if kinds := propose_kinds(log, config, in_use):
            text = "The log shows several kinds of unit. To plan for them all, see [kinds] in the configuration."
            notes.append(Note("assumed", text))
        choices += cleaned.choices
        # Without the roads, nothing can be said yet of calls that have only an address.
        notes += [note for note in cleaned.notes if log.positions or "located" not in note.text]
    with _mendable(notes, provisional):
        listed = list_posts(config, logged)
        post_columns = listed.columns
        choices += [*listed.choices, *today_choices(config, listed)]
        notes += read_posts(config, listed)[1]
    hospital_columns: dict[str, str] = {}
    if config.hospitals:
        with _mendable(notes, provisional):
            listed = list_hospitals(config.hospitals, logged)
            hospital_columns = listed.columns
            choices += listed.choices
            notes += read_hospitals(config, listed)[1]
    try:
        choices += () if provisional else field_choices(config.roads)
    except InputError as error:
        notes.append(Note("warning", f"The roads need your help before they can be planned on. {error}"))

    logs = [_relative(path, folder) for path in calls]
    call_columns = log.settings if log else {}
    fixed = not provisional
    text = Template(files(__package__).joinpath("starter.toml").read_text("utf-8")).substitute(
        name=toml_value(name_after(folder)),
        calls=toml_value(logs if len(logs) > 1 else logs[0]),
        roads=toml_value(_relative(roads, folder)),
        posts=toml_value(_relative(posts, folder)),
        priorities=_priorities(log),
        call_columns=_columns(
            CallColumns.model_fields,
            call_columns,
            fixed=fixed and bool(log and log.uniform),
            choices=log.choices if log else (),
        ),
        post_columns=_columns(PostColumns.model_fields, post_columns, fixed=fixed, choices=_of("posts", choices)),
        keep=_keep(mixture),
        kinds=_kinds(kinds),
        deployment=f"deployment = {toml_value(_relative(deployment, folder))}"
        if deployment
        else '# deployment = "today.csv"',
        hospitals=_hospitals(
            _relative(hospitals, folder) if hospitals else None, hospital_columns, choices, fixed=fixed
        ),
    )
    return Draft(text, call_columns, post_columns, tuple(dict.fromkeys(notes)), hospital_columns, tuple(choices))


def rows_of_work(log: LogTable, config: Config) -> Bools:
    """Those from which a filter or kinds are proposed: all but the malformed ones, status moves and tests."""
    whole = ~log.table.overlong
    return whole & ~find_no_demand(log.table, log.kinds, config.calls, whole).rows


@contextmanager
def _mendable(notes: list[Note], any_fault: bool) -> Iterator[None]:
    try:
        yield
    except UnsettledPositions as doubt:  # the roads may settle it, with no help
        notes.append(Note("warning", str(doubt)))
    except InputError as error:
        if not any_fault and not re.search(r"\[(calls|posts|hospitals)[.\]]|Set sheet", error.remedy):
            raise
        notes.append(Note("warning", f"The configuration needs your help before it can be planned. {error}"))


def _relative(path: Path, folder: Path) -> str:
    path, folder = path.parent.resolve() / path.name, folder.resolve()
    shares_a_folder = path.parts[:2] == folder.parts[:2]
    return Path(os.path.relpath(path, folder) if shares_a_folder else path).as_posix()


def _columns(
    roles: Mapping[str, object], found: Mapping[str, str], *, fixed: bool, choices: Sequence[Choice] = ()
) -> str:
    """A column that is in question stays a comment, so that every run asks until the analyst has answered.

    Where several files name a column differently, it is left to be recognised in each.
    """
    doubted = {choice.key for choice in choices if choice.question}
    guessed = {choice.key for choice in choices if choice.basis in ("words", "values")}
    lines = []
    for role in (role for role in roles if role in found):
        setting = f"{role} = {toml_value(found[role])}"
        if role in doubted:
            lines.append(f"# {setting}  # not sure: check it, and remove the first #")
        else:
            lines.append(f"{'' if fixed else '# '}{setting}{'  # guessed' if role in guessed else ''}")
    if missing := [role for role in roles if role not in (*found, *LIFE_NAMES, *STEPS)]:
        lines.append(f"# Not found: {', '.join(missing)}")
    return "\n".join(lines)


def _of(section: str, choices: Sequence[Choice]) -> list[Choice]:
    return [choice for choice in choices if choice.section == f"{section}.columns"]


def _hospitals(path: str | None, found: Mapping[str, str], choices: Sequence[Choice], *, fixed: bool) -> str:
    if path is None:
        return '# [hospitals]  # where units that transport a patient come free\n# path = "hospitals.csv"'
    columns = _columns(HospitalColumns.model_fields, found, fixed=fixed, choices=_of("hospitals", choices))
    keep = "# keep = true  # also use those that seem to have no emergency room"
    return f"[hospitals]\npath = {toml_value(path)}\n{keep}\n\n[hospitals.columns]\n{columns}"


def _priorities(log: LogTable | None) -> str:
    if log and "priority" in log.table.cells:
        found = sorted(set(parse_labels(log.table.cells["priority"])) - {""})
        if len(found) <= MAX_PRIORITIES:
            return f"# priority_order = {toml_value(found)}  # reorder: the most urgent first"
    return '# priority_order = ["1", "2", "3"]  # the most urgent first'


def _kinds(lines: Sequence[str]) -> str:
    if not lines:
        return "# For paramedic and basic ambulances, or engines that go first, see Kinds of unit in the manual."
    advice = "The log shows several kinds of unit. To plan for them all, check these lines and remove their first #."
    return "\n".join(f"# {_one_line(line)}" for line in (advice, *lines))


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)


def _keep(mixture: Mixture | None) -> str:
    example = '"Unit Type" = ["MEDIC"]'
    if mixture is None:
        return f"# [calls.keep]  # keep only the rows with these values\n# {example}"
    finding = _one_line(mixture.finding)
    advice = "To plan for ambulances alone, check these values and remove the # from the next two lines."
    return f"# {finding}\n# {advice}\n# [calls.keep]\n# {mixture.keep or example}"
