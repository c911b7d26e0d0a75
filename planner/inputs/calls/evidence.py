"""Each choice of a log's column as data: what speaks for it, its runners-up, and what hangs on it."""

from collections.abc import Mapping
from pathlib import PurePath

import numpy as np

from planner.arrays import Floats
from planner.inputs.calls.clocks import usual
from planner.inputs.calls.duration_columns import minutes_of
from planner.inputs.calls.durations import STEPS, add_steps
from planner.inputs.calls.names import STAGE_NAMES
from planner.inputs.calls.picks import BY_WORDS, Picks, key_of
from planner.inputs.calls.wording import stage_of
from planner.inputs.coordinates import POSITION_NAMES
from planner.inputs.tables.table import distinct
from planner.inputs.values import is_blank
from planner.model.choices import Choice, RunnerUp

# What rests on a column whose effect cannot be worked out here, and a rough share of the calls that it could turn.
RESTING_ON = {
    "received": (0.5, "Every response is measured from it."),
    "on_scene": (0.5, "The logged responses, and the travel times that are fitted to them, rest on it."),
    "cleared": (0.2, "How long a call keeps a unit busy rests on it, and so how many are needed."),
    "dispatched": (0.05, "It parts call handling from turnout, and starts the time on task."),
    "en_route": (0.05, "It parts the delay before wheels roll from the drive."),
    "priority": (0.02, "The order of waiting calls, and requirements by priority, rest on it."),
    "station": (0.02, "The fitted travel times take it for the start of each drive."),
}
NEAR_MINUTES = 5
SOME_MINUTES = 0.1  # times that differ by less give the same figures


def choices_of(picks: Picks, calls_by_id: Mapping[str, int], standard_minutes: float) -> tuple[Choice, ...]:
    """Positions have their own, in `position_columns`."""
    _add_rival_times(picks)
    roles = dict.fromkeys([*picks.columns, *picks.questions, *picks.passed_over])
    choices = []
    for role in (role for role in roles if key_of(role) in picks.given and role not in POSITION_NAMES):
        column = picks.columns.get(role, "")
        rivals = {header: why for header, why in picks.passed_over.get(role, {}).items() if header != column}
        if role == "id":
            stake, if_wrong = _stake_of_id(picks, column, list(rivals), calls_by_id)
        else:
            stake, if_wrong = _stake(picks, role, list(rivals), standard_minutes)
        choices.append(
            Choice(
                section="calls.columns",
                key=key_of(role),
                file=PurePath(picks.table.files[0]).name,
                column=column,
                basis=picks.basis(role),
                evidence=_evidence(picks, role) if column else (),
                runners_up=tuple(
                    RunnerUp(header, (why, *_facts(picks, role, header))) for header, why in rivals.items()
                ),
                question=picks.questions.get(role, ""),
                stake=round(stake, 3),
                if_wrong=if_wrong,
            )
        )
    return tuple(choices)


def _add_rival_times(picks: Picks) -> None:
    """A time of the same call that was not taken is a runner-up for the stage that its words name, or its nearest."""
    clocks, received = picks.clocks, picks.columns["received"]
    stages = {role: picks.columns[role] for role in STAGE_NAMES if role in picks.columns}
    for header in picks.free(picks.clock_headers):
        if not clocks.together(received, header) or clocks.is_rounded(header, received):
            continue
        apart = {role: abs(clocks.usual(column, header)) for role, column in stages.items()}
        nearest = min(apart, key=lambda role: np.nan_to_num(apart[role], nan=np.inf))
        if (worded := stage_of(header)) in stages:
            picks.pass_over(str(worded), header, "The words in its header fit too.")
        elif worded is None and apart[nearest] <= NEAR_MINUTES:
            picks.pass_over(nearest, header, "It is the nearest in time.")
        elif clocks.precedes(header, received):
            picks.pass_over("received", header, "It is earlier, but its header names some other event.")


def _evidence(picks: Picks, role: str) -> tuple[str, ...]:
    reason = picks.guessed.get(role)
    grounds = {
        "given": "The configuration names it.",
        "name": "Exports use this name for it.",
        "words": f"It is guessed from {BY_WORDS}.",
        "values": f"It is guessed from {reason}.",
    }
    return grounds[picks.basis(role)], *_facts(picks, role, picks.columns[role]), *picks.evidence.get(role, ())


def _facts(picks: Picks, role: str, header: str) -> list[str]:
    cells = picks.table.cells[header].take(picks.clocks.rows)
    filled = ~is_blank(cells)
    facts = [f"{filled.mean():.0%} of the rows have it."]
    received = picks.columns["received"]
    if role in STAGE_NAMES and header != received and np.isfinite(after := picks.clocks.usual(received, header)):
        facts.append(f"It is usually {abs(after):.1f} minutes {'before' if after < 0 else 'after'} {received!r}.")
    elif role not in (*STAGE_NAMES, *STEPS, "id") and filled.any():
        facts.append(f"It has {len(distinct(cells.filter(filled))[0]):,} different values in {len(cells):,} rows.")
    return facts


def _stake_of_id(picks: Picks, column: str, rivals: list[str], calls: Mapping[str, int]) -> tuple[float, str]:
    # A row's own number is no rival, unless it is in question.
    rivals = [header for header in rivals if "id" in picks.questions or calls[header] < calls[column]]
    if not rivals and "id" not in picks.questions:
        return 0.0, ""
    rival = rivals[0] if rivals else ""
    ours, theirs = calls[column], calls[rival]
    by = repr(rival) if rival else "time and place"
    return abs(theirs - ours) / max(
        ours, theirs
    ), f"By {by}, the same rows would be {theirs:,} calls, and not {ours:,}."


def _stake(picks: Picks, role: str, rivals: list[str], standard_minutes: float) -> tuple[float, str]:
    stage = STEPS[role].end if role in STEPS else role
    timed = role in STAGE_NAMES or role in STEPS
    if timed and rivals and role in picks.columns and stage in ("received", "on_scene"):
        ours, theirs = _responses(picks, {}), _responses(picks, {role: rivals[0]})
        both = np.isfinite(ours) & np.isfinite(theirs)
        if both.any():
            on_time, other = (minutes[both] <= standard_minutes for minutes in (ours, theirs))
            return float((on_time != other).mean()), (
                f"With {rivals[0]!r}, {other.mean():.0%} of the rows would be reached in {standard_minutes:g} minutes, "
                f"and not {on_time.mean():.0%}; the usual response would be {usual(theirs[both]):.1f} minutes, "
                f"and not {usual(ours[both]):.1f}."
            )
    weight, resting = RESTING_ON.get(stage, (0.0, ""))
    if role in STAGE_NAMES and rivals and role in picks.columns:
        apart = abs(picks.clocks.usual(picks.columns[role], rivals[0]))
        if not apart >= SOME_MINUTES:
            return 0.0, ""
        return weight * min(apart / standard_minutes, 1), f"{rivals[0]!r} is usually {apart:.1f} minutes off. {resting}"
    doubted = role in picks.questions or (role in picks.columns and (rivals or picks.basis(role) == "values"))
    return (weight, resting) if doubted else (0.0, "")


def _responses(picks: Picks, instead: Mapping[str, str]) -> Floats:
    """Minutes from call to arrival in the rows that were looked at, with some columns swapped for others."""
    columns, origin = {**picks.columns, **instead}, picks.columns["received"]
    stages = {role: picks.clocks.by_row(origin, columns[role]) for role in STAGE_NAMES if role in columns}
    stages = {role: np.where(np.isfinite(minutes), minutes, np.nan) for role, minutes in stages.items()}
    add_steps(stages, {role: minutes_of(picks, role, columns[role]) for role in STEPS if role in columns})
    return stages.get("on_scene", np.nan) - stages["received"]
