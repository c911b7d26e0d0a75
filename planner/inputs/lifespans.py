"""Tell the roads and places that are retired, or not yet open, from those in service."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from planner.arrays import Bools, Floats, Texts
from planner.inputs.columns import candidates
from planner.inputs.tables.table import Cells, matches, plain
from planner.inputs.times.stamps import scan
from planner.inputs.values import parse_yes_no

# Whole names only: a lease or a paving project also has an end date.
OF = "(station|stn|post|site|facility|hospital|road|rd|street|st|segment|seg|record|rec|service|operation(al|s)?)?"
DATE = "(date(time)?|dat?|d|dt|dte|datum|fecha|data|year|yr|on|at)?"
OPENS = (
    "effective|eff|effect|valid(ity)?(from|start|since)|active(from|since)|open(ed|ing|s)?|start(ed)?|begin"
    "|beginlifespan(version)?|commissioned|inservice|(de)?debut|d?ouverture|miseenservice|gu?e?ltig(ab|von)"
    "|(de)?(alta|inicio|apertura)|ingangs|from(?=d)|(?<=date)from"
)
CLOSES = (
    "expire[ds]?|expiry|expiration|exp|valid(ity)?(to|until|thru|through|end)|active(to|until)|clos(ed?|ure|ing)"
    "|end(ed)?|endlifespan(version)?|retire(d|ment)?|decom|decomm|decommission|decommissioned|terminat(ed|ion)|dropped"
    "|abandoned|vacated|demolished|(de)?(fin|fermeture)|gu?e?ltigbis|ende|(de)?(baja|cierre)|eind|fine|chiusura"
    "|to(?=d)|(?<=date)to"
)
LIFE_NAMES = {
    "opened": (f"{OF}{DATE}(of)?({OPENS}){DATE}",),
    "closed": (f"{OF}{DATE}(of)?({CLOSES}){DATE}",),
    "status": (
        f"{OF}(lifecycle|built|const(ruction)?|operating|op)?(status|statut|estado|etat)(desc|description)?",
        "(is)?(active|inactive|open|inuse|inservice|operational|actif|activo|aktiv)(flag|yn)?|lifecycle",
    ),
}
DATED = "dat|dt|fecha|year|yr|expir|effect|valid|open|clos|retire|commiss|lifespan|ferme|ouvert|gu?e?ltig"
WRITTEN_DATE = r"^\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}\b|^\w+ \w+,? \d{4}$"
NOT_IN_SERVICE = (
    r"propos|planned|future|paper|un-?built|not (yet )?(built|open|in (use|service)|active)|under construction|vacated"
    r"|abandon|retired|\bclosed|decommission|demolish|disused|inactive|removed|former|historic\b|out of service"
    r"|\bferm[eé]|cerrad|geschlossen|stillgelegt|geplant|gesloten"
)


def life_columns(headers: Iterable[str]) -> list[tuple[str, str]]:
    """The role and the header of each column that may say whether its rows are in service."""
    headers = list(headers)
    return [(role, header) for role, names in LIFE_NAMES.items() for header in candidates(headers, names)]


def day_of(as_of: str | None) -> date:
    return date.fromisoformat(as_of) if as_of else date.today()


def out_of_service(
    columns: Iterable[tuple[str, str]], values: Mapping[str, Texts], count: int, day: date
) -> tuple[Bools, list[str]]:
    """The rows that are not in service on that day, and the headers that say so.

    A column that would leave no row means something else, and is passed over.
    """
    out, telling = np.zeros(count, bool), []
    for role, header in columns:
        index, different = pd.factorize(values[header])
        found = _rules_out(role, header, pa.chunked_array([different], pa.string()), day)[index]
        if found.any() and not found.all():
            out |= found
            telling.append(header)
    return out, list(dict.fromkeys(telling))


@lru_cache(maxsize=4096)
def rules_out(role: str, text: str, day: date) -> bool:
    """The same for one date of opening or of closing."""
    return bool(_rules_out(role, "date", pa.chunked_array([[text]], pa.string()), day)[0])


def _rules_out(role: str, header: str, cells: Cells, day: date) -> Bools:
    name, answer = plain(header), parse_yes_no(cells)
    if role == "status":
        flag = False if re.search("stat|cycle", name) else answer == (1 if "inactive" in name else 0)
        return matches(cells, NOT_IN_SERVICE) | flag
    # START and END hold mileposts, node numbers and cross streets as often as dates.
    if not re.search(DATED, name):
        cells = pc.if_else(matches(cells, WRITTEN_DATE), cells, "")
    first, last = _span(cells)
    today = (day - date(1970, 1, 1)).days
    if role == "opened":
        return first > today
    is_flag = re.fullmatch(f"{OF}(closed|retired|expired|decommissioned|abandoned|vacated)", name) is not None
    return (last < today) | ((answer == 1) & is_flag)


def _span(cells: Cells) -> tuple[Floats, Floats]:
    """The first and the last day that each cell can mean: 01/02/2024 means two, and 2024 a whole year."""
    stamps = scan(cells)
    first, last = (end(stamps.day, stamps.day_if_day_first).astype(float) for end in (np.fmin, np.fmax))
    for index in np.flatnonzero(np.isnan(first)).tolist():
        text = cells[index].as_py()
        year = re.search(r"(?<![\d:.])(19\d\d|20\d\d)(?![\d:])|(?<=\.)(19\d\d)\b", text)
        # These are a database's way to write "none".
        if (
            year
            and year[0] not in ("1900", "1904", "2099")
            and not re.search(r"1970\D0?1\D0?1|1\D0?1\D1970|1969", text)
        ):
            first[index], last[index] = (np.datetime64(f"{year[0]}-{day}").astype(int) for day in ("01-01", "12-31"))
    return first, last
