"""What each release stored opens whole, in SQLite and in a real etcd."""

import contextlib
import json
import os
import re
import shutil
import sqlite3
import subprocess

import pytest
from conftest import ROOT, hoistway
from etcd import Etcd

FIXTURES = ROOT / "tests/fixtures"
KEYPADS = ["--keypads", "G,9"]


def read_sqlite(path):
    with contextlib.closing(sqlite3.connect(path)) as store:
        records = dict(store.execute("SELECT key, json FROM records"))
        return store.execute("PRAGMA user_version").fetchone()[0], records


def read_etcd(etcd):
    found = etcd.keys("/hoistway/")
    return {key.removeprefix("/hoistway/"): it["value"] for key, it in found.items()}


def fill(etcd, name):
    for key, value in json.loads((FIXTURES / name).read_text()).items():
        etcd.put(key, value)
    return read_etcd(etcd)


def state_of(group, records):
    """The parts of a state in today's format, as the one record that they used to be."""
    state = json.loads(records[f"state/{group}"])["data"]
    for folder, field in [("call/", "destination_calls"), ("receipts/", "receipts")]:
        keys = sorted(key for key in records if key.startswith(folder) and key.endswith(group))
        state[field] = [it for key in keys for it in json.loads(records[key])["data"][field]]
    return state


def assert_holds_all_of(was, now, where):
    """A later format may add fields, and leave out empty lists."""
    if isinstance(was, dict):
        for key in was.keys() - {"saved_at", "progress"}:
            assert_holds_all_of(was[key], now.get(key, []), f"{where}.{key}")
    elif isinstance(was, list):
        assert len(now) == len(was), where
        for pair in zip(was, now, strict=True):
            assert_holds_all_of(*pair, where)
    elif isinstance(was, float):
        # The fixtures' times depend on today's clock and uptime.
        assert isinstance(now, float), where
    else:
        assert now == was, where


def assert_opens_whole(controller, old, read):
    groups = controller.await_active().groups()
    assert [(it["store_fault"], it["alerts"]) for it in groups] == [(None, [])] * len(groups)
    controller.stop()
    new = read()
    for name in (group["name"] for group in groups):
        was = json.loads(old[f"state/{name}"])
        was.get("receipts", []).sort(key=lambda receipt: receipt["id"])
        now = state_of(name, new)
        now["receipts"].sort(key=lambda receipt: receipt["id"])
        # A lease runs out while no controller does, so the journal has what became of it.
        for reservation in was.pop("reservations", []):
            assert reservation["session"] in controller.err.read_text()
        assert_holds_all_of(was, now, name)
    for key in (key for key in old if key.startswith("demand/")):
        assert_holds_all_of(json.loads(old[key]), json.loads(new[key])["data"], key)
    return new


@pytest.mark.parametrize(
    ("name", "buildings"),
    [("store-1.db", ["office", "hotel"]), ("store-2-full.db", ["office", "flats", *KEYPADS])],
)
def test_an_sqlite_store_opens_whole_and_is_kept_as_it_was(site, name, buildings):
    data = site.folder / "data"
    data.mkdir()
    store = shutil.copy(FIXTURES / name, data / "hoistway.db")
    (number, old), served = read_sqlite(store), hoistway("history", "--data-dir", data).stdout
    controller = site.controller("--building", *buildings, "--data-dir", data)
    assert_opens_whole(controller, old, lambda: read_sqlite(store)[1])
    assert read_sqlite(store)[0] == 3
    assert read_sqlite(data / f"hoistway.db.format-{number}") == (number, old)
    assert hoistway("history", "--data-dir", data).stdout == served and served.count("\n") > 1


@pytest.mark.parametrize(("name", "flags"), [("etcd-1.json", []), ("etcd-2.json", KEYPADS)])
def test_a_set_is_converted_whole_by_its_first_new_leader(site, name, flags):
    etcd = Etcd(site)
    old = fill(etcd, name)
    controller = etcd.controller(*flags, buildings=["office", "flats"])
    new = assert_opens_whole(controller, old, lambda: read_etcd(etcd))
    folder = f"format-{old.pop('format')}/"
    assert new["format"] == "3"
    assert {key.removeprefix(folder): new[key] for key in new if key.startswith(folder)} == old


def test_a_set_that_was_taken_back_and_still_has_its_copies_is_converted_afresh(site):
    etcd = Etcd(site)
    old = fill(etcd, "etcd-2.json")
    etcd.put("/hoistway/format-2/state/office", "{}")
    controller = etcd.controller(*KEYPADS, buildings=["office", "flats"])
    new = assert_opens_whole(controller, old, lambda: read_etcd(etcd))
    assert new["format-2/state/office"] == old["state/office"]


@pytest.mark.parametrize("is_finished", [True, False])
def test_the_changelogs_script_takes_a_set_back(site, is_finished):
    etcd = Etcd(site)
    old = fill(etcd, "etcd-2.json")
    if is_finished:
        controller = etcd.controller(*KEYPADS, buildings=["office", "flats"]).await_active()
        controller.store("lock", 5, "on", "--group", "office")
        controller.stop()
    else:
        etcd.put("/hoistway/format", "3")
        etcd.put("/hoistway/upgrading", "2")
    script = re.search("```sh(.*?)```", (ROOT / "CHANGELOG.md").read_text(), re.DOTALL)[1]
    subprocess.run(
        ["sh", "-c", script], env=os.environ | {"ETCDCTL_ENDPOINTS": etcd.urls[0]}, check=True
    )
    back = {key: it.strip() for key, it in read_etcd(etcd).items() if not key.startswith("format-")}
    assert back == old
