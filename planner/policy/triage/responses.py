"""From what a triage method decides for each code to the [[responses]] of a study."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from planner.config.kinds import KindSettings, Response
from planner.config.policy import TriageSettings
from planner.model.records import Note
from planner.policy.triage.codes import CodeTable, code_key, covers, wider_entries
from planner.policy.triage.roles import WHERE, Roles, roles_of

Choice = TypeVar("Choice")
Units = tuple[tuple[str, ...], ...]  # as a response's `send`
ENGINE = "engine"  # the name of a first responder that the study lacks


class Fleet(NamedTuple):
    """What the configuration has; either may be empty."""

    kinds: Mapping[str, KindSettings]
    responses: Sequence[Response]


NO_FLEET = Fleet({}, ())


@dataclass(frozen=True)
class Proposal:
    """What responses.toml holds."""

    responses: tuple[Mapping[str, Any], ...]  # the tables of [[responses]], as `Scenario(responses=...)` takes them
    headings: tuple[str, ...]  # what each is for
    kinds_to_declare: Mapping[str, bool]  # that the study lacks, and whether each transports
    notes: tuple[Note, ...]


class _Rule(NamedTuple):
    heading: str
    response: Response


def by_priority(priority_of_code: Mapping[str, int], fleet: Fleet, settings: TriageSettings) -> Proposal:
    """The units of the four priorities. A call whose code is not listed keeps its present response."""
    if fleet.kinds:
        roles, missing = roles_of(fleet.kinds, settings.kinds), {}
    else:
        roles = Roles(als="als", bls="bls", first_responder=ENGINE, supervisor=None)
        missing = {"als": True, "bls": True, ENGINE: False}
    units = _units_by_priority(roles)
    rules = [
        _Rule(f"Priority {priority}", _sending(units[priority], fleet).model_copy(update={"codes": codes}))
        for priority, codes in _most_exact_first(priority_of_code, sorted(units))
    ]
    if fleet.kinds:
        rules += [_Rule("Any other code, as at present", rule) for rule in fleet.responses or [Response()]]
    else:
        unlisted = next((priority for priority in units if str(priority) == settings.unlisted_priority), 2)
        rules.append(_Rule(f"Any other code, as priority {unlisted}", Response(send=units[unlisted])))
    return _proposal(rules, missing, [_priority_roles_note(roles)] if fleet.kinds else [])


def _units_by_priority(roles: Roles) -> dict[int, Units]:
    """A unit that goes only "as needed" is not sent."""

    def one_each(*kinds: str | None) -> Units:
        return tuple((kind,) for kind in kinds if kind)

    return {
        1: one_each(roles.als, roles.first_responder, roles.supervisor),
        2: one_each(roles.als, roles.first_responder),
        3: one_each(roles.als),
        4: (tuple(dict.fromkeys((roles.bls, roles.als))),),
    }


def _sending(units: Units, fleet: Fleet) -> Response:
    """With the preference and reserve that the study has for the same units. The method says nothing of those."""
    same = (rule for rule in fleet.responses if sorted(rule.send) == sorted(units))
    like = next(same, Response())
    return Response(send=units, prefer_minutes=like.prefer_minutes, keep_free=like.keep_free)


def _priority_roles_note(roles: Roles) -> Note:
    parts = {"ALS ambulance": roles.als, "BLS ambulance": roles.bls}
    optional = {"first responder": roles.first_responder, "supervisor": roles.supervisor}
    named = ", ".join(f"the {role} is {kind}" for role, kind in (parts | optional).items() if kind)
    lacking = " or ".join(role for role, kind in optional.items() if not kind)
    left_out = f" The study has no {lacking}, so none is sent." if lacking else ""
    return Note("assumed", f"In responses.toml, {named}.{left_out} {WHERE} names others.")


def with_first_response(response_of_code: Mapping[str, str | None], fleet: Fleet, settings: TriageSettings) -> Proposal:
    """The present responses, with the first responder added to the "hot" and "cold" codes and taken from the "none".

    A code that is undecided, as None, or that is not listed keeps its present response.
    """
    missing = {} if fleet.kinds else {"ambulance": True}
    ambulances = tuple(name for name, kind in fleet.kinds.items() if kind.transports) or tuple(fleet.kinds or missing)
    responder = roles_of(fleet.kinds, settings.kinds).first_responder if fleet.kinds else None
    if responder is None:
        responder = ENGINE if ENGINE not in fleet.kinds else "first_responder"
        missing[responder] = False
    present = list(fleet.responses or [Response()])
    if not fleet.kinds:  # the log does not say which of its rows are the kinds that are yet to be declared
        present = [rule.model_copy(update={"send": (ambulances,)}) for rule in present]

    headings = {"hot": "Hot first response", "cold": "Cold first response", "none": "No first response"}
    rules = []
    for rule in present:
        usual = rule.send or (ambulances,)
        units = {
            "hot": _with(responder, usual),
            "cold": _with(responder, usual),
            "none": _without(responder, usual, ambulances),
            None: rule.send,
        }
        groups = _most_exact_first(_within(rule, response_of_code), list(units))
        while groups and units[groups[-1][0]] == rule.send:  # the rule itself follows, and will do
            groups.pop()
        for choice, codes in groups:
            heading = headings[choice] if choice else "Too few calls to decide, so as at present"
            rules.append(_Rule(heading, rule.model_copy(update={"codes": codes, "send": units[choice]})))
        rules.append(_Rule("Any other code, as at present", rule))
    notes = _first_response_notes(
        responder, response_of_code, fleet, follows_log=not all(rule.send for rule in present)
    )
    return _proposal(rules, missing, notes)


def _with(responder: str, units: Units) -> Units:
    return units if any(responder in unit for unit in units) else (*units, (responder,))


def _without(responder: str, units: Units, ambulances: Sequence[str]) -> Units:
    """It stays where it is the only unit, or where an ambulance might go in its place."""
    return tuple(unit for unit in units if responder not in unit or set(unit) & set(ambulances)) or units


def _within(rule: Response, choice_of_code: Mapping[str, Choice]) -> dict[str, Choice]:
    """The listed codes that the rule covers, and those of its own that lie within a wider listed one."""
    if not rule.codes:
        return dict(choice_of_code)
    within = {code: choice for code, choice in choice_of_code.items() if covers(rule.codes, code)}
    listed = CodeTable({code: code for code in choice_of_code})
    for pattern in rule.codes:
        wider = listed.get(pattern.removesuffix("*"))
        if wider is not None and wider not in within:
            within[pattern] = choice_of_code[wider]
    return within


def _first_response_notes(
    responder: str, response_of_code: Mapping[str, str | None], fleet: Fleet, *, follows_log: bool
) -> list[Note]:
    texts = []
    if fleet.responses:
        texts.append(f"responses.toml keeps the study's own responses, and only adds or removes {responder}.")
    if follows_log:
        texts.append(
            "Where the study sends what the log shows, responses.toml sends a listed code one ambulance, the closest. "
            "A what-if then also counts the loss of any second ambulance."
        )
    if "cold" in response_of_code.values():
        texts.append(f"The replay has one speed for {responder}, so a cold run is timed as a hot one.")
    if None in response_of_code.values():
        texts.append("In responses.toml, a code with too few calls to rank keeps its present response.")
    return [Note("assumed", text) for text in texts]


def _most_exact_first(
    choice_of_code: Mapping[str, Choice], choices: Sequence[Choice]
) -> list[tuple[Choice, tuple[str, ...]]]:
    """The codes of each choice. The first response that matches applies, so 27D03S must come before 27D03."""
    keys = set(map(code_key, choice_of_code))
    groups: dict[tuple[int, int], list[str]] = {}
    for code, choice in choice_of_code.items():
        depth = wider_entries(code.removesuffix("*"), keys)
        groups.setdefault((-depth, choices.index(choice)), []).append(code)
    return [(choices[place], tuple(sorted(codes))) for (_, place), codes in sorted(groups.items())]


def _proposal(rules: Sequence[_Rule], missing: Mapping[str, bool], notes: Iterable[Note]) -> Proposal:
    if missing:
        sections = ", ".join(f"[kinds.{name}]" for name in missing)
        text = f"responses.toml needs {sections} in the study's configuration. Its first lines show how."
        notes = [Note("assumed", text), *notes]
    return Proposal(
        responses=tuple(_table(rule.response) for rule in rules),
        headings=tuple(rule.heading for rule in rules),
        kinds_to_declare=missing,
        notes=tuple(notes),
    )


def _table(response: Response) -> dict[str, Any]:
    """As a user would write it."""
    table = response.model_dump(mode="json", exclude_defaults=True)
    if response.send:
        table["send"] = [unit[0] if len(unit) == 1 else list(unit) for unit in response.send]
    return table
