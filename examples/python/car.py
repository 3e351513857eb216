"""A car for a Hoistway group. Sleeps stand in for its drive and its doors.

`Car` keeps the duties of docs/connecting-a-car.md, and `join` keeps it connected.
"""

import argparse
import queue
import threading
import time
import uuid
from collections.abc import Iterator
from typing import TypeAlias

import access
import grpc
from hoistway.v1 import building_pb2, car_pb2, car_pb2_grpc
from hoistway.v1.building_pb2 import DIRECTION_DOWN, DIRECTION_UNSPECIFIED, DIRECTION_UP

Direction: TypeAlias = building_pb2.Direction.ValueType
SIGN = {DIRECTION_UP: 1, DIRECTION_DOWN: -1}
FINAL = {
    grpc.StatusCode.NOT_FOUND,
    grpc.StatusCode.PERMISSION_DENIED,
    grpc.StatusCode.INVALID_ARGUMENT,
}


def why_no_fallback(assignment: car_pb2.Assignment) -> str | None:
    """Why a car that holds this assignment must stay put if it loses its controller.

    This car has no fallback service. If you add one, run it only while this gives None.
    """
    if not assignment.HasField("revision"):
        return "the car has had no assignment since it started"
    if assignment.fire_recall:
        return "the group is in fire recall"
    return "the car is out of the group" if assignment.out_of_group else None


class Car:
    """One car. Hold `lock` while using it."""

    def __init__(self, welcome: car_pb2.Welcome) -> None:
        self.lock = threading.Lock()
        self.spec = welcome.building.cars[welcome.car_index]
        self.levels_m = [floor.level_m for floor in welcome.building.floors]
        self.time_scale = welcome.clock.time_scale
        self.assignment = car_pb2.Assignment()
        self.outbox: queue.Queue[car_pb2.CarState] = queue.Queue(64)
        self.state = car_pb2.CarState(
            position_floors=welcome.floor,
            next_floor=welcome.floor,
            car_calls=welcome.car_calls,
            doors=car_pb2.DOORS_CLOSED,
            mode=car_pb2.MODE_NORMAL,
            accepts_hall_calls=True,
        )

    def report(self) -> None:
        """Queue the whole state. If it is dropped, the next one makes up for it."""
        if not self.outbox.full():
            self.outbox.put(car_pb2.CarState.FromString(self.state.SerializeToString()))

    def apply(self, assignment: car_pb2.Assignment) -> None:
        """Take over an assignment, unless it is no later than the one held."""
        state, new, held = self.state, assignment.revision, self.state.revision
        if (new.epoch, new.number) <= (held.epoch, held.number):
            return
        if why_no_fallback(assignment) not in (None, why_no_fallback(self.assignment)):
            print(f"fallback service suspended: {why_no_fallback(assignment)}", flush=True)
        self.assignment = assignment
        held.CopyFrom(new)
        ids = {c.id for c in assignment.hall_calls} | {c.id for c in assignment.car_calls}
        state.answered[:] = [id for id in state.answered if id in ids]
        for request in assignment.car_calls:
            if request.id not in state.answered:
                state.answered.append(request.id)
                state.car_calls[:] = {*state.car_calls, request.floor}
        self.answer()
        self.report()

    def hall_calls(self) -> list[car_pb2.AssignedHallCall]:
        """The calls that are still to be answered."""
        return [c for c in self.assignment.hall_calls if c.id not in self.state.answered]

    def called(self, way: Direction) -> list[int]:
        """The ids of the calls for this direction at `next_floor`."""
        button = building_pb2.HallCall(floor=self.state.next_floor, direction=way)
        return [held.id for held in self.hall_calls() if held.call == button]

    def has_work_beyond(self, way: Direction) -> bool:
        """Whether anything lies past `next_floor` in this direction."""
        floors = [*self.state.car_calls, *(held.call.floor for held in self.hall_calls())]
        if not floors and self.assignment.HasField("run_to_floor"):
            floors = [self.assignment.run_to_floor]
        return any((floor - self.state.next_floor) * SIGN[way] > 0 for floor in floors)

    def heading(self) -> Direction:
        """Keep the direction while anything lies that way; else turn."""
        ways = sorted(SIGN, key=lambda way: (way != self.state.lantern, not self.called(way)))
        useful = (way for way in ways if self.called(way) or self.has_work_beyond(way))
        return next(useful, DIRECTION_UNSPECIFIED)

    def answer(self) -> None:
        """While people can board, the call under the lantern is answered, and no other."""
        state = self.state
        if state.doors in (car_pb2.DOORS_OPENING, car_pb2.DOORS_OPEN):
            state.car_calls[:] = set(state.car_calls) - {state.next_floor}
            state.lantern = state.lantern or self.heading()
            state.answered.extend(self.called(state.lantern))

    def drive(self) -> Iterator[float]:
        """Work for ever, yielding the seconds that each step takes."""
        state, doors = self.state, self.spec.doors
        while True:
            state.lantern = self.heading()
            if state.next_floor in state.car_calls or self.called(state.lantern):
                for state.doors, seconds in [
                    (car_pb2.DOORS_OPENING, doors.open_s),
                    (car_pb2.DOORS_OPEN, doors.dwell_s + doors.transfer_s),
                    (car_pb2.DOORS_CLOSING, doors.close_s),
                ]:
                    self.answer()
                    yield seconds
                state.doors = car_pb2.DOORS_CLOSED
            elif state.lantern:
                yield from self.travel(state.lantern)
            else:
                yield 0.2

    def travel(self, way: Direction) -> Iterator[float]:
        """Fly until there is a reason to stop, or none to go on."""
        state = self.state
        state.moving = way
        while not state.braking:
            here = state.next_floor
            state.position_floors = here
            state.next_floor = self.spec.serves[list(self.spec.serves).index(here) + SIGN[way]]
            yield self.pass_s(here, state.next_floor)
            wanted = state.next_floor in state.car_calls or bool(self.called(way))
            state.braking = wanted or not self.has_work_beyond(way)
        state.lantern = self.heading()
        yield self.spec.simple.overhead_s if self.spec.HasField("simple") else 3.0
        state.position_floors = state.next_floor
        state.moving, state.braking = DIRECTION_UNSPECIFIED, False

    def pass_s(self, start: int, end: int) -> float:
        """The time between two floors at full speed."""
        if self.spec.HasField("simple"):
            return abs(end - start) * self.spec.simple.floor_s
        return abs(self.levels_m[end] - self.levels_m[start]) / self.spec.jerk_limited.speed_m_s

    def run(self) -> None:
        """Drive, with or without a controller, and report each change."""
        steps = self.drive()
        while True:
            with self.lock:
                before = self.state.SerializeToString()
                seconds = next(steps)
                if self.state.SerializeToString() != before:
                    self.report()
            time.sleep(seconds / self.time_scale)


def await_welcome(responses: Iterator[car_pb2.JoinResponse], is_real: bool) -> car_pb2.Welcome:
    """The answer to the hello. Give up only if the car is set up wrongly."""
    try:
        welcome = next(responses).welcome
    except StopIteration:
        raise ConnectionError("the stream ended with no welcome") from None
    except grpc.RpcError as error:
        if error.code() in FINAL:
            raise SystemExit(error.details()) from None
        raise
    if is_real and welcome.clock.time_scale != 1:
        raise ConnectionError(f"a real car needs time scale 1, not {welcome.clock.time_scale:g}")
    return welcome


def join(args: argparse.Namespace, hello: car_pb2.Hello, cars: list[Car], kind: type[Car]) -> None:
    """Follow one stream until it ends. The first welcome puts a running car in `cars`."""
    welcomes: queue.Queue[car_pb2.Welcome] = queue.Queue()
    heard = time.monotonic()

    def requests() -> Iterator[car_pb2.JoinRequest]:
        yield car_pb2.JoinRequest(hello=hello)
        try:
            welcome = welcomes.get(timeout=5)
        except queue.Empty:
            welcome = car_pb2.Welcome()
        outbox = cars[0].outbox if cars else queue.Queue()
        while time.monotonic() - heard < welcome.silence_wall_s:
            try:
                yield car_pb2.JoinRequest(state=outbox.get(timeout=welcome.heartbeat_wall_s / 2))
            except queue.Empty:
                with cars[0].lock:
                    cars[0].report()
        responses.cancel()

    with access.connect(args) as channel:
        responses = car_pb2_grpc.CarServiceStub(channel).Join(requests())
        welcome = await_welcome(responses, args.real)
        heard = time.monotonic()
        if not cars:
            cars.append(kind(welcome))
            threading.Thread(target=cars[0].run, daemon=True).start()
        with cars[0].lock:
            cars[0].time_scale = welcome.clock.time_scale
            cars[0].outbox = queue.Queue(64)
            cars[0].report()
        welcomes.put(welcome)
        for response in responses:
            heard = time.monotonic()
            if response.HasField("assignment"):
                with cars[0].lock:
                    cars[0].apply(response.assignment)


def main(kind: type[Car] = Car) -> None:
    """Keep one car in its group until Ctrl-C."""
    parser = argparse.ArgumentParser(description="A car for a Hoistway group.")
    parser.add_argument("--car", required=True)
    parser.add_argument(
        "--real", action="store_true", help="refuse any time scale but 1, as a real car must"
    )
    args = access.parse_args(parser)
    hello = car_pb2.Hello(group=args.group, car=args.car, instance=str(uuid.uuid4()))
    hello.abilities.suspends_fallback = True
    cars: list[Car] = []
    while True:
        try:
            join(args, hello, cars, kind)
        except grpc.RpcError as error:
            print(f"not in the group: {error.details()}", flush=True)
        except OSError as error:
            print(f"not in the group: {error}", flush=True)
        time.sleep(0.3)


if __name__ == "__main__":
    main()
