"""Starts `hoistway` and other programs on loopback, and stops them when a test ends."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import urlopen

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
BINARY = TARGET / "debug/hoistway"
CAR = [sys.executable, ROOT / "examples/python/car.py"]
PANEL = [sys.executable, ROOT / "examples/python/panel.py"]
ROBOT = [sys.executable, ROOT / "examples/python/robot.py"]
PATIENCE_S = 90
expect.set_options(timeout=60_000)


def pytest_configure(config):
    config.addinivalue_line("markers", "mostly_waits: long and nearly idle, so run beside its like")


def wait_for(what, probe):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := probe()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return found


def hoistway(*arguments, check=True):
    done = subprocess.run([BINARY, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0 or not check, done.stderr
    return done


class Process:
    def __init__(self, command, folder):
        self.out, self.err = folder / "out", folder / "err"
        with self.out.open("w") as out, self.err.open("w") as err:
            environment = {**os.environ, "XDG_STATE_HOME": str(folder)}
            self.child = subprocess.Popen(
                list(map(str, command)),
                stdin=subprocess.PIPE,
                stdout=out,
                stderr=err,
                env=environment,
            )

    def logs(self, message):
        lines = self.err.read_text().splitlines()
        events = (json.loads(line) for line in lines if line.startswith("{") and line.endswith("}"))
        return [event for event in events if event.get("message") == message]

    def logged(self, message):
        return wait_for(f"the log line {message!r}", lambda: self.logs(message))[0]

    def result(self, patience_s=PATIENCE_S):
        return self.child.wait(patience_s), json.loads(self.out.read_text())

    def freeze(self):
        """Returns once every thread has stopped."""
        self.child.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, self.child.pid, os.WSTOPPED)

    def thaw(self):
        self.child.send_signal(signal.SIGCONT)

    def kill(self):
        self.child.kill()
        self.child.wait()


class Controller(Process):
    """A controller, as an operator reaches it. `Site.controller` gives it `grpc` and `http`."""

    def ask(self, *arguments, check=True):
        return hoistway(*arguments, "--controller", self.grpc, check=check)

    def store(self, *arguments):
        """Makes a change, which must be acknowledged as stored."""
        assert "not stored" not in self.ask(*arguments).stdout

    def fail(self, *arguments):
        """Asks for something that must end with status 1, and gives the error."""
        done = self.ask(*arguments, check=False)
        assert done.returncode == 1, done
        return done.stderr

    def is_active(self):
        return hoistway("health", self.grpc, check=False).returncode == 0

    def reaches_store(self):
        with urlopen(f"http://{self.http}/metrics") as metrics:
            return b"\nhoistway_store_healthy 1" in metrics.read()

    def await_active(self):
        wait_for("the controller to be active", self.is_active)
        return self

    def groups(self):
        return json.loads(self.ask("status", "--json").stdout)["groups"]

    def group(self, name="office"):
        return json.loads(self.ask("status", "--group", name, "--json").stdout)["groups"][0]

    def holds(self, name="office"):
        """What the group must not forget, in words such as `3 up`, `A out` and `fire recall`."""
        group = self.group(name)
        calls = {f"{call['floor']} {call['direction']}" for call in group["hall_calls"]}
        cars = {f"{car['id']} out" for car in group["cars"] if not car["in_group"]}
        return calls | cars | ({"fire recall"} if group["fire_recall"] else set())

    def await_store_fault(self):
        return wait_for("a fault of the store", lambda: self.group()["store_fault"])

    def await_storing(self):
        wait_for("the store to recover", lambda: self.group()["store_fault"] is None)

    def logged_store_faults(self):
        return [event["cause"] for event in self.logs("calls are not being stored")]

    def stop(self):
        self.child.terminate()
        assert self.child.wait(PATIENCE_S) == 0


class Site:
    """Everything that one test runs."""

    def __init__(self, folder):
        self.folder, self.processes, self.reserved = folder, [], []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()
            print(process.child.args, process.err.read_text()[-3000:], sep="\n", file=sys.stderr)
        for reserved in self.reserved:
            reserved.close()

    def spawn(self, *command, kind=Process):
        folder = self.folder / f"process-{len(self.processes)}"
        folder.mkdir()
        self.processes.append(kind(command, folder))
        return self.processes[-1]

    def start(self, *arguments):
        return self.spawn(BINARY, *arguments, "--log-format", "json")

    def address(self):
        """A free address that no other test is given, and that a server may bind."""
        self.reserved.append(socket.socket())
        self.reserved[-1].setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.reserved[-1].bind(("127.0.0.1", 0))
        return f"127.0.0.1:{self.reserved[-1].getsockname()[1]}"

    def controller(self, *flags, like=None, through=()):
        """A controller, at the addresses of an earlier one if that is given.

        `through` is a command such as `env`, which becomes the program that follows it.
        """
        grpc, http = (like.grpc, like.http) if like else (self.address(), self.address())
        command = [*through, BINARY, "controller", "--listen", grpc, "--http", http, *flags]
        controller = self.spawn(*command, "--log-format", "json", kind=Controller)
        controller.grpc, controller.http = grpc, http
        controller.logged("controller listening")
        return controller


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path) as site:
        yield site


def start_cars(site, controller, cars):
    site.start("car-agent", "--controller", controller.grpc, "--car", *cars)
    await_cars(controller, len(cars))


def await_cars(controller, count):
    wait_for("the cars", lambda: controller.ask("status").stdout.count("available") == count)


@pytest.fixture
def certs(site):
    hoistway("certs", "--building", "office", "--out", site.folder / "certs")
    return site.folder / "certs"


def flags(certs, holder="controller"):
    files = {"ca": "ca.pem", "cert": f"{holder}.pem", "key": f"{holder}.key"}
    return [f"--tls-{kind}={certs / name}" for kind, name in files.items()]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path="/usr/bin/chromium")


@pytest.fixture
def page(browser):
    page, errors = browser.new_page(), []
    page.on("pageerror", lambda error: errors.append(error))
    yield page
    page.close()
    assert errors == []
