"""The gateway, against lifts that were written from its documentation alone."""

import re

import pytest
from conftest import hoistway, wait_for
from etcd import Etcd
from modbus_boards import Landings, Plc, SparseBoard
from modbus_lift import UNIT, Lifts
from relay_lift import DOWN, Person, Plan, lunch

SMALL = Plan(floors=4, floor_s=1.5, overhead_s=1.5, open_s=1.5, close_s=2.0, dwell_s=1.5)
TIME_SCALE = 5


def start_gateway(site, map_file, address, *flags):
    return site.start("gateway", "--map", map_file, "--controller", address, "--simulated", *flags)


def start_controller(site, lifts, *flags, like=None):
    files = ["--building", lifts.building_file(), "--data-dir", site.folder / "data"]
    return site.controller(*files, "--time-scale", lifts.time_scale, *flags, like=like)


def cars_of(controller):
    return {car["id"]: car for car in controller.group("site")["cars"]}


def available(cars):
    return {
        id for id, car in cars.items() if car["availability"] == "available" and not car["trouble"]
    }


def stray_writes(lifts):
    """Every output of a board is in the map, and nothing else is."""
    return [
        write
        for device in lifts.devices
        for write in device.board.writes
        if write.function not in (5, 6)
        or write.unit != UNIT
        or write.address not in device.board.outputs
    ]


@pytest.mark.mostly_waits
@pytest.mark.parametrize(
    ("board", "serial"),
    [(Plc, False), (SparseBoard, False), (Plc, True)],
    ids=["plc-tcp", "sparse-tcp", "plc-rtu"],
)
def test_a_lift_behind_the_gateway_passes_check_car(site, board, serial):
    with Lifts(site, SMALL, {"A": board}, TIME_SCALE, serial) as lifts:
        address = site.address()
        flags = ["--building", lifts.building_file(), "--time-scale", TIME_SCALE, "--json"]
        check = site.start("check-car", "--car", "A", "--listen", address, *flags)
        start_gateway(site, lifts.map_file(landings=None), address)
        status, report = check.result(patience_s=240)

    assert [duty for duty in report["duties"] if not duty["passed"]] == []
    assert status == 0
    tested = {duty["duty"] for duty in report["duties"]}
    assert tested >= {"hall-call", "one-direction", "own-landing", "car-call", "service"}
    assert stray_writes(lifts) == []


class Lunch:
    """A group at lunch, which has no control of its own: only the gateway gives a car a call."""

    BOARDS = {"A": Plc, "B": Plc, "C": SparseBoard, "D": SparseBoard}

    def __init__(self, site, lifts):
        self.site, self.lifts, self.building = site, lifts, lifts.building
        self.boards = {id: device.board for id, device in lifts.cars.items()}
        self.map_file = lifts.map_file()
        self.controller = start_controller(site, lifts)
        self.gateway = start_gateway(site, self.map_file, self.controller.grpc)
        self.await_available("ABCD")

    def await_available(self, cars):
        wait_for(f"the cars {cars}", lambda: available(cars_of(self.controller)) == set(cars))

    def await_time(self, seconds):
        wait_for(f"second {seconds:.0f}", lambda: self.building.now >= seconds)

    def await_presses(self, count, cars):
        """Waits for those cars to be given so many calls whose lamps are dark now."""
        since = self.building.now

        def presses():
            return [it for id in cars for it in self.boards[id].presses if it.call_since > since]

        wait_for(f"new calls for {cars}", lambda: len(self.lifts.do(presses)) >= count)

    def outputs_on(self):
        """The buttons that the gateway holds down, and the lamps that it has lit."""
        on = [it.board.outputs_on() for it in self.lifts.cars.values()]
        lamps = set(self.lifts.landings.board.outputs_on()) - {Landings.HEARTBEAT}
        return sum(on, []) + sorted(lamps)

    def kill_the_gateway_in_mid_press(self):
        """It leaves a coil on, which gives no rising edge until someone turns it off."""
        board, child = self.boards["A"], self.gateway.child
        board.after_press = child.kill
        wait_for("a press of car A", lambda: child.poll() is not None)
        board.after_press = None
        assert self.lifts.do(board.outputs_on) != []

        self.await_time(self.building.now + 20)
        self.gateway = start_gateway(self.site, self.map_file, self.controller.grpc)
        self.await_presses(1, "A")
        self.await_available("ABCD")

    def kill_the_controller(self):
        self.controller.kill()
        self.await_presses(5, "ABCD")
        self.controller = start_controller(self.site, self.lifts, like=self.controller)
        self.await_available("ABCD")

    def unplug_a_car(self):
        device = self.lifts.cars["B"]
        self.lifts.run(device.stop())
        trouble = wait_for("the trouble", lambda: cars_of(self.controller)["B"]["trouble"])
        assert device.url in trouble

        self.await_presses(5, "ACD")
        self.await_available("ACD")
        wait_for("the cause", lambda: "refused" in cars_of(self.controller)["B"]["trouble"])
        assert [id for id in "ABCD" if self.gateway.logs(f"car {id}: out of use")] == ["B"]

        self.lifts.run(device.start())
        self.await_available("ABCD")
        self.await_presses(1, "B")


@pytest.mark.mostly_waits
def test_a_group_delivers_everyone_at_lunch_through_three_failures(site):
    crowd = lunch(floors=8, people=160, duration_s=900, seed=1)
    with Lifts(site, Plan(floors=8), Lunch.BOARDS, time_scale=8) as lifts:
        group = Lunch(site, lifts)
        lifts.do(lifts.building.admit, crowd)
        group.await_time(crowd[15].came)
        group.kill_the_gateway_in_mid_press()
        group.await_time(crowd[50].came)
        group.kill_the_controller()
        group.await_time(crowd[85].came)
        group.unplug_a_car()

        for person in crowd:
            wait_for(f"the delivery of {person}", lambda person=person: person.delivered)
        wait_for("the last call to end", lambda: not group.controller.holds("site"))
        wait_for("every output to be off", lambda: not lifts.do(group.outputs_on))

    assert all(device.board.writes for device in lifts.devices)
    assert stray_writes(lifts) == []


def test_the_gateway_moves_to_the_standby_and_no_call_is_lost(site):
    etcd = ["--etcd", ",".join(Etcd(site, size=1).addresses)]
    with Lifts(site, SMALL, {"A": Plc}, TIME_SCALE) as lifts:
        flags = ["--building", lifts.building_file(), "--time-scale", TIME_SCALE, *etcd]
        active = site.controller(*flags)
        active.await_active()
        standby = site.controller(*flags)
        start_gateway(site, lifts.map_file(), f"{standby.grpc},{active.grpc}")
        active.logged("car joined")
        active.store("service", "A", "out")
        person = Person(came=0, origin=2, destination=0)
        lifts.do(lifts.building.admit, [person])
        wait_for("the call", lambda: active.holds("site") == {"2 down", "A out"})

        active.kill()
        standby.logged("car joined")
        assert not person.boarded
        standby.store("service", "A", "in")
        wait_for("the ride", lambda: person.delivered)


@pytest.mark.parametrize("lamps", [True, False], ids=["lamps", "no-lamps"])
@pytest.mark.parametrize("watcher", ["gateway", "controller"])
def test_nothing_is_written_if_either_program_only_watches(site, watcher, lamps):
    def flags(program):
        return ["--watch-only"] if program == watcher else []

    with Lifts(site, SMALL, {"A": Plc, "B": SparseBoard}, TIME_SCALE) as lifts:
        building, landings, lamp = lifts.building, lifts.landings.board, ("coil", 102)
        # A gateway that worked the lifts would turn this off.
        lifts.cars["A"].board.outputs["coil", 201] = True
        controller = start_controller(site, lifts, *flags("controller"))
        map_file = lifts.map_file(Landings.ENTRIES if lamps else Landings.BUTTONS)
        gateway = start_gateway(site, map_file, controller.grpc, *flags("gateway"))
        wait_for("the cars", lambda: len(controller.logs("car joined")) == 2)

        person = Person(came=0, origin=2, destination=0)
        lifts.do(building.admit, [person])
        wait_for("the call", lambda: controller.holds("site") == {"2 down"})

        # The test plays the existing control, which lights the lamp and chooses a car.
        lifts.do(landings.write, lamp, True)
        lit = building.now
        wait_for("the button to be let go", lambda: building.now > lit + 10)
        assert controller.holds("site") == {"2 down"}
        lifts.do(building.cars["A"].hall_calls.add, (2, DOWN))
        wait_for("the car to open", lambda: person.boarded)
        lifts.do(landings.write, lamp, False)
        wait_for("the call to end", lambda: not controller.holds("site"))
        wait_for("the ride", lambda: person.delivered)

        gateway.child.terminate()
        assert gateway.child.wait(90) == 0

    assert all(device.reads for device in lifts.devices)
    assert lifts.writes() == []


def check(site, lifts, map_file):
    """Gives the exit status, and what each `(owner, entry)` means."""
    files = ["--map", map_file, "--building", lifts.building_file()]
    done = hoistway("gateway", "--check", *files, "--controller", site.address(), check=False)
    rows = [re.split(r"\s{2,}", line.strip()) for line in done.stdout.splitlines()[1:]]
    return done.returncode, {(row[0], row[1]): row[-1] for row in rows}


@pytest.mark.parametrize("serial", [False, True], ids=["tcp", "rtu"])
def test_check_prints_what_each_entry_reads_and_writes_nothing(site, serial):
    # Time stands still, so the signals stay as they are set.
    with Lifts(site, SMALL, {"A": Plc, "B": SparseBoard}, 0, serial) as lifts:

        def pose():
            a, b = lifts.building.cars.values()
            a.floor, a.phase, a.left_s, a.heading, a.lantern = 2, "braking", 1, DOWN, DOWN
            a.car_calls, a.riders = {0}, [Person(0, 3, 0), Person(0, 3, 0)]
            b.floor, b.phase, b.left_s = 3, "closing", 1
            lifts.cars["B"].board.state = "fire"
            lifts.building.held_until[1, DOWN] = 1

        lifts.do(pose)
        status, means = check(site, lifts, lifts.map_file())

    assert status == 0
    expected = {
        ("car A", "floor"): "2",
        ("car A", "moving"): "down",
        ("car A", "lantern"): "down",
        ("car A", "doors"): "closed",
        ("car A", "load"): "25%",
        ("car A", "car_calls"): "G",
        ("car A", "in_service"): "true",
        ("car B", "floor"): "3",
        ("car B", "moving"): "none",
        ("car B", "doors"): "closing",
        ("car B", "in_service"): "false",
        ("car B", "fire"): "true",
        ("car B", "full"): "false",
        ("landings", "up_buttons"): "none",
        ("landings", "down_buttons"): "1",
    }
    assert {entry: means.get(entry) for entry in expected} == expected
    assert lifts.writes() == []


def test_check_fails_for_an_entry_that_the_device_refuses(site):
    with Lifts(site, SMALL, {"A": SparseBoard}, TIME_SCALE) as lifts:
        map_file = lifts.map_file()
        # This address touches those of good entries, which must not fail with it.
        map_file.write_text(map_file.read_text().replace("holding = 13", "holding = 9"))
        status, means = check(site, lifts, map_file)

    assert status == 1
    assert [entry for entry, text in means.items() if "FAILED" in text] == [("car A", "full")]
    assert "illegal data address" in means["car A", "full"]
    assert means["car A", "doors"] == "closed"
    assert lifts.writes() == []
