"""Choose a call log's columns. A name is a hint, the values decide, and where they disagree there is a question."""

from dataclasses import dataclass

from planner.config.tables import CallSettings
from planner.inputs.calls import forms
from planner.inputs.calls.duration_columns import add_durations
from planner.inputs.calls.evidence import choices_of
from planner.inputs.calls.grouped_rows import GroupedRows, find_grouped_rows
from planner.inputs.calls.id_column import add_id
from planner.inputs.calls.label_columns import add_labels
from planner.inputs.calls.names import LABEL_NAMES
from planner.inputs.calls.picks import SECTION, Picks
from planner.inputs.calls.stage_columns import add_stages
from planner.inputs.columns import candidates, how_to_name, require_column
from planner.inputs.coordinates import POSITION_NAMES
from planner.inputs.position_columns import position_choices, position_columns
from planner.inputs.tables.table import Table
from planner.model.choices import Choice

NOT_THE_SCENE = r" (dest\w*|hosp\w*|facility|unit|vehicle|avl|home|residence|origin|from|station|caller|tower) "


@dataclass(frozen=True)
class Recognition:
    picks: Picks
    table: Table  # each row has its call's number, time and place
    grouped: GroupedRows | None
    choices: tuple[Choice, ...]


def recognise(table: Table, settings: CallSettings, standard_minutes: float) -> Recognition:
    given = settings.columns.model_dump()
    named = {
        role: require_column(table, name, f"{SECTION} {role}")
        for role, name in given.items()
        if name and role not in POSITION_NAMES
    }
    places = position_columns(table, given, SECTION, elsewhere=NOT_THE_SCENE)
    addresses = [named["address"]] if "address" in named else candidates(table.cells, LABEL_NAMES["address"])[:1]
    grouped = find_grouped_rows(table, list(places.values()) or addresses)

    picks = Picks(grouped.filled(table) if grouped else table, given, named | places)
    place_choices = position_choices(table, given, SECTION, elsewhere=NOT_THE_SCENE)
    picks.guessed |= {c.key: "its header and values" for c in place_choices if c.basis in ("words", "values")}
    picks.questions |= {choice.key: choice.question for choice in place_choices if choice.question}
    add_stages(picks)
    add_labels(picks)
    if not forms.place_roles(picks.columns):
        raise table.error("has no positions or addresses", how_to_name(table, "lon", SECTION, also="lat"))
    add_durations(picks, settings.measured_in.model_dump())
    calls_by_id = add_id(picks)
    # In the order of the configuration's keys.
    picks.columns = {
        name: picks.columns[name] for role in given for name in (role, f"{role} date") if name in picks.columns
    }

    grouped = grouped.agreeing_with(table, picks.columns) if grouped else None
    choices = (*choices_of(picks, calls_by_id, standard_minutes), *place_choices)
    return Recognition(picks, grouped.filled(table) if grouped else table, grouped, choices)
