"""A small synthetic call log, and ways to write it, read it and compare the results."""

import csv
import dataclasses
from datetime import datetime, timedelta

import numpy as np

from planner.config import Config
from planner.inputs.calls import read_calls
from planner.inputs.calls.ledger import SET_ASIDE, UNLOCATED
from planner.inputs.posts import read_posts

STAGES = {"received": 0, "dispatched": 65, "en_route": 130, "on_scene": 440, "cleared": 3310}  # seconds
STARTS = ["2024-03-01 00:05:07", "2024-03-02 12:10:00", "2024-03-04 09:30:45", "2024-03-13 23:58:30"]
STARTS += ["2024-03-21 18:00:01", "2024-04-02 07:45:59"]
ROADS = np.array([(lon, lat) for lon in (-76.2, -76.1, -76.0) for lat in (36.7, 36.8, 36.9)])


def clean_rows():
    return [
        {
            "id": f"00{number + 1}",
            **{role: datetime.fromisoformat(start) + timedelta(seconds=s) for role, s in STAGES.items()},
            "lon": round(-76.15 + 0.0213 * number, 6),
            "lat": round(36.75 + 0.0171 * number, 6),
            "priority": "123E12"[number],
            "code": ["9E1", "10D4", "6C1", "26A1", "31D2", "17B1"][number],
            "station": ["Peñón", "Café Nord", "07"][number % 3],
        }
        for number, start in enumerate(STARTS)
    ]


def with_times(form, rows=None):
    """The rows with their times written by a function or a strftime pattern."""
    write = form if callable(form) else lambda time: time.strftime(form)
    return [{k: write(v) if isinstance(v, datetime) else v for k, v in row.items()} for row in rows or clean_rows()]


def without(rows, *keys):
    return [{key: value for key, value in row.items() if key not in keys} for row in rows]


def write_csv(path, rows, *, encoding="utf-8", **dialect):
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)), **dialect)
        writer.writeheader()
        writer.writerows(rows)
    return path


def configure(*, calls=None, posts=None, **sections):
    paths = {"calls": {"path": "-", **(calls or {})}, "posts": {"path": "-", **(posts or {})}}
    return Config.model_validate({"roads": {"path": "-"}, **paths, **sections})


def read(path, *, timezone=None, roads=ROADS, geocode=None, other=(), **settings):
    """Read a log, and check that its account adds up."""
    config = configure(calls={"path": path, **settings}, study={"timezone": timezone} if timezone else {})
    log = read_calls(config, roads_lonlat=roads, geocode=geocode, other_columns=other)
    counts = log.counts
    assert counts["rows"] == counts["calls"] + sum(counts[reason] for reason in SET_ASIDE)
    assert counts["calls"] == counts["located"] + sum(counts[reason] for reason in UNLOCATED)
    assert len(log.flagged_row) == sum(list(counts.values())[3:])
    return log


def posts_in(path, *, roads=ROADS, shifts=None, **settings):
    return read_posts(configure(posts={"path": path, **settings}, shifts=shifts or {}), roads_lonlat=roads)


def assert_same(log, expected, *, degrees=1e-9):
    assert log.counts["calls"] == expected.counts["calls"]
    for field in dataclasses.fields(log.calls):
        ours, theirs = getattr(log.calls, field.name), getattr(expected.calls, field.name)
        if field.name in ("lon", "lat"):
            np.testing.assert_allclose(ours, theirs, rtol=0, atol=degrees)
        else:
            np.testing.assert_equal(ours, theirs, field.name)


def flagged(log):
    return list(zip(log.flagged_row.tolist(), log.flagged_reason, strict=True))


def said(log, kind="warning"):
    return " ".join(note.text for note in log.notes if note.kind == kind)


def choice(log, key):
    return next(choice for choice in log.choices if choice.key == key)


def many_rows(count=60):
    """A log long enough for its values to show what they are; its steps vary as real ones do."""
    random, rows = np.random.default_rng(0), []
    for number in range(count):
        time = datetime(2024, 3, 13) + timedelta(seconds=int(number * 5000 + random.integers(1, 3000)))
        row = {"id": f"24-{number + 1:04}"}
        for role, usual in {"received": 0, "dispatched": 60, "en_route": 70, "on_scene": 330, "cleared": 2700}.items():
            row[role] = time = time + timedelta(seconds=int(usual * random.uniform(0.5, 1.5)))
        lon, lat = random.uniform((-76.2, 36.7), (-76, 36.9)).round(6).tolist()
        rows.append(row | {"lon": lon, "lat": lat})
    return rows


def renamed(rows, **headers):
    return [{headers.get(key, key): value for key, value in row.items()} for row in rows]


DURATION_FORMS = {
    "seconds": str,
    "minutes": lambda seconds: f"{seconds / 60:.3f}",
    "minutes with a comma": lambda seconds: f"{seconds / 60:.2f}".replace(".", ","),
    "milliseconds": lambda seconds: f"{seconds}000",
    "a spreadsheet's days": lambda seconds: f"{seconds / 86400:.9f}",
    "mm:ss": lambda seconds: f"{seconds // 60:02}:{seconds % 60:02}",
    "mm:ss taken for hours": lambda seconds: f"{seconds // 60:02}:{seconds % 60:02}:00",
    "h:mm:ss": lambda seconds: str(timedelta(seconds=seconds)),
    "pandas": lambda seconds: f"0 days 0{timedelta(seconds=seconds)}",
    "words": lambda seconds: f"{seconds // 60} min {seconds % 60} s",
    "ISO 8601": lambda seconds: f"PT{seconds // 60}M{seconds % 60}S",
}
