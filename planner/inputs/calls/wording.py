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
# Other languages' stems, searched after the English ones. They are hints, which the order of the times must bear out.
STAGE_STEMS = (
    ("", r"aktualis|geander|geburt|mise a jour|naissance|actualiz|nacimiento|nascita|gewijzigd|geboorte"),
    (
        "at_hospital",
        r"krankenhaus|klinik| ziel|hopital|ziekenhuis|ospedal|destino|sjukhus|sykehus|szpital|病院|医院|醫院",
    ),
    ("cleared", r" frei|einsatzende|einsatzbereit|disponib| libre|liber[aeo]| fin | fine |cierre| vrij|einde| klar "),
    (
        "on_scene",
        r"ankunft|eintreff|eingetroffen|llegada|chegada|aankomst|ter plaatse|ankom|framme|przyjazd|到着|到达|到達",
    ),
    ("en_route", r"ausruck|ausgeruckt|salida|partenza|saida|vertrek|uitruk|wyjazd"),
    ("dispatched", r"alarmier|engagement|declench|asignaci|despacho|activaci|assegna|opdracht|alarmering|utlarm|指令"),
    ("received", r"notruf|anruf|eingang| appel|llamada|chiamata|chamada|melding|oproep|samtal|zgloszen|覚知|受理"),
)
# Words for a length of time, by the step that it is. The first that is found decides.
TO = r"(to|until|till|2) (first |unit |1 st )*"
DISPATCH, ARRIVAL = r"(dispatch\w*|assign\w*|alert\w*|mobili[sz]\w*|notif\w*)", r"(arriv|(on |at )?scene)"
NO_STEP = (
    r"target| goal| sla |standard|percentile|average| avg |median| valid|flag| count | cost| km | miles? |dist|speed"
    r"| age |priority| code | id | num(ber)? | nr |year|month| week|of day|hour of|second (pump|unit|engine)| 2 nd "
)
STEP_WORDS = (
    ("", rf"{HOSPITAL}|transport|turn ?around|hand ?over| return|(?<!to )(on|at) ?scene (time|dur)|time (on|at) scene"),
    ("turnout_time", rf"{DISPATCH} {TO}(en ?route|mobile|respond)"),
    ("travel_time", rf"(en ?route|mobile) {TO}{ARRIVAL}"),
    ("attendance_time", rf"{DISPATCH} {TO}{ARRIVAL}|attendance|unit response"),
    ("response_time", rf"{TO}{ARRIVAL}"),
    ("handling_time", rf"{TO}{DISPATCH}|handling|processing|dispatch|dispositions|gesprach|traitement|verwerking"),
    ("turnout_time", r"turn ?out|chute|mobili[sz]ation|ausruck|uitruk|delai (de )?depart|departure|anspanning"),
    (
        "travel_time",
        r"travel|driv(e|ing)|fahrt?zeit|anfahrt|trajet| route |viaje|desplaz|percorr|(?<!aan)rijtijd|kortid",
    ),
    (
        "response_time",
        r"respons| resp |arriv|hilfsfrist|eintreff|reaktions|reponse|delai|respuesta|resposta|risposta|llegada"
        r"|aanrij|opkomst|insatstid|dojazd|dotarcia|响应|反應|到着",
    ),
    (
        "task_time",
        rf"{TO}(clear|avail|clos)| task|commit|busy|cycle| job |duration|total|in service|dauer|duree|duraci|durata"
        r"|duracao| duur|inzet",
    ),
)
UNIT_WORDS = {
    "milliseconds": r" (ms|msecs?|milli\w*) ",
    "seconds": r" (s|secs?|se[ck][ou]nd\w*(?<!second)|sek|seg|segundos) |秒",
    "minutes": r" (mn|mins?|minut\w*) |分",
    "hours": r" (h|hrs|hours|std|stunden|heures|horas) ",
}
NUMBER = r" (number|num|nbr|no|nr|id|key|ref|reference|identifier) "
# The words that a header must have, and those that it must not.
LABEL_WORDS = {
    "id": (
        rf"(?=.*{NUMBER}).* (call|incident|inc|event|cad|cfs|run|case|job|dispatch|mission) ",
        r"unit|patient|phone|type|taker",
    ),
    "unit": (
        r" (unit|ambulance|vehicle|apparatus|resource) (id|name|number|no|code|assigned|dispatched|sent) |call ?sign"
        r"| (primary|first|responding|assigned) (unit|ambulance|vehicle) $"
        r"|^ (fahrzeug|rettungsmittel|funkrufname|vehicule|vecteur|vehiculo|unidad|voertuig|mezzo|viatura|fordon) $",
        r"type|count|number of|sequence|address|apartment|station",
    ),
    "station": (r" (responding|home|from|origin|unit) (station|post|base) ", r"area|district|zone|distance"),
    "priority": (
        r" (priority|prioritat|priorite|prioridade?|priorita|prioriteit|prioritet|urgentie) ",
        r"chang|transport",
    ),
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
    return next((role for role, pattern in (*STAGE_WORDS, *STAGE_STEMS) if re.search(pattern, text)), None)


def step_of(header: str) -> str | None:
    """The step that it would be, if the column holds lengths of time; "" for some other one."""
    text = words(header)
    if re.search(NO_STEP, text):
        return None
    return next((role for role, pattern in STEP_WORDS if re.search(pattern, text)), None)


def unit_of(header: str) -> str | None:
    return next((unit for unit, pattern in UNIT_WORDS.items() if re.search(pattern, words(header))), None)


def label_of(header: str) -> str | None:
    text = words(header)
    fitting = (
        role for role, (has, lacks) in LABEL_WORDS.items() if re.search(has, text) and not re.search(lacks, text)
    )
    return next(fitting, None)
