"""A town that misses its target: both of today's units wait at its western end, and wheels roll after two minutes."""

import numpy as np

from tests.towns import ALWAYS, calls_at, make_study, post

POSTS = (post("W", 1.5), post("E", 8.5))
TODAY = {"all": {"W": 2}}
KM = np.random.default_rng(0).integers((41, 9), size=(3_200, 2)) / 4
CALLS = calls_at(np.arange(len(KM)) * 180.0, KM, 2)  # no call ever finds a unit out
SETTINGS = {"shifts": ALWAYS, "standard": {"minutes": 4.01, "delay_minutes": 2, "share": 0.9}}


def short_town(posts=POSTS, today=TODAY, **settings):
    return make_study(CALLS, posts, today=today, **SETTINGS | settings)


def minutes_by_hand(*places, delay):
    """A kilometre takes a minute."""
    return delay + np.min([abs(KM - place).sum(axis=1) for place in places], axis=0)


def share_by_hand(*places, delay):
    return np.mean(minutes_by_hand(*places, delay=delay) <= 4.01)


def by_lever(levers):
    return {step.lever: step for step in levers.steps}
