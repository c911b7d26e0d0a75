"""Markers and names keep off each other, where posts and a hospital are a stone's throw apart."""

import pytest

from planner.evaluation.simulate import simulate
from planner.outputs.map_room import Box, Room
from planner.outputs.save import save_plan
from tests.outputs.looking import marker, overlaps
from tests.towns import hospital, make_study, poisson_calls, post

# How far from its true place the line of each marker that stepped aside ends, in pixels.
LEADER_ERRORS = """() => {
  const errors = [];
  map.eachLayer((layer) => {
    const node = layer.getElement?.();
    if (!node?.classList.contains("aside")) return;
    const [box, frame] = [node.getBoundingClientRect(), map.getContainer().getBoundingClientRect()];
    const leader = (name) => parseFloat(node.style.getPropertyValue(`--leader-${name}`));
    const [length, angle] = [leader("length"), leader("angle")];
    const centre = L.point(box.left + box.width / 2 - frame.left, box.top + box.height / 2 - frame.top);
    const end = centre.add([length * Math.cos(angle), length * Math.sin(angle)]);
    errors.push(end.distanceTo(map.latLngToContainerPoint(layer.getLatLng())));
  });
  return errors;
}"""


def test_a_marker_steps_aside_by_the_least_and_never_onto_one_that_may_stay():
    first, second, third = Box(50, 50, 10, 10), Box(50, 46, 10, 10), Box(50, 35, 10, 10)
    assert Room(100, 100).place_markers([first, second])[1] == Box(50, 40, 10, 10)
    placed = Room(100, 100).place_markers([first, second, third])
    assert (placed[0], placed[2]) == (first, third)
    assert abs(placed[1].x - 50) >= 10


def test_a_name_takes_a_free_side_or_gives_way_to_the_id():
    room = Room(100, 100)
    low = room.place_markers([Box(50, 92, 10, 10)])[0]
    assert room.name(low, "Quay", "7").y < 92 - 5
    high = room.place_markers([Box(50, 20, 10, 10)])[0]
    assert room.name(high, "A name too long for the map", "7").text == "7"


@pytest.mark.browser
def test_nothing_overlaps_on_a_screen_after_a_zoom_on_a_phone_or_on_paper(page, tmp_path):
    names = ("Market Square", "Old Market", "Market Cross")
    posts = [post(name, km, name=name) for name, km in zip(names, (5, 5.05, 5.2), strict=True)]
    study = make_study(poisson_calls(0.5, 20), posts, hospitals=(hospital("General Infirmary", 5.1),))
    plan = simulate(study, {"day": dict.fromkeys(names, 1)})
    report = save_plan(study, plan, tmp_path)
    page.goto(report.as_uri())
    assert page.locator(".overview .leader").count() >= 2
    assert overlaps(page) == []

    page.goto(report.with_name("day.html").as_uri())
    errors = page.evaluate(LEADER_ERRORS)
    assert len(errors) >= 2 and max(errors) < 2
    assert page.locator(".post span:visible").count() >= 3
    for change in (
        lambda: None,
        lambda: page.evaluate("void map.zoomOut(1, { animate: false })"),
        lambda: page.set_viewport_size({"width": 390, "height": 800}),
        lambda: page.evaluate("dispatchEvent(new Event('beforeprint'))"),
    ):
        change()
        page.evaluate("new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))")
        assert overlaps(page) == []
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    marker(page, "Old Market").click()
    assert page.locator(".leaflet-popup h3").text_content() == "Old Market"
