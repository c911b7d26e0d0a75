"""Today's units: from the page's grid to an ordinary table."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from planner.config import Config
from planner.errors import InputError
from planner.loading.preview import planned_kinds, planned_units
from planner.model.records import Post, stand_id
from planner.outputs.fleets import kind_cell, kind_column
from planner.outputs.sheets import write_csv
from planner.workbench.setup.folder import StudyFolder
from planner.workbench.store import version_of

STEM = "units-today"


def table_version(config: Config) -> str:
    try:
        return version_of(config.posts.deployment) if config.posts.deployment else ""
    except OSError:
        return ""


def save_units(
    folder: StudyFolder, config: Config, posts: Sequence[Post], units: Mapping[str, Mapping[str, int]], version: str
) -> Path:
    """It replaces only a table of its own, and only if that is still the `version` that the grid showed."""
    stands = {stand_id(post.id, kind): (post.id, *kind_cell(kind)) for post in posts for kind in planned_kinds(config)}
    if not stands:
        raise InputError("there are no posts to put units at", "Mend the stations' file first.")
    if unknown := {stand for own in units.values() for stand in own} - set(stands):
        raise InputError(f"there is no post {min(unknown)!r} any more", "Check the grid, and save it again.")
    nobody = {next(iter(stands)): 0}  # a shift without units needs a row too
    rows = [(shift, *stands[stand], count) for shift, own in units.items() for stand, count in (own or nobody).items()]
    with folder.scratch() as scratch:
        draft = scratch / f"{STEM}.csv"
        write_csv(draft, ("shift", "post_id", *kind_column(config.kinds), "units"), rows)
        _check_readable(draft, config, posts)
        old = config.posts.deployment
        if old and _is_ours(old, draft, folder) and version == table_version(config):
            return draft.replace(old)
        return folder.add(STEM, {".csv": draft})


def _check_readable(draft: Path, config: Config, posts: Sequence[Post]) -> None:
    with_draft = config.model_copy(update={"posts": config.posts.model_copy(update={"deployment": draft})})
    try:
        planned_units(with_draft, posts)
    except InputError as error:
        if error.file not in (draft, str(draft)):
            raise
        raise InputError(error.cause, error.remedy, file="Today's units") from None


def _is_ours(old: Path, draft: Path, folder: StudyFolder) -> bool:
    """With a column that somebody has added, it holds more than the grid does."""
    if old.parent != folder.data or old.is_symlink() or not old.is_file():
        return False
    headers = [path.read_text("utf-8-sig", "replace").partition("\n")[0] for path in (old, draft)]
    return bool(re.fullmatch(rf"{STEM}(-\d+)?\.csv", old.name)) and headers[0] == headers[1]
