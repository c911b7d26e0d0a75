"""National road files, winter roads, and fields that may hold a direction. All are synthetic."""

import pytest

from planner.config.roads import RoadSettings
from planner.loading.roads import load_network, network_key
from tests.inputs.roads.files import A, B, block, direct_road, roads_in, said, write_layer, write_osm

NRN_EN = {"ROADCLASS": "Local / Street", "TRAFFICDIR": "Both directions", "SPEED": -1, "CLOSING": "None"}
NRN_FR = {"CLASSROUTE": "Local / Rue", "SENSCIRCUL": "Bi-directionel", "VITESSE": -1, "FERMETURE": "Aucun"}
NRN_CODED = {"NID": "a1", "ROADCLASS": 5, "TRAFFICDIR": 1, "SPEED": -1, "CLOSING": 0}
TOPO_SHORT = {"NATURE": "Route à 1 chaussée", "SENS": "Double sens", "ACCES_VL": "Libre", "VIT_MOY_VL": 0}
TOPO_LONG = {"nature": "Route à 1 chaussée", "sens_de_circulation": "Double sens", "vitesse_moyenne_vl": 0}
CLOSED = (None, None)


@pytest.mark.parametrize(
    ("usual", "direct", "speeds"),
    [
        (NRN_EN, {"TRAFFICDIR": "Same direction", "SPEED": 55}, (55, None)),  # km/h, though drawn in Virginia
        (NRN_EN, {"TRAFFICDIR": "Unknown", "ROADCLASS": "Expressway / Highway"}, (75, 75)),
        (NRN_EN, {"ROADCLASS": "Winter"}, CLOSED),
        (NRN_EN, {"CLOSING": "Summer"}, CLOSED),
        (NRN_EN, {"CLOSING": "Winter"}, (40, 40)),
        (NRN_FR, {"SENSCIRCUL": "Direction contraire", "VITESSE": 70}, (None, 70)),
        (NRN_FR, {"SENSCIRCUL": "MEME DIRECTION", "CLASSROUTE": "Ruelle / Voie"}, (20, None)),
        (NRN_FR, {"FERMETURE": "Été"}, CLOSED),
        (NRN_CODED, {"TRAFFICDIR": 2, "ROADCLASS": 3}, (60, None)),
        (NRN_CODED, {"TRAFFICDIR": 3}, (None, 40)),
        (NRN_CODED, {"TRAFFICDIR": -1}, (40, 40)),
        (NRN_CODED, {"ROADCLASS": 13}, CLOSED),
        (TOPO_SHORT, {"SENS": "Sens inverse", "VIT_MOY_VL": 35}, (None, 35)),
        (TOPO_SHORT, {"ACCES_VL": "Physiquement impossible"}, CLOSED),
        (TOPO_SHORT, {"ACCES_VL": "Restreint aux ayants droit", "IMPORTANCE": "6"}, (20, 20)),
        (TOPO_SHORT, {"NATURE": "Sentier", "SENS": "Sans objet"}, CLOSED),
        (TOPO_SHORT, {"NATURE": "Bac ou liaison maritime", "VIT_MOY_VL": 5}, CLOSED),
        (TOPO_SHORT, {"FICTIF": "Oui", "FERMETURE": "Hiver depuis 2015"}, (40, 40)),
        (TOPO_LONG, {"sens_de_circulation": "Sens direct", "importance": "2"}, (60, None)),
        (TOPO_LONG, {"etat_de_l_objet": "En construction"}, CLOSED),
        (TOPO_LONG, {"nature": "Chemin", "vitesse_moyenne_vl": 1}, (15, 15)),
    ],
)
def test_national_files(drawn, usual, direct, speeds):
    assert direct_road(drawn(block(usual | direct, usual))) == speeds


@pytest.mark.parametrize(
    ("usual", "direct"),
    [
        (NRN_FR | {"NOMRUE_C_G": "Inconnu"}, {"TYPESTRUCT": "Pont couvert", "NOMRUE_C_G": "Rang Neuf"}),
        (TOPO_SHORT | {"POS_SOL": "Gué ou radier"}, {"POS_SOL": "-1", "NOM_1_G": "Rang Neuf"}),
    ],
)
def test_their_structures_and_names(drawn, usual, direct):
    roads = roads_in(drawn(block(usual | direct, usual)))
    assert (roads.bridge.tolist(), roads.names) == ([True, False, False, False], ("", "Rang Neuf"))


def test_the_roads_are_found_among_the_layers_of_a_delivery(tmp_path):
    path = tmp_path / "delivery.gpkg"
    write_layer(path, [([A, B], {"nature": "Voie ferrée principale"})], layer="troncon_de_voie_ferree")
    write_layer(path, block(TOPO_LONG | {"sens_de_circulation": "Sens direct"}, TOPO_LONG), layer="troncon_de_route")
    assert direct_road(path) == (40, None)


def test_a_citys_own_numbers_are_not_canadas(drawn):
    two_way = {"ROADCLASS": 1, "TRAFFICDIR": 2}
    lines = [*block(two_way | {"TRAFFICDIR": 1}, two_way), ([B, (1000, -300)], two_way)]
    assert direct_road(drawn(lines)) == (40, None)


@pytest.mark.parametrize(
    ("tags", "is_winter"),
    [
        ({"ice_road": "yes"}, True),
        ({"winter_road": "yes"}, True),
        ({"seasonal": "winter;spring"}, True),
        ({"surface": "ice"}, True),
        ({"seasonal": "spring;summer;autumn"}, False),
        ({"ice_road": "no", "winter_service": "yes"}, False),
    ],
)
def test_winter_roads_in_openstreetmap(tmp_path, tags, is_winter):
    street = {"highway": "unclassified"}
    path = write_osm(tmp_path / "lake.osm", block(street | tags, street))
    assert direct_road(path) == (CLOSED if is_winter else (40, 40))
    assert ("1 lines of winter or ice road are closed" in said(roads_in(path), "warning")) == is_winter
    assert direct_road(path, winter_roads=True) == (40, 40)


def test_winter_roads_in_other_layers(drawn):
    assert direct_road(drawn(block({"SEASON": "Winter only"}, {"SEASON": "All"}))) == CLOSED
    assert direct_road(drawn(block({"CLASS": "No winter maintenance"}, {"CLASS": "Local"}))) == (40, 40)
    path = drawn(block({"CLASS": "Ice Road"}, {"CLASS": "Local"}))
    assert direct_road(path) == CLOSED
    assert direct_road(path, speeds_kph={"ice road": 25}) == (25, 25)


@pytest.mark.parametrize(
    ("field", "direct", "usual"),
    [("FAHRTRICHT", "2", "1"), ("DIR", "1", "0"), ("kod", "Sentido único", "Doble sentido")],
)
def test_a_field_that_may_be_a_direction_gets_a_warning(tmp_path, field, direct, usual):
    roads = roads_in(write_layer(tmp_path / "town.shp", block({field: direct}, {field: usual})))
    assert f"{field!r} may hold the one-way streets" in said(roads, "warning")
    assert "no one-way field" not in said(roads)
    choice = roads.choices[1]
    assert (choice.column, choice.runners_up[0].column, choice.stake) == ("", field, 0.5)


@pytest.mark.parametrize(
    ("field", "direct", "usual"),
    [("DIR", "N", "SW"), ("L_ADDDIRFG", "Same Direction", "Opposite Direction"), ("BIKE_DIR", "FT", "TW")],
)
def test_other_directions_get_none(drawn, field, direct, usual):
    assert "no one-way field" in said(roads_in(drawn(block({field: direct}, {field: usual}))))


def test_unmistakable_values_are_read_under_any_name(drawn):
    path = drawn(block({"K7": "TF"}, {"K7": "B"}))
    assert direct_road(path) == (None, 40)
    assert "Does 'K7' hold the one-way streets?" in said(roads_in(path), "warning")
    assert direct_road(path, oneway_field="") == (40, 40)


def test_the_choices_of_fields_come_back_from_the_cache(drawn):
    usual = {"ONEWAY": "B", "TRAFFIC_DIR": "B", "SPEED": 30, "KPH": 48, "CLASS": "Local"}
    settings = RoadSettings(path=drawn(block(usual | {"KPH": 80}, usual)))
    key = network_key(settings, str(settings.path))
    assert key != network_key(settings.model_copy(update={"winter_roads": True}), str(settings.path))
    load_network(settings, key)
    settings.path.unlink()
    found = [
        (choice.file, choice.column, [rival.column for rival in choice.runners_up], choice.stake)
        for choice in load_network(settings, key).choices
    ]
    assert found == [
        ("town.geojson", "CLASS", [], 0),
        ("town.geojson", "ONEWAY", ["TRAFFIC_DIR"], 0),
        ("town.geojson", "SPEED", ["KPH"], 0.5),  # 30 mph is 48 km/h
    ]
