"""The needs that wait for a unit. Every one joins a queue, if only for an instant.

There is a queue for each priority and each type of need, so that those which no free unit can meet are never looked at.
"""

from planner.compiled import step
from planner.simulation.state import NOBODY, Queues


@step
def join_queue(queues: Queues, priority: int, need: int, index: int) -> None:
    queues.next_call[index] = NOBODY
    if queues.first[priority, need] == NOBODY:
        queues.first[priority, need] = index
    else:
        queues.next_call[queues.last[priority, need]] = index
    queues.last[priority, need] = index


@step
def start_looking(queues: Queues, priority: int, needs: int) -> None:
    for need in range(needs):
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
