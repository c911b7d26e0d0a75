"""The speed limits that OpenStreetMap gives by a country's law, such as DE:rural."""

import re

import numpy as np

MPH = 1.609344
WALKING_KPH = 7
# For each kind of road, the countries and regions that have each limit, in km/h.
LIMITS: dict[str, dict[float, str]] = {
    "urban": {30: "be-bru", 40: "al ar", 60: "by kz ru uz"},
    "rural": {
        60: "jp",
        70: "be be-vlg be-bru se",
        80: "al br ca ch cy dk fi fr ie il li me mt nl no rs",
        90: "be-wal bg by cz ee es gr hr hu is it kz lt lu lv md mk ph pl pt ro ru si sk tr ua uz",
        100: "at au de nz za",
        110: "ar",
    },
    "trunk": {90: "es", 100: "at ch nl pt ro rs", 110: "cz fr gr hr hu it si ua", 120: "be pl"},
    "motorway": {
        110: "by no ru se",
        120: "be ch es fi ie pt tr za",
        130: "at cz dk fr gr hr hu it lt lu nl ro rs si sk ua",
        140: "bg pl",
    },
    "living_street": {WALKING_KPH: "at de", 15: "nl"},
}
ELSEWHERE = {"urban": 50, "living_street": 20, "bicycle_road": 30, "cyclestreet": 30, "walk": WALKING_KPH}
BRITISH_MPH = {"nsl_restricted": 30, "urban": 30, "nsl_single": 60, "rural": 60, "nsl_dual": 70, "motorway": 70}
CODE = re.compile(r"(?P<region>(?P<country>[a-z]{2})(-[a-z]{2,3})?):(?P<kind>[a-z_]*):?(?P<number>[0-9]{1,3})?")


def implicit_kph(text: str) -> float | None:
    """None if the text is no such code, and NaN if its limit is not known or there is none."""
    text = text.strip().lower()
    if text == "walk":
        return WALKING_KPH
    if not (code := CODE.fullmatch(text)):
        return None
    british = code["country"] in ("gb", "uk")
    if code["number"]:  # a zone
        return int(code["number"]) * (MPH if british or code["country"] == "us" else 1)
    if british:
        return BRITISH_MPH.get(code["kind"], np.nan) * MPH
    kind = code["kind"].replace("expressway", "trunk").replace("motorroad", "trunk")
    limits = {place: kph for kph, places in LIMITS.get(kind, {}).items() for place in places.split()}
    return limits.get(code["region"], limits.get(code["country"], ELSEWHERE.get(kind, np.nan)))
