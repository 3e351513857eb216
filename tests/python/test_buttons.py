"""Presses that are repeated, and presses from several senders."""

import json
import urllib.request

import grpc
import pytest
from cable import Cable
from conftest import flags
from hoistway.v1 import building_pb2, call_pb2, call_pb2_grpc


def calls_as(holder, controller, certs):
    files = [certs / name for name in ["ca.pem", f"{holder}.key", f"{holder}.pem"]]
    credentials = grpc.ssl_channel_credentials(*(file.read_bytes() for file in files))
    return call_pb2_grpc.CallServiceStub(grpc.secure_channel(controller.grpc, credentials))


def up(floor):
    return {"floor": floor, "direction": building_pb2.DIRECTION_UP}


def press_up(calls, floor, request_id):
    return calls.PlaceHallCall(call_pb2.PlaceHallCallRequest(call=up(floor), request_id=request_id))


def test_each_sender_has_request_ids_of_its_own(site, certs):
    controller = site.controller("--building", "office", *flags(certs))
    panel, operator = (calls_as(it, controller, certs) for it in ["office-panel", "operator"])
    first = press_up(panel, 3, "1")
    assert press_up(operator, 4, "1").id != first.id
    assert press_up(panel, 3, "1") == first
    with pytest.raises(grpc.RpcError, match="request_id: "):
        press_up(panel, 4, "1")

    press_up(panel, 5, "2")
    operator.CancelHallCall(call_pb2.CancelHallCallRequest(call=up(5)))
    press_up(operator, 5, "2")
    status = controller.ask("status", "--json", *flags(certs, "operator")).stdout
    assert {call["floor"] for call in json.loads(status)["groups"][0]["hall_calls"]} == set("345")


def test_so_has_each_address_where_there_are_no_certificates(site):
    controller = site.controller("--building", "office")
    for floor, source in [(3, "127.0.0.1"), (4, "127.0.0.2")]:
        channel = grpc.insecure_channel(Cable(controller.grpc, source).address)
        press_up(call_pb2_grpc.CallServiceStub(channel), floor, "1")
    assert controller.holds() == {"3 up", "4 up"}


def test_a_priority_call_is_counted_once_however_often_it_is_pressed(site):
    controller = site.controller("--building", "office")
    controller.store("call", 4, "up")
    for floor in [3, 3, 4, 4, 3]:
        controller.store("call", floor, "up", "--priority")
    metrics = urllib.request.urlopen(f"http://{controller.http}/metrics").read().decode()
    assert 'hoistway_priority_calls_total{group="office"} 2\n' in metrics
