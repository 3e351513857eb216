"""Today's binary with that of release 0.1.0, which the stage `release` builds from its commit."""

import contextlib
import csv
import json
import math
import shutil
import sqlite3
import subprocess
import sys

import pytest
from conftest import BINARY, PATIENCE_S, TARGET, await_cars, flags, hoistway, wait_for
from etcd import Etcd

NEW, OLD = BINARY, TARGET / "release-0.1.0/target/debug/hoistway"
SOURCE = TARGET / "release-0.1.0/source"
# The files of the release, which an operator still has after an upgrade.
BUILDINGS = [SOURCE / f"examples/buildings/{name}.toml" for name in ["office", "flats", "hotel"]]
HELD = {"office": {"3 up", "7 down", "B out"}, "flats": set(), "hotel": {"fire recall"}}
# How long each count of the learnt demand takes to fade to 1/e.
FADES_S = {"recent": 300, "usual": 3600}

# A request that the release has no command for.
CAR_CALL = """
import sys, grpc
from hoistway.v1 import call_pb2, call_pb2_grpc
calls = call_pb2_grpc.CallServiceStub(grpc.insecure_channel(sys.argv[1]))
request = call_pb2.PlaceCarCallRequest(group="flats", car=sys.argv[2], floor=int(sys.argv[3]))
assert calls.PlaceCarCall(request, timeout=90).durable
"""


@pytest.fixture(scope="module", autouse=True)
def neither_binary_is_the_other():
    assert OLD.exists(), "run .ci/build-release first"
    assert hoistway("--version", binary=OLD).stdout.startswith("hoistway 0.1.0 (a7e37f3")
    assert "a7e37f3" not in hoistway("--version").stdout


@pytest.fixture(scope="module")
def old_python(tmp_path_factory):
    """Python, with stubs from the .proto files of the release."""
    stubs, protos = tmp_path_factory.mktemp("stubs"), SOURCE / "proto"
    outputs = [f"--python_out={stubs}", f"--grpc_python_out={stubs}"]
    protoc = [sys.executable, "-m", "grpc_tools.protoc", f"-I{protos}", *outputs]
    subprocess.run([*protoc, *protos.glob("hoistway/**/*.proto")], check=True)
    return ["env", f"PYTHONPATH={stubs}", sys.executable]


def play(site, binary, *arguments):
    """Plays three minutes of passengers, who must all be delivered."""
    traffic = ["--rate", 40, "--minutes", 3, "--seed", 1, "--json"]
    code, report = site.start("loadgen", *arguments, *traffic, binary=binary).result()
    assert (code, report["delivered"]) == (0, report["passengers"])
    assert report["passengers"] >= 10


def history(data, binary):
    return hoistway("history", "--data-dir", data, binary=binary).stdout.splitlines()


def await_answers_by(cars, data, binary):
    """Cars that have lost their controller deliver people too, so that alone proves little."""
    wait_for(
        f"calls answered by {cars}",
        lambda: {row["car"] for row in csv.DictReader(history(data, binary))} == set(cars),
    )


@pytest.mark.parametrize(
    ("loadgen", "keypads"),
    [(OLD, "none"), (OLD, "all"), (NEW, "all")],
    ids=["its loadgen", "its loadgen at keypads", "today's loadgen at keypads"],
)
def test_its_agent_and_its_python_car_serve_todays_controller(site, old_python, loadgen, keypads):
    data = site.folder / "data"
    settings = ["--time-scale", 20, "--keypads", keypads, "--data-dir", data]
    controller = site.controller("--building", BUILDINGS[1], *settings)
    to = ["--controller", controller.grpc]
    site.start("car-agent", *to, "--car", "A", binary=OLD)
    site.spawn(*old_python, SOURCE / "examples/python/car.py", *to, "--car", "B")
    await_cars(controller, 2)
    play(site, loadgen, *to, "--pattern", "two-way")
    await_answers_by("AB", data, NEW)


@pytest.mark.parametrize("loadgen", [OLD, NEW], ids=["its loadgen", "today's loadgen"])
def test_todays_agents_serve_its_controller(site, loadgen):
    data = site.folder / "data"
    settings = ["--time-scale", 40, "--data-dir", data]
    controller = site.controller("--building", BUILDINGS[1], *settings, binary=OLD)
    to = ["--controller", controller.grpc]
    site.start("car-agent", *to, "--car", *"AB")
    await_cars(controller, 2)
    play(site, loadgen, *to, "--pattern", "two-way")
    await_answers_by("AB", data, OLD)


def test_its_panel_and_its_commands_work_todays_controller(site, old_python):
    controller = site.controller("--building", "office", "--time-scale", 20)
    controller.operator, to = OLD, ["--controller", controller.grpc]
    panel = site.spawn(*old_python, SOURCE / "examples/python/panel.py", *to, "--floor", 7)
    panel.child.stdin.write(b"down\n")
    panel.child.stdin.flush()
    wait_for("the lamp", lambda: panel.out.read_text().endswith("lit: down\n"))
    controller.store("call", 3, "up")
    controller.store("service", "B", "out")
    assert controller.holds() == {"3 up", "7 down", "B out"}
    controller.store("fire-recall", "on")
    wait_for("a dark lamp", lambda: panel.out.read_text().endswith("lit: down\nlit: none\n"))
    assert controller.holds() == {"fire recall", "B out"}


def test_its_certificates_admit_its_agent_and_its_operator_to_todays_controller(site):
    certs = site.folder / "certs"
    hoistway("certs", "--building", "office", "--out", certs, binary=OLD)
    controller = site.controller("--building", "office", "--time-scale", 20, *flags(certs))
    controller.operator, operator = OLD, flags(certs, "operator")
    controller.store("call", 3, "up", *operator)
    car = ["--controller", controller.grpc, "--car", "A", *flags(certs, "office-car-A")]
    site.start("car-agent", *car, binary=OLD)
    wait_for("the answer", lambda: "No hall calls" in controller.ask("status", *operator).stdout)


def fill(site, old_python, *store):
    """Has the release store something of every kind. Gives its controller, still running."""
    settings = ["--building", *BUILDINGS, *store, "--parking", "off"]
    fast = site.controller(*settings, "--time-scale", 40, binary=OLD)
    office = ["--controller", fast.await_active().grpc, "--group", "office"]
    agent = site.start("car-agent", *office, "--car", *"ABCDEF", binary=OLD)
    await_cars(fast, 6)
    play(site, OLD, *office, "--pattern", "up")
    wait_for("the last answer", lambda: not fast.holds())
    agent.kill()
    fast.stop()

    # Time all but stands still, so car A of the flats keeps its call. B never hears of its own.
    slow = site.controller(*settings, "--time-scale", 0.05, binary=OLD)
    slow.await_active().operator = OLD
    for car, floor in [("A", 11), ("B", 5)]:
        subprocess.run([*old_python, "-c", CAR_CALL, slow.grpc, car, str(floor)], check=True)
    flats = ["--controller", slow.grpc, "--group", "flats"]
    agent = site.start("car-agent", *flats, "--car", "A", binary=OLD)
    wait_for("the car call", lambda: slow.group("flats")["cars"][0]["car_calls"] == ["11"])
    agent.kill()
    for command in ["call 3 up", "call 7 down", "call 3 up", "service B out"]:
        slow.store(*command.split(), "--group", "office")
    slow.store("fire-recall", "on", "--group", "hotel")
    assert holdings(slow) == HELD
    return slow


def holdings(controller):
    return {name: controller.holds(name) for name in HELD}


def assert_runs_with(controller, held):
    assert holdings(controller.await_active()) == held
    for group in controller.groups():
        assert (group["store_fault"], group.get("alerts", [])) == (None, [])


def assert_carried_over(old, new):
    """`new` are the records that today's controller wrote from its memory, having read `old`."""
    office, flats = old["state/office"], old["state/flats"]
    assert len(office["hall_calls"]) == 2 and any(car["floor"] != "G" for car in office["cars"])
    assert flats["cars"][0]["car_calls"] and flats["cars"][1]["requested_car_calls"]
    assert sum(counts(old["demand/office"], "usual")) > 10
    assert new["epoch/"] > old["epoch/"]

    for name in HELD:
        was, now = old[f"state/{name}"], new[f"state/{name}"]
        assert "saved_at" in now and "saved_at" not in was
        assert_holds_all_of(was, now, name)

        was, now = old[f"demand/{name}"], new[f"demand/{name}"]
        assert "saved_at" in now and "saved_at" not in was
        elapsed_s = now["as_of_unix_s"] - was["as_of_unix_s"]
        for kind, fade_s in FADES_S.items():
            faded = [people * math.exp(-elapsed_s / fade_s) for people in counts(was, kind)]
            assert counts(now, kind) == pytest.approx(faded, rel=0.01)


def assert_holds_all_of(was, now, where):
    """A later format may add fields. Times go through the controller's own clock and back."""
    if isinstance(was, dict):
        for key in was:
            assert_holds_all_of(was[key], now[key], f"{where}.{key}")
    elif isinstance(was, list):
        assert len(now) == len(was), where
        for pair in zip(was, now, strict=True):
            assert_holds_all_of(*pair, where)
    else:
        assert now == (pytest.approx(was, abs=0.5) if isinstance(was, float) else was), where


def counts(demand, kind):
    ways = (way for _, floor in demand["floors"] for way in floor["boarded"] + floor["alighted"])
    return [way[kind] for way in ways]


def read_sqlite(path):
    """The format and the records."""
    with contextlib.closing(sqlite3.connect(path)) as store:
        records = {
            key: json.loads(it) for key, it in store.execute("SELECT key, json FROM records")
        }
        return store.execute("PRAGMA user_version").fetchone()[0], records


def read_etcd(etcd, prefix="/hoistway/"):
    found = {key.removeprefix(prefix): it["value"] for key, it in etcd.keys(prefix).items()}
    return {key: json.loads(value) for key, value in found.items() if key != "active"}


def assert_refuses_format_2(site, *store):
    addresses = ["--listen", site.address(), "--http", site.address()]
    refused = site.start("controller", "--building", *BUILDINGS, *addresses, *store, binary=OLD)
    assert refused.child.wait(PATIENCE_S) == 2
    assert "has format 2" in refused.err.read_text()


# A kill leaves the latest writes in SQLite's log, and a stop leaves no log.
@pytest.mark.parametrize("end", ["kill", "stop"])
def test_its_sqlite_store_is_upgraded_whole_and_the_copy_takes_one_back(site, old_python, end):
    data, back = site.folder / "data", site.folder / "back"
    getattr(fill(site, old_python, "--data-dir", data), end)()
    # Reading a store may empty its log, so today's controller must be the first to open this one.
    untouched = shutil.copytree(data, site.folder / "untouched")
    served, (old_format, old) = history(untouched, OLD), read_sqlite(untouched / "hoistway.db")
    assert len(served) > 2

    upgraded = site.controller("--building", *BUILDINGS, "--data-dir", data)
    assert_runs_with(upgraded, HELD)
    upgraded.store("lock", 9, "on", "--group", "office")
    upgraded.stop()
    new_format, new = read_sqlite(data / "hoistway.db")
    assert (old_format, new_format) == (1, 2)
    assert_carried_over(old, new)
    assert history(data, NEW) == served
    hoistway("check-store", "--data-dir", data)

    assert_refuses_format_2(site, "--data-dir", data)
    back.mkdir()
    shutil.copy(data / "hoistway.db.format-1", back / "hoistway.db")
    assert read_sqlite(back / "hoistway.db") == (1, old)
    assert history(back, OLD) == served
    released = site.controller("--building", *BUILDINGS, "--data-dir", back, binary=OLD)
    assert_runs_with(released, HELD)


def test_a_set_on_etcd_is_upgraded_a_controller_at_a_time_and_loses_nothing(site, old_python):
    etcd, data, lock = Etcd(site), site.folder / "data", ["lock", 9, "on", "--group", "office"]
    fill(site, old_python, *etcd.flags(), "--data-dir", data).stop()
    served, old = history(data, OLD), read_etcd(etcd)
    assert len(served) > 2

    # Each takes over from the other.
    first = etcd.controller(buildings=BUILDINGS, binary=OLD).await_active()
    second = etcd.controller("--data-dir", data, buildings=BUILDINGS)
    assert not second.is_active()
    first.stop()
    assert_runs_with(second, HELD)
    assert "--etcd-upgrade" in second.ask(*lock, check=False).stderr
    second.store("call", 4, "up", "--group", "office")
    third = etcd.controller(buildings=BUILDINGS, binary=OLD)
    assert not third.is_active()
    second.stop()
    assert_runs_with(third, HELD | {"office": HELD["office"] | {"4 up"}})
    third.stop()
    before = read_etcd(etcd)

    upgraded = etcd.controller("--etcd-upgrade", "--data-dir", data, buildings=BUILDINGS)
    assert_runs_with(upgraded, HELD | {"office": HELD["office"] | {"4 up"}})
    upgraded.store(*lock)
    upgraded.stop()
    new = read_etcd(etcd)
    assert (before["format"], new["format"]) == (1, 2)
    for name in HELD:
        assert new[f"format-1/state/{name}"] == before[f"state/{name}"]
    calls = new["state/office"]["hall_calls"]
    [later] = [call for call in calls if call["floor"] == "4"]
    calls.remove(later)
    assert later["id"] > max(call["id"] for call in calls)
    assert_carried_over(old, new)
    assert history(data, NEW) == served
    assert_refuses_format_2(site, *etcd.flags())
