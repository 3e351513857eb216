"""Which keys of a real etcd a set of controllers touches, and what it makes of those it finds."""

import json

import pytest
from conftest import PATIENCE_S, hoistway, wait_for
from etcd import Etcd


@pytest.fixture
def etcd(site):
    return Etcd(site)


def take_over(etcd, active, **settings):
    """Stops the active controller, and gives the one that was its standby."""
    standby = etcd.controller(**settings)
    active.stop()
    return standby.await_active()


def alerts(controller, name="office"):
    return [alert["kind"] for alert in controller.group(name)["alerts"]]


@pytest.mark.parametrize("is_inner_first", [True, False])
# The second lies within one of the outer set's own folders.
@pytest.mark.parametrize("inner", ["/hoistway/east", "/hoistway/state"])
def test_a_set_within_the_prefix_of_another_is_left_alone(etcd, inner, is_inner_first):
    prefixes = [inner, "/hoistway"] if is_inner_first else ["/hoistway", inner]

    def keys_of(prefix):
        names = ["active", "format", "epoch/", "state/office"]
        found = etcd.keys(prefix)
        return [found[f"{prefix}/{name}"] for name in names]

    first = etcd.controller(prefix=prefixes[0]).await_active()
    first.store("call", 3, "up")
    before = keys_of(prefixes[0])
    assert before[0]["lease"]

    second = etcd.controller(prefix=prefixes[1]).await_active()
    second.store("fire-recall", "on")
    second = take_over(etcd, second, prefix=prefixes[1])
    assert keys_of(prefixes[0]) == before

    first.store("call", 4, "up")
    assert first.logs("this controller is no longer active") == []
    first = take_over(etcd, first, prefix=prefixes[0])
    assert (first.holds(), second.holds()) == ({"3 up", "4 up"}, {"fire recall"})
    assert alerts(first) == alerts(second) == []
    assert second.logs("this controller is no longer active") == []


def test_keys_of_another_program_under_the_prefix_are_left_alone(etcd):
    lease = etcd.json("lease", "grant", 3600)["ID"]
    etcd.ctl("put", "/hoistway/lock", "held", f"--lease={lease:x}")
    for key in ["/hoistway/notes", "/hoistway/state/notes", "/hoistway/epoch/x", "/hoistway2"]:
        etcd.put(key, "not JSON")
    before = etcd.keys("/")

    first = etcd.controller().await_active()
    first.store("call", 3, "up")
    second = take_over(etcd, first)
    # Nothing tells `state/notes` from the damaged record of a group that has been renamed.
    assert (second.holds(), alerts(second)) == ({"3 up"}, ["group_left_behind"])
    assert {key: found for key, found in etcd.keys("/").items() if key in before} == before
    assert etcd.keys("/hoistway/damaged/") == {}


def test_a_key_that_the_set_needs_is_not_taken_from_another_program(etcd):
    etcd.put("/a/active", "yes")
    etcd.put("/b/format", "A4")
    before = etcd.keys("/")
    waiting, refused = etcd.controller(prefix="/a"), etcd.controller(prefix="/b")
    cause = waiting.logged("calls are not being stored")["cause"]
    assert '"/a/active" in etcd belongs to something else' in cause
    assert refused.child.wait(PATIENCE_S) == 2
    assert '"/b/format" in etcd belongs to something else' in refused.err.read_text()
    assert etcd.keys("/") == before


@pytest.mark.parametrize("count", [1, 2])
def test_deleting_the_active_key_leaves_exactly_one_controller_active(etcd, count):
    first = etcd.controller().await_active()
    controllers = [first, *(etcd.controller() for _ in range(count - 1))]
    first.store("call", 3, "up")

    # Nothing is pressed, so the controller has to find out by itself.
    etcd.ctl("del", "/hoistway/active")
    assert "no longer ours" in first.logged("this controller is no longer active")["cause"]
    wait_for(
        "another term",
        lambda: sum(len(it.logs("this controller is active")) for it in controllers) == 2,
    )
    wait_for("it to serve", lambda: any(it.is_active() for it in controllers))
    [active] = [it for it in controllers if it.is_active()]
    active.store("call", 4, "up")
    assert active.holds() == {"3 up", "4 up"}


def test_a_controller_whose_keys_are_all_deleted_writes_them_back_and_raises_an_alert(etcd):
    controller = etcd.controller().await_active()
    controller.store("fire-recall", "on")
    controller.store("service", "B", "out")

    etcd.ctl("del", "--prefix", "/hoistway/")
    wait_for("another term", lambda: len(controller.logs("this controller is active")) == 2)
    controller.await_active().stop()
    successor = etcd.controller().await_active()
    assert successor.holds() == {"fire recall", "B out"}
    assert [alert["kind"] for alert in successor.group()["alerts"]] == ["writes_lost"]


def test_a_controller_on_etcd_has_a_history_before_any_call_is_served(etcd, tmp_path):
    etcd.controller("--data-dir", tmp_path / "data")
    history = ["history", "--data-dir", tmp_path / "data"]
    assert wait_for("the history", lambda: hoistway(*history, check=False).stdout).count("\n") == 1


def test_a_damaged_record_is_set_aside_and_its_alert_outlasts_takeovers_until_cleared(etcd):
    both = {"buildings": ["office", "flats"]}
    first = etcd.controller(**both).await_active()
    first.store("call", 3, "up", "--group", "flats")
    first.stop()
    damaged = '{"fire_recall":tr'
    etcd.put("/hoistway/state/office", damaged)
    check = hoistway("check-store", *etcd.flags(), check=False)
    assert check.returncode == 1 and "state/office cannot be read" in check.stderr

    second = etcd.controller(**both).await_active()
    assert (alerts(second), alerts(second, "flats")) == (["record_damaged"], [])
    second.store("call", 4, "up", "--group", "office")
    third = take_over(etcd, second, **both)
    assert alerts(third) == ["record_damaged"]

    third.store("clear-alerts", "--group", "office")
    fourth = take_over(etcd, third, **both)
    assert (alerts(fourth), fourth.holds(), fourth.holds("flats")) == ([], {"4 up"}, {"3 up"})
    copies = {key: it["value"] for key, it in etcd.keys("/hoistway/damaged/").items()}
    assert copies == {"/hoistway/damaged/state/office": damaged}


def test_a_live_set_is_checked_and_backed_up_untouched_and_the_backup_can_be_run(site, etcd):
    controller = etcd.controller().await_active()
    controller.store("call", 3, "up")
    controller.store("service", "B", "out")
    before = etcd.keys("/")

    [office] = json.loads(hoistway("check-store", *etcd.flags(), "--json").stdout)["groups"]
    assert (office["name"], office["hall_calls"], office["cars_out"]) == ("office", 1, ["B"])
    data = site.folder / "data"
    data.mkdir()
    hoistway("backup", data / "hoistway.db", *etcd.flags())
    absent = hoistway("check-store", *etcd.flags("/other"), check=False)
    assert absent.returncode == 2 and "no store at /other" in absent.stderr
    assert etcd.keys("/") == before

    lone = site.controller("--building", "office", "--data-dir", data)
    assert (lone.holds(), alerts(lone)) == ({"3 up", "B out"}, [])
