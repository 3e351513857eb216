"""The Modbus boards of the lifts in `relay_lift`, each with the entries that map it."""

from typing import NamedTuple

from relay_lift import DOWN, UP

DIRECTION = {0: 0, UP: 1, DOWN: 2}
DIRECTIONS = '{ 0 = "none", 1 = "up", 2 = "down" }'


class Press(NamedTuple):
    """A hall call that a car took. It dates from its lamp, or from the press if that came first."""

    call: tuple
    call_since: float


class Board:
    """Addresses are `(table, number)`. One that is neither a signal nor an output is refused."""

    def __init__(self, building):
        self.building, self.floors = building, range(building.plan.floors)
        self.outputs = {}
        self.writes = []

    def signals(self):
        raise NotImplementedError

    def write(self, address, value):
        raise NotImplementedError

    def row(self, table, first, is_on):
        return {(table, first + floor): is_on(floor) for floor in self.floors}

    def outputs_on(self):
        return [address for address, value in self.outputs.items() if value]


class CarBoard(Board):
    def __init__(self, building, id):
        super().__init__(building)
        self.car, self.presses = building.cars[id], []
        self.after_press = None

    def press(self, floor, way):
        """Without a way, it is the button inside the car."""
        if not way:
            self.car.car_calls.add(floor)
            return
        call = floor, way
        self.car.hall_calls.add(call)
        self.presses.append(Press(call, self.building.lit_since.get(call, self.building.now)))
        if self.after_press:
            self.after_press()


class Plc(CarBoard):
    """Everything is wired, and a coil for each button presses it on the rising edge."""

    ENTRIES = f"""
floor = {{ input = 0, lowest = 1 }}
moving = {{ input = 1, values = {DIRECTIONS} }}
lantern = {{ input = 2, values = {DIRECTIONS} }}
load = {{ input = 3 }}
in_service = {{ discrete = 0 }}
doors = {{ discrete = 1, values = {{ 0 = "open", 1 = "closed" }} }}
full = {{ discrete = 2 }}
car_calls = {{ discrete = 100 }}
give_car_call = {{ coil = 100 }}
give_up_call = {{ coil = 200 }}
give_down_call = {{ coil = 300 }}
"""
    WAYS = {100: None, 200: UP, 300: DOWN}

    def __init__(self, building, id):
        super().__init__(building, id)
        for first in self.WAYS:
            self.outputs |= self.row("coil", first, lambda _: False)

    def signals(self):
        car = self.car
        return {
            ("input", 0): car.floor + 1,
            ("input", 1): DIRECTION[car.moving],
            ("input", 2): DIRECTION[car.lantern],
            ("input", 3): 100 * len(car.riders) // car.plan.capacity,
            ("discrete", 0): True,
            ("discrete", 1): car.doors == "closed",
            ("discrete", 2): car.full,
            **self.row("discrete", 100, lambda floor: floor in car.car_calls),
        }

    def write(self, address, value):
        was, self.outputs[address] = self.outputs[address], value
        if value and not was:
            floor = address[1] % 100
            self.press(floor, self.WAYS[address[1] - floor])


class SparseBoard(CarBoard):
    """A maker's own board: a few holding registers, and no lantern, load or lit buttons."""

    ENTRIES = f"""
in_service = {{ holding = 10, values = {{ 3 = true }} }}
fire = {{ holding = 10, values = {{ 1 = true }} }}
moving = {{ holding = 11, values = {DIRECTIONS} }}
full = {{ holding = 13, bit = 2 }}
floor = {{ holding = 20, lowest = 1 }}
give_car_call = {{ holding = 40, lowest = 1 }}
give_up_call = {{ holding = 41, lowest = 1 }}
give_down_call = {{ holding = 42, lowest = 1 }}
""" + (
        "doors = { holding = 12, values = "
        '{ 0 = "unknown", 1 = "opening", 2 = "open", 3 = "closing", 4 = "closed" } }\n'
    )
    WAYS = {40: None, 41: UP, 42: DOWN}
    STATES = ["fault", "fire", "out of service", "normal"]
    DOORS = ["unknown", "opening", "open", "closing", "closed"]

    def __init__(self, building, id):
        super().__init__(building, id)
        self.outputs = {("holding", number): 0 for number in self.WAYS}
        self.state = "normal"

    def signals(self):
        car = self.car
        # The door motor stops a moment before a limit switch is made.
        coasting = car.doors in ("opening", "closing") and car.left_s < 0.3
        return {
            ("holding", 10): self.STATES.index(self.state),
            ("holding", 11): DIRECTION[car.moving],
            ("holding", 12): self.DOORS.index("unknown" if coasting else car.doors),
            # The other bits are the car's light and fan.
            ("holding", 13): 0b1001 | car.full << 2,
            ("holding", 20): car.floor + 1,
        }

    def write(self, address, value):
        self.outputs[address] = value
        if value - 1 in self.floors:
            self.press(value - 1, self.WAYS[address[1]])


class Landings(Board):
    """An I/O module for the hall buttons and their lamps."""

    BUTTONS = """
up_buttons = { discrete = 0 }
down_buttons = { discrete = 100 }
heartbeat = { coil = 200 }
"""
    ENTRIES = BUTTONS + "up_lamps = { coil = 0 }\ndown_lamps = { coil = 100 }\n"
    WAYS = {0: UP, 100: DOWN}
    HEARTBEAT = ("coil", 200)

    def __init__(self, building):
        super().__init__(building)
        self.outputs = {self.HEARTBEAT: False}
        for first in self.WAYS:
            self.outputs |= self.row("coil", first, lambda _: False)

    def signals(self):
        return {
            ("discrete", first + floor): self.building.is_pressed((floor, way))
            for first, way in self.WAYS.items()
            for floor in self.floors
        }

    def write(self, address, value):
        self.outputs[address] = value
        if address != self.HEARTBEAT:
            floor = address[1] % 100
            self.building.set_lamp((floor, self.WAYS[address[1] - floor]), value)
