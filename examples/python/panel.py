"""A landing panel for a Hoistway group.

At buttons, type `up` or `down`, and it prints its lamps. At a keypad, type a floor, and after
it the size of the party or `accessible` if need be. It prints the car, and any change of car.
"""

import argparse
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from typing import TypeVar

import access
import grpc
from hoistway.v1 import (
    building_pb2,
    call_pb2,
    call_pb2_grpc,
    destination_pb2,
    group_pb2,
    group_pb2_grpc,
)

Reply = TypeVar("Reply")
WAYS = {"up": building_pb2.DIRECTION_UP, "down": building_pb2.DIRECTION_DOWN}
WORTH_RETRYING = {
    grpc.StatusCode.UNAVAILABLE,
    grpc.StatusCode.DEADLINE_EXCEEDED,
    grpc.StatusCode.RESOURCE_EXHAUSTED,
}


def send(attempt: Callable[[], Reply]) -> Reply | None:
    """Try until a controller answers. The request's id makes the retries one call."""
    while True:
        try:
            return attempt()
        except grpc.RpcError as error:
            if error.code() not in WORTH_RETRYING:
                print(f"refused: {error.details()}", flush=True)
                return None
        time.sleep(0.3)


def watch(channel: grpc.Channel, group: str) -> Iterator[group_pb2.WatchGroupResponse]:
    """The group's updates, for ever. After each break they start again with a snapshot."""
    request = group_pb2.WatchGroupRequest(group=group)
    while True:
        try:
            yield from group_pb2_grpc.GroupServiceStub(channel).WatchGroup(request)
        except grpc.RpcError:
            time.sleep(0.3)


class Buttons:
    """Up and down buttons, and their lamps."""

    def __init__(self, channel: grpc.Channel, building: building_pb2.Building, floor: int) -> None:
        self.channel, self.group, self.floor = channel, building.name, floor

    def use(self, line: str) -> None:
        """Press the button that was typed."""
        if not (way := WAYS.get(line.strip().lower())):
            print("type up or down", flush=True)
            return
        request = call_pb2.PlaceHallCallRequest(
            group=self.group,
            call=building_pb2.HallCall(floor=self.floor, direction=way),
            request_id=str(uuid.uuid4()),
        )
        send(lambda: call_pb2_grpc.CallServiceStub(self.channel).PlaceHallCall(request, timeout=5))

    def show(self) -> None:
        """Show what the controller has promised, and not what was pressed."""
        lit: set[int] = set()
        shown = ""
        for update in watch(self.channel, self.group):
            if update.HasField("snapshot"):
                lit.clear()
            lit -= {call.direction for call in update.change.dark if call.floor == self.floor}
            calls = (each.call for each in [*update.snapshot.hall_calls, *update.change.lit])
            lit |= {call.direction for call in calls if call.floor == self.floor}
            lamps = " ".join(name for name, way in WAYS.items() if way in lit) or "none"
            if lamps != shown:
                shown = lamps
                print(f"lit: {lamps}", flush=True)


class Keypad:
    """A keypad, and its display."""

    def __init__(self, channel: grpc.Channel, building: building_pb2.Building, floor: int) -> None:
        self.channel, self.group, self.floor = channel, building.name, floor
        self.labels = [each.label for each in building.floors]

    def use(self, line: str) -> None:
        """Key in the floor that was typed, and say which car to take."""
        words = line.split()
        call = destination_pb2.DestinationCall(origin=self.floor)
        if len(words) > 1 and words[-1] == "accessible":
            call.accessible = bool(words.pop())
        if len(words) > 1 and words[-1].isdecimal() and " ".join(words) not in self.labels:
            call.people = min(int(words.pop()), 2**32 - 1)
        if (label := " ".join(words)) not in self.labels:
            print(f"type a floor: {', '.join(self.labels)}", flush=True)
            return
        call.destination = self.labels.index(label)
        request = call_pb2.PlaceDestinationCallRequest(
            group=self.group, call=call, request_id=str(uuid.uuid4())
        )
        calls = call_pb2_grpc.CallServiceStub(self.channel)
        if reply := send(lambda: calls.PlaceDestinationCall(request, timeout=5)):
            told = f"take car {reply.car}, in {reply.arrival_s:.0f} s"
            print(f"to {label}: {told if reply.car else 'please wait'}", flush=True)

    def show(self) -> None:
        """Tell of each call here whose car is no longer the one that it was first given."""
        cars: dict[int, str] = {}
        for update in watch(self.channel, self.group):
            if update.HasField("snapshot"):
                cars = {c.id: cars[c.id] for c in update.snapshot.destination_calls if c.id in cars}
            for each in [*update.snapshot.destination_calls, *update.change.destination_calls]:
                if each.call.origin == self.floor and cars.get(each.id, each.car) != each.car:
                    told = f"take car {each.car}" if each.car else "please wait"
                    print(f"change for {self.labels[each.call.destination]}: {told}", flush=True)
                cars[each.id] = each.car
            for ended in update.change.ended_destination_calls:
                cars.pop(ended.id, None)


def main() -> None:
    """Serve one landing until standard input ends."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--floor", required=True, help="the floor's label")
    args = access.parse_args(parser)

    # Without pings, a controller that has lost power would leave the lamps as they were.
    channel = access.connect(args, [("grpc.keepalive_time_ms", 2000)])
    request = group_pb2.GetGroupRequest(group=args.group)
    try:
        group = group_pb2_grpc.GroupServiceStub(channel).GetGroup(request, timeout=5).group
    except grpc.RpcError as error:
        raise SystemExit(error.details()) from None
    labels = [floor.label for floor in group.building.floors]
    if args.floor not in labels:
        raise SystemExit(f"no floor {args.floor!r}; there are {', '.join(labels)}")
    floor = labels.index(args.floor)

    kind = Keypad if floor in group.building.keypads else Buttons
    panel: Keypad | Buttons = kind(channel, group.building, floor)
    threading.Thread(target=panel.show, daemon=True).start()
    for line in sys.stdin:
        panel.use(line)


if __name__ == "__main__":
    main()
