"""A crew schedule as crews.csv, and as a page that draws it against the need."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from planner.arrays import Ints
from planner.evaluation.survival import CAVEAT
from planner.model.shifts import DAY_MINUTES, DAYS, WEEK_MINUTES
from planner.outputs.charts import BOTTOM, LEFT, RIGHT, TOP, Axis, round_axis
from planner.outputs.documents import write_json
from planner.outputs.fleets import kind_cell, kind_column
from planner.outputs.folder import write_folder
from planner.outputs.pages import log_period, render, write_page
from planner.outputs.sheets import write_csv
from planner.outputs.symbols import kind_symbols
from planner.placement.crews import Schedule, on_duty
from planner.placement.rota.results import Crews, Stretch, Worked, need_of
from planner.study import Study


class KindsCrews(NamedTuple):
    """What the page shows of one kind's part in a schedule."""

    kind: str
    chart: Markup
    duties: dict[tuple[str, float], Counter[str]]
    off_need: list[tuple[Stretch, list[str]]]


def write_crews(schedule: Schedule, path: Path) -> None:
    has_kinds = any(duty.unit_kind for duty in schedule.duties)
    rows = (
        (duty.day, duty.start, f"{duty.hours:g}", *kind_cell(duty.unit_kind), duty.crews) for duty in schedule.duties
    )
    write_csv(path, ("day", "start", "hours", *kind_column(has_kinds), "crews"), rows)


def save_crews(study: Study, crews: Crews, out: str | PathLike[str]) -> Path:
    """Write the schedules, their posts, crews.json and the page to a folder, whole or not at all.

    Returns the page's path.
    """
    names = {post.id: post.name for post in study.posts}
    with write_folder(Path(out), "crews") as draft:
        write_json(draft / "crews.json", crews)
        schedules = []
        for stem, worked in (("crews", crews.full), ("crews-lean", crews.lean)):
            if worked:
                write_crews(worked.schedule, draft / f"{stem}.csv")
                _write_posts(worked, names, draft / f"{stem}-posts.csv")
                schedules.append((stem, worked, _by_kind(crews, worked)))
        write_page(
            draft / "index.html", "crews.html", crews=crews, schedules=schedules, names=names, days=DAYS,
            standard=study.config.standard, shift_target=study.config.judges_shifts, period=log_period(study.calls),
            symbols=kind_symbols(study), survival_caveat=CAVEAT,
        )  # fmt: skip
    return Path(out, "index.html")


def _write_posts(worked: Worked, names: Mapping[str, str], path: Path) -> None:
    rows = (
        (
            each.day,
            each.start,
            f"{each.hours:g}",
            each.shift,
            *kind_cell(each.unit_kind),
            free,
            post,
            names.get(post, post),
        )
        for each in worked.stretches
        for free, post in enumerate(each.posting_order, 1)
    )
    headers = "day", "start", "hours", "shift", *kind_column(worked.kinds), "units_free", "post_id", "name"
    write_csv(path, headers, rows)


def _by_kind(crews: Crews, worked: Worked) -> list[KindsCrews]:
    """The kinds that the plan needs."""
    parts = []
    for kind in [kind.name for kind in worked.kinds if kind.needed_hours] or [""]:
        own = worked.schedule.of_kind(kind)
        parts.append(KindsCrews(kind, crews_chart(own, need_of(crews, kind)), _duties(own), _off_need(worked, kind)))
    return parts


def _duties(schedule: Schedule) -> dict[tuple[str, float], Counter[str]]:
    """By start and length, the crews that start on each day."""
    rows: dict[tuple[str, float], Counter[str]] = {}
    for duty in schedule.duties:
        rows.setdefault((duty.start, duty.hours), Counter())[duty.day] += duty.crews
    return dict(sorted(rows.items()))


def _off_need(worked: Worked, kind: str) -> list[tuple[Stretch, list[str]]]:
    """The stretches with more crews than the need, or fewer, each with the days on which it is the same."""
    alike: dict[Stretch, list[str]] = {}
    for each in worked.stretches:
        if each.crews != each.need and (each.unit_kind or "") == kind:
            alike.setdefault(replace(each, day="", shift=""), []).append(each.day)
    return list(alike.items())


def crews_chart(schedule: Schedule, need: Ints) -> Markup:
    """Crews on duty through the week, with the hours that are spare or short of the need. For a `document.html`."""
    crews = on_duty(schedule.duties)
    x = Axis(np.arange(0.0, WEEK_MINUTES + 1, DAY_MINUTES), LEFT, RIGHT, False)
    y = round_axis([0, int(max(crews.max(), need.max()))], BOTTOM, TOP, False)
    # Each is painted over the one before.
    areas = [
        ("Short of the need", "#d55e00", need, np.maximum(need - crews, 0)),
        ("Spare", "#f2dc7d", crews, np.maximum(crews - need, 0)),
        ("Needed and on duty", "#7dbde8", np.minimum(crews, need), np.minimum(crews, need)),
    ]
    shown = [(name, colour, _steps(top, x, y), own.sum() / 60) for name, colour, top, own in areas if own.any()]
    return Markup(render("crews-chart.html", x=x, y=y, days=DAYS, areas=shown, outline=_steps(crews, x, y)))


def _steps(by_minute: Ints, x: Axis, y: Axis) -> str:
    changes = np.flatnonzero(np.diff(by_minute)) + 1
    steps = "".join(f"H{x.at(minute)}V{y.at(by_minute[minute])}" for minute in changes.tolist())
    return f"M{x.start} {y.at(by_minute[0])}{steps}H{x.end}"
