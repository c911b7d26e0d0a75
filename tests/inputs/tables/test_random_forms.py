"""However an export writes a log, it is read rightly, or a question says what is in doubt."""

import numpy as np
import pytest

from tests.inputs.tables.logs import read, said
from tests.inputs.tables.random_forms import CALLS, MEDIAN_MINUTES, write_random_form

FORMS = 200
IN_EVERY_RUN = 20
ANSWERS = {"received": "received", "on_scene": "on_scene", "response_time": "response", "id": "id"}


def is_right(log):
    median = np.median(log.calls.on_scene_after)
    return log.counts["calls"] == log.counts["located"] == CALLS and abs(median - MEDIAN_MINUTES) < 0.01


@pytest.mark.parametrize(
    "seeds", [[*range(IN_EVERY_RUN), 242, 371], pytest.param(range(FORMS), marks=pytest.mark.slow)]
)
def test_one_log_in_random_forms(path, seeds):
    unedited = 0
    for seed in seeds:
        form = write_random_form(path, seed)
        log = read(path)
        if is_right(log):
            unedited += 1
            continue
        # The question names the right column, and answering it is enough.
        asked = [choice for choice in log.choices if choice.question and choice.key in ANSWERS]
        answers = {choice.key: form.headers.get(ANSWERS[choice.key], "") for choice in asked}
        assert any(repr(header) in said(log) for header in answers.values()), (seed, form)
        assert is_right(read(path, columns=answers)), (seed, form)
    print(f"{unedited} of {len(seeds)} forms needed no editing")
    assert unedited >= 0.85 * len(seeds)
