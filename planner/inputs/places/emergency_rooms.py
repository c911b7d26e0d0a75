"""Tell the hospitals that take emergency patients from those that do not."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import PurePath

import numpy as np

from planner.arrays import Bools, Floats, Texts
from planner.config.tables import HospitalSettings
from planner.errors import suggest
from planner.inputs.columns import candidates, require_column, words
from planner.inputs.mentions import Mentions, look_up, rows_of
from planner.inputs.places.ids import DETAILS
from planner.inputs.tables.table import Table, matches
from planner.inputs.values import is_blank, parse_yes_no
from planner.model.choices import Basis, Choice, RunnerUp
from planner.model.records import Note

SECTION = "[hospitals.columns]"
# Words of a type or a name, by what they mean. Case and accents do not matter.
WITHOUT_EMERGENCIES = {
    "psychiatric": r"ps[iy](ch|k|qu)[iy]atr|psychosomat|behaviou?ral|\bmentale?\b|\bggz\b|substance|addiction"
    r"|suchtklinik|психиатр|精神|정신",
    "rehabilitation": r"reh?ab(ilit|\b)|\breha(\b|klinik|zentrum)|riabilit|readaptation|reeducation|revalidatie"
    r"|kuntoutus|soins de suite|\bssr\b|реабилит|康复|復健|リハビリ|재활",
    "long-term care": r"long.?term|\bltac?h?\b|chronic|extended care|nursing (home|facility)|skilled nursing|convalesc"
    r"|\bhospi(ce|z)\b|palliati|geriatri|sanatori|longue duree|\b(chsld|ehpad|usld)\b|pflegeheim|verpleeghuis"
    r"|larga estancia|lungodegenza|療養|疗养|요양",
    "closed": r"\((now |permanently )?(closed|ferme|cerrado|geschlossen|gesloten|chiuso)\b|- closed$|^closed$",
    "no emergency room": r"\b(no|without|sans|sin|ohne|keine|senza|sem|geen) (service d.)?(emergenc|er\b|a&e|urgen"
    r"|notauf|pronto|seh\b)|^special(ty)?( hospital)?$|outpatient|\bday (hospital|surgery)|tagesklinik"
    r"|hopital de jour|ambulatory surg|\bdental\b|veterinar|\banimal\b",
}
GENERAL = r"\bgenera[lu]|allgemein|algemeen|\bgeral|acute|\bakut|aigu|agudos|critical access|medical cent|综合|総合"
EMERGENCIES = r"emergenc|urgenc|notaufnahme|pronto soc+or[rs]o|trauma cent|\ba ?& ?e\b|急诊|救急"
AND = r"[&;/+]| (?:and|et|und|y|e|en|with|mit|avec) "
TYPE_WORDS = (
    r"typ|tipo|categor|kategor| (kind|class|art|soort|rodzaj|nature|naics desc|special(i?ty)?|healthcare) |类型|種別"
)
NOT_TYPE_WORDS = r"owner|control|operator|trager|propri|source|geo|site|val "
FLAG_NAMES = (
    "(has|is|with)?(emerg(ency)?|er|ed|ae|aande|accidentandemergency)(services?|room|dep(artmen)?t|care)?(yn|flag|available)?",
    "(service|servicio)?(de?)?(urgences?|urgencias?)|(zentrale)?notaufnahme|notfall(versorgung|ambulanz|station)?"
    "|prontosoc+or[rs]o|seh|spoed(eisendehulp)?|akut(mottagning|mottak)|paivystys|sor|急诊|救急",
)
OTHER_YES, OTHER_NO = r"^(sim|sì|tak|kyllä|да|是|有)$", r"^(nej|nei|n[ãa]o|nie|ei|нет|否|无|無)$"
IN_USE_SHARE = 0.01  # of the log's destinations; fewer may be transfers


@dataclass(frozen=True, eq=False)
class Screening:
    reasons: Texts  # why each hospital is left out; "" for one that is kept
    columns: dict[str, str]
    notes: tuple[Note, ...]
    choices: tuple[Choice, ...]


def screen(
    table: Table,
    settings: HospitalSettings,
    ids: Texts,
    names: Texts,
    taken: Collection[str],
    mentions: Sequence[Mentions],
) -> Screening:
    """The settings beat the log's transports, which beat a flag, which beats the type, which beats the name."""
    free = [header for header in table.cells if header not in taken]
    given = {"type": settings.columns.type, "emergency": settings.columns.emergency}
    options = {"type": _type_columns(table, free), "emergency": _flag_columns(table, free)}
    for role, name in given.items():
        if name is not None:
            options[role] = [require_column(table, name, f"{SECTION} {role}")] if name else []
    columns = {role: headers[0] for role, headers in options.items() if headers}
    named = _named(table, settings, ids, names)
    used = _shares_of_transports(ids, names, mentions) >= IN_USE_SHARE

    def left_out(columns: Mapping[str, str]) -> Texts:
        return np.where(named | used, "", _reasons(table, names, columns))

    doubted, reasons = _reasons(table, names, columns), left_out(columns)
    kept_for_use = np.where(used & ~named, doubted, "")
    notes = _notes(names, reasons, kept_for_use)
    if (reasons != "").all():
        reasons = np.full(len(table), "", object)

    choices = []
    for role, header in columns.items():
        others = {other: left_out(columns | {role: other}) != "" for other in options[role][1:]}
        choice = _choice(table, role, header, left_out(columns) != "", others)
        choices.append(replace(choice, basis="given") if given[role] else choice)
    return Screening(reasons, columns, tuple(notes), tuple(choices))


def _notes(names: Texts, reasons: Texts, kept_for_use: Texts) -> list[Note]:
    notes, count = [], (reasons != "").sum()
    if count == len(names):
        text = f"No hospital seems to have an emergency room, so all are kept: {_listed(names, reasons)}."
        notes.append(Note("warning", f"{text} Check the list."))
    elif count:
        text = f"Left out {count:,} of the hospitals as having no emergency room: {_listed(names, reasons)}."
        notes.append(Note("warning", f'{text} To use one, set [hospitals] keep = ["NAME"]; or keep = true for all.'))
    if (kept_for_use != "").any():
        text = "These hospitals seem to have no emergency room, but are kept, since the log has transports to them"
        notes.append(Note("assumed", f"{text}: {_listed(names, kept_for_use)}."))
    return notes


def _choice(table: Table, role: str, header: str, out: Bools, others: Mapping[str, Bools]) -> Choice:
    def evidence(left_out: Bools) -> tuple[str, ...]:
        return (f"With it, {left_out.sum():,} of {len(table):,} hospitals are left out.",)

    basis: Basis = "name" if role == "emergency" else "words" if re.search(TYPE_WORDS, words(header)) else "values"
    stake = float((next(iter(others.values()), out) != out).mean())
    if_wrong = f"About {stake:.0%} of the hospitals would be kept or left out otherwise." if stake else ""
    runners_up = tuple(RunnerUp(other, evidence(theirs)) for other, theirs in others.items())
    file = PurePath(table.files[0]).name
    return Choice(SECTION.strip("[]"), role, file, header, basis, evidence(out), runners_up, "", stake, if_wrong)


def _reasons(table: Table, names: Texts, columns: Mapping[str, str]) -> Texts:
    types = table.text(columns["type"]) if "type" in columns else np.full(len(table), "", object)
    flags = _flags(table, columns["emergency"]) if "emergency" in columns else np.full(len(table), np.nan)
    return np.array([_reason(*row) for row in zip(names, types, flags, strict=True)], object)


def _reason(name: str, kind: str, flag: float) -> str:
    by_type, by_name = _specialty(kind), _specialty(name)
    if by_name == "closed":
        return by_name
    if flag == 0:
        return by_type or by_name or "no emergency room"
    if flag == 1 or (not by_type and _says_general(kind)):
        return ""
    return by_type or by_name


def _specialty(text: str) -> str:
    """What a type or a name says that the hospital is instead; "" if it says nothing, or that it is general as well."""
    found = _specialties(text)
    if outright := [reason for reason in found if reason in ("closed", "no emergency room")]:
        return outright[0]
    is_general_too = any(_says_general(part) and not _specialties(part) for part in re.split(AND, text.casefold()))
    return found[0] if found and not is_general_too else ""


def _specialties(text: str) -> list[str]:
    return [reason for reason, pattern in WITHOUT_EMERGENCIES.items() if _holds(pattern, text)]


def _says_general(text: str) -> bool:
    return _holds(f"{GENERAL}|{EMERGENCIES}", text)


def _holds(pattern: str, text: str) -> bool:
    return re.search(_without_accents(pattern), _without_accents(text.replace("_", " ")), re.IGNORECASE) is not None


@lru_cache(maxsize=1024)
def _without_accents(text: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))


def _type_columns(table: Table, headers: Sequence[str]) -> list[str]:
    """Those whose values are types of hospital, the most telling first. An unknown header needs both sorts."""
    known = {}
    for header in headers:
        name, types = words(header), Counter(table.text(header))
        is_named = re.search(TYPE_WORDS, name)
        if re.search(NOT_TYPE_WORDS, name) or (not is_named and re.search(f"{DETAILS}|name|serv", name)):
            continue
        special = sum(count for text, count in types.items() if _specialty(text))
        general = sum(count for text, count in types.items() if _says_general(text) and not _specialty(text))
        if (special or general) if is_named else (special and general and 2 * (special + general) > len(table)):
            known[header] = (not is_named, not special, -(special + general))
    return sorted(known, key=known.__getitem__)


def _flag_columns(table: Table, headers: Sequence[str]) -> list[str]:
    """ED is also an electoral district, so the values must be yes and no."""
    return [
        header
        for header in candidates(headers, FLAG_NAMES)
        if np.isfinite(_flags(table, header)).sum() > 0.7 * (~is_blank(table.cells[header])).sum()
    ]


def _flags(table: Table, header: str) -> Floats:
    cells = table.cells[header]
    return np.where(matches(cells, OTHER_YES), 1, np.where(matches(cells, OTHER_NO), 0, parse_yes_no(cells)))


def _named(table: Table, settings: HospitalSettings, ids: Texts, names: Texts) -> Bools:
    """The hospitals that the settings keep."""
    if isinstance(settings.keep, bool):
        return np.full(len(table), settings.keep)
    kept, rows = np.zeros(len(table), bool), rows_of(list(ids), list(names))
    for label in settings.keep:
        if not (found := look_up(label, rows)):
            cause = f"has no hospital {label!r} in service, which [hospitals] keep names"
            raise table.error(cause, suggest(label, names))
        kept[list(found)] = True
    return kept


def _shares_of_transports(ids: Texts, names: Texts, mentions: Sequence[Mentions]) -> Floats:
    shares, rows = np.zeros(len(ids)), rows_of(list(ids), list(names))
    for each in mentions:
        for label, count in each.labels.items():
            shares[list(look_up(label, rows))] += count / each.labels.total()
    return shares


def _listed(names: Texts, reasons: Texts, most: int = 20) -> str:
    shown = [f"{name!r} ({reason})" for name, reason in zip(names, reasons, strict=True) if reason]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")
