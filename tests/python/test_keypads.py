"""Destination calls with the Python car, the Python keypad, etcd, and a browser."""

import json
import re

import pytest
from conftest import CAR, PANEL, ROOT, await_cars, start_cars, wait_for
from etcd import Etcd
from playwright.sync_api import expect

KEYPADS = ["--keypads", "all"]
# Time all but stands still, so a promise stays open.
SLOW = [*KEYPADS, "--time-scale", 0.05]


def promises(controller):
    return [
        (it["origin"], it["destination"], it["car"])
        for it in controller.group()["destination_calls"]
    ]


def test_a_car_that_knows_no_keypads_fetches_a_party_and_takes_it_to_its_floor(site):
    controller = site.controller(
        "--building", "office", *KEYPADS, "--time-scale", 20, "--parking", "off"
    )
    site.spawn(*CAR, "--controller", controller.grpc, "--car", "A")
    await_cars(controller, 1)
    assert json.loads(controller.ask("call", 9, "--to", 3, "--json").stdout)["car"] == "A"
    wait_for("the pick-up", lambda: promises(controller) == [])
    wait_for("the ride", lambda: controller.group()["cars"][0]["floor"] == "3")


@pytest.mark.mostly_waits
def test_such_cars_alone_deliver_everyone_who_walks_from_a_keypad(site):
    building = site.folder / "flats.toml"
    flats = (ROOT / "examples/buildings/flats.toml").read_text()
    building.write_text(flats.replace("entrances =", "walk_s = 8\nentrances ="))
    controller = site.controller("--building", building, *KEYPADS, "--time-scale", 20)
    to = ["--controller", controller.grpc]
    for car in "AB":
        site.spawn(*CAR, *to, "--car", car)
    await_cars(controller, 2)
    code, report = site.start(
        "loadgen", *to, "--pattern", "two-way", "--minutes", 5, "--json"
    ).result()
    assert (code, report["delivered"]) == (0, report["passengers"])


def test_the_python_keypad_tells_the_car_and_a_change_of_car(site):
    controller = site.controller("--building", "office", *SLOW)
    start_cars(site, controller, "AB")
    panel = site.spawn(*PANEL, "--controller", controller.grpc, "--floor", "7")
    panel.child.stdin.write(b"7\nG 3 accessible\n")
    panel.child.stdin.flush()
    wait_for("the car", lambda: "to G: take car A, in " in panel.out.read_text())
    assert panel.out.read_text().startswith("refused: call: the trip starts and ends")
    [call] = controller.group()["destination_calls"]
    assert (call["people"], call["accessible"]) == (3, True)
    controller.store("service", "A", "out")
    wait_for("the change", lambda: panel.out.read_text().endswith("change for G: take car B\n"))


def test_a_promise_outlasts_a_takeover(site):
    etcd = Etcd(site)
    first = etcd.controller(*SLOW).await_active()
    second = etcd.controller(*SLOW)
    site.start("car-agent", "--controller", f"{first.grpc},{second.grpc}", "--car", *"AB")
    await_cars(first, 2)
    first.store("service", "A", "out")
    first.store("call", 9, "--to", "G")
    first.store("service", "A", "in")
    first.kill()
    await_cars(second.await_active(), 2)
    assert promises(second) == [("9", "G", "B")]


def test_the_dashboard_has_a_keypad_and_shows_who_is_promised_to_which_car(site, page):
    controller = site.controller("--building", "office", "--keypads", "G,9", "--time-scale", 0.05)
    start_cars(site, controller, "B")
    page.goto(f"http://{controller.http}/")
    expect(page.get_by_role("button", name="Call up at 8")).to_be_visible()
    page.get_by_role("button", name="Keypad at 9").click()
    page.locator("#keypad [name=to]").select_option("2")
    page.get_by_label("People", exact=True).fill("3")
    page.get_by_role("button", name="Key in").click()
    expect(page.locator("#keypad-answer")).to_contain_text("Take car B")
    expect(page.locator("#promises tr")).to_have_text(re.compile("B9 → 2 ×3"))
    expect(page.get_by_role("button", name="Keypad at 9")).to_have_text("B")


def test_the_landing_page_works_by_keyboard_and_announces_the_car_and_its_change(site, page):
    controller = site.controller("--building", "office", *SLOW)
    start_cars(site, controller, "AB")
    page.goto(f"http://{controller.http}/landing")
    page.get_by_role("link", name="9", exact=True).press("Enter")
    answer = page.get_by_role("status")
    expect(answer).to_have_text("Choose your floor.")

    page.get_by_role("textbox", name="Floor").press_sequentially("99\n")
    expect(answer).to_contain_text('no floor "99"')
    for _ in range(2):
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(answer).to_have_text("Take car A to floor G")

    controller.store("service", "A", "out")
    expect(answer).to_have_text("Take car B to floor G")
    change = page.get_by_role("alert").filter(has_text="Change for floor G")
    expect(change).to_have_text("Change for floor G: take car B. The first car is out of service.")
    page.get_by_role("button", name="Cancel").press("Enter")
    expect(answer).to_have_text("Cancelled.")
    assert promises(controller) == []


def test_the_landing_page_announces_a_late_car_after_someone_else_has_keyed_in(site, page):
    controller = site.controller("--building", "office", *SLOW)
    page.goto(f"http://{controller.http}/landing?floor=9")
    for floor in ["G", "12"]:
        page.get_by_role("button", name=f"Floor {floor}", exact=True).click()
        expect(page.get_by_role("status")).to_contain_text(f"A car to floor {floor} will be shown")
    # The page has then seen both calls without a car.
    for _ in range(2):
        with page.expect_response("**/dashboard/landing?*"):
            pass
    start_cars(site, controller, "A")
    expect(page.get_by_role("alert").filter(has_text="For floor G")).to_have_text(
        "For floor G: take car A."
    )
