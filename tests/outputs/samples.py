"""The grid town, with awkward names. Its posts stand at 1.5, 5 and 8.5 km, and reach 3 km."""

import json

from tests.towns import make_study, poisson_calls, post

AWKWARD = "`Mid` \\ ${x} {{ 7*7 }} </script><b>é"
DEPLOYMENT = {"day": {"007": 2, "M": 1, "E": 2}, "night": {"007": 3}}


def sample_study(**settings):
    posts = post("007", 1.5, name="=West"), post("M", 5, name=AWKWARD), post("E", 8.5)
    return make_study(poisson_calls(1, 40), posts, **settings)


def features(path):
    return json.loads(path.read_text(encoding="utf-8"))["features"]
