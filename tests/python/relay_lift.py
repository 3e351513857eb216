"""Simplex lifts with latched buttons, their landings, and the people who use them.

Nothing here knows of Hoistway or of Modbus, and it shares no logic with Hoistway's own simulated
cars. Floors count from 0, and times are in building seconds. A hall call is `(floor, way)`.
"""

import random
from dataclasses import dataclass
from math import inf

UP, DOWN = 1, -1
PRESS_S = 0.5
PRESS_AGAIN_S = 3.0


@dataclass(frozen=True)
class Plan:
    """The numbers of a building file."""

    floors: int
    capacity: int = 8
    floor_s: float = 2.0
    overhead_s: float = 2.5
    open_s: float = 2.0
    close_s: float = 2.5
    dwell_s: float = 2.0
    transfer_s: float = 1.0


@dataclass(eq=False)
class Person:
    came: float
    origin: int
    destination: int
    pressed: float = -inf
    boarded: float | None = None
    delivered: float | None = None

    @property
    def call(self):
        return self.origin, UP if self.destination > self.origin else DOWN


def lunch(floors, people, duration_s, seed):
    """45% come from the lobby, 45% go to it, and the rest travel between other floors."""
    dice = random.Random(seed)
    crowd = []
    for came in sorted(dice.uniform(0, duration_s) for _ in range(people)):
        one, other = dice.sample(range(1, floors), 2)
        [trip] = dice.choices([(0, one), (one, 0), (one, other)], [45, 45, 10])
        crowd.append(Person(came, *trip))
    return crowd


class Car:
    """A car under its own collective control. A call stays latched until the car opens for it.

    Its selector steps where it must choose whether to stop, so `floor` shows a landing
    `overhead_s` before the car stands there.
    """

    def __init__(self, building):
        self.building, self.plan = building, building.plan
        self.floor = self.heading = self.lantern = 0
        self.phase, self.left_s = "idle", 0.0
        self.hall_calls, self.car_calls, self.riders = set(), set(), []

    @property
    def moving(self):
        return self.heading if self.phase in ("running", "braking") else 0

    @property
    def doors(self):
        return self.phase if self.phase in ("opening", "open", "closing") else "closed"

    @property
    def full(self):
        return len(self.riders) >= self.plan.capacity

    def step(self, seconds):
        self.left_s -= seconds
        if self.phase == "idle":
            self.left_s = 0.0
            self.set_off()
        elif self.phase == "closing" and self.is_wanted_here():
            self.left_s = 0.0
            self.open()
        elif self.phase == "open":
            self.load()
        elif self.left_s <= 0:
            self.end_phase()

    def begin(self, phase, seconds):
        self.phase, self.left_s = phase, min(self.left_s, 0) + seconds

    def end_phase(self):
        if self.phase == "running":
            self.floor += self.heading
            if self.is_wanted_here() or not self.has_calls_towards(self.heading):
                self.lantern = self.next_way()
                self.begin("braking", self.plan.overhead_s)
            else:
                self.begin("running", self.plan.floor_s)
        elif self.phase == "braking":
            self.open()
        elif self.phase == "opening":
            self.begin("open", self.plan.dwell_s)
        else:
            self.lantern = 0
            self.set_off()

    def has_calls_towards(self, way):
        floors = self.car_calls | {floor for floor, _ in self.hall_calls}
        return any((floor - self.floor) * way > 0 for floor in floors)

    def stops_for(self, way):
        return (self.floor, way) in self.hall_calls and not self.full

    def is_wanted_here(self):
        return self.floor in self.car_calls or self.stops_for(self.heading)

    def next_way(self):
        """It keeps its direction while there is work that way. With none, a call here is first."""
        if self.heading:
            ways = [self.heading, -self.heading]
        else:
            ways = sorted([UP, DOWN], key=lambda way: not self.stops_for(way))
        return next((way for way in ways if self.stops_for(way) or self.has_calls_towards(way)), 0)

    def set_off(self):
        self.heading = self.next_way()
        if self.is_wanted_here():
            self.open()
        elif self.heading:
            self.begin("running", self.plan.floor_s)
        else:
            self.phase = "idle"

    def open(self):
        self.heading = self.lantern = self.lantern or self.next_way()
        self.cancel_calls_here()
        self.begin("opening", self.plan.open_s)

    def cancel_calls_here(self):
        self.car_calls.discard(self.floor)
        self.hall_calls.discard((self.floor, self.lantern))

    def load(self):
        """Lets one person through at a time, and closes once the doorway is clear for a dwell."""
        plan, now = self.plan, self.building.now
        self.heading = self.lantern = self.lantern or self.next_way()
        if self.is_wanted_here():
            self.cancel_calls_here()
            self.left_s = max(self.left_s, plan.dwell_s)
        if self.left_s > plan.dwell_s:
            return
        leaving = [it for it in self.riders if it.destination == self.floor]
        boarding = [it for it in self.building.waiting if it.call == (self.floor, self.lantern)]
        if leaving:
            self.riders.remove(leaving[0])
            leaving[0].delivered = now
            self.left_s = plan.transfer_s + plan.dwell_s
        elif boarding and not self.full:
            self.building.waiting.remove(boarding[0])
            self.riders.append(boarding[0])
            self.car_calls.add(boarding[0].destination)
            boarding[0].boarded = now
            self.left_s = plan.transfer_s + plan.dwell_s
        elif self.left_s <= 0:
            self.begin("closing", plan.close_s)

    def is_loading(self, call):
        """Whether someone who waits with that call sees no point in pressing."""
        is_open = self.doors in ("opening", "open") or (self.doors == "closing" and self.full)
        return is_open and call == (self.floor, self.lantern)


class Building:
    """The cars and the landings. No wire joins a hall button to a lamp or to a car."""

    def __init__(self, plan, ids):
        self.plan, self.now = plan, 0.0
        self.cars = {id: Car(self) for id in ids}
        self.coming, self.waiting = [], []
        self.held_until = {}
        self.lit_since = {}

    def admit(self, crowd):
        """The crowd's times count from now."""
        for person in crowd:
            person.came += self.now
        self.coming = list(crowd)

    def is_pressed(self, call):
        return self.held_until.get(call, -inf) > self.now

    def set_lamp(self, call, on):
        if on:
            self.lit_since.setdefault(call, self.now)
        else:
            self.lit_since.pop(call, None)

    def step(self, seconds):
        self.now += seconds
        while self.coming and self.coming[0].came <= self.now:
            self.waiting.append(self.coming.pop(0))
        for car in self.cars.values():
            car.step(seconds)
        for person in self.waiting:
            # People trust a lit lamp for ever, so a call that is lost behind one strands them.
            if person.call in self.lit_since or self.now < person.pressed + PRESS_AGAIN_S:
                continue
            if not any(car.is_loading(person.call) for car in self.cars.values()):
                person.pressed = self.now
                self.held_until[person.call] = self.now + PRESS_S
