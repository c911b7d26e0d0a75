"""Whether a plan is still what the default method makes of a study. Any other counts as given."""

import json
from collections.abc import Mapping
from hashlib import sha256
from math import isclose

from planner.evaluation.judge import ShiftReplay
from planner.model.plan import Plan, ShiftPlan, Staffing
from planner.scenarios.answers import Replayed
from planner.simulation.policies import policy_of
from planner.study import Study

NO_BEARING = ("export", "maps", "crews", "levers")  # settings that change no figure
SAME_FIGURE = 1e-6  # relative; it allows for another machine's rounding, and not for one call's lateness


def why_given(plan: Plan | Staffing, replayed: Replayed) -> str | None:
    """As the end of a sentence about the baseline; None if rearranging it could gain nothing by itself."""
    if not isinstance(plan, Plan) or plan.method != "expected":
        return "was not made by the default method"
    if changed_inputs(replayed.study, plan) or replayed.study.policy != policy_of(plan):
        return "was made from other inputs or settings"
    if not any(summary.method == "expected" for summary in plan.methods):  # a replay keeps only the method's name
        return "has been replayed or changed since it was planned"
    if not _is_as_saved(plan, replayed):
        return "no longer has the figures that it was saved with"
    return None


def _is_as_saved(plan: Plan, replayed: Replayed) -> bool:
    """An edit by hand shows here, and so does a model that a later release has changed."""
    study = replayed.study
    saved: Mapping[int, ShiftPlan] = {study.shift_index(shift.name): shift for shift in plan.shifts}
    return all(
        saved[shift].posting_order == study.ids_of(order)
        and _has_its_figures(study, saved[shift], replayed.replays[shift])
        for shift, order in replayed.orders.items()
    )


def _has_its_figures(study: Study, saved: ShiftPlan, replay: ShiftReplay) -> bool:
    now = replay.responses.service(study.config.standard.backup_minutes)
    if not isclose(now.on_time, saved.on_time, rel_tol=SAME_FIGURE):
        return False
    if saved.mean_minutes is None or now.mean_minutes is None:
        return True
    return isclose(now.mean_minutes, saved.mean_minutes, rel_tol=SAME_FIGURE)


def changed_inputs(study: Study, plan: Plan) -> list[str]:
    """The files and settings that differ from those that the plan was made from, in words."""
    changed = [
        f"the {name.replace('_', ' ')} file"
        for name, value in study.checksums.items()
        if name not in ("replayed_calls", "deployment") and plan.checksums.get(name) != value
    ]
    for section, settings in study.settings.items():
        saved = plan.settings.get(section)
        # A key that the plan lacks is newer than the plan, and paths are covered by the checksums.
        if section not in NO_BEARING and isinstance(saved, dict):
            changed += [
                f"[{section}] {key}"
                for key, value in (settings or dict.fromkeys(saved)).items()  # a section may have been removed
                if key not in ("path", "deployment")
                and (section, key) != ("study", "name")
                and _differs(saved.get(key, value), value, key == "columns")
            ]
    for tables in ("requirements", "responses"):
        if plan.settings.get(tables, []) != study.settings.get(tables, []):
            changed.append(f"[[{tables}]]")
    return changed


def digest_of_inputs(study: Study) -> str:
    """It changes with the files, and with the settings that bear on a figure."""
    settings = {section: keys for section, keys in study.settings.items() if section not in NO_BEARING}
    return sha256(json.dumps([study.checksums, settings], sort_keys=True).encode()).hexdigest()[:16]


def _differs(saved: object, now: object, fixed_keys: bool) -> bool:
    if fixed_keys and isinstance(saved, dict) and isinstance(now, dict):  # a newer release may know more columns
        return any(saved.get(key) != value for key, value in now.items())
    return saved != now
