"""The dashboard in Chromium, and the metrics under promtool."""

import re
import subprocess
import urllib.request

import pytest
from conftest import ROOT, hoistway, start_cars, wait_for
from playwright.sync_api import expect

OFFICE = (ROOT / "examples/buildings/office.toml").read_text()


def awkward_building(site):
    text = OFFICE.replace('"office"', """'<i>a"b\\ & c</i>'""").replace('"G"', '"<i>G"')
    path = site.folder / "awkward.toml"
    path.write_text(text.replace('"A"', '"<i>A"'))
    return path


def test_a_pressed_button_lights_until_a_car_arrives(site, page):
    controller = site.controller("--building", "office", "--time-scale", 10, "--parking", "off")
    page.goto(f"http://{controller.http}/")
    button = page.get_by_role("button", name="Call down at 7")
    button.click()
    expect(button).to_have_attribute("aria-pressed", "true")
    expect(page.locator("#calls")).to_contain_text("7 ▼")

    site.start("car-agent", "--controller", controller.grpc, "--car", "A")
    expect(button).to_have_attribute("aria-pressed", "false")
    expect(page.locator("#waits-summary")).to_contain_text("1 answered: mean")

    def middle(locator):
        box = locator.bounding_box()
        return box["y"] + box["height"] / 2

    car = page.locator("[data-car=A]")
    wait_for("the car beside the button", lambda: abs(middle(car) - middle(button)) < 3)


def test_the_keyboard_presses_buttons_and_takes_a_car_out(site, page):
    controller = site.controller("--building", "flats")
    page.goto(f"http://{controller.http}/")
    expect(page.locator("#cars tr")).to_have_count(2)
    page.on("dialog", lambda question: question.accept())
    for key in ["Tab", "Tab", "End", "ArrowUp", "ArrowRight", "Enter", "Tab", "Space"]:
        page.keyboard.press(key)
    expect(page.locator("#calls")).to_contain_text("1 ▼")
    expect(page.get_by_role("button", name="Put back car A")).to_be_focused()


def test_taking_a_car_out_asks_first_and_says_if_it_is_the_last(site, page):
    controller = site.controller("--building", "flats")
    start_cars(site, controller, "AB")
    page.goto(f"http://{controller.http}/")
    expect(page.locator("#facts")).to_contain_text("2 of 2 cars")
    asked = []

    def answer(question):
        asked.append(question.message)
        question.accept() if "car A" in question.message else question.dismiss()

    page.on("dialog", answer)
    page.get_by_role("button", name="Take out car A").click()
    expect(page.locator("#facts")).to_contain_text("1 of 2 cars")
    page.get_by_role("button", name="Take out car B").click()
    page.get_by_role("button", name="Put back car A").click()
    assert asked == [
        "Take car A out of flats? That leaves 1 of 2 cars in service.",
        "Take car B out of flats? That leaves no car in service, so no call will be answered.",
    ]
    expect(page.locator("#facts")).to_contain_text("2 of 2 cars")


@pytest.mark.parametrize("mark", "#?")
def test_a_mistyped_group_shows_no_other(site, page, mark):
    controller = site.controller("--building", "flats", "hotel")
    page.goto(f"http://{controller.http}/{mark}group=hotle")
    expect(page.get_by_role("alert")).to_contain_text('There is no group "hotle"')
    expect(page.get_by_role("button")).to_have_count(0)
    page.get_by_label("Group").select_option("flats")
    expect(page.get_by_role("button", name="Take out")).to_have_count(2)

    page.evaluate("location.hash = 'group=<i>'")
    expect(page.get_by_role("alert")).to_contain_text('There is no group "<i>"')
    expect(page.get_by_role("button")).to_have_count(0)


def test_a_mistyped_group_shows_no_other_on_a_landing(site, page):
    controller = site.controller("--building", "office", "--keypads", "all")
    page.goto(f"http://{controller.http}/landing?group=ofice&floor=G")
    expect(page.locator("#alerts")).to_contain_text('no group "ofice"')
    expect(page.get_by_role("button")).to_have_count(0)


def test_it_says_when_the_controller_is_away_and_follows_it_back(site, page):
    controller = site.controller("--building", "office")
    page.goto(f"http://{controller.http}/")
    expect(page.locator(".shaft")).to_have_count(6)
    controller.kill()
    expect(page.get_by_role("alert")).to_contain_text("out of date")
    controller = site.controller("--building", "flats", like=controller)
    expect(page.locator(".shaft")).to_have_count(2)
    hoistway("fire-recall", "on", "--controller", controller.grpc)
    expect(page.get_by_role("alert")).to_contain_text("Fire recall")


def test_it_names_a_stuck_button(site, page):
    controller = site.controller("--building", "flats", "--time-scale", 40)
    to = ["--controller", controller.grpc]
    site.start("car-agent", *to, "--car", "A", "B")
    traffic = ["--pattern", "up", "--rate", 0.1, "--minutes", 600]
    site.start("loadgen", *to, *traffic, "--stuck-button", "5:down:0..")
    page.goto(f"http://{controller.http}/")
    expect(page.get_by_role("alert")).to_contain_text("The down button at floor 5 is stuck")


def test_labels_stay_text_in_each_of_several_groups_and_fit_a_phone(site, page):
    controller = site.controller("--building", "hotel", awkward_building(site))
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(f"http://{controller.http}/#group=hotel")
    expect(page).to_have_title("hotel · Hoistway")
    page.get_by_label("Group").select_option('<i>a"b\\ & c</i>')
    page.get_by_role("button", name="Call up at <i>G").click()
    expect(page.locator("#calls")).to_contain_text("<i>G ▲")
    expect(page.locator("#cars")).to_contain_text("<i>A")
    assert page.locator("i:not(.car > i)").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_an_operator_sees_who_took_a_car_out_and_why_a_call_waited(site, page):
    controller = site.controller("--building", awkward_building(site), "--time-scale", 20)
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(f"http://{controller.http}/")
    expect(page.locator("#clock")).to_contain_text("20 times real speed")
    expect(page.get_by_label("Legend")).to_contain_text("Doors open")
    page.on("dialog", lambda question: question.accept())
    page.get_by_role("button", name="Take out car <i>A").click()
    expect(page.locator("#events")).to_contain_text(
        "car <i>A is taken out of the group (by 127.0.0.1, through the dashboard)"
    )
    page.get_by_role("button", name="Call up at <i>G").click()
    page.get_by_label("Calls and stops too").check()
    expect(page.locator("#events")).to_contain_text("<i>G up has no car")

    site.start("car-agent", "--controller", controller.grpc, "--car", "B")
    page.locator("#worst").get_by_role("button", name="Explain <i>G up").click()
    story = page.get_by_role("dialog")
    expect(story).to_contain_text("Car B answered it after")
    expect(story).to_contain_text("taken out at")
    assert page.locator("i:not(.car > i)").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_worst_waits_of_the_day_outlast_a_restart(site, page):
    flags = ["--building", "flats", "--time-scale", 20, "--data-dir", site.folder / "data"]
    controller = site.controller(*flags)
    site.start("car-agent", "--controller", controller.grpc, "--car", "A")
    controller.store("call", 5, "down")
    page.goto(f"http://{controller.http}/")
    expect(page.locator("#worst")).to_contain_text("5 ▼")
    controller.stop()
    page.goto(f"http://{site.controller(*flags).http}/")
    expect(page.locator("#worst")).to_contain_text("5 ▼")


def test_the_alert_rules_pass_their_tests_and_name_only_metrics_that_are_kept():
    rules = ROOT / "deploy/prometheus"
    subprocess.run(["promtool", "test", "rules", *rules.glob("*.test.yml")], check=True)
    named = set(re.findall(r"hoistway_\w+", (rules / "alerts.yml").read_text()))
    kept = re.findall(r"^metric (\w+)", (ROOT / "tests/fixtures/surface.txt").read_text(), re.M)
    assert named and named <= set(kept)


def test_promtool_accepts_the_metrics(site):
    controller = site.controller("--building", "office", awkward_building(site), "--time-scale", 40)
    to = ["--controller", controller.grpc, "--group", "office"]
    site.start("car-agent", *to, "--car", "A")
    hoistway("call", "3", "up", *to)

    def answered():
        text = urllib.request.urlopen(f"http://{controller.http}/metrics").read().decode()
        return 'hoistway_time_to_answer_seconds_count{group="office"} 1\n' in text and text

    metrics = wait_for("the answer", answered)
    for line in ['hall_calls_total{group="office"} 1', 'cars_in_service{group="office"} 1']:
        assert f"hoistway_{line}\n" in metrics
    subprocess.run(["promtool", "check", "metrics"], input=metrics, text=True, check=True)
