"""Whose work a call type, an agency, a kind of unit or a call sign is: an ambulance's, another service's, or unsure."""

import re
from typing import Literal

from planner.inputs.columns import words

Work = Literal["ambulance", "other", "unsure"]

# All patterns are for whole words in small letters, without accents.
AMBULANCE_UNIT = r"\w*medic|\w*ambul\w*|medical|amb|als|bls|ems|micu|cct|private|transport|rtw|ktw|vsav|smur|sv[ab]"
OTHER_UNIT = (
    r"engines?|trucks?|ladder|pumper|quint|tower|tanker|tender|brush|aerial|chief|battalion|captain|supervisor"
    r"|command|investigat\w*|hazmat|heavy rescue|(?<=^ )(squad|fire)(?= $)|\w*boat|police|patrol|suppression"
    r"|eng|trk|lad|h?lf|tlf|dlk|fpt|autopompe|tankautospuit"
)
AMBULANCE_SIGN = r"(?<=^ )(m|a|am|med) \d+"
OTHER_SIGN = r"(?<=^ )(e|en|l|t|tk|bc|bat|q) \d+"

AMBULANCE_SERVICE = r"ems|medical|medic|ambulances?|ambulancia|ambulanza|rettungsdienst|samu|sanitari[oa]"
# These name a patient, and so outweigh a word for the scene, as in "Smoke inhalation" or "Medical alarm".
PATIENT = (
    rf"{AMBULANCE_SERVICE}|\w*medic\w*|als|bls|injur\w+|inj|patient|inhal\w+|poison\w*|burns|burn victim"
    r"|verletzt\w*|blesse\w*|herid[oa]s?|ferit[oi]|letsel"
)
COMPLAINT = (
    r"pains?|abdominal|chest|breath\w*|respirat\w+|asthma|cardiac|heart|cpr|stroke|cva|seizures?|convuls\w+|diabet\w+"
    r"|falls?|sick|ill|illness|unconscious|unresponsive|faint\w*|syncop\w+|dizz\w+|weakness|headache|fever|nausea"
    r"|vomit\w*|bleed\w*|ha?emorrhag\w+|lacerations?|fractures?|trauma\w*|wound|stab|stabbing|gunshot|gsw|overdose"
    r"|ingestion|allerg\w+|anaphyla\w+|bites?|stings?|chok\w+|pregnan\w+|childbirth|maternity|obstetric\w*"
    r"|psych\w*|suicid\w+|altered (mental|loc)|(heat|cold) (exposure|exhaustion)|electrocution|drowning"
    r"|(person|man) down|eye problems?"
    r"|\w*schmerz\w*|atemnot|sturz|bewusstlos\w*|reanim\w+|krampf\w*|schlaganfall|internist\w+"  # de
    r"|malaise|douleurs?|chute|respiratoire|cardiaque|inconsc\w+|dolor|dolore|caida|disnea|malore|caduta|dispnea"
)
OTHER_CALL = (
    r"fires?|\w+fire|alarms?|smoke|detector|sprinkler|hazmat|hazard\w*|gas|odou?r|spill|leak|wires?|transformer"
    r"|electrical|(trees?|poles?|lines?) (down|falls?)|flood\w*|water (main|condition|problem)|burning|dumpster"
    r"|lock ?outs?|false call|good intent|service call|elevator|(?<=^ )(police|law|pd|fd|traffic)(?= $)"
    r"|traffic (stop|control|complaint)|disabled vehicle|road obstruction|parking|burglary|theft"
    r"|incendi\w*|feu|\w*brand|brandmelde\w+|\w*feuer\w*|brandweer|bomberos|pompiers|olspur|fuite|fuga|pozar"
)
FIRE = r"fires?|incendi\w*|feu|\w*brand"
NO_PATIENT = r"(no|non|not|without|w o|unknown|unk|ohne|sans|sin) (known )?(injur\w+|inj|patient|medical|\w*letz\w+)"


def work_of_call(value: str) -> Work:
    """Of a call type or an agency. A service before a colon decides, as in "EMS: VEHICLE FIRE"."""
    service, colon, _ = value.partition(":")
    if colon and (work := work_of_call(service)) != "unsure":
        return work
    text = re.sub(NO_PATIENT, "", words(value))
    other = _has(OTHER_CALL, text)
    if _has(PATIENT, text):
        return "unsure" if _has(FIRE, text) else "ambulance"
    if _has(COMPLAINT, text):
        return "unsure" if other else "ambulance"
    return "other" if other else "unsure"


def work_of_unit(value: str) -> Work:
    """Of a kind of unit. A "Medic Engine" is still an engine."""
    if _has(OTHER_UNIT, words(value)):
        return "other"
    return "ambulance" if _has(AMBULANCE_UNIT, words(value)) else "unsure"


def work_of_call_sign(value: str) -> Work:
    if _has(OTHER_SIGN, words(value)):
        return "other"
    work = work_of_unit(value)
    return "ambulance" if work == "unsure" and _has(AMBULANCE_SIGN, words(value)) else work


def is_ambulance_service(value: str) -> bool:
    return re.fullmatch(f" ({AMBULANCE_SERVICE}) ", words(value)) is not None


def names_fire(value: str) -> bool:
    return _has(FIRE, words(value))


def _has(pattern: str, text: str) -> bool:
    return re.search(f" ({pattern}) ", text) is not None
