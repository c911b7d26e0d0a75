"""How many ambulances to post where, in each shift.

The names in `__all__` are the public API; every submodule is internal. They load on first use, so that
`planner --help` does not wait for the geospatial stack.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from planner.environment import prepare as _prepare

if TYPE_CHECKING:
    from planner.demo import write_demo
    from planner.errors import InputError, PlannerError
    from planner.evaluation.calibration import calibrate
    from planner.evaluation.simulate import simulate
    from planner.evaluation.validation import validate
    from planner.inputs.plan_file import read_plan
    from planner.levers.ladder import plan_levers
    from planner.loading.comparison import compare
    from planner.loading.plans import load_deployment
    from planner.loading.policy import (
        station_attendance,
        triage_first_response,
        triage_life_threat,
        triage_priorities,
        triage_refit,
    )
    from planner.loading.study import load_study, with_calls
    from planner.model.plan import Plan
    from planner.outputs.comparison import save_comparison
    from planner.outputs.crews import save_crews
    from planner.outputs.export import export_plan
    from planner.outputs.layers import plan_frames
    from planner.outputs.levers import save_levers
    from planner.outputs.save import save_plan
    from planner.outputs.validation import save_validation
    from planner.outputs.whatif import save_whatif
    from planner.placement.planning import make_plan
    from planner.placement.rota import plan_crews
    from planner.scenarios.results import WhatIf
    from planner.scenarios.scenario import Scenario, station_closures
    from planner.scenarios.sites.whatif import find_sites
    from planner.scenarios.whatif import what_if
    from planner.study import Study
    from planner.workbench.server import open_workbench

_prepare()

_NAMES = {
    "demo": ("write_demo",),
    "errors": ("InputError", "PlannerError"),
    "inputs.plan_file": ("read_plan",),
    "levers.ladder": ("plan_levers",),
    "loading.comparison": ("compare",),
    "loading.plans": ("load_deployment",),
    "loading.policy": (
        "station_attendance",
        "triage_first_response",
        "triage_life_threat",
        "triage_priorities",
        "triage_refit",
    ),
    "loading.study": ("load_study", "with_calls"),
    "outputs.comparison": ("save_comparison",),
    "outputs.crews": ("save_crews",),
    "outputs.validation": ("save_validation",),
    "placement.rota": ("plan_crews",),
    "evaluation.validation": ("validate",),
    "outputs.export": ("export_plan",),
    "outputs.layers": ("plan_frames",),
    "outputs.levers": ("save_levers",),
    "outputs.save": ("save_plan",),
    "outputs.whatif": ("save_whatif",),
    "placement.planning": ("make_plan",),
    "model.plan": ("Plan",),
    "scenarios.results": ("WhatIf",),
    "scenarios.scenario": ("Scenario", "station_closures"),
    "scenarios.sites.whatif": ("find_sites",),
    "scenarios.whatif": ("what_if",),
    "evaluation.calibration": ("calibrate",),
    "evaluation.simulate": ("simulate",),
    "study": ("Study",),
    "workbench.server": ("open_workbench",),
}
__all__ = [
    "InputError",
    "Plan",
    "PlannerError",
    "Scenario",
    "Study",
    "WhatIf",
    "calibrate",
    "compare",
    "export_plan",
    "find_sites",
    "load_deployment",
    "load_study",
    "make_plan",
    "open_workbench",
    "plan_crews",
    "plan_frames",
    "plan_levers",
    "read_plan",
    "save_comparison",
    "save_crews",
    "save_levers",
    "save_plan",
    "save_validation",
    "save_whatif",
    "simulate",
    "station_attendance",
    "station_closures",
    "triage_first_response",
    "triage_life_threat",
    "triage_priorities",
    "triage_refit",
    "validate",
    "what_if",
    "with_calls",
    "write_demo",
]


def __getattr__(name: str) -> object:
    for module, names in _NAMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
