"""A lone controller that is killed, and a car that freezes.

Each test prints how long recovery took; `pytest -s` shows it.
"""

import signal
import time

from conftest import hoistway, wait_for


def test_a_killed_controller_comes_back_with_its_call_and_its_cars(site):
    flags = ["--building", "office", "--data-dir", site.folder / "data"]
    first = site.controller(*flags)
    site.start("car-agent", "--controller", first.grpc, "--car", *"ABCDEF")
    wait_for("the cars", lambda: len(first.logs("car joined")) == 6)
    hoistway("call", "15", "down", "--controller", first.grpc)

    started = time.monotonic()
    first.kill()
    second = site.controller(*flags, like=first)
    wait_for("the cars again", lambda: len(second.logs("car joined")) == 6)
    print(f"\nkilled: all six cars had rejoined after {time.monotonic() - started:.1f} s")
    assert "already lit" in hoistway("call", "15", "down", "--controller", second.grpc).stdout


def test_a_frozen_car_is_dropped_for_its_silence(site):
    controller = site.controller("--building", "office")
    agent = site.start("car-agent", "--controller", controller.grpc, "--car", "A")
    controller.logged("car joined")

    started = time.monotonic()
    agent.child.send_signal(signal.SIGSTOP)
    why = controller.logged("car left")["why"]
    print(f"\nfrozen: the car was dropped after {time.monotonic() - started:.1f} s")
    assert "no state came" in why
