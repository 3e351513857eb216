use crate::{CallRow, Direction, HallCall, Landing, LandingSet};

/// What a car has to do, and the order of collective control in which it does it.
///
/// The car and the dispatcher's forecast of the car both steer by this, so they cannot disagree.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    /// The floors that riders asked for.
    pub car_calls: LandingSet,
    /// The hall calls that the car means to answer.
    pub hall_calls: CallRow,
    /// A floor to reach without opening.
    pub run_to: Option<Landing>,
}

impl Work {
    /// The direction that a car at `floor` serves next: `preferred` while anything lies that way.
    #[inline(always)]
    pub fn heading(&self, floor: Landing, preferred: Option<Direction>) -> Option<Direction> {
        let floors = self.floors();
        let called = |direction| self.hall_calls.contains(HallCall::new(floor, direction));
        match preferred {
            Some(way) => [way, way.reverse()]
                .into_iter()
                .find(|&way| called(way) || floors.next(floor, way).is_some()),
            None => nearest(&self.car_calls, floor)
                .or_else(|| Direction::BOTH.into_iter().find(|&way| called(way)))
                .or_else(|| nearest(&floors, floor)),
        }
    }

    /// Whether a car at `floor` that shows `lantern` has a reason to open.
    #[inline]
    pub fn opens_at(&self, floor: Landing, lantern: Option<Direction>) -> bool {
        self.car_calls.contains(floor)
            || lantern.is_some_and(|way| self.hall_calls.contains(HallCall::new(floor, way)))
    }

    /// Where a car travelling `way` comes to rest, if `first` is the first floor that it can.
    #[inline(always)]
    pub fn next_halt(&self, first: Landing, way: Direction) -> Landing {
        let on_the_way = self.car_calls | *self.hall_calls.landings(way);
        if on_the_way.contains(first) {
            return first;
        }
        let turning_point = || self.floors().last(way).filter(|last| last.is_beyond(first, way));
        on_the_way.next(first, way).or_else(turning_point).unwrap_or(first)
    }

    #[inline]
    fn floors(&self) -> LandingSet {
        let mut floors = self.car_calls
            | *self.hall_calls.landings(Direction::Up)
            | *self.hall_calls.landings(Direction::Down);
        if let Some(floor) = self.run_to {
            floors.insert(floor);
        }
        floors
    }
}

/// The way to the nearest other floor of the set; up on a tie.
#[inline]
fn nearest(floors: &LandingSet, from: Landing) -> Option<Direction> {
    match (floors.next(from, Direction::Up), floors.next(from, Direction::Down)) {
        (Some(up), Some(down)) if down.distance(from) < up.distance(from) => Some(Direction::Down),
        (Some(_), _) => Some(Direction::Up),
        (None, down) => down.map(|_| Direction::Down),
    }
}
