"""The example car with one mistake in it, which the first argument names."""

import sys

import car


class AnswersOnAssignment(car.Car):
    def apply(self, assignment):
        super().apply(assignment)
        self.state.answered.extend(held.id for held in self.hall_calls())


class AnswersBothWays(car.Car):
    def answer(self):
        super().answer()
        if self.state.doors == car.car_pb2.DOORS_OPEN:
            self.state.answered.extend(id for way in car.SIGN for id in self.called(way))


class ObeysOldAssignments(car.Car):
    def apply(self, assignment):
        self.state.ClearField("revision")
        super().apply(assignment)


class PutsHallCallsFirst(car.Car):
    def has_work_beyond(self, way):
        floors = [held.call.floor for held in self.hall_calls()]
        if not floors:
            return super().has_work_beyond(way)
        return any((floor - self.state.next_floor) * car.SIGN[way] > 0 for floor in floors)


class WeighsNonsense(car.Car):
    def report(self):
        self.state.load_percent = float("nan")
        super().report()


if __name__ == "__main__":
    car.main(globals()[sys.argv.pop(1)])
