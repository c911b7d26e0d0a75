"""Replays of a few calls on the synthetic grid, entry by entry. A drive to a post takes 1.25 minutes a kilometre."""

import numpy as np

from planner.evaluation.sampler import Sampler
from tests.towns import ALWAYS, calls_at, make_study

NOON = 720


def study_of(calls, posts=None, *, service=(), **settings):
    """Units drive, in one shift, unless the settings say otherwise."""
    return make_study(calls, posts, service={"return_minutes": None, **dict(service)}, **{"shifts": ALWAYS} | settings)


def along(*calls, **more):
    """Each call is its minutes after noon, its kilometres along the middle street, and its busy minutes."""
    minute, x, busy = np.array(calls, float).T
    return calls_at(NOON + minute, np.column_stack([x, np.ones(len(x))]), busy, **more)


def sample_of(study):
    return Sampler(study).sample("logged", range(len(study.shifts)))


def replay(study, *orders):
    """Each shift's posting order is a string of post ids."""
    posts = {shift: np.array([study.post_index(p) for p in order], np.int64) for shift, order in enumerate(orders)}
    return sample_of(study).run(posts)


def roads(study, *orders):
    return [round(minutes, 2) for minutes in replay(study, *orders).served["road"].tolist()]


def waits(study, *orders):
    return [round(minutes, 2) for minutes in replay(study, *orders).served["wait"].tolist()]


def answering(study, *orders):
    return "".join(study.posts[post].id for post in replay(study, *orders).served["post"])
