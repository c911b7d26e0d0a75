"""What a disposition says of a transport by the unit itself, in NEMSIS's codes or in words."""

import re

from planner.inputs.columns import words

# Each list of codes, and those in it with which this unit carried a patient.
NEMSIS = {
    r"42120[0-4]\d": {"4212013", "4212017", "4212023", "4212033"},  # 3.4, eDisposition.12
    r"42300[01]\d": {"4230001", "4230003"},  # 3.5, eDisposition.30
    r"42270(0[3579]|11)": set(),  # 3.5, eDisposition.27, but for "patient contact made", which does not tell
    r"^ (48(15|[2-5][05]|60)) $": {"4850"},  # 2, E20_10
}
# The patterns below are for whole words in small letters, without accents. A comma ends a phrase.
CARRIED = "|".join(
    (
        r"\w*transport\w*|transp|trans|trnsp\w*|xport\w*|txp|convey\w*|(taken |transferred )?to (hospital|hosp|ed|er)",
        r"hospitali[sz]\w+|evacu\w+|conduite? (a|au|aux|vers)|tra[ns]+lad\w+|remo(cao|vid[oa])",  # fr, es, pt
        r"trasport\w+|ospedalizz\w+|ricover\w+",  # it
        r"befordert|beforderung|eingeliefert|einlieferung|mitfahrt|mitnahme|vervoer\w*|overgebracht",  # de, nl
        r"avtransport\w*|kort till|kjort til|indbragt|kuljet\w+",  # sv, no, da, fi
        r"przewie\w+|przewoz\w*|prevoz\w*|prevez\w+",  # pl, cs
    )
)
NOT = (
    r"no|not|non|never|without|w o|refus\w*|declin\w*|denied|cancel\w*|kein\w*|nicht|ohne|sans|pas|aucun|sin|rechaz\w+"
    r"|niega|sem|nao|recus\w+|senza|nessun|rifiut\w+|geen|niet|zonder|weiger\w*|ej|inte|ingen|ikke|uten|uden|utan|ei"
    r"|bez|nie|brak|odmowa"
)
# What may stand between the two in a denial. "No lights, transported" and "non-emergency transport" are none.
BETWEEN = (
    r"treatment|treat|tx|care|evaluation|aid|and|or|patient|pt|ems|ambulance|medical|further|need|needed|for|of|to|be"
    r"|requir\w+|de|du|le|al|el|del|di|il|do|o|se|requiere|precisa|necesita"
)
DENIED_AFTER = (
    r"no $|none|n $|not (required|needed|necessary|indicated|possible)|unnecessary|refus\w+|declin\w+|denied|cancel\w+"
    r"|verweiger\w+|abgelehnt|nicht|nein|non (necessa\w+|requis|effect\w+|effettuato)|annul\w+|rechazad[oa]"
    r"|no (necesario|requerido|realizado)|recusad[oa]|rifiutat[oa]|geweigerd|niet"
)
OTHERS = (
    r"pov|privat\w*|prive\w*|personal|own|self|family|friend|relative|parent|police|polizei|policia|politie|pd|law|le"
    r"|leo|sheriff|taxi|cab|bus|coroner|another|other|others|mutual aid|air|helicopter|helo|hems|hubschrauber|rth"
    r"|autres?|tiers|propres?|otr[oa]s?|propios?|particular|outr[oa]s?|proprios?|altr[oa]|propri|ander\w*|eigen\w*"
)
BY = r"by|via|per|in|par|durch|mit|por|en|da|con|door|met"
NOT_CARRIED = "|".join(
    (
        r"refus\w*|declin\w*|rma|ama|against medical advice|cancel\w*|canx|cxl|stood down|stand down|disregard\w*",
        r"dead|death|deceased|doa|dos|pronounc\w+|terminat\w+|medical examiner|coroner|releas\w+|discharged|referred",
        r"no (patient|pt|treatment|injur\w+|merit|contact|ems|need|duty|services?|further action)|non patient",
        r"not (found|needed|required)|unable to locate|utl|gone on arrival|goa|unfounded|false|hoax|duplicate",
        r"stand ?by|assist\w*|(see|hear) (and )?(treat|refer)|(treat\w*|left|remain\w*) (at|on|in) (scene|home|place)",
        r"treat\w* only|transfer\w* (of )?care|care transferred|handed over|pov|private vehicle|own transport",
        r"fehl(fahrt|einsatz|alarm)|leerfahrt|\w*verweiger\w+|vor ort|ambulant\w*|storn\w+|abbestellt|verstorben|tod",
        r"kein patient|sur place|annul\w+|decede\w*|deces|fausse alerte|sans suite",  # de, fr
        r"in situ|en el lugar|alta|rechaz\w+|anulad[oa]|fallecid[oa]|exitus|falsa alarma|no local|recus\w+|obito",
        r"sul posto|rifiut\w+|decedut[oa]|decesso|ter plaatse|ehgv|geannuleerd|overleden|loze rit|weiger\w+",  # it, nl
        r"kvar (i|pa)|avliden|pa stedet|na miejscu|odmowa|zgon",  # sv, no, da, pl
    )
)
# The first rule that fits decides.
RULES = tuple(
    (re.compile(f" ({pattern})(?![^ ])"), carried)
    for pattern, carried in (
        (rf"({NOT}) (({BETWEEN}) ){{0,3}}({CARRIED})|(non|un|nicht|nie|ne)({CARRIED})", False),
        (rf"({CARRIED}) (was |is )?({DENIED_AFTER})|transportverweiger\w+|transport non patient", False),
        (rf"({CARRIED}) (to (\w+ ){{1,3}})?(({BY}) )?(an? |the |un |ses |sus |medios |mezz[oi] )?({OTHERS})", False),
        (rf"({CARRIED}) ({BY}) \w+ (priv\w+|person\w+|particular)|({OTHERS}) (\w+ )?transport(ed)?(?= $)", False),
        (r"in another vehicle", False),
        (CARRIED, True),
        (NOT_CARRIED, False),
    )
)


def means_transport(disposition: str) -> bool | None:
    """None where the value is not understood."""
    text = ",".join(words(phrase) for phrase in re.split(r"[,;]", disposition[:200]))
    for codes, carried in NEMSIS.items():
        if found := re.search(rf"(?<!\d){codes}(?!\d)", text):
            return found[0].strip() in carried
    return next((carried for pattern, carried in RULES if pattern.search(text)), None)
