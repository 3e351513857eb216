"""The journal on a disk that is full or hung, and under a standby."""

import json
import os
import re
import signal
import urllib.request

from conftest import BINARY, hoistway, wait_for
from etcd import Etcd
from mounts import Mounts

TRAFFIC = ["--pattern", "lunch", "--minutes", 3, "--json"]


def dropped(controller):
    text = urllib.request.urlopen(f"http://{controller.http}/metrics").read().decode()
    return int(re.search(r"^hoistway_journal_dropped_total (\d+)", text, re.M)[1])


def carries_everyone(site, controller):
    site.start("car-agent", "--controller", controller.grpc, "--car", *"ABCDEF")
    status, report = site.start("loadgen", "--controller", controller.grpc, *TRAFFIC).result()
    assert (status, report["delivered"]) == (0, report["passengers"])
    controller.store("call", 3, "up")


def kinds(listed):
    return [event["kind"] for event in json.loads(listed.stdout or '{"events": []}')["events"]]


def test_a_full_disk_under_the_journal_stops_no_call_and_its_loss_is_counted(site):
    mounts, data = Mounts(site), site.folder / "data"
    (data / "journal").mkdir(parents=True)
    mounts.run("mount", "-t", "tmpfs", "-o", "size=1m", "tmpfs", data / "journal")
    filler = data / "journal/filler"
    assert mounts.run("dd", "if=/dev/zero", f"of={filler}", "bs=4k", check=False).returncode
    flags = ["--building", "office", "--time-scale", 40, "--data-dir", data]
    controller = site.controller(*flags, through=mounts.enter)
    carries_everyone(site, controller)
    assert dropped(controller) > 100
    assert (
        "No space left"
        in controller.logged("the journal cannot be written, so events are being dropped")["error"]
    )

    mounts.run("rm", filler)
    controller.store("service", "A", "out")
    listing = [BINARY, "events", "--json", "--data-dir", data]
    wait_for("the journal", lambda: {"taken_out", "dropped"} <= set(kinds(mounts.run(*listing))))


def test_a_hung_journal_stops_no_call_and_does_not_keep_the_controller_from_stopping(site):
    data = site.folder / "data"
    (data / "journal").mkdir(parents=True)
    # The controller reads the older pipe and writes to the newer, so neither ever opens.
    for number in (1, 2):
        os.mkfifo(data / f"journal/0000000{number}.v1.jsonl")
    controller = site.controller("--building", "office", "--time-scale", 40, "--data-dir", data)
    carries_everyone(site, controller)
    controller.stop()


def test_each_controller_of_a_set_keeps_its_own_term_and_a_standby_reloads_too(site):
    members = ",".join(Etcd(site).addresses)
    settings = site.folder / "site.toml"
    settings.write_text("building = ['flats']")
    folders = [site.folder / name for name in ("first", "second")]

    def start(folder):
        return site.controller("--config", settings, "--etcd", members, "--data-dir", folder)

    def journal(folder):
        return kinds(hoistway("events", "--json", "--data-dir", folder, check=False))

    first = start(folders[0]).await_active()
    second = start(folders[1])
    first.store("call", 3, "up")
    settings.write_text("building = ['flats', 'hotel']")
    for controller, folder in zip((first, second), folders, strict=True):
        controller.child.send_signal(signal.SIGHUP)
        wait_for("the reload", lambda folder=folder: "reloaded" in journal(folder))
    wait_for("the new group", lambda: len(first.groups()) == 2)
    first.store("service", "A", "out", "--group", "hotel")
    first.stop()

    second.await_active()
    assert (second.holds("flats"), second.holds("hotel")) == ({"3 up"}, {"A out"})
    assert journal(folders[0]) == [
        "started",
        "lit",
        "without_car",
        "reloaded",
        "started",
        "taken_out",
        "stopped",
    ]
    wait_for(
        "the call", lambda: journal(folders[1]) == ["reloaded", "started", "lit", "without_car"]
    )
