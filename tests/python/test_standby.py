"""Two controllers on three members of a real etcd, with passengers travelling.

Each test prints how long service took to come back; `pytest -s` shows it.
"""

import json
import signal
import threading
import time

import grpc
import pytest
from cable import Cable
from conftest import hoistway, wait_for
from etcd import Etcd
from hoistway.v1 import building_pb2, call_pb2, call_pb2_grpc

# No car runs in the flats, so a call there stays lit unless it is lost.
BUILDINGS = ["--building", "office", "flats", "--time-scale", 20]


class Cluster:
    def __init__(self, site):
        self.site = site
        self.etcd = Etcd(site, size=3)
        self.active = self.start_controller()
        self.active.logged("this controller is active")
        self.standby = self.start_controller()
        self.to = ["--controller", f"{self.standby.front.address},{self.active.front.address}"]
        site.start("car-agent", *self.to, "--group", "office", "--car", *"ABCDEF")
        traffic = ["--pattern", "lunch", "--minutes", 5, "--json"]
        self.loadgen = site.start("loadgen", *self.to, "--group", "office", *traffic)
        self.loadgen.logged("playing passengers")
        assert place(self.active, 3).durable
        wait_for("calls in the office", lambda: self.group("office")["hall_calls"])

    def start_controller(self):
        cables = [Cable(client) for client in self.etcd.addresses]
        controller = self.site.controller(*BUILDINGS, "--etcd", ",".join(c.address for c in cables))
        controller.to_etcd, controller.front = cables, Cable(controller.grpc)
        return controller

    def group(self, name):
        status = hoistway("status", *self.to, "--group", name, "--json", check=False)
        return json.loads(status.stdout)["groups"][0] if status.returncode == 0 else None

    def await_takeover(self, what):
        started = time.monotonic()
        wait_for("the cars to move over", lambda: len(self.standby.logs("car joined")) >= 6)
        print(f"\n{what}: all six cars had moved over after {time.monotonic() - started:.1f} s")

    def assert_nothing_lost(self):
        code, report = self.loadgen.result()
        assert (code, report["delivered"]) == (0, report["passengers"])
        assert [call["floor"] for call in self.group("flats")["hall_calls"]] == ["3"]


def place(controller, floor):
    call = building_pb2.HallCall(floor=floor, direction=building_pb2.DIRECTION_DOWN)
    with grpc.insecure_channel(controller.grpc) as channel:
        request = call_pb2.PlaceHallCallRequest(group="flats", call=call)
        return call_pb2_grpc.CallServiceStub(channel).PlaceHallCall(request, timeout=30)


def assert_turns_away(controller):
    with pytest.raises(grpc.RpcError) as refusal:
        place(controller, 5)
    assert refusal.value.code() == grpc.StatusCode.UNAVAILABLE


@pytest.fixture
def cluster(site):
    return Cluster(site)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_the_standby_takes_over_from_a_controller_that_ends(cluster, how):
    assert_turns_away(cluster.standby)
    cluster.active.child.send_signal(how)
    cluster.await_takeover(how.name)
    cluster.assert_nothing_lost()


@pytest.mark.parametrize("from_clients", [True, False])
def test_a_controller_that_is_cut_off_acknowledges_nothing(cluster, from_clients):
    cables = cluster.active.to_etcd + [cluster.active.front] * from_clients
    for cable in cables:
        cable.whole.clear()
    refused = []
    asking = threading.Thread(target=lambda: refused.append(assert_turns_away(cluster.active)))
    asking.start()
    cluster.await_takeover("cut off from everything" if from_clients else "cut off from etcd")
    asking.join()
    assert refused
    # The write of that refused call now reaches etcd, and must fail.
    for cable in cables:
        cable.whole.set()
    cluster.loadgen.result()
    cluster.standby.child.terminate()
    wait_for(
        "the first to be active again",
        lambda: len(cluster.active.logs("this controller is active")) == 2,
    )
    cluster.assert_nothing_lost()


def test_a_frozen_controller_wakes_as_the_standby(cluster):
    cluster.active.child.send_signal(signal.SIGSTOP)
    cluster.await_takeover("frozen")
    cluster.active.child.send_signal(signal.SIGCONT)
    assert_turns_away(cluster.active)
    cluster.assert_nothing_lost()
    assert len(cluster.active.logs("this controller is active")) == 1


def test_losing_the_leading_member_of_etcd_changes_nothing(cluster):
    cluster.etcd.leader().kill()
    assert place(cluster.active, 3).durable
    cluster.assert_nothing_lost()
    assert len(cluster.active.logs("car joined")) == 6
    assert cluster.standby.logs("this controller is active") == []


def test_without_etcd_the_cars_deliver_everyone_by_themselves(cluster):
    for member in cluster.etcd.members:
        member.kill()
    cluster.active.logged("this controller is no longer active")
    assert_turns_away(cluster.active)
    assert cluster.loadgen.result(180)[0] == 0

    cluster.etcd.start()
    wait_for("a controller", lambda: cluster.group("flats"))
    cluster.assert_nothing_lost()
