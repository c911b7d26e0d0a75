"""Set up, in Chromium."""

import json

import pandas as pd
import pytest

from planner.inputs.config_file import read_config
from tests.outputs.looking import words
from tests.workbench.serving import HOSTILE, serving, write_study

pytestmark = pytest.mark.browser


def idle(page):
    page.wait_for_selector('#setup[aria-busy="false"]')
    return page


def go(page, step):
    idle(page).locator("#setup nav").get_by_role("button", name=step).click()


def give_files(page, **files):
    for slot, path in files.items():
        idle(page).set_input_files(f"#slot-{slot} input[type=file]", path)
    page.wait_for_selector("#timeline")


def plan_close_and_export(page, folder, shift, station):
    """From the last step of set-up."""
    page.click("#setup-validate button")
    page.wait_for_selector("#setup-validate >> text=The model beside the log")
    page.click("#setup-plan button")
    with page.context.expect_page() as opened:
        page.click("#setup-plan >> text=Report and posting maps")
    opened.value.click(f"nav.pills >> text={shift}")
    opened.value.wait_for_selector(f".post >> text={station}")
    opened.value.close()

    page.click("text=Go on to Explore")
    page.wait_for_selector('#headline[aria-busy="false"]')
    before = float(words(page, "#on-time > b").rstrip("%"))
    page.locator("#posts").get_by_role("button", name=station, exact=True).click()
    with page.expect_request("**/api/evaluate"):
        page.click("#post-card >> text=Close")
    page.wait_for_selector('#headline[aria-busy="false"]')
    assert float(words(page, "#on-time > b").rstrip("%")) < before
    page.click("summary:text-is('Export')")
    page.click("text=Export maps and CAD files")
    page.wait_for_selector("#exported >> text=Report and posting maps")
    (export,) = (folder / "maps" / "scenarios").iterdir()
    staffed = {
        post["post_id"] for each in json.loads((export / "plan.json").read_text())["shifts"] for post in each["posts"]
    }
    assert staffed and station not in staffed
    assert any((export / "export").iterdir())


@pytest.mark.usefixtures("fewest_drawn_calls")
@pytest.mark.slow
def test_a_synthetic_town_from_three_raw_files_with_one_column_corrected(tmp_path, visit):
    raw, folder = write_study(tmp_path / "raw").parent, tmp_path / "study"
    folder.mkdir()
    # In this export "On Scene" is when the crew reached the patient, and the ambulance's arrival has a code for a name.
    calls = pd.read_csv(raw / "calls.csv", parse_dates=["on_scene"]).rename(columns={"on_scene": "T4"})
    calls.assign(**{"On Scene": calls.T4 + pd.Timedelta(minutes=2)}).to_csv(raw / "calls.csv", index=False)
    with serving(folder) as server:
        page = visit(server)
        give_files(page, calls=raw / "calls.csv", posts=raw / "posts.csv", roads=raw / "roads.geojson")
        assert page.locator("#setup .post.station").count() == 3
        assert "100.0% of the calls are placed" in words(page, "#placed")

        go(page, "Columns")
        assert "On Scene 6:00" in words(page, "#timeline")
        page.locator("#setup-columns").get_by_role("combobox", name="On scene").select_option(label="T4")
        assert "T4 4:00" in words(idle(page), "#timeline")

        go(page, "Standard and shifts")
        page.get_by_label("For this percentage of calls").fill("80")
        page.click("text=Day and night")
        page.click("text=Save the shifts")
        go(page, "Today's units")
        page.wait_for_selector("#setup-today .callout")  # the log's estimate
        assert page.locator("#units tfoot td").last.inner_text() != "0"
        for station, units in {"W": "2", "M": "1", "E": "1"}.items():
            page.get_by_label(f"{station}, all shifts").fill(units)
        page.click("text=Save today's units")
        page.wait_for_selector("text=Saved as data/units-today.csv")

        go(page, "Check and plan")
        assert page.evaluate("localStorage.length + sessionStorage.length") == 0
        plan_close_and_export(page, folder, "night", "W")
    config = read_config(folder / "config.toml")
    assert (config.calls.columns.on_scene, config.standard.share) == ("T4", 0.8)
    assert pd.read_csv(config.posts.deployment).groupby("shift").units.sum().to_dict() == {"day": 4, "night": 4}


@pytest.mark.real_data
def test_virginia_beach_from_three_raw_files(tmp_path, visit, shared):
    city = shared / "data" / "virginia-beach"
    with serving(tmp_path) as server:
        page = visit(server)
        page.set_default_timeout(600_000)
        give_files(page, calls=city / "calls.csv", posts=city / "stations.csv", roads=city / "roads.zip")
        assert "21 stations" in words(page, "#placed")
        go(page, "Columns")
        assert "EntryDateandTime" in words(page, "#doubtful")
        go(page, "Check and plan")
        plan_close_and_export(page, tmp_path, "night", "R14")


def test_questions_are_answered_with_keys_alone(town, visit):
    folder = town.bench.folder
    calls = pd.read_csv(folder / "calls.csv", parse_dates=["received"])
    calls = calls.loc[calls.received.dt.day <= 12, ["id", "received", "lon", "lat"]]
    calls["received"] = calls.received.dt.strftime("%d/%m/%Y %H:%M:%S")
    calls["priority"] = [["1", HOSTILE][row % 2] for row in calls.index]
    calls["Unit Type"] = [["MEDIC", "MEDIC", "ENGINE"][row % 3] for row in calls.index]
    calls.assign(**{HOSTILE: HOSTILE}).to_csv(folder / "calls.csv", index=False)
    page = visit(town)

    def press(name, *keys):
        """Tab on until the control whose name starts so has the focus."""
        named = """() => {
            const node = document.activeElement;
            return node.tabIndex ? "" : (node.ariaLabel ?? node.labels?.[0]?.textContent ?? node.textContent).trim();
        }"""
        for _ in range(150):
            if page.evaluate(named).startswith(name):
                return [page.keyboard.press(key) for key in keys or ["Enter"]]
            page.keyboard.press("Tab")
        pytest.fail(f"no key reaches {name}")

    press("Set up")
    page.wait_for_selector("#slot-calls .error")
    press("Answer it under Questions")
    assert "whether the day or the month comes first" in words(page, ".question .error")
    press("Order of day and month", "ArrowDown")
    assert "Answered" in words(idle(page), ".question >> nth=0")
    press("Keep only ambulance work")
    idle(page)
    press("Time zone", *"Mars", "Enter")
    assert "is not a time zone" in words(page, ".setting:has([aria-invalid=true]) .error")
    assert page.evaluate("document.activeElement.value") == "Mars"
    press("Make priority 1 less urgent")
    idle(page)
    settings = read_config(town.bench.config)
    assert (settings.calls.day_first, settings.calls.keep) == (True, {"Unit Type": ("MEDIC",)})
    assert ([name.lower() for name in settings.calls.priority_order], settings.study.timezone) == ([HOSTILE, "1"], None)


def test_a_late_answer_neither_replaces_a_newer_one_nor_disturbs_typing(town, visit):
    page = visit(town)
    page.click("#top >> text=Set up")
    page.wait_for_selector("#timeline")
    go(page, "Columns")
    held = []

    def hold_the_first_result(route):
        answer = route.fetch()
        if not held and "outline" in answer.text():
            held.append((route, answer))
        else:
            route.fulfill(response=answer)

    for address in ("**/api/jobs/*", "**/api/setup/preview"):
        page.route(address, hold_the_first_result)
    en_route = page.locator("#setup-columns").get_by_role("combobox", name="En route")
    en_route.select_option(label="None")
    while not held:
        page.wait_for_timeout(20)
    en_route.select_option(label="en_route")
    page.locator("#setup nav").get_by_role("button", name="Questions").click()
    page.get_by_label("The study's name").fill("Half a na")
    idle(page)
    route, answer = held[0]
    route.fulfill(response=answer)
    page.wait_for_timeout(100)
    assert "en_route 1:00" in words(page, "#timeline")
    assert page.evaluate("document.activeElement.value") == "Half a na"
