"""The synthetic town's inputs for dispatch policy. None of it describes a real patient or agency."""

import numpy as np
import pandas as pd
from scipy.special import expit

from planner.arrays import Floats
from planner.demo.determinants import DETERMINANTS
from planner.inputs.policy.records import TERM_NAMES, TERMS, UNCONFIRMED

INTERVIEWS = 20_000
# The outcomes of the interviews are drawn from these, in the order of TERM_NAMES.
_TRUTH = {
    "family": (-6.0, 1.0, 1.5, 1.2, 0.6, 2.2, 1.2, 1.2, 4.0, 1.0, 0.4, 1.0, 0.8, 0.5, 0.6, 0.3, 0.4),
    "nursing home": (-5.0, 0.3, 0.8, 0.5, 1.0, 2.4, 1.0, 1.6, 4.2, 1.2, 0.1, 0.6, 0.6, 0.4),
    "third party": (-5.8, 1.0, 1.4, 1.2, 0.8, 2.5, 1.6, 1.6, 4.4, 1.2, 0.2, 0.5, 0.3, 0.5),
}
TRUE_MODELS = {caller: dict(zip(TERM_NAMES, row, strict=False)) for caller, row in _TRUTH.items()}
CALLERS = {
    "family": 0.46,
    "nursing home": 0.13,
    "third party": 0.29,
    "patient": 0.08,
    "messenger": 0.03,
    "hospital": 0.01,
}
ANSWERS = {  # from the mildest, with the share of each
    "consciousness": {"clear": 0.72, "not clear": 0.18, "unconscious": 0.10},
    "breathing": {"normal": 0.72, "abnormal": 0.23, "apnea": 0.05},
    "walking": {"as usual": 0.35, "with support": 0.27, "unable": 0.38},
    "lying_down": {"no": 0.5, "yes": 0.5},
    "cyanosis": {"no": 0.88, "yes": 0.12},
    "sweating": {"no": 0.8, "yes": 0.2},
    "panic": {"no": 0.85, "yes": 0.15},
}
FIRE_ON_LEVELS = ("C", "D", "E")  # where the town sends firefighters today
NO_ANSWER_SHARES = (0.03, 0.3, 0.08, 0.15)  # of the stations, in turn


def policy_inputs(calls: pd.DataFrame, posts: pd.DataFrame, seed: int) -> dict[str, pd.DataFrame]:
    """Tables by file name."""
    rng = np.random.default_rng(seed)
    patients = _patients(calls, rng)
    return {
        "patients.csv": patients,
        "determinants.csv": _determinants(calls, patients),
        **dict(zip(("interviews.csv", "outcomes.csv"), _interviews(INTERVIEWS, rng), strict=True)),
        "events.csv": _events(calls, posts, rng),
        "fire-stations.csv": _fire_stations(calls, rng),
    }


def _patients(calls: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """A few calls have no record, crashes often have two, and a few records have a mistyped id."""
    several = np.where(calls["code"].str.startswith("29"), 0.35, 0.01)
    each = (rng.random(len(calls)) > 0.04).astype(int) * (1 + (rng.random(len(calls)) < several))
    rows = calls.loc[calls.index.repeat(each)]
    acuity = rows["code"].map({each.code: each.acuity for each in DETERMINANTS}).to_numpy(float)
    transported, draw = (rows["at_hospital"] != "").to_numpy(), rng.random(len(rows))
    arrest, critical = draw < acuity * (0.04 + 0.6 * acuity**2), draw < acuity
    interventions = np.select(
        [arrest, critical],
        [
            rng.choice(["CPR;BVM", "CPR;AED analysis;Defibrillation;Epinephrine", "CTAS 1;Intubation"], len(rows)),
            rng.choice(["Albuterol;IV", "CPAP", "Midazolam", "STEMI alert;Aspirin", "Stroke alert"], len(rows)),
        ],
        rng.choice(["", "IV", "Glucose check", "IV;Fentanyl"], len(rows)),
    )
    return pd.DataFrame(
        {
            "id": np.where(rng.random(len(rows)) < 0.003, rows["id"] + "X", rows["id"]),
            "transported": np.where(transported, "yes", "no"),
            "field_death": np.where(arrest & ~transported, "yes", "no"),
            "interventions": interventions,
        }
    )


def _determinants(calls: pd.DataFrame, patients: pd.DataFrame) -> pd.DataFrame:
    facts = pd.DataFrame(
        {
            "incidents": True,
            "warranted": patients["interventions"].str.contains("CPR|CTAS"),
            "transported": patients["transported"] == "yes",
            "critical": patients["interventions"].str.contains("CPR|CTAS|Albuterol|CPAP|Midazolam|alert"),
            "field_deaths": patients["field_death"] == "yes",
        }
    )
    by_call = facts.groupby(patients["id"]).any()
    table = by_call.groupby(calls.set_index("id")["code"].rename("determinant")).sum().reset_index()
    level = table["determinant"].str[2]
    return table.assign(
        first_response=np.where(level.isin(FIRE_ON_LEVELS), "hot", "none"),
        lights_and_siren=np.where(level == "A", "no", "yes"),
    )


def _interviews(count: int, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Callers' answers, and outcomes drawn from TRUE_MODELS."""
    ids = [f"INT-{number:05}" for number in range(1, count + 1)]
    caller = rng.choice(list(CALLERS), count, p=list(CALLERS.values()))
    years, illness = rng.triangular(0, 75, 100, count).astype(int), rng.normal(size=count)
    answers = {"age": np.where(years < 40, "0-39", np.where(years < 70, "40-69", "70+"))}
    for question, shares in ANSWERS.items():
        sign = illness + rng.normal(size=count)  # so that grave answers come together
        steps = np.quantile(sign, np.cumsum(list(shares.values()))[:-1])
        answers[question] = np.array(list(shares))[np.searchsorted(steps, sign)]
    answers = {name: np.where(rng.random(count) < 0.07, UNCONFIRMED, given) for name, given in answers.items()}
    terms = np.column_stack([np.ones(count), *(answers[question] == answer for question, answer in TERMS)])
    risk: Floats = np.where(caller == "patient", 0.003, 0.04)
    for who, row in _TRUTH.items():
        risk = np.where(caller == who, expit(terms[:, : len(row)] @ np.array(row)), risk)
    grave = rng.choice(["death", "arrest", "life-threatening"], count, p=[0.35, 0.4, 0.25])
    lesser = rng.choice(["serious", "moderate", "mild", "not transported"], count, p=[0.06, 0.3, 0.54, 0.1])
    answers["age"] = np.where(answers["age"] == UNCONFIRMED, UNCONFIRMED, years.astype(str))
    return (
        pd.DataFrame({"id": ids, "caller": caller, **answers}).replace(UNCONFIRMED, ""),
        pd.DataFrame({"id": ids, "outcome": np.where(rng.random(count) < risk, grave, lesser)}),
    )


def _events(calls: pd.DataFrame, posts: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Some daytime calls, as if volunteers staffed the stations and the centre kept to the procedure."""
    chosen = calls.dropna(subset="lon").assign(time=lambda table: pd.to_datetime(table["received"]))
    chosen = chosen[chosen["time"].dt.hour.isin((8, 12, 16, 20))]
    chosen = chosen[~chosen["time"].dt.floor("h").duplicated()]
    names, rows = posts["id"].to_numpy(), []
    silence = dict(zip(names, np.resize(NO_ANSWER_SHARES, len(names)), strict=True))
    east = np.subtract.outer(chosen["lon"].to_numpy(), posts["lon"].to_numpy()) * np.cos(
        np.radians(posts["lat"].mean())
    )
    order = np.hypot(east, np.subtract.outer(chosen["lat"].to_numpy(), posts["lat"].to_numpy())).argsort(axis=1)
    today, away = None, set()

    def log(time: pd.Timestamp, minutes: float, event: str, agency: str, **more: object) -> None:
        rows.append(
            {"time": time + pd.Timedelta(seconds=round(60 * minutes)), "event": event, "agency": agency, **more}
        )

    for call, now, closest in zip(chosen["id"], chosen["time"], names[order], strict=True):
        if now.normalize() != today:
            today, away = now.normalize(), {name for name in names if rng.random() < silence[name]}
            for name in sorted(away):
                log(today, rng.uniform(365, 420), "unattended", name)
        if closest[0] in away and rng.random() < 0.15:
            away.remove(closest[0])
            log(now, -30, "attended", closest[0], crew="EMT;EMR+EMSVO", hours=12)
        if on_transfer := closest[0] not in away and rng.random() < 0.04:
            log(now, -20, "committed", closest[0])
            log(now, 70, "clear", closest[0])
        log(now, 0, "call", "", call=call, closest=";".join(closest))
        for turn, name in enumerate([name for name in closest[int(on_transfer) :] if name not in away]):
            log(now, 10 * turn, "dispatch", name, call=call)
            if rng.random() < 0.03:
                log(now, 10 * turn + rng.uniform(1, 6), "recall", "", call=call)
                break
            if rng.random() > silence[name]:
                log(now, 10 * turn + rng.uniform(1, 8), "acknowledge", name, call=call)
                log(now, 10 * turn + rng.uniform(40, 80), "clear", name, call=call)
                break
            away.add(name)
    table = pd.DataFrame(rows, columns=["time", "event", "agency", "call", "closest", "crew", "hours"])
    return table.sort_values("time", kind="stable").astype({"hours": "Int64"})


def _fire_stations(calls: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """At the middles of six clusters of calls."""
    from scipy.cluster.vq import kmeans

    lon, lat = kmeans(calls[["lon", "lat"]].dropna().to_numpy()[::20], 6, iter=2, seed=rng)[0].round(4).T
    numbers = range(1, len(lon) + 1)
    return pd.DataFrame(
        {"id": [f"F{n}" for n in numbers], "name": [f"Engine {n}" for n in numbers], "lon": lon, "lat": lat}
    )
