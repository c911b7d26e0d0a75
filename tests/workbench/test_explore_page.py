"""Explore and Side by side, in Chromium."""

import json

import pandas as pd
import pytest

from planner.inputs.scenario_file import read_scenario
from tests.outputs.looking import words
from tests.towns import post, write_table
from tests.workbench.serving import HOSTILE, POSTS, serving, write_study

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("few_drawn_calls")]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(write_study(tmp_path_factory.mktemp("town"))) as server:
        yield server


def settled(page):
    page.wait_for_selector('#headline[aria-busy="false"]')
    return page


def hours(page):
    return int(words(settled(page), "#cost > b").replace(",", ""))


def keep(page, name):
    page.get_by_label("Name", exact=True).fill(name)
    page.keyboard.press("Enter")
    page.wait_for_selector("#kept >> text=Kept as")


def centre(page, post_id):
    box = page.locator(f'.post[title="{post_id}"] b').bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    with page.expect_request("**/api/evaluate"):
        page.mouse.up()
    settled(page)


def test_with_a_mouse_from_today_to_a_kept_scenario_and_its_export(server, visit, ask):
    page = settled(visit(server))
    assert "model" in words(page, "#agreement summary")
    page.get_by_label("Shift", exact=False).first.select_option("night")
    drag(page, centre(page, "W"), centre(page, "E"))
    x, y = centre(page, "M")
    drag(page, (x, y), (x + 60, y + 30))
    page.mouse.click(x - 70, y - 30)
    page.click("text=New post here")
    page.mouse.click(*centre(page, "W"))
    page.click("#post-card >> text=Close")
    assert hours(page) == 4 * 168
    keep(page, "Night moves")

    path = server.bench.folder / "scenarios" / "Night moves.toml"
    scenario = read_scenario(path)
    assert {key: units for key, units in scenario.units["night"].items() if units} == {"E": 2, "New 1": 1, "New 2": 1}
    assert (scenario.closed, scenario.units["day"]) == ({"night": ("W",)}, {"W": 2, "M": 1, "E": 1})
    overall = ask("compare --after", path, server.bench.config)["overall"]
    assert words(settled(page), "#on-time > b") == f"{overall['after']['on_time']:.1%}"
    assert "Near W" in words(page, "#by-area tbody tr >> nth=0")

    page.click("summary:text-is('Export')")
    page.click("text=Export maps and CAD files")
    with page.context.expect_page() as opened:
        page.click("#exported >> text=Report and posting maps")
    opened.value.click("nav.pills >> text=night")
    opened.value.wait_for_selector(".post >> text=New 2")
    layer = json.loads((server.bench.maps / "scenarios" / "Night moves" / "posts.geojson").read_text())
    assert {each["properties"]["post_id"] for each in layer["features"]} == {"W", "M", "E", "New 1", "New 2"}

    page.click("text=Side by side")
    assert f"{overall['after']['on_time']:.1%}" in words(page, "table.columns tbody tr >> nth=0")


def test_with_keys_alone(server, visit):
    page = settled(visit(server))

    def press(name, key="Enter"):
        """Tab on until the control of that name has the focus."""
        named = "(node) => node.ariaLabel ?? node.labels?.[0]?.firstChild.textContent ?? node.textContent"
        for _ in range(80):
            if page.evaluate_handle("document.activeElement").evaluate(named) == name:
                return page.keyboard.press(key)
            page.keyboard.press("Tab")
        pytest.fail(f"no key reaches {name}")

    press("Add one unit at M")
    page.keyboard.press("Enter")  # the focus has stayed, though the list was drawn again
    assert hours(page) == 6 * 168
    page.keyboard.press("Control+z")
    assert hours(page) == 5 * 168
    page.keyboard.press("Control+Shift+z")
    press("New post at the cross")
    assert hours(page) == 7 * 168
    press("Remove this post")
    press("E")
    press("Move")
    assert [words(settled(page), f"#posts li >> nth={row}") for row in (0, 2)] == ["W − 3 +", "E − 0 +"]
    press("Best next unit")
    page.wait_for_selector("#found >> text=The best next unit: E in day, night")
    press("Policy, demand and times")
    press("Demand, % more", "Control+a")
    page.keyboard.type("5000\n")
    assert "less than or equal to 1000" in words(settled(page), "#demand_percent-error")
    press("Undo")
    assert hours(page) == 7 * 168


def test_a_late_answer_never_overwrites_a_newer_one_and_a_reload_loses_nothing(server, visit):
    page = settled(visit(server))
    held = []
    page.route("**/api/evaluate", lambda route: route.continue_() if held else held.append(route))
    page.evaluate("""() => {
      window.seen = [];
      const note = () => seen.push(document.querySelector("#cost > b").textContent);
      new MutationObserver(note).observe(document.getElementById("headline"), { childList: true });
    }""")
    for _ in range(3):
        page.get_by_label("Add one unit at W").click()
    held[0].continue_()
    assert hours(page) == 7 * 168
    assert page.evaluate("seen") == [f"{7 * 168:,}"]
    page.reload()
    assert hours(page) == 7 * 168
    page.click("button:text-is('Undo')")
    assert hours(page) == 6 * 168


def test_hostile_names_stay_text_and_work_outlasts_a_changed_file_and_the_server(tmp_path, visit):
    ids = ["__proto__", 'x"]\n=1+1', "constructor"]
    today = {shift: dict.fromkeys(ids[:2], 1) for shift in ("day", "night")}
    config = write_study(tmp_path, [post(name, x) for name, x in zip(ids, (1.5, 5, 8.5), strict=True)], today)
    pd.read_csv(tmp_path / "posts.csv").assign(name=HOSTILE).to_csv(tmp_path / "posts.csv", index=False)
    config.write_text(config.read_text().replace("Synthetic grid", HOSTILE))
    with serving(config) as server:
        page = settled(visit(server))
        for row in range(3):
            page.locator("#posts li").nth(row).locator("button").last.click()
        assert hours(page) == 5 * 168
        assert words(page, "#study-name") == HOSTILE
        assert f"Near {HOSTILE}" in words(page, "#by-area")
        keep(page, f"../{HOSTILE}")
        (kept,) = (tmp_path / "scenarios").glob("*.toml")
        assert sorted(read_scenario(kept).units["day"].values()) == [1, 2, 2]

        config.write_text(config.read_text().replace("4.01", "6"))
        with page.expect_response("**/api/draft"):
            page.locator("#posts li").first.locator("button").last.click()
        page.wait_for_selector("#on-time >> text=within 6 minutes")
        assert hours(page) == 6 * 168
    page.click("button:text-is('Best next unit')")
    page.wait_for_selector("#offline >> text=does not answer")
    with serving(config) as server:
        page = settled(visit(server))
        start = page.get_by_label("Start from")
        start.select_option(start.locator('[label="Unsaved work"] option').get_attribute("value"))
        with page.expect_request("**/api/evaluate"):
            page.click("button:text-is('Open')")
        assert hours(page) == 6 * 168


def test_keep_leaves_no_draft_and_a_part_of_the_week_is_not_taken_for_the_baseline(tmp_path, visit):
    with serving(write_study(tmp_path)) as server:
        page = settled(visit(server))
        for _ in range(2):
            page.get_by_label("Add one unit at W").click()
        page.click("button:text-is('Undo')")
        keep(page, "Whole week")
        (tmp_path / "scenarios" / "By day.toml").write_text("[units.day]\nW = 1\n")
        page.click("#top nav >> text=Side by side")
        hours_row = page.locator("#columns tr", has_text="Unit-hours a week").locator("td")
        hours_row.first.wait_for()
        assert hours_row.all_inner_texts() == [str(4 * 168), "84", str(5 * 168)]
        assert "Shift: night" in words(page, "#columns")
        assert server.bench.store.drafts() == []


def test_untouched_work_follows_today_and_edited_work_sheds_a_post_that_has_gone(tmp_path, visit):
    with serving(write_study(tmp_path)) as server:
        page = settled(visit(server))
        write_table(tmp_path / "today.csv", {shift: {"W": 1, "E": 1} for shift in ("day", "night")})
        page.reload()
        assert hours(page) == 2 * 168
        with page.expect_response("**/api/draft"):
            page.get_by_label("Add one unit at W").click()
        write_study(tmp_path, POSTS[:2], {shift: {"W": 1} for shift in ("day", "night")})
        page.reload()
        assert hours(page) == 2 * 168
        assert "no longer has the post E" in words(page, "#message")
        (draft,) = (tmp_path / "scenarios" / ".drafts").glob("*.toml")
        assert read_scenario(draft).units["day"] == {"E": 1, "W": 2}
        page.click("text=Side by side")
        page.click("#unsaved >> text=Delete")
        page.wait_for_selector("#unsaved li", state="detached")
        assert not draft.exists()
