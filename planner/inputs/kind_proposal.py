"""Propose [kinds] and [[responses]] from a log that has rows of several kinds of unit."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from planner.arrays import Bools
from planner.config import Config
from planner.config.kinds import KindSettings
from planner.inputs.calls import clean_calls
from planner.inputs.calls.log_table import LogTable
from planner.inputs.calls.selection import LISTED
from planner.inputs.calls.services import MAX_LISTED, Split, toml_value, unit_splits
from planner.inputs.calls.tallies import quote
from planner.inputs.columns import words
from planner.model.records import Calls

ADVANCED = r" (als|paramedic|micu|advanced|smur|sva) "
BASIC = r" (bls|basic|emt|ktw|svb) "
ENGINE = r" (engines?|pumper|eng|h?lf|tlf|fpt|autopompe|tankautospuit) |^ (e|en) \d"
LEAST_SHARE = 0.02  # of the rows, for a kind of its own
MOST_PRIORITIES = 12


def propose_kinds(log: LogTable, config: Config, in_use: Bools) -> list[str]:
    """Lines of TOML, and remarks that start with #. There are none unless the log shows several kinds."""
    for split in unit_splits(log.table, log.service_columns, in_use):
        groups = _groups(split, int(in_use.sum()))
        listed = {name: _shortened(values, list(split.counts)) for name, values in groups.items()}
        if len(groups) > 1 and all(len(values) <= MAX_LISTED for values in listed.values()):
            break
    else:
        return []
    header = log.service_columns[split.key]
    carriers = set(split.values["ambulance"])
    kinds = {
        name: KindSettings(log={header: tuple(listed[name])}, transports=values[0] in carriers)
        for name, values in groups.items()
    }
    table = replace(log.table, cells={**log.table.cells, LISTED + header: log.table.cells[split.key]})
    calls = clean_calls(replace(log, table=table), config.model_copy(update={"kinds": kinds})).calls

    lines = []
    if left_out := [value for value in split.counts if not any(value in values for values in groups.values())]:
        lines.append(f"# No kind lists {quote(left_out, split.counts)}, so those rows would be set aside.")
    for name, kind in kinds.items():
        lines += [f"[kinds.{name}]", f"log = {{ {toml_value(header)} = {toml_value(listed[name])} }}"]
        if not kind.transports:
            lines += ["transports = false", f'# deployment = "{name}s.csv"  # if its posts are given, and not planned']
    lines.append("# Without [[responses]], each call gets the kinds that the log shows. These are the commonest:")
    return lines + list(_responses(calls, list(kinds)))


def _groups(split: Split, rows: int) -> dict[str, list[str]]:
    """The column's values by kind, the ambulances first. Chiefs and ladders seldom go to patients, and get none."""
    ambulances, others = split.values["ambulance"], split.values["other"]
    basic = [value for value in ambulances if re.search(BASIC, words(value))]
    advanced = [value for value in ambulances if value not in basic]
    is_tiered = basic and any(re.search(f"{ADVANCED}| medic ", words(value)) for value in advanced)
    groups = {"als": advanced, "bls": basic} if is_tiered else {"ambulance": ambulances}
    engines = [value for value in others if re.search(ENGINE, words(value))]
    groups |= {"engine": engines} if engines else {"fire": others}
    groups = {name: own for name, own in groups.items() if sum(map(split.counts.__getitem__, own)) > LEAST_SHARE * rows}
    return groups if set(groups) - {"engine", "fire"} else {}


def _shortened(values: Sequence[str], every: Sequence[str]) -> list[str]:
    """Put "E*" for the call signs E1, E2 and so on, where that takes in no other."""
    listed = []
    for value in values:
        letters = re.match(r"\D+(?=\d)", value)
        start = letters[0].casefold() if letters else ""
        alike = [other for other in every if start and other.casefold().startswith(start)]
        is_family = letters is not None and len(alike) > 2 and set(alike) <= set(values)
        listed.append(f"{letters[0]}*" if letters and is_family else value)
    return list(dict.fromkeys(listed))


def _responses(calls: Calls, names: Sequence[str]) -> Iterator[str]:
    """For each priority, the kinds that most of its calls with an ambulance got."""
    assert calls.rows is not None
    call_of_job = np.r_[np.arange(len(calls)), calls.extra_call]
    got = np.array([np.bincount(call_of_job, calls.rows.kind == name, len(calls)) > 0 for name in names]).T
    sent = [tuple(name for name, went in zip(names, row, strict=True) if went) for row in got]
    by_priority: dict[str, Counter[tuple[str, ...]]] = {}
    for priority, units in zip(calls.priority, sent, strict=True):
        by_priority.setdefault(priority, Counter())[units] += 1
    if len(by_priority) > MOST_PRIORITIES:
        by_priority = {"": Counter(sent)}
    by_units: dict[tuple[str, ...], list[str]] = {}
    for priority, counts in sorted(by_priority.items()):
        by_units.setdefault(_commonest(counts), []).append(priority)

    def calls_of(priorities: Sequence[str]) -> Counter[tuple[str, ...]]:
        return sum((by_priority[priority] for priority in priorities), Counter())

    # The last takes every other call, so it is that of the calls without a priority, or else the largest.
    *named, last = sorted(by_units, key=lambda units: ("" in by_units[units], calls_of(by_units[units]).total()))
    for units in (*named, last):
        counts = calls_of(by_units[units])
        yield "[[responses]]"
        if units != last:
            yield f"priorities = {toml_value(by_units[units])}"
        yield f"send = {toml_value(list(units))}  # as {counts[units] / counts.total():.0%} of these calls got"


def _commonest(counts: Mapping[tuple[str, ...], int]) -> tuple[str, ...]:
    return max(counts, key=lambda units: (bool(set(units) - {"engine", "fire"}), counts[units]))
