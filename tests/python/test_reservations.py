"""Locks, priority and reservations with the Python robot, the Python car, etcd, and a browser."""

import json

from conftest import BINARY, CAR, ROBOT, await_cars, flags, hoistway, start_cars, wait_for
from etcd import Etcd
from playwright.sync_api import expect

SLOW = ["--keypads", "all", "--time-scale", 0.05]


def test_the_robot_rides_to_a_locked_floor_over_tls(site, certs):
    hoistway("certs", "--name", "robot", "--role", "reserve", "access?floor=7", "--out", certs)
    controller = site.controller("--building", "office", "--time-scale", 20, *flags(certs))
    to, operator = ["--controller", controller.grpc], flags(certs, "operator")
    site.start("car-agent", *to, "--car", "A", "B", *flags(certs, "office-cars"))
    wait_for("the cars", lambda: controller.ask("status", *operator).stdout.count("available") == 2)
    controller.store("lock", 7, "on", *operator)

    trip = [*ROBOT, *to, "--floor", "3", "--to", "7", *flags(certs, "robot")]
    refused = site.spawn(*trip)
    assert refused.child.wait() == 1
    assert 'floor "7" is locked' in refused.err.read_text()
    robot = site.spawn(*trip, "--authorised")
    assert robot.child.wait(90) == 0
    assert robot.out.read_text() == "entering car A at 3\nleaving car A at 7\nreleased\n"
    group = json.loads(controller.ask("status", "--json", *operator).stdout)["groups"][0]
    assert (group["reservations"], group["cars"][0]["availability"]) == ([], "available")


def test_a_car_without_the_abilities_is_never_reserved_and_is_named_as_ignoring_locks(site):
    controller = site.controller("--building", "flats", "--time-scale", 20)
    for car in "AB":
        site.spawn(*CAR, "--controller", controller.grpc, "--car", car)
    await_cars(controller, 2)
    assert "that it can be reserved" in controller.ask("reserve", 3, check=False).stderr
    assert "Cars A, B cannot refuse their own buttons" in controller.fail("lock", 5, "on")
    controller.store("call", 5, "down", "--priority")
    wait_for("the answer", lambda: controller.holds("flats") == set())


def test_a_lock_and_a_holder_who_renews_outlast_a_takeover(site):
    etcd = Etcd(site)
    first = etcd.controller("--time-scale", 20).await_active()
    second = etcd.controller("--time-scale", 20)
    both = ["--controller", f"{first.grpc},{second.grpc}"]
    site.start("car-agent", *both, "--car", *"AB")
    await_cars(first, 2)
    first.store("lock", 9, "on")
    holder = site.spawn(BINARY, "reserve", 3, "--lease-s", 30, *both)
    wait_for("the car", lambda: "car A holds its doors" in holder.out.read_text())

    first.kill()
    await_cars(second.await_active(), 1)
    group = wait_for("car A", lambda: (it := second.group())["cars"][0]["connected"] and it)
    assert (group["locked_floors"], group["cars"][0]["floor"]) == (["9"], "3")
    wait_for("the hold", lambda: second.group()["reservations"][0]["state"] == "ready")
    second.store("fire-recall", "on")
    assert holder.child.wait(90) == 1
    assert "the group is in fire recall" in holder.err.read_text()


def test_the_dashboard_shows_all_three_and_cannot_pass_a_lock(site, page):
    controller = site.controller("--building", "office", *SLOW)
    start_cars(site, controller, "A")
    site.start("car-agent", "--controller", controller.grpc, "--car", "B", "--no-locks")
    await_cars(controller, 2)
    assert "Car B cannot refuse" in controller.fail("lock", 15, "on")
    site.spawn(BINARY, "reserve", 3, "--car", "A", "--urgent", "--controller", controller.grpc)
    controller.store("call", 7, "down", "--priority")
    page.goto(f"http://{controller.http}/")
    expect(page.locator("#locks")).to_have_text(
        "Locked floors: 15. These cars cannot refuse their own buttons: B."
    )
    expect(page.locator("#reservations tr")).to_contain_text("(urgent)Acoming, floor 3")
    expect(page.locator("#cars tr").first).to_contain_text("reserved")
    expect(page.locator("#calls tr")).to_contain_text("7 ▼ priority")
    page.get_by_role("button", name="Key in").click()
    expect(page.locator("#keypad-answer")).to_contain_text('floor "15" is locked')


def test_the_landing_page_marks_a_locked_floor_and_says_why_it_gives_no_car(site, page):
    controller = site.controller("--building", "office", *SLOW)
    page.goto(f"http://{controller.http}/landing?floor=G")
    page.get_by_role("button", name="Floor 9", exact=True).focus()
    controller.store("lock", 9, "on")
    expect(page.get_by_role("button", name="Floor 9, locked")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text('floor "9" is locked')
    assert controller.group()["destination_calls"] == []
