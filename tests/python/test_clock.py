"""A controller whose system clock is set, by libfaketime. Its steady clock stays true."""

import csv
import time
import uuid
from datetime import datetime
from pathlib import Path

import grpc
import pytest
from conftest import PATIENCE_S, hoistway, wait_for
from hoistway.v1 import building_pb2, call_pb2, call_pb2_grpc
from mounts import Mounts

DAY_S = 86_400
# Clocks are rounded, and read one after another. A step that leaks is a day at least.
ROUNDING_S = 5


class Host:
    """A machine with a clock and a boot id of its own. No car runs unless a test starts one."""

    def __init__(self, site):
        self.site, self.mounts, self.began_s = site, Mounts(site), time.time()
        self.clock, self.boot_id = site.folder / "clock", site.folder / "boot_id"
        self.data_dir = ["--data-dir", site.folder / "data"]
        self.set_clock(time.time())
        self.reboot()
        self.mounts.run("mount", "--bind", self.boot_id, "/proc/sys/kernel/random/boot_id")

    def reboot(self):
        self.boot_id.write_text(f"{uuid.uuid4()}\n")

    def set_clock(self, unix_s):
        draft = self.clock.with_suffix(".draft")
        draft.write_text(f"{round(unix_s - time.time()):+}\n")
        draft.replace(self.clock)

    def controller(self, *flags):
        libraries = list(Path("/usr/lib").glob("**/faketime/libfaketimeMT.so.1"))
        assert libraries, "these tests need the package libfaketime"
        faked = [
            f"LD_PRELOAD={libraries[0]}",
            f"FAKETIME_TIMESTAMP_FILE={self.clock}",
            "FAKETIME_NO_CACHE=1",
            "DONT_FAKE_MONOTONIC=1",
            "NO_FAKE_STAT=1",
        ]
        flags = ["--building", "office", *self.data_dir, *flags]
        return self.site.controller(*flags, through=[*self.mounts.enter, "env", *faked])

    def history(self):
        """When each served call lit, in Unix time."""
        rows = csv.DictReader(hoistway("history", *self.data_dir).stdout.splitlines())
        return [datetime.fromisoformat(row["lit_at"]).timestamp() for row in rows]

    def assert_true_ages(self, controller, floors):
        """These calls are lit, oldest first, and none is older than the test."""
        ages_s = {call["floor"]: call["age_s"] for call in controller.group()["hall_calls"]}
        assert sorted(ages_s, key=ages_s.get, reverse=True) == floors
        assert max(ages_s.values()) <= time.time() - self.began_s + ROUNDING_S
        return ages_s


@pytest.fixture
def host(site):
    return Host(site)


def year_at_start(controller):
    return int(controller.logged("controller listening")["timestamp"][:4])


def up_at(floor):
    return building_pb2.HallCall(floor=floor, direction=building_pb2.DIRECTION_UP)


def press(controller, floor):
    """Gives the id of the call."""
    with grpc.insecure_channel(controller.grpc) as channel:
        request = call_pb2.PlaceHallCallRequest(call=up_at(floor))
        placed = call_pb2_grpc.CallServiceStub(channel).PlaceHallCall(request, timeout=PATIENCE_S)
    assert placed.durable and not placed.already_lit
    return placed.id


def cancel(controller, floor):
    with grpc.insecure_channel(controller.grpc) as channel:
        request = call_pb2.CancelHallCallRequest(call=up_at(floor))
        reply = call_pb2_grpc.CallServiceStub(channel).CancelHallCall(request, timeout=PATIENCE_S)
    assert reply.durable and reply.was_lit


def at_once(method, request, buttons):
    """Sends a request for each button, so that they share a write, and gives the replies."""
    sent = [method.future(request(call=button), timeout=PATIENCE_S) for button in buttons]
    return [each.result() for each in sent]


def await_age(controller, age_s):
    """Lets the youngest call get so old that an age which started afresh would show."""
    wait_for(
        "the calls to age",
        lambda: min(call["age_s"] for call in controller.group()["hall_calls"]) >= age_s,
    )


@pytest.mark.parametrize("reboots", [False, True])
@pytest.mark.parametrize("is_set_while_running", [True, False])
def test_calls_lit_in_1970_keep_their_ages_when_the_clock_is_set(
    host, is_set_while_running, reboots
):
    host.set_clock(20)
    first = host.controller()
    assert year_at_start(first) == 1970
    press(first, 9)
    await_age(first, 1)
    if is_set_while_running:
        host.set_clock(time.time())
    press(first, 3)
    assert host.assert_true_ages(first, ["9", "3"])["9"] >= 1
    first.kill()

    if reboots:
        host.reboot()
    host.set_clock(time.time())
    second = host.controller()
    press(second, 5)
    assert host.assert_true_ages(second, ["9", "3", "5"])["9"] >= 1


def test_calls_served_in_1970_are_dated_truly_once_the_clock_is_set(site, host):
    host.set_clock(20)
    controller = host.controller("--time-scale", 20)
    site.start("car-agent", "--controller", controller.grpc, "--car", "A")
    press(controller, 1)
    assert wait_for("a served call", host.history)[0] < DAY_S

    host.set_clock(time.time())
    press(controller, 2)
    wait_for("another served call", lambda: len(host.history()) == 2)
    first_s, second_s = host.history()
    assert host.began_s - ROUNDING_S <= first_s < second_s <= time.time() + ROUNDING_S


@pytest.mark.parametrize("reboots", [False, True])
def test_a_clock_that_is_set_back_across_a_restart_repeats_no_id_and_keeps_the_order(host, reboots):
    ids, floors = [], []
    for floor, unix_s in [(9, time.time()), (3, time.time() - DAY_S), (7, 20), (5, 20)]:
        if reboots:
            host.reboot()
        host.set_clock(unix_s)
        controller = host.controller()
        ids.append(press(controller, floor))
        # The latest id is then in no stored call.
        ids.append(press(controller, 1))
        cancel(controller, 1)
        floors.append(str(floor))
        host.assert_true_ages(controller, floors)
        controller.kill()
    assert ids == sorted(set(ids))


def test_no_id_of_a_busy_run_repeats_after_the_clock_is_set_back(site, host):
    """Epochs that follow each other are 1,000 ids apart, and this run gives out more."""
    first = site.controller("--building", "office", *host.data_dir)
    ids = set()
    with grpc.insecure_channel(first.grpc) as channel:
        calls, buttons = call_pb2_grpc.CallServiceStub(channel), list(map(up_at, range(15)))
        for _ in range(68):
            placed = at_once(calls.PlaceHallCall, call_pb2.PlaceHallCallRequest, buttons)
            ids |= {reply.id for reply in placed}
            at_once(calls.CancelHallCall, call_pb2.CancelHallCallRequest, buttons)
    assert len(ids) > 1000
    first.kill()
    host.set_clock(time.time() - DAY_S)
    assert press(host.controller(), 1) > max(ids)
