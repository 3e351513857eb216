"""Runs the lifts of `relay_lift` on a thread, and has pymodbus serve their boards."""

import asyncio
import os
import threading
import time
import tty
from typing import NamedTuple

from modbus_boards import Landings
from pymodbus.constants import ExcCodes
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice
from relay_lift import Building

UNIT = 7
TABLES = {1: "coil", 2: "discrete", 3: "holding", 4: "input", 5: "coil", 6: "holding"}
READS = {1, 2, 3, 4}
TICK_S = 0.01
# If the host pauses, the lifts lose that time, and do not leap over a whole stop.
LONGEST_TICK_S = 0.05
LONGEST_STEP_S = 0.1


class Write(NamedTuple):
    function: int
    unit: int
    address: tuple


class Device:
    """One board, behind a pymodbus server."""

    def __init__(self, board):
        self.board, self.server, self.reads = board, None, 0

    async def start(self):
        unused = SimDevice(UNIT, SimData(0, datatype=DataType.REGISTERS))
        self.server = self.make_server(unused, trace_pdu=self.record)
        # The store of pymodbus has bits in blocks of 16, so it would not refuse a stray one.
        self.server.context.async_getValues = self.read
        self.server.context.async_setValues = self.write
        await self.server.serve_forever(background=True)

    async def stop(self):
        """The board drops off the network. Its car runs on, and its outputs stay as they are."""
        await self.server.shutdown()

    async def close(self):
        await self.stop()

    def record(self, sending, pdu):
        """Sees each request before it is judged. Any that is not a read counts as a write."""
        if not sending and pdu.function_code in READS:
            self.reads += 1
        elif not sending:
            address = TABLES.get(pdu.function_code), pdu.address
            self.board.writes.append(Write(pdu.function_code, pdu.dev_id, address))
        return pdu

    async def read(self, _unit, function, first, count=1):
        memory = self.board.signals() | self.board.outputs
        values = [memory.get((TABLES[function], first + offset)) for offset in range(count)]
        return ExcCodes.ILLEGAL_ADDRESS if None in values else values

    async def write(self, _unit, function, number, values):
        if function not in TABLES:
            return ExcCodes.ILLEGAL_FUNCTION
        if (TABLES[function], number) not in self.board.outputs:
            return ExcCodes.ILLEGAL_ADDRESS
        self.board.write((TABLES[function], number), values[0])
        return None


class TcpDevice(Device):
    def __init__(self, board, address):
        super().__init__(board)
        self.address, self.url = address, f"tcp://{address}/{UNIT}"

    def make_server(self, store, **options):
        host, port = self.address.split(":")
        return ModbusTcpServer(store, address=(host, int(port)), **options)


class SerialDevice(Device):
    """Two pseudo-terminals, joined like the ends of a serial cable."""

    def __init__(self, board):
        super().__init__(board)
        self.masters, self.ends = zip(os.openpty(), os.openpty(), strict=True)
        for end in self.ends:
            tty.setraw(end)
        self.url = f"rtu://{os.ttyname(self.ends[0])}/{UNIT}?baud=115200"

    def make_server(self, store, **options):
        for source, sink in [self.masters, self.masters[::-1]]:
            asyncio.get_running_loop().add_reader(source, self.carry, source, sink)
        return ModbusSerialServer(store, port=os.ttyname(self.ends[1]), baudrate=115200, **options)

    @staticmethod
    def carry(source, sink):
        os.write(sink, os.read(source, 512))

    async def close(self):
        await self.stop()
        for master in self.masters:
            asyncio.get_running_loop().remove_reader(master)
        for descriptor in self.masters + self.ends:
            os.close(descriptor)


class Lifts:
    """A group of lifts, with a device for each car and one for the landings.

    `boards` gives each car's id its kind of board. Only the lifts' own thread may change them or
    walk through their state, so a test does that with `do`.
    """

    def __init__(self, site, plan, boards, time_scale, serial=False):
        self.folder, self.time_scale = site.folder, time_scale
        self.building = Building(plan, boards)

        def device(board):
            return SerialDevice(board) if serial else TcpDevice(board, site.address())

        self.cars = {id: device(kind(self.building, id)) for id, kind in boards.items()}
        self.landings = device(Landings(self.building))
        self.devices = [*self.cars.values(), self.landings]
        self.loop = asyncio.new_event_loop()
        self.thread = threading.Thread(target=self.loop.run_forever, daemon=True)
        self.running = True

    def __enter__(self):
        self.thread.start()
        for device in self.devices:
            self.run(device.start())
        self.clock = asyncio.run_coroutine_threadsafe(self.keep_time(), self.loop)
        return self

    def __exit__(self, *_):
        self.running = False
        try:
            self.clock.result()
        finally:
            for device in self.devices:
                self.run(device.close())
            self.loop.call_soon_threadsafe(self.loop.stop)
            self.thread.join()
            self.loop.close()

    def run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self.loop).result()

    def do(self, action, *arguments):
        async def act():
            return action(*arguments)

        return self.run(act())

    async def keep_time(self):
        last = time.monotonic()
        while self.running:
            await asyncio.sleep(TICK_S)
            before, last = last, time.monotonic()
            seconds = min(last - before, LONGEST_TICK_S) * self.time_scale
            steps = int(seconds / LONGEST_STEP_S) + 1
            for _ in range(steps):
                self.building.step(seconds / steps)

    def writes(self):
        return [write for device in self.devices for write in device.board.writes]

    def building_file(self):
        plan, path = self.building.plan, self.folder / "site.toml"
        path.write_text(f"""
[building]
name = "site"
floors = ["G", "1..{plan.floors - 1}"]

[[cars]]
ids = {list(self.cars)}
capacity = {plan.capacity}
motion = {{ floor_s = {plan.floor_s}, overhead_s = {plan.overhead_s} }}

[cars.doors]
open_s = {plan.open_s}
close_s = {plan.close_s}
dwell_s = {plan.dwell_s}
transfer_s = {plan.transfer_s}
""")
        return path

    def map_file(self, landings=Landings.ENTRIES):
        """With `landings=None`, it maps only the cars."""
        # The devices share a busy machine with everything else.
        text = 'group = "site"\ntimeout_ms = 2000\n'
        for id, device in self.cars.items():
            text += f'\n[[cars]]\nid = "{id}"\ndevice = "{device.url}"{device.board.ENTRIES}'
        if landings:
            text += f'\n[landings]\ndevice = "{self.landings.url}"{landings}'
        path = self.folder / "map.toml"
        path.write_text(text)
        return path
