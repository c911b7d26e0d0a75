"""National road files: what each calls its fields, and what their values mean.

Names and values are compared without case, accents or punctuation. A bar separates the spellings of one meaning.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from planner.arrays import Texts
from planner.inputs.columns import candidates
from planner.inputs.roads.lines import each_distinct
from planner.inputs.tables.table import plain

FITTING_SHARE = 0.9  # of a field's filled values, that must be the schema's own


@dataclass(frozen=True, eq=False)
class Schema:
    title: str
    layers: tuple[str, ...]  # patterns for the roads' layer, among the others of a delivery
    fields: Mapping[str, str]  # by role
    values: Mapping[str, Mapping[str, str]]  # by role, and then by meaning
    unknown: str = ""  # what any field holds in place of a value
    speed_unit: str | None = None

    def fields_for(self, role: str, fields: Collection[str]) -> list[str]:
        return candidates(fields, self.fields[role].split("|")) if role in self.fields else []

    def meanings(self, role: str) -> dict[str, str]:
        """By each value's `spelling`."""
        listed = self.values.get(role, {})
        return {spelling(value): meaning for meaning, values in listed.items() for value in values.split("|")}

    def translate(self, role: str, values: Texts) -> Texts:
        """The meaning of each value; "" where it has none."""
        meanings = self.meanings(role)
        return each_distinct(values, lambda value: meanings.get(spelling(value), ""))

    def read(self, role: str, fields: Mapping[str, Texts], count: int) -> Texts:
        """Likewise for the role's own field, which the layer may lack."""
        found = self.fields_for(role, fields)
        return self.translate(role, fields[found[0]]) if found else np.full(count, "", object)

    def without_unknowns(self, values: Texts) -> Texts:
        unknown = {spelling(value) for value in self.unknown.split("|")}
        return each_distinct(values, lambda value: "" if spelling(value) in unknown else value)


NO_SCHEMA = Schema("", (), {}, {})

NRN = Schema(
    "Canada's National Road Network",
    layers=("roadseg$", "segmrout$"),
    fields={
        "id": "roadsegid|idsegmrte|nid|idn",
        "class": "roadclass|classroute",
        "oneway": "trafficdir|senscircul",
        "speed": "speed|vitesse",
        "structure": "structtype|typestruct",
        "season": "closing|fermeture",
        "full_name": "l_stname_c|nomrue_c_g",
        "zone": "l_placenam|r_placenam|nomlieu_g|nomlieu_d",
        "left_from": "l_hnumf|nump_g",
        "left_to": "l_hnuml|numd_g",
        "right_from": "r_hnumf|nump_d",
        "right_to": "r_hnuml|numd_d",
    },
    values={
        "class": {
            "motorway": "1|Freeway|Autoroute",
            "trunk": "2|Expressway / Highway|Route express",  # it may have junctions at grade
            "main": "3|Arterial|Artère",
            "collector": "4|Collector|Route collectrice",
            "street": "5|Local / Street|Local / Rue|6|Local / Strata|Local / Semi-privé"
            "|7|Local / Unknown|Local / Inconnu|11|Rapid Transit|Réservée transport commun",
            "service": "8|Alleyway / Lane|Ruelle / Voie|12|Service Lane|Service",
            "ramp": "9|Ramp|Bretelle",
            "track": "10|Resource / Recreation|Route d'accès ressources / Site récréatif",
            "winter": "13|Winter|Hiver",
        },
        "oneway": {
            "two-way": "1|Both directions|Bi-directionel|Bidirectionnel",
            "as drawn": "2|Same direction|Même direction|Même sens",
            "against the drawing": "3|Opposite direction|Direction contraire|Sens opposé",
        },
        "structure": {
            "ground": "6|Snowshed|Paraneige|7|Dam|Barrage",
            "off the ground": "1|Bridge|Pont|2|Bridge covered|Pont couvert|3|Bridge moveable|Pont mobile"
            "|4|Bridge unknown|Pont inconnu|5|Tunnel",
        },
        # The field gives the season in which the road is closed.
        "season": {"winter only": "1|Summer|Été", "closed in winter": "2|Winter|Hiver"},
    },
    unknown="-1|0|Unknown|Inconnu|Aucun",
    speed_unit="kph",
)

BD_TOPO = Schema(
    "France's BD TOPO",
    layers=("tron[cç]on.de.route$",),
    fields={
        "id": "cleabs",
        "class": "nature",
        "importance": "importance",
        "oneway": "sens_de_circulation|sens",
        "speed": "vitesse_moyenne_vl|vit_moy_vl",
        "structure": "position_par_rapport_au_sol|pos_sol",
        "access": "acces_vehicule_leger|acces_vl",
        "state": "etat_de_l_objet|etat",
        "fictitious": "fictif",
        "season": "periode_de_fermeture|fermeture",  # free text, which is no date of retirement
        "full_name": "nom_voie_ban_gauche|nom_ban_g|nom_collaboratif_gauche|nom_coll_g|nom_1_gauche|nom_1_g",
        "left_from": "borne_debut_gauche|bornedeb_g",
        "left_to": "borne_fin_gauche|bornefin_g",
        "right_from": "borne_debut_droite|bornedeb_d",
        "right_to": "borne_fin_droite|bornefin_d",
    },
    values={
        "class": {
            "motorway": "Type autoroutier|Autoroute|Quasi-autoroute",
            "ramp": "Bretelle",
            "street": "Route à 1 chaussée|Route à 2 chaussées|Rond-point",
            "track": "Route empierrée|Chemin",
            "path": "Sentier|Escalier|Piste cyclable",
            "ferry": "Bac ou liaison maritime|Bac auto|Bac piéton",
        },
        # The kind of a "street".
        "importance": {"trunk": "1", "main": "2", "secondary": "3", "collector": "4", "street": "5", "service": "6"},
        "oneway": {
            "two-way": "Double sens|Double|Sans objet",
            "as drawn": "Sens direct|Direct",
            "against the drawing": "Sens inverse|Inverse",
        },
        "structure": {"ground": "0|Gué ou radier", "off the ground": "1|2|3|4|-1|-2|-3|-4"},
        "access": {"open": "Libre|À péage|Restreint aux ayants droit", "closed": "Physiquement impossible"},
        "state": {"in service": "En service", "not in service": "En construction|En projet"},
        "fictitious": {"yes": "Oui|Vrai|True|1", "no": "Non|Faux|False|0"},
    },
    unknown="NC|NR",
    speed_unit="kph",
)

SCHEMAS = (NRN, BD_TOPO)


def spelling(value: str) -> str:
    return "-" * value.startswith("-") + plain(value)


def schema_of(fields: Mapping[str, Texts]) -> Schema:
    return next((schema for schema in SCHEMAS if _fits(schema, fields)), NO_SCHEMA)


def _fits(schema: Schema, fields: Mapping[str, Texts]) -> bool:
    """Cities use the same names, and number their own classes, so the values must bear the names out."""
    filled = {}
    for role in ("class", "oneway"):
        for field in schema.fields_for(role, fields)[:1]:
            values = schema.without_unknowns(fields[field])
            if (values != "").any():
                filled[role] = values[values != ""]
    meant = {role: schema.translate(role, values) for role, values in filled.items()}
    known = {role: (meanings != "").mean() >= FITTING_SHARE for role, meanings in meant.items()}
    if known.get("class") and not all(street.isdigit() for street in filled["class"][meant["class"] == "street"]):
        return True  # its words for a street are like no other file's
    if not known or not all(known.values()):
        return False
    if schema.fields_for("id", fields):
        return True
    # A city's 1 and 2 more often count the directions, so that 2 is the commoner.
    return len(meant) == 2 and (meant["oneway"] == "two-way").mean() >= 0.5
