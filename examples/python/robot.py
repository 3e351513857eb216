"""A delivery robot that reserves a car, rides it to another floor, and releases it."""

import argparse
import sys
import time
import uuid
from collections.abc import Callable
from typing import TypeVar

import access
import grpc
from hoistway.v1 import group_pb2, group_pb2_grpc, reservation_pb2, reservation_pb2_grpc

Reply = TypeVar("Reply")
LEASE_S = 10
# Each renewal also tells how things stand, so they come far more often than the lease needs.
RENEWAL_PERIOD_S = 0.25
WORTH_RETRYING = {grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED}


def send(attempt: Callable[[], Reply]) -> Reply:
    """Try until a controller answers, or the lease is over. Every request may be repeated."""
    gives_up, has_warned = time.monotonic() + LEASE_S, False
    while True:
        try:
            return attempt()
        except grpc.RpcError as error:
            if error.code() not in WORTH_RETRYING:
                raise SystemExit(f"refused: {error.details()}") from None
            if time.monotonic() > gives_up:
                raise SystemExit(f"no controller answered for {LEASE_S} s") from None
            if not has_warned:
                print(f"no answer, so trying again: {error.details()}", file=sys.stderr)
                has_warned = True
        time.sleep(RENEWAL_PERIOD_S)


class Ride:
    """One reservation, under a session of its own."""

    def __init__(self, channel: grpc.Channel, group: str, authorised: bool) -> None:
        self.lifts = reservation_pb2_grpc.ReservationServiceStub(channel)
        self.group, self.authorised = group, authorised
        self.session = f"robot-{uuid.uuid4().hex[:8]}"

    def reserve(self, floor: int, destination: int) -> None:
        """Join the queue for a car that serves both floors."""
        request = reservation_pb2.ReserveCarRequest(
            group=self.group,
            session=self.session,
            floor=floor,
            destination=destination,
            authorised=self.authorised,
            lease_wall_s=LEASE_S,
        )
        send(lambda: self.lifts.ReserveCar(request, timeout=2))

    def renew(self, floor: int) -> reservation_pb2.Reservation:
        """Keep the lease, and say where the car is wanted."""
        request = reservation_pb2.RenewReservationRequest(
            group=self.group, session=self.session, floor=floor, authorised=self.authorised
        )
        reservation = send(lambda: self.lifts.RenewReservation(request, timeout=2)).reservation
        if reservation.state == reservation_pb2.RESERVATION_STATE_ENDED:
            raise SystemExit(f"ended: {reservation_pb2.ReservationEnd.Name(reservation.end)}")
        return reservation

    def await_car(self, floor: int) -> str:
        """Wait until the car holds its doors at this floor, and give its id."""
        while (reservation := self.renew(floor)).state != reservation_pb2.RESERVATION_STATE_READY:
            time.sleep(RENEWAL_PERIOD_S)
        return reservation.car

    def cross_threshold(self, floor: int, duration_s: float) -> None:
        """Stand in for driving through the doors. The lease must be kept meanwhile."""
        done = time.monotonic() + duration_s
        while time.monotonic() < done:
            time.sleep(RENEWAL_PERIOD_S)
            self.renew(floor)

    def release(self) -> None:
        """Give the car back. If this is lost, the lease runs out."""
        request = reservation_pb2.ReleaseReservationRequest(group=self.group, session=self.session)
        send(lambda: self.lifts.ReleaseReservation(request, timeout=2))


def main() -> None:
    """Make one trip."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--floor", required=True, help="the label of the robot's floor")
    parser.add_argument("--to", required=True, help="the label of the floor that it wants")
    parser.add_argument("--authorised", action="store_true", help="it may go to a locked floor")
    args = access.parse_args(parser)

    channel = access.connect(args)
    request = group_pb2.GetGroupRequest(group=args.group)
    groups = group_pb2_grpc.GroupServiceStub(channel)
    group = send(lambda: groups.GetGroup(request, timeout=2)).group
    labels = [floor.label for floor in group.building.floors]
    if unknown := {args.floor, args.to} - set(labels):
        raise SystemExit(f"no floor {unknown.pop()!r}; there are {', '.join(labels)}")
    origin, destination = labels.index(args.floor), labels.index(args.to)
    crossing_s = 10 / group.clock.time_scale

    ride = Ride(channel, group.building.name, args.authorised)
    ride.reserve(origin, destination)
    try:
        print(f"entering car {ride.await_car(origin)} at {args.floor}", flush=True)
        ride.cross_threshold(origin, crossing_s)
        print(f"leaving car {ride.await_car(destination)} at {args.to}", flush=True)
        ride.cross_threshold(destination, crossing_s)
    except KeyboardInterrupt:
        print("interrupted", flush=True)
    finally:
        ride.release()
    print("released", flush=True)


if __name__ == "__main__":
    main()
