"""The needs that wait for a unit. Every one joins a queue, if only for an instant.

There is a queue for each priority and each type of need, so that those which no free unit can meet are never looked at.
"""

from planner.compiled import step
from planner.simulation.state import NOBODY, Queues, Record


@step
def join_queue(queues: Queues, call: Record, index: int) -> None:
    queues.next_call[index] = NOBODY
    if queues.first[call.queue, call.need] == NOBODY:
        queues.first[call.queue, call.need] = index
    else:
        queues.next_call[queues.last[call.queue, call.need]] = index
    queues.last[call.queue, call.need] = index


@step
def start_looking(queues: Queues, priority: int) -> None:
    for need in range(len(queues.looked_at)):
        queues.looked_at[need] = queues.first[priority, need]
        queues.passed[need] = NOBODY


@step
def pass_over(queues: Queues, need: int) -> None:
    """The call that is looked at keeps its place."""
    queues.passed[need] = queues.looked_at[need]
    queues.looked_at[need] = queues.next_call[queues.looked_at[need]]


@step
def leave_queue(queues: Queues, priority: int, need: int) -> None:
    """The call that is looked at leaves."""
    index, previous = queues.looked_at[need], queues.passed[need]
    if previous == NOBODY:
        queues.first[priority, need] = queues.next_call[index]
    else:
        queues.next_call[previous] = queues.next_call[index]
    if queues.last[priority, need] == index:
        queues.last[priority, need] = previous
    queues.looked_at[need] = queues.next_call[index]
