"""The names that CAD exports, open-data portals, NFIRS and NEMSIS give to a call log's columns.

Each is a regular expression for a header without case, spaces or punctuation. The likeliest comes first.
"""

NUMBER = "(number|num|nbr|no|nr|id|key)"
# A shapefile cuts names short, as in "DispatchDa".
WHEN = "(date(and)?time|dttm|dtm|dt|timestamp|ts|tm|at|on|date(and?|a|ti?m?)?|dat?|time?|ti|d|t)"
CLOCK = "(local|utc|gmt)?"


def _stage(nemsis: str, *events: str) -> tuple[str, ...]:
    who = "(first|1st)?(unit|ambulance|ems|call|incident|inc|event){0,2}"
    whose = "(primaryunit|firstunit|unit|incident)?"
    return (nemsis, *(f"{WHEN}?(of)?{who}({event}){WHEN}?{whose}{CLOCK}" for event in events))


STAGE_NAMES = {
    "received": (
        *_stage(
            "etimes01|e0502",
            "received?|recv|recd|rcvd|psap(call)?",
            "phonepickup|call(?=.)|(?<=.)call|called",
            "created?|creation|reported|request(ed)?|open(ed)?|alarm|alm|dispatchnotified",
            "(incident|event)(?=.)|(?<=.)(incident|event)|inc(?=[dt])|entry|entered|start(ed)?",
        ),
        "etimes02",
        "response date|when",
        f"{WHEN}{CLOCK}",
    ),
    "dispatched": _stage(
        "etimes03|e0504",
        "dispatch(ed)?|disp|dsp|notifiedbydispatch",
        "assign(ed|ment)?|notified|mobili[sz]ed|paged|alerted",
    ),
    "en_route": (
        *_stage("etimes05|e0505", "enroute|enrt|enr|inroute", "responding|responded|activation|mobile|rolling"),
        f"(unit)?response{WHEN}{CLOCK}",
    ),
    "on_scene": _stage(
        "etimes06|e0506",
        "(arrived?|arrival)?(on|at)scene|(scene)?arriv(ed?|al)(scene)?",
        "arr|arv|scene|onsc|onlocation",
    ),
    "left_scene": _stage(
        "etimes09|e0509",
        "(left|leave|depart(ed)?)scene|scenedepart(ure)?",
        "transport(ing)?|tohosp(ital)?|depart(ed)?",
    ),
    "at_hospital": _stage(
        "etimes11|e0510",
        "(patient)?(arrived?|arrival)?(at)?(hospital|hosp|destination|dest)(arrival|arrived?)?",
        "transport(arrived?|complete)",
    ),
    "cleared": _stage(
        "etimes13|e0511",
        "clear(ed)?|clr|(back)?inservice",
        "available|avail",
        "closed?|(last|l)(unit)?clear(ed)?|luclr|completed?|finished|end(ed)?",
    ),
}
DATE_NAMES = (
    "(call|received?)(date|day)|date(ofcall|received)",
    "(incident|inc|event|alarm|alm|service)?date(of(incident|service))?",
    "day",
)
# The other names of an id are as often a row's.
SURE_ID_NAMES = (f"(ems|cad)?call{NUMBER}", f"eresponse03|(master|cad|ems)?(incident|inc|inci|event|cfs){NUMBER}")
LABEL_NAMES = {
    "id": (
        *SURE_ID_NAMES,
        f"(cad|run|case|job|alarm|dispatch){NUMBER}",
        "id|incident|call|event|number",
        f"(response|report){NUMBER}",
    ),
    "unit": (
        f"(ems)?unit({NUMBER}|name|callsign)?|eresponse14|(radio|call)(name|sign)",
        f"(ambulance|apparatus|vehicle|resource|medic)({NUMBER}|name)?|eresponse13",
        "(primary|first|responding|assigned)unit",
    ),
    # Where the unit came from. A station area, a district or a first-due zone is where the call is.
    "station": (
        f"(responding|response|unit|home|from|dispatch(ed|ing)?|origin)(from)?(station|post|base)({NUMBER}|name|code)?",
        f"(rescue)?(station|stn|squad|post|base)({NUMBER}|name)?|(station|stn|squad)code",
    ),
    "priority": (
        "(call|dispatch|response|incident|event|cad)?(priority|prio|pri)(code|level|number)?",
        "(initial|original)(priority|severitylevelcode)|edispatch05|dispatchprioritypatientacuity",
        "finalpriority|priority(description|name)|(call)?category|severity|urgency|acuity",
    ),
    "code": (
        "(mpds|ampds|emd|proqa)?determinant(code)?|(mpds|ampds|emd|proqa)(code|cardnumber)?|edispatch03",
        "(dispatch|call|problem|nature|event|type|incident)?code",
        "problem|nature(ofcall)?|(chief)?complaint|edispatch01|dispatchreason|complaintreportedbydispatch",
        "(initial)?(call|incident|event)type(id|code)?",
        "(initial)?(call|incident|event)type(desc(ription)?|name|text)",
    ),
    "address": (
        "(incident|scene|call|event|full|block|street)?(street)?(address|addr)(1|line1|x)?|escene15",
        "(incident|scene|call|event)?location(text|address)?|(hundred)?block|intersection|street",
    ),
    "disposition": (
        "(call|incident|unit|response)?(final)?(disposition|dispo)(code|description)?|edisposition(12|27)",
        "(is|was|call)?cancell?ed(flag)?|cancel(l?ation|l?ed)?(reason|flag|time|datetime)",
        "(call|incident)?(outcome|status|result)",
    ),
    "transported": ("(was|is)?(patient|pt)?(transport(ed)?|conveyed|conveyance)(flag|yn|ind(icator)?|tohospital)?",),
    "destination": (
        f"(receiving|destination|dest|transport)?(hospital|hosp)(name|code|{NUMBER})?|edisposition0[12]",
        f"(transport|patient)?(destination|dest)(facility)?(name|code|{NUMBER})?|(transported|conveyed)to",
        "receivingfacility(name)?",
    ),
}
# Columns that tell ambulance work from a fire service's.
HINT_NAMES = {
    "unit type": ("(unit|apparatus|resource|vehicle|appliance)(type|class|category|kind)(description|name)?",),
    "agency": ("(agency|discipline|service|department|dept)(type|name)?",),
    "call type": (
        "(call|incident|event)(type|category|class|group|classification)(group|category|description|desc)?",
        "type|problem|nature(ofcall)?|category",
    ),
}
