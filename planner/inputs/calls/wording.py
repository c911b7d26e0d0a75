"""What a header means by the words in it, where it has none of the known names.

Each pattern is searched for in `columns.words`, which has a space on both sides of every word.
"""

import re

from planner.inputs.columns import words

NO_STAGE = (
    r"updat|modif|edit|export|extract| load|import|as of|insert|sync|birth| dob |onset|symptom|known well"
    r"|lock|bill|watch|shift|schedul|appoint|interval|duration|elapsed|total|target| goal| sla | (sec|min)(ond|ute)?s "
    r"|cancel|quarters|stag(ed|ing)|controll?ed|acknowl| ack |of care|hand ?over|vital| sign(ed|at)"
    r"|(at|to) (patient|pt) |(patient|pt) (contact|side)"
)
HOSPITAL = r"(hosp|destination| dest |facility| er | ed )"
# The first that is found decides, so "Time Call Was Received by Dispatch" is no dispatch.
STAGE_WORDS = (
    ("cleared", r"clear| clr |in ?service|avail| closed? |finish| end(ed)? |(?<!transport )complet"),
    ("", rf"(le(ft|ave)|depart\w*|notif\w*|alert\w*) (from )?(the )?{HOSPITAL}"),
    (
        "en_route",
        r"(le(ft|ave)|depart\w*) (from )?(the )?(station|base|post)|(route|responding) to (the )?(scene|call)",
    ),
    (
        "left_scene",
        rf"(le(ft|ave|aving)|depart).*(scene|incident)|scene (left|depart)|(route|transport\w*) to (the )?{HOSPITAL}",
    ),
    ("at_hospital", rf"{HOSPITAL}|transport\w* (arriv|complet)"),
    ("left_scene", r"transport|depart"),
    ("on_scene", r"scene|arriv| arr | arv |attendance|on ?(site|location)"),
    ("en_route", r"en ?route| enrt? |in route|respond(ing|ed)| mobile |rolling|wheels"),
    (
        "received",
        r"(call|911|999|112|psap|phone).*(receiv| re?cv?d? |answer|pick ?up)|receiv.*call|dispatch (was )?notified",
    ),
    ("dispatched", r"dispatch| disp | dsp |assign|notif|mobili[sz]| paged? |alert| toned? |allocat"),
    (
        "received",
        r"receiv| recv | rcvd | recd |psap| call|creat|report|alarm|request| open|start| ent(ry|ered) |incident",
    ),
)
NUMBER = r" (number|num|nbr|no|nr|id|key|ref|reference|identifier) "
# The words that a header must have, and those that it must not.
LABEL_WORDS = {
    "id": (
        rf"(?=.*{NUMBER}).* (call|incident|inc|event|cad|cfs|run|case|job|dispatch) ",
        r"unit|patient|phone|type|taker",
    ),
    "unit": (
        r" (unit|ambulance|vehicle|apparatus|resource) (id|name|number|no|code|assigned|dispatched|sent) |call ?sign"
        r"| (primary|first|responding|assigned) (unit|ambulance|vehicle) $",
        r"type|count|number of|sequence|address|apartment|station",
    ),
    "station": (r" (responding|home|from|origin|unit) (station|post|base) ", r"area|district|zone|distance"),
    "priority": (r" priority ", r"chang|transport"),
    "code": (r" (a?mpds|determinant|nature|problem|complaint) ", r"duration|anatomic|organ"),
    "address": (
        r" (address|addr) ",
        r"match|type|hosp|dest|patient|home|mail| ip |station|caller|bill|city|zip|state|id ",
    ),
    "disposition": (r" dispo(sition)? ", r"hospital|patient"),
    "destination": (r" (destination|hospital) name |name of (the )?(destination|hospital)|transported to ", r"type"),
}


def stage_of(header: str) -> str | None:
    """The stage; "" for a time that is something else, and None where the words say nothing."""
    text = words(header)
    if re.search(NO_STAGE, text):
        return ""
    return next((role for role, pattern in STAGE_WORDS if re.search(pattern, text)), None)


def label_of(header: str) -> str | None:
    text = words(header)
    fitting = (
        role for role, (has, lacks) in LABEL_WORDS.items() if re.search(has, text) and not re.search(lacks, text)
    )
    return next(fitting, None)
