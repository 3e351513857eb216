"""A lone controller whose disk is full or read-only. The disk is a small tmpfs."""

import json

import pytest
from conftest import BINARY, PATIENCE_S, wait_for
from mounts import Mounts

STORED = {"office": {"3 up", "7 down", "B out"}, "flats": {"fire recall"}}
# In our words or SQLite's, and in the system's.
CAUSES = {
    "full": ["disk is full", "No space left on device"],
    "read-only": ["disk is read-only", "Read-only file system"],
}


class Disk:
    def __init__(self, site):
        self.site, self.mounts, self.path = site, Mounts(site), site.folder / "disk"
        self.path.mkdir()
        self.mounts.run("mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", self.path)
        self.data_dir = ["--data-dir", self.path / "data"]

    def controller(self, *flags):
        flags = ["--building", *STORED, *self.data_dir, *flags]
        return self.site.controller(*flags, through=self.mounts.enter)

    def hoistway(self, *arguments):
        return self.mounts.run(BINARY, *arguments, *self.data_dir).stdout

    def make(self, condition):
        if condition == "full":
            filler = f"of={self.path}/filler"
            assert self.mounts.run("dd", "if=/dev/zero", filler, "bs=4k", check=False).returncode
        else:
            self.mounts.run("mount", "-o", "remount,ro", self.path)

    def mend(self):
        self.mounts.run("mount", "-o", "remount,rw", self.path)
        self.mounts.run("rm", "-f", self.path / "filler")


@pytest.fixture
def disk(site):
    return Disk(site)


@pytest.fixture
def first(disk):
    """A running controller that has stored `STORED`."""
    controller = disk.controller()
    controller.store("call", 3, "up", "--group", "office")
    controller.store("call", 7, "down", "--group", "office")
    controller.store("service", "B", "out", "--group", "office")
    controller.store("fire-recall", "on", "--group", "flats")
    return controller


def holdings(controller):
    return {name: controller.holds(name) for name in STORED}


def press_unstored(controller, floor):
    reply = controller.ask("call", floor, "up", "--group", "office").stdout
    assert "is lit (not stored" in reply


def assert_names(disk, condition, controller):
    for cause in [controller.await_store_fault(), *controller.logged_store_faults()]:
        assert str(disk.path) in cause
        assert any(words in cause for words in CAUSES[condition]), cause


def assert_recovers_with(disk, controller, expected):
    disk.mend()
    controller.await_storing()
    controller.kill()
    restarted = disk.controller()
    assert holdings(restarted) == expected
    assert [group["alerts"] for group in restarted.groups()] == [[], []]


def test_what_happens_while_the_disk_is_full_is_stored_once_there_is_room(disk, first):
    disk.make("full")
    press_unstored(first, 9)
    assert "not stored" in first.fail("service", "B", "in", "--group", "office")
    assert_names(disk, "full", first)
    assert_recovers_with(disk, first, STORED | {"office": {"3 up", "7 down", "9 up"}})


# A kill leaves the latest writes in SQLite's log, and a stop leaves no log.
@pytest.mark.parametrize("end", ["kill", "stop"])
@pytest.mark.parametrize("condition", ["full", "read-only"])
def test_a_controller_started_on_a_bad_disk_has_what_was_stored(disk, first, condition, end):
    getattr(first, end)()
    disk.make(condition)
    second = disk.controller()
    assert holdings(second) == STORED
    press_unstored(second, 9)
    assert_names(disk, condition, second)
    survey = json.loads(disk.hoistway("check-store", "--json"))
    assert [group["hall_calls"] for group in survey["groups"]] == [0, 2]
    assert_recovers_with(disk, second, STORED | {"office": STORED["office"] | {"9 up"}})


@pytest.mark.parametrize("is_made", [False, True])
def test_a_new_folder_on_a_read_only_disk_is_refused(site, disk, is_made):
    if is_made:
        disk.mounts.run("mkdir", disk.path / "data")
    disk.make("read-only")
    command = [BINARY, "controller", "--building", "office", "--listen", site.address()]
    refused = site.spawn(*disk.mounts.enter, *command, "--http", site.address(), *disk.data_dir)
    assert refused.child.wait(PATIENCE_S) == 2
    assert "cannot be a data folder" in refused.err.read_text()


def test_calls_are_answered_on_a_full_disk_that_has_no_store_yet(site, disk):
    disk.make("full")
    controller = disk.controller("--time-scale", 20)
    press_unstored(controller, 2)
    site.start("car-agent", "--controller", controller.grpc, "--group", "office", "--car", "A")
    wait_for("the call to be answered", lambda: not controller.holds())
    assert "not stored" in controller.fail("fire-recall", "on", "--group", "flats")
    assert_names(disk, "full", controller)
    assert_recovers_with(disk, controller, {"office": set(), "flats": {"fire recall"}})
    assert "\noffice,2,up,A," in disk.hoistway("history")
