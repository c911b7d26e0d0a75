"""One synthetic log whose calls and responses are known, and the many forms in which an export might write it."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from tests.inputs.tables.logs import DURATION_FORMS, write_csv

CALLS = 48
USUAL_SECONDS = {"dispatched": 80, "en_route": 60, "on_scene": 330, "left_scene": 1000, "cleared": 1800}
KEYS = (
    "id|unit|received|entered|dispatched|en_route|on_scene|left_scene|cleared|closed|lon|lat|date"
    "|handling|turnout|travel|response|task|row"
)
# The reader has no word of the last four languages.
LANGUAGES = {
    "English": "Incident No|Unit|Call Connect|Incident Created|Allocated|Mobile|At Scene|Left Scene|Clear|Closed"
    "|Longitude|Latitude|Date|Call Handling|Turnout|Travel|Response|Time on Task|ID",
    "German": "Einsatznummer|Fahrzeug|Notrufeingang|Erfasst|Alarmierung|Ausgerückt|Eintreffen|Abfahrt|Frei|Abschluss"
    "|Länge|Breite|Datum|Dispositionszeit|Ausrückzeit|Fahrzeit|Hilfsfrist|Einsatzdauer|Nr",
    "French": "N° intervention|Véhicule|Heure d'appel|Création|Engagement|Départ|Arrivée sur les lieux|Évacuation"
    "|Disponible|Clôture|Longitude|Latitude|Jour|Traitement|Délai de départ|Trajet|Délai d'intervention|Durée|Ligne",
    "Spanish": "Expediente|Unidad|Llamada|Registro|Asignación|Salida|Llegada|Carga|Libre|Archivo|Longitud|Latitud"
    "|Fecha|Gestión|Preparación|Desplazamiento|Tiempo de respuesta|Duración|Fila",
    "Finnish": "Tehtävä|Yksikkö|Puhelu|Kirjattu|Hälytetty|Matkalla|Kohteessa|Kuljettaa|Vapaa|Suljettu|Pituus|Leveys"
    "|Päivä|Käsittely|Lähtöviive|Ajoaika|Tavoittamisviive|Kesto|Rivi",
    "Hungarian": "Eset|Jármű|Hívás|Felvétel|Riasztás|Indulás|Helyszín|Szállítás|Szabad|Lezárás|Hosszúság|Szélesség"
    "|Nap|Feldolgozás|Kivonulás|Menetidő|Kiérkezés|Időtartam|Sor",
    "Greek": "Περιστατικό|Όχημα|Κλήση|Καταχώριση|Διαβίβαση|Εκκίνηση|Άφιξη|Αναχώρηση|Ελεύθερο|Λήξη|Μήκος|Πλάτος|Ημέρα"
    "|Χειρισμός|Ετοιμότητα|Διαδρομή|Απόκριση|Διάρκεια|Γραμμή",
    "Korean": "구급번호|차량|신고|입력|지령|출동|현장도착|현장출발|귀소|종료|경도|위도|날짜|처리|준비"
    "|주행|반응|활동|연번",
}
TIME_FORMS = ["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d%b%y:%H:%M:%S", "%H:%M:%S"]
SPANS = {
    "handling": ("received", "dispatched"),
    "turnout": ("dispatched", "en_route"),
    "travel": ("en_route", "on_scene"),
    "response": ("received", "on_scene"),
    "task": ("dispatched", "cleared"),
}


def known_calls():
    """For each call, a row for each of its units."""
    random, calls = np.random.default_rng(22), []
    for number in range(CALLS):
        received = datetime(2024, 3, 13) + timedelta(seconds=int(number * 7000 + random.integers(1, 5000)))
        lon, lat = random.uniform((-76.2, 36.7), (-76, 36.9)).round(6).tolist()
        units = []
        for unit in random.choice(9, 1 + (number % 3 == 0), replace=False):
            row = {"id": f"24-{number + 1:04}", "unit": f"A{unit + 1}", "received": received, "lon": lon, "lat": lat}
            row["entered"] = time = received + timedelta(seconds=int(random.integers(10, 30)))
            for stage, usual in USUAL_SECONDS.items():
                row[stage] = time = time + timedelta(seconds=int(usual * random.lognormal(0, 0.35)))
            units.append(row | {"closed": time + timedelta(seconds=int(random.integers(60, 500)))})
        calls.append(sorted(units, key=lambda row: row["on_scene"]))
    return calls


KNOWN = known_calls()
MEDIAN_MINUTES = np.median([(units[0]["on_scene"] - units[0]["received"]).total_seconds() / 60 for units in KNOWN])


@dataclass
class Form:
    choices: dict
    headers: dict  # what each column holds, to its header


def write_random_form(path, seed):
    random = np.random.default_rng(seed)

    def one_of(*options):
        return options[random.integers(len(options))]

    form = {
        "language": one_of(*LANGUAGES, None, None, None),
        "rows": one_of("a call", "a call", "a vehicle", "a vehicle", "a vehicle's own record", "grouped"),
        "durations": one_of(None, None, one_of(*DURATION_FORMS)),
        "times": one_of(*TIME_FORMS),
        "dialect": {"encoding": one_of("utf-8", "utf-8-sig", "utf-16"), "delimiter": one_of(*",;\t|")},
    }
    extras = {"id": 0.75, "unit": 0.5, "row": 0.3, "entered": 0.5}
    if form["durations"]:
        extras |= {"response": 1, "handling": 0.4, "turnout": 0.5, "travel": 0.5, "task": 0.5}
    else:
        extras |= {"on_scene": 1, "dispatched": 0.8, "en_route": 0.6, "left_scene": 0.4, "cleared": 0.8, "closed": 0.3}
    keys = ["received", "lon", "lat", *(key for key, chance in extras.items() if random.random() < chance)]
    keys += ["date"] if form["times"] == "%H:%M:%S" else []
    random.shuffle(keys)
    if form["language"]:
        names = dict(zip(KEYS.split("|"), LANGUAGES[form["language"]].split("|"), strict=True))
    else:
        pattern = one_of("F{}", "column_{}", "v{}")
        names = {key: pattern.format(number) for number, key in enumerate(keys, 1)}
        if random.random() < 0.5:
            names["entered"] = "creationtime"  # a familiar header, after the call's own time
    headers = {key: names[key] for key in keys}
    rows = [{headers[key]: row[key] for key in keys} for row in _written(form)]
    write_csv(path, rows, **form["dialect"])
    return Form(form, headers)


def _written(form):
    units = [(place, row) for call in KNOWN for place, row in enumerate(call) if not place or form["rows"] != "a call"]
    for number, (place, row) in enumerate(units, 1):
        if place and form["rows"] == "a vehicle's own record":
            row = row | {"received": row["received"] + timedelta(seconds=8)}
        cells = {"row": number, "date": f"{row['received']:%Y-%m-%d}"}
        for span, (start, end) in SPANS.items() if form["durations"] else ():
            cells[span] = DURATION_FORMS[form["durations"]](int((row[end] - row[start]).total_seconds()))
        cells |= {
            key: f"{value:{form['times']}}" if isinstance(value, datetime) else value for key, value in row.items()
        }
        if place and form["rows"] == "grouped":
            cells |= dict.fromkeys(("id", "date", "received", "entered", "lon", "lat"), "")
        yield cells
