"""A real etcd that is full, frozen or refuses the login, or that is given more than it takes."""

import json
import subprocess

import grpc
import pytest
from conftest import PATIENCE_S, ROOT, hoistway, wait_for
from etcd import Etcd
from hoistway.v1 import building_pb2, call_pb2, call_pb2_grpc


def press(channel, group, floor, direction=building_pb2.DIRECTION_UP):
    call = building_pb2.HallCall(floor=floor, direction=direction)
    request = call_pb2.PlaceHallCallRequest(group=group, call=call)
    return call_pb2_grpc.CallServiceStub(channel).PlaceHallCall.future(request, timeout=PATIENCE_S)


def to_any(controllers):
    return ["--controller", ",".join(controller.grpc for controller in controllers)]


def press_until_acknowledged(controllers, floor):
    command = ["call", floor, "up", *to_any(controllers)]
    wait_for(f"the press at {floor}", lambda: hoistway(*command, check=False).returncode == 0)


def lit_floors(controllers):
    """Nothing, while no controller is active."""
    status = hoistway("status", "--json", *to_any(controllers), check=False)
    if status.returncode == 0:
        return {int(call["floor"]) for call in json.loads(status.stdout)["groups"][0]["hall_calls"]}


def refusal_of_press(controller, floor):
    refused = controller.ask("call", floor, "up", check=False)
    assert refused.returncode == 1, refused.stdout
    return refused.stderr


def await_logged_fault(controller, words):
    wait_for(
        f"the log to say {words!r}",
        lambda: any(words in cause for cause in controller.logged_store_faults()),
    )


def fill_quota(etcd):
    def is_full():
        put = etcd.ctl("put", "/filler", stdin="x" * 500_000, check=False)
        return "database space exceeded" in put.stderr

    wait_for("etcd to be full", is_full)


def mend_quota(etcd):
    """Does as the message of the fault advises."""
    etcd.ctl("compact", "--physical", etcd.json("del", "/filler")["header"]["revision"])
    etcd.ctl("defrag")
    etcd.ctl("alarm", "disarm")


def test_with_a_full_quota_a_controller_still_finds_out_that_it_is_deposed(site):
    etcd = Etcd(site, settings={"quota-backend-bytes": 2 << 20})
    controller = etcd.controller().await_active()
    fill_quota(etcd)
    refusal_of_press(controller, 4)
    etcd.ctl("del", "/hoistway/active")
    assert "no longer ours" in controller.logged("this controller is no longer active")["cause"]


def test_a_full_quota_is_named_and_storing_resumes_when_it_is_mended(site):
    etcd = Etcd(site, settings={"quota-backend-bytes": 2 << 20})
    first = etcd.controller().await_active()
    first.store("call", 3, "up")

    fill_quota(etcd)
    assert "quota is full" in refusal_of_press(first, 4)
    assert "quota is full" in first.await_store_fault()
    mend_quota(etcd)
    first.await_storing()
    first.store("call", 5, "up")
    first.stop()

    fill_quota(etcd)
    second = etcd.controller()
    await_logged_fault(second, "quota is full")
    mend_quota(etcd)
    assert second.await_active().holds() == {"3 up", "4 up", "5 up"}
    assert second.group()["store_fault"] is None


def enable_logins(etcd, *admins):
    for user in ["root", *admins]:
        etcd.ctl("user", "add", user, "--new-user-password=test")
        etcd.ctl("user", "grant-role", user, "root")
    etcd.ctl("auth", "enable")


def test_a_missing_login_is_named_and_storing_resumes_when_none_is_wanted(site):
    etcd = Etcd(site)
    first = etcd.controller().await_active()
    first.store("call", 3, "up")

    enable_logins(etcd)
    assert "etcd wants a login" in first.await_store_fault()
    assert "etcd wants a login" in refusal_of_press(first, 4)
    second = etcd.controller()
    await_logged_fault(second, "etcd wants a login")
    check = hoistway("check-store", *etcd.flags(), check=False)
    assert check.returncode == 1 and "etcd wants a login" in check.stderr

    etcd.ctl("auth", "disable", "--user=root:test")
    first.await_storing()
    first.stop()
    assert second.await_active().holds() == {"3 up", "4 up"}


def common_name(certificate):
    command = ["openssl", "x509", "-noout", "-subject", "-nameopt", "RFC2253", "-in", certificate]
    return subprocess.check_output(command, text=True).strip().removeprefix("subject=CN=")


def test_a_refused_login_is_named_and_the_right_to_the_prefix_is_enough(site):
    certs = site.folder / "certs"
    hoistway("certs", "--building", "office", "--out", certs)
    etcd = Etcd(site, certs=certs)
    enable_logins(etcd, common_name(certs / "operator.pem"))
    controller = etcd.controller()
    await_logged_fault(controller, "etcd refuses the login")

    user = common_name(certs / "controller.pem")
    etcd.ctl("role", "add", "lifts")
    etcd.ctl("role", "grant-permission", "lifts", "--prefix", "readwrite", "/hoistway/")
    etcd.ctl("user", "add", user, "--no-password")
    etcd.ctl("user", "grant-role", user, "lifts")
    controller.await_active().store("call", 3, "up")

    etcd.ctl("user", "revoke-role", user, "lifts")
    assert "etcd refuses the login" in controller.await_store_fault()


def test_a_press_refused_by_a_frozen_etcd_says_that_it_may_take_effect(site):
    etcd = Etcd(site)
    controller = etcd.controller().await_active()
    controller.store("call", 3, "up")

    with grpc.insecure_channel(controller.grpc) as channel:
        grpc.channel_ready_future(channel).result(PATIENCE_S)
        etcd.members[0].freeze()
        refusal = press(channel, "office", 4).exception()
    assert refusal.code() == grpc.StatusCode.UNAVAILABLE
    assert "may take effect all the same" in refusal.details()

    etcd.members[0].thaw()
    press_until_acknowledged([controller], 4)
    assert wait_for("the calls", lambda: lit_floors([controller])) == {3, 4}


def test_a_frozen_leader_of_etcd_loses_no_call(site):
    """It may cause a takeover, so either controller may be the active one afterwards."""
    etcd = Etcd(site, size=3)
    controllers = [etcd.controller().await_active(), etcd.controller()]
    controllers[0].store("call", 1, "up")
    leader = etcd.leader()
    leader.freeze()
    press_until_acknowledged(controllers, 2)
    press_until_acknowledged(controllers, 3)
    leader.thaw()
    press_until_acknowledged(controllers, 4)
    assert wait_for("the calls", lambda: lit_floors(controllers)) == {1, 2, 3, 4}

    for controller in controllers:
        controller.stop()
    successor = etcd.controller()
    assert wait_for("the stored calls", lambda: lit_floors([successor])) == {1, 2, 3, 4}


def towers(site, count, floors):
    flats = (ROOT / "examples/buildings/flats.toml").read_text()
    paths = [site.folder / f"tower-{n}.toml" for n in range(count)]
    for path in paths:
        tower = flats.replace('"flats"', f'"{path.stem}"').replace("1..11", f"1..{floors - 1}")
        path.write_text(tower)
    return paths


def light_every_button(controller, group, floors):
    # A connection of its own, since each has a limit on requests.
    options = [("grpc.use_local_subchannel_pool", 1)]
    with grpc.insecure_channel(controller.grpc, options) as channel:
        ups = [press(channel, group, floor) for floor in range(floors - 1)]
        down = building_pb2.DIRECTION_DOWN
        downs = [press(channel, group, floor, down) for floor in range(1, floors)]
        assert all(placed.result().durable for placed in ups + downs)


@pytest.mark.parametrize(
    ("count", "floors", "limits"),
    [(20, 255, {}), (20, 12, {"max-txn-ops": 8, "max-request-bytes": 16_000})],
    ids=["default limits", "low limits"],
)
def test_more_calls_than_fit_in_a_transaction_are_stored_and_taken_over(
    site, count, floors, limits
):
    etcd, buildings = Etcd(site, settings=limits), towers(site, count, floors)
    first = etcd.controller(buildings=buildings).await_active()
    for building in buildings:
        light_every_button(first, building.stem, floors)
    stored_bytes = sum(len(it["value"]) for it in etcd.keys("/hoistway/state/").values())
    assert stored_bytes > limits.get("max-request-bytes", 1.5 * 2**20)

    second = etcd.controller(buildings=buildings)
    first.kill()
    groups = second.await_active().groups()
    assert [len(group["hall_calls"]) for group in groups] == [2 * floors - 2] * count
    second.store("service", "A", "out", "--group", "tower-0")
