"""One measure for a service with several clocks, so that no kind of unit can be lost for nothing.

A call has a *deadline* for its ambulance, by the standard; another for its first unit, if a first responder may be
sent; and one for each requirement that gives it a limit in minutes. Each counts once.
"""

import numpy as np

from planner.evaluation.clauses import clauses_of
from planner.evaluation.contrasts import Replays, of_clause, timed_by, with_a_first_responder
from planner.evaluation.judge import Judge, all_responses
from planner.evaluation.responses import Responses, together
from planner.placement.aim import Aim, Goal
from planner.study import Study

DEADLINES_NOTE = (
    "A call has one deadline for its ambulance, one for its first unit if a first responder may be sent, and one for "
    "each requirement with a limit."
)


def deadlines(study: Study, replays: Replays) -> Responses:
    """An entry for each. `study` is the baseline's, so that every answer has the same ones.

    Without [kinds] they are the calls, by the standard.
    """
    parts = [all_responses(replays)]
    if study.kinds.are_named:
        parts.append(all_responses(timed_by(replays, study.kinds.every, with_a_first_responder(study))))
        parts += [of_clause(study, replays, clause) for clause in clauses_of(study) if not clause.by_mean]
    return together(parts)


def deadline_aim(judge: Judge, shift: int) -> Aim:
    """For a search that places units by them."""

    def make() -> Aim:
        study, sample = judge.study, judge.sampler.search_sample(shift)
        every, limit = study.kinds.every, sample.calls["limit"]
        responded = sample.timed_by(every).scored & with_a_first_responder(study)[sample.source]
        goals = [(sample.scored, limit, sample.clock), (responded, limit, every)]
        for clause in clauses_of(study):
            if (minutes := clause.requirement.minutes) is not None:
                holds = sample.timed_by(clause.clock).scored.copy()
                holds[holds] = clause.holds(study, sample.source[holds], sample.stream.node[holds])
                goals.append((holds, np.full(len(holds), minutes), clause.clock))
        total = sum(holds.sum() for holds, _, _ in goals)
        return Aim(sample, [Goal(holds / total, minutes, clock) for holds, minutes, clock in goals if holds.any()])

    return judge.sampler.once(("deadlines", shift), make)
