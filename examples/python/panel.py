"""A landing panel for a Hoistway group. Type `up` or `down`; it prints its lamps."""

import argparse
import sys
import threading
import time
import uuid

import access
import grpc
from hoistway.v1 import building_pb2, call_pb2, call_pb2_grpc, group_pb2, group_pb2_grpc

WAYS = {"up": building_pb2.DIRECTION_UP, "down": building_pb2.DIRECTION_DOWN}
WORTH_RETRYING = {
    grpc.StatusCode.UNAVAILABLE,
    grpc.StatusCode.DEADLINE_EXCEEDED,
    grpc.StatusCode.RESOURCE_EXHAUSTED,
}


def press(channel: grpc.Channel, group: str, call: building_pb2.HallCall) -> None:
    """Try until a controller answers. One request id makes the retries one press."""
    request = call_pb2.PlaceHallCallRequest(group=group, call=call, request_id=str(uuid.uuid4()))
    while True:
        try:
            call_pb2_grpc.CallServiceStub(channel).PlaceHallCall(request, timeout=5)
            return
        except grpc.RpcError as error:
            if error.code() not in WORTH_RETRYING:
                print(f"refused: {error.details()}", flush=True)
                return
        time.sleep(0.3)


def drive_lamps(channel: grpc.Channel, group: str, floor: int) -> None:
    """Show what the controller has promised, and not what was pressed."""
    request = group_pb2.WatchGroupRequest(group=group)
    lit: set[int] = set()
    shown = ""
    while True:
        try:
            for update in group_pb2_grpc.GroupServiceStub(channel).WatchGroup(request):
                if update.HasField("snapshot"):
                    lit.clear()
                lit -= {call.direction for call in update.change.dark if call.floor == floor}
                calls = (each.call for each in [*update.snapshot.hall_calls, *update.change.lit])
                lit |= {call.direction for call in calls if call.floor == floor}
                lamps = " ".join(name for name, way in WAYS.items() if way in lit) or "none"
                if lamps != shown:
                    shown = lamps
                    print(f"lit: {lamps}", flush=True)
        except grpc.RpcError:
            time.sleep(0.3)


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

    threading.Thread(target=drive_lamps, args=(channel, args.group, floor), daemon=True).start()
    for line in sys.stdin:
        if way := WAYS.get(line.strip().lower()):
            press(channel, args.group, building_pb2.HallCall(floor=floor, direction=way))
        else:
            print("type up or down", flush=True)


if __name__ == "__main__":
    main()
