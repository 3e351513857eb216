"""A controller that gains --etcd or loses it, and one that meets another building's leader."""

import signal

import pytest
from conftest import PATIENCE_S, ROOT, hoistway, wait_for
from etcd import Etcd

HELD = {"3 up", "B out", "9 locked"}


@pytest.fixture
def etcd(site):
    return Etcd(site)


@pytest.fixture
def data(site):
    """The flag for the folder of a lone controller that has stored `HELD`."""
    flag = ["--data-dir", site.folder / "hoistway"]
    lone = site.controller("--building", "office", *flag)
    for command in ["call 3 up", "service B out", "lock 9 on"]:
        lone.store(*command.split())
    lone.stop()
    return flag


def in_force(controller):
    group = controller.await_active().group()
    locks = {f"{floor} locked" for floor in group["locked_floors"]}
    return controller.holds() | locks, [alert["kind"] for alert in group["alerts"]]


def refusal(controller):
    assert controller.child.wait(PATIENCE_S) == 2
    return controller.err.read_text()


def office_with(site, old, new):
    changed = site.folder / "changed.toml"
    changed.write_text((ROOT / "examples/buildings/office.toml").read_text().replace(old, new))
    return changed


def await_moved(data):
    """Gives the refusal of a check, once the folder knows that its state is in etcd."""
    return wait_for("the move", lambda: hoistway("check-store", *data, check=False).stderr)


def test_the_state_of_a_lone_controller_moves_to_etcd_once(etcd, data):
    first = etcd.controller(*data)
    assert in_force(first) == (HELD, [])
    first.store("lock", 9, "off")
    await_moved(data)
    first.stop()
    assert in_force(etcd.controller(*data)) == (HELD - {"9 locked"}, [])


def in_default_folder(site, *flags):
    home = ["env", f"XDG_STATE_HOME={site.folder}"]
    return site.controller("--building", "office", *flags, through=home)


def test_so_does_the_state_in_the_default_folder(site, etcd, data):
    assert in_force(in_default_folder(site, *etcd.flags())) == (HELD, [])


def test_it_does_though_the_lone_controller_still_runs(site, etcd, data):
    in_default_folder(site).await_active()
    assert in_force(in_default_folder(site, *etcd.flags())) == (HELD, [])


def test_its_restrictions_do_though_its_database_is_damaged(site, etcd, data):
    (data[1] / "hoistway.db").write_text("damage" * 999)
    assert in_force(in_default_folder(site, *etcd.flags())) == (HELD - {"3 up"}, ["writes_lost"])


def test_a_default_folder_that_held_nothing_is_not_taken_for_the_store_afterwards(site, etcd):
    in_default_folder(site).await_active().stop()
    in_default_folder(site, *etcd.flags())
    assert "give --etcd" in await_moved(["--data-dir", site.folder / "hoistway"])


def test_a_folder_with_a_lock_that_the_leader_lacks_does_not_stand_by(etcd, data):
    leader = etcd.controller().await_active()
    leader.store("service", "B", "out")
    check = ["controller", "--check", "--building", "office", *etcd.flags(), *data]
    for said in [refusal(etcd.controller(*data)), hoistway(*check, check=False).stderr]:
        assert 'does not: floor "9" locked.' in said
    leader.store("lock", 9, "on")
    standby = etcd.controller(*data)
    await_moved(data)
    leader.stop()
    assert in_force(standby) == (HELD - {"3 up"}, [])


def test_a_check_finds_a_lock_of_the_set_on_what_would_be_the_main_entrance(site, etcd):
    leader = etcd.controller().await_active()
    leader.store("lock", 9, "on")
    changed = office_with(site, 'entrances = ["G"]', "entrances = [9]")
    check = ["controller", "--check", "--building", changed, *etcd.flags()]
    assert "`hoistway lock 9 off`" in hoistway(*check, check=False).stderr
    leader.store("lock", 9, "off")
    hoistway(*check)


@pytest.mark.parametrize("change", ["no etcd", "another prefix"])
def test_a_leader_that_leaves_its_set_keeps_its_restrictions_and_is_alerted(
    site, etcd, data, change
):
    leader = etcd.controller(*data).await_active()
    await_moved(data)
    leader.stop()
    store = [] if change == "no etcd" else etcd.flags("/other")
    after = site.controller("--building", "office", *data, *store)
    assert in_force(after) == (HELD - {"3 up"}, ["writes_lost"])


def test_the_folder_of_a_controller_on_etcd_is_not_backed_up_as_its_store(site, etcd):
    data, copy = ["--data-dir", site.folder / "data"], site.folder / "copy.db"
    etcd.controller(*data).await_active().store("lock", 9, "on")
    wait_for("the file", (site.folder / "data/hoistway.db").exists)
    backup = hoistway("backup", copy, *data, check=False)
    assert (backup.returncode, copy.exists()) == (2, False)
    assert "give --etcd" in backup.stderr


def test_no_controller_stands_by_for_another_building(site, etcd):
    leader = etcd.controller().await_active()
    said = refusal(etcd.controller(buildings=["hotel"]))
    assert "runs none of this controller's groups, but office" in said and "--etcd-prefix" in said
    taller = office_with(site, "1..15", "1..20")
    assert '"office" with other floors' in refusal(etcd.controller(buildings=[taller]))
    assert leader.is_active()


def test_nor_does_one_that_a_reload_has_given_another_building(site, etcd):
    etcd.controller().await_active()
    standby = etcd.controller(buildings=[office_with(site, "", "")])
    wait_for("the standby", standby.reaches_store)
    office_with(site, '"office"', '"annex"')
    standby.child.send_signal(signal.SIGHUP)
    assert "runs none of this controller's groups" in refusal(standby)


def test_another_building_does_not_take_the_set_while_its_controller_restarts(etcd):
    etcd.controller().await_active().stop()
    hotel = etcd.controller(buildings=["hotel"])
    etcd.controller().await_active()
    assert "runs none of this controller's groups" in refusal(hotel)


def test_a_leader_that_is_dead_keeps_no_changed_building_out(site, etcd):
    etcd.controller().await_active().kill()
    taller = etcd.controller(buildings=[office_with(site, "1..15", "1..20")])
    taller.await_active().store("call", 20, "down")


def test_a_group_is_added_one_controller_at_a_time(etcd):
    both = ["office", "hotel"]
    first = etcd.controller().await_active()
    second = etcd.controller(buildings=both)
    wait_for("the standby", second.reaches_store)
    first.stop()
    second.await_active().store("call", 3, "up", "--group", "hotel")
    assert wait_for("the standby", etcd.controller(buildings=both).reaches_store)


def test_a_standby_that_has_not_reached_etcd_never_says_that_it_has(site):
    standby = site.controller("--building", "office", "--etcd", site.address())
    assert not standby.reaches_store()
