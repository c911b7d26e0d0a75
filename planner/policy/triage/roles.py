"""Which of a study's kinds of unit plays each part that the triage methods speak of."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from planner.config.kinds import KindSettings
from planner.config.policy import TriageKinds
from planner.errors import InputError, suggest

WHERE = "[triage.kinds]"
USUAL_NAMES = {
    "als": r"als|medic|advanced",
    "bls": r"bls|basic|emt",
    "first_responder": r"engine|fire|first",
    "supervisor": r"supervis|chief|captain",
}


@dataclass(frozen=True, kw_only=True)
class Roles:
    """The names of kinds. One that transports may be both `als` and `bls`."""

    als: str
    bls: str
    first_responder: str | None
    supervisor: str | None


def roles_of(kinds: Mapping[str, KindSettings], stated: TriageKinds) -> Roles:
    """As stated; or else by their names, and then the dearest ambulance has the paramedics."""
    _check(kinds, stated)
    ambulances = [name for name, kind in kinds.items() if kind.transports]
    others = [name for name in kinds if name not in ambulances]
    ambulances = ambulances or list(kinds)
    als = stated.als or _named("als", ambulances) or max(ambulances, key=lambda name: kinds[name].cost)
    basic = [name for name in ambulances if name != als] or [als]
    supervisor = stated.supervisor or _named("supervisor", [name for name in others if name != stated.first_responder])
    responders = [name for name in others if name not in (supervisor, als)]
    return Roles(
        als=als,
        bls=stated.bls or _named("bls", basic) or min(basic, key=lambda name: kinds[name].cost),
        first_responder=stated.first_responder or _named("first_responder", responders) or next(iter(responders), None),
        supervisor=supervisor,
    )


def _named(role: str, names: Sequence[str]) -> str | None:
    return next((name for name in names if re.search(USUAL_NAMES[role], name, re.IGNORECASE)), None)


def _check(kinds: Mapping[str, KindSettings], stated: TriageKinds) -> None:
    for role, name in stated.model_dump(exclude_none=True).items():
        if name not in kinds:
            raise InputError(f"there is no kind {name!r}", suggest(name, kinds), where=f"{WHERE} {role}")
        if kinds[name].transports != (role in ("als", "bls")):
            cause = f"{name} {'transports' if kinds[name].transports else 'does not transport'}"
            raise InputError(cause, "Name another kind, or correct its transports.", where=f"{WHERE} {role}")
