"""Random numbers that their arguments fix, so that every deployment and scenario meets the same luck."""

import numpy as np

from planner.arrays import Floats
from planner.compiled import step

DRAWS_A_POST = 64


@step
def uniform(key: int, post: int, draw: int) -> float:
    """From 0 up to 1, by SplitMix64. `draw` tells apart those that one key has at one post."""
    x = np.uint64(key) + np.uint64(post * DRAWS_A_POST + draw + 1) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((x ^ (x >> np.uint64(31))) >> np.uint64(11)) / 2.0**53


@step
def drawn_from(quantiles: Floats, key: int, post: int, draw: int) -> float:
    """One of some equally likely values."""
    return quantiles[int(uniform(key, post, draw) * len(quantiles))]
