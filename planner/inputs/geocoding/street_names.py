"""One spelling for each way of writing a street's name."""

import re
import unicodedata
from typing import NamedTuple


def _table(text: str) -> dict[str, str]:
    """Each group between commas is one word's spellings; the first stands for them all."""
    return {word: group.split()[0] for group in text.split(",") for word in group.split()}


# The postal abbreviations, and the two-letter ones of dispatch systems.
TYPES = _table(
    "aly alley al, arc arcade, ave avenue av aven avn, blvd boulevard bl blv boul bv, bnd bend, brg bridge, "
    "byp bypass, cir circle ci circ crcl, cl close, cres crescent, cswy causeway, ct court crt, cv cove, "
    "dr drive drv, expy expressway expwy ex, fwy freeway frwy fw, gdns gardens, grn green, grv grove, "
    "hl hill, hts heights, hwy highway hy hw hiway, ln lane, lndg landing, loop lp, mall, mews, park, pass, "
    "path, pike, pkwy parkway pky pw py pkway, pl place, plz plaza pz, pt point, rd road, rdg ridge, row, "
    "run, sq square, st street str, stwy stairway, ter terrace terr te tce, tpke turnpike, trce trace, "
    "trl trail tl, tunl tunnel, vw view, walk wk, way wy, xing crossing"
)
DIRECTIONS = _table("n north, s south, e east, w west, ne northeast, nw northwest, se southeast, sw southwest")
OTHERS = _table(
    "st saint, ste sainte, mt mount, mtn mountain, ft fort, jr junior, dr doctor, rte route rt, "
    "i interstate, co county, ctr center centre, lk lake, crk creek, spg spring, vly valley, & and"
)
ORDINALS = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth "
    "fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth"
)
SPELLINGS = TYPES | DIRECTIONS | OTHERS | {word: str(n) for n, word in enumerate(ORDINALS.split(), 1)}
SPELLINGS["mlk"] = "martinlutherking"
AMBIGUOUS_TYPES = {"tr": ("ter", "trl"), "cr": ("cir", "cres", "ct"), "pk": ("park", "pike", "pkwy"), "la": ("ln",)}
UNIT = re.compile(
    r"(?<=\w) *#.*| (apt|apartment|unit|suite|ste(?= \w?\d)|rm|room|fl|floor|bldg|lot|spc|space|trlr)\b(?= \w{1,4}\b)"
    r"(?! (st|ave?|rd|dr|ln|ct|way|blvd|road|lane)\b) \w+"
)


class Street(NamedTuple):
    stem: str
    type: str  # "" where the name has none; likewise the direction
    direction: str


def simplify(text: str) -> str:
    """Lower case, without accents, full stops or apostrophes."""
    text = unicodedata.normalize("NFKD", text.casefold())
    text = re.sub(r"[\u0300-\u036f'’`]|(?<=\b[nsu])\.(?=[ews]\b)", "", text)
    return " ".join(text.replace(".", " ").split())


def words(text: str) -> tuple[str, ...]:
    """The standard words of simplified text, without any flat or suite."""
    return tuple(_standard(word) for word in re.findall(r"[^\W_]+|&", UNIT.sub("", text)))


def _standard(word: str) -> str:
    if found := re.fullmatch(r"0*(\d+)(st|nd|rd|th)?", word):
        return found[1]
    return SPELLINGS.get(word) or re.sub("strasse$", "str", word)


def street_of(name: tuple[str, ...]) -> Street:
    """N Main St and Main St N are one street, and the stem of North St is north."""
    rest, direction, kind = [word for word in name if word not in ("jr", "the")] or list(name), "", ""
    if len(rest) > 1 and rest[-1] in DIRECTIONS and (len(rest) > 2 or rest[0] not in TYPES):  # not "Avenue N"
        direction = rest.pop()
    if len(rest) > 1 and (rest[-1] in TYPES or rest[-1] in AMBIGUOUS_TYPES):
        kind = rest.pop()
    if len(rest) > 1 and rest[0] in DIRECTIONS:
        direction = rest.pop(0) + direction
    return Street("".join(rest), kind, direction)
