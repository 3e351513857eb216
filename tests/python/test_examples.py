"""The Python car and panel, against the real controller and against `check-car`."""

import sys

import pytest
from conftest import CAR, PANEL, ROOT, hoistway, wait_for


def check(site, *car):
    address = site.address()
    checker = site.start("check-car", "--listen", address, "--time-scale", 20, "--json")
    site.spawn(*car, "--controller", address, "--car", "A")
    code, report = checker.result(180)
    return code, {each["duty"]: each["reason"] for each in report["duties"] if not each["passed"]}


@pytest.mark.mostly_waits
def test_the_car_passes_check_car(site):
    assert check(site, *CAR) == (0, {})


@pytest.mark.mostly_waits
@pytest.mark.parametrize(
    ("mistake", "duty", "reason"),
    [
        ("AnswersOnAssignment", "hall-call", "before it stood at the landing"),
        ("AnswersBothWays", "one-direction", "both directions"),
        ("ObeysOldAssignments", "revision", "older assignment"),
        ("PutsHallCallsFirst", "service", "turned back for a hall call"),
        ("WeighsNonsense", "state", "load_percent"),
    ],
)
def test_a_broken_car_fails_check_car_with_the_reason(site, mistake, duty, reason):
    code, failures = check(site, sys.executable, ROOT / "tests/python/broken_car.py", mistake)
    assert code == 1
    assert reason in failures[duty]


@pytest.mark.mostly_waits
def test_the_car_carries_passengers_beside_rust_agents(site):
    data = site.folder / "data"
    controller = site.controller("--building", "office", "--time-scale", 20, "--data-dir", data)
    to = ["--controller", controller.grpc]
    for car in "AB":
        site.spawn(*CAR, *to, "--car", car)
    site.start("car-agent", *to, "--car", *"CDEF")
    wait_for("every car", lambda: hoistway("status", *to).stdout.count("available") == 6)

    code, report = site.start(
        "loadgen", *to, "--pattern", "lunch", "--minutes", 5, "--json"
    ).result()
    assert (code, report["delivered"]) == (0, report["passengers"])
    rows = hoistway("history", "--data-dir", data).stdout.splitlines()[1:]
    assert {row.split(",")[3] for row in rows} == set("ABCDEF")


def test_as_a_real_car_it_joins_only_a_controller_whose_time_scale_is_1(site):
    fast = site.controller("--building", "office", "--time-scale", 20)
    car = site.spawn(*CAR, "--controller", fast.grpc, "--car", "A", "--real")
    wait_for("the refusal", lambda: "needs time scale 1, not 20" in car.out.read_text())
    assert "available" not in fast.ask("status").stdout
    fast.stop()
    real = site.controller("--building", "office", like=fast)
    wait_for("the car", lambda: "available" in real.ask("status").stdout)


def test_the_car_outlasts_a_state_that_the_controller_refuses(site):
    controller = site.controller("--building", "office")
    broken = [sys.executable, ROOT / "tests/python/broken_car.py", "WeighsNonsense"]
    car = site.spawn(*broken, "--controller", controller.grpc, "--car", "A")
    wait_for("a second try", lambda: car.out.read_text().count("load_percent") >= 2)


def test_the_panel_lights_its_lamp_until_a_car_comes(site):
    controller = site.controller("--building", "office", "--time-scale", 20)
    panel = site.spawn(*PANEL, "--controller", controller.grpc, "--floor", "7")
    wait_for("a dark panel", lambda: panel.out.read_text() == "lit: none\n")
    panel.child.stdin.write(b"down\n")
    panel.child.stdin.flush()
    wait_for("the lamp", lambda: panel.out.read_text().endswith("lit: down\n"))
    site.spawn(*CAR, "--controller", controller.grpc, "--car", "A")
    wait_for("the answer", lambda: panel.out.read_text().endswith("lit: down\nlit: none\n"))


def test_the_car_hears_that_it_is_out_of_the_group_and_of_a_fire_recall(site):
    controller = site.controller("--building", "office")
    car = site.spawn(*CAR, "--controller", controller.grpc, "--car", "A")
    controller.ask("service", "A", "out")
    wait_for("the first cause", lambda: "suspended: the car is out of" in car.out.read_text())
    controller.ask("fire-recall", "on")
    wait_for("the second cause", lambda: "suspended: the group is in fire" in car.out.read_text())
