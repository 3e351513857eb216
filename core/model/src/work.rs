use crate::{CallRow, Direction, LandingSet, Level, LevelSet, Openings};

/// What a car has to do, and the order of collective control in which it does it.
///
/// The car and the dispatcher's forecast of the car both steer by this, so they cannot disagree.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    /// The landings that riders asked for.
    pub car_calls: LandingSet,
    /// The hall calls that the car means to answer.
    pub hall_calls: CallRow,
    /// A level to reach without opening.
    pub run_to: Option<Level>,
}

impl Work {
    /// The direction that a car at `level` serves next: `preferred` while anything lies that way.
    #[inline(always)]
    pub fn heading(
        &self,
        openings: &Openings,
        level: Level,
        preferred: Option<Direction>,
    ) -> Option<Direction> {
        let levels = self.levels(openings);
        let called = |way| openings.faces_any(level, self.hall_calls.landings(way));
        match preferred {
            Some(way) => [way, way.reverse()]
                .into_iter()
                .find(|&way| called(way) || levels.next(level, way).is_some()),
            None => nearest(&openings.levels_for(self.car_calls), level)
                .or_else(|| Direction::BOTH.into_iter().find(|&way| called(way)))
                .or_else(|| nearest(&levels, level)),
        }
    }

    /// Whether a car at `level` that shows `lantern` has a reason to open.
    #[inline]
    pub fn opens_at(&self, openings: &Openings, level: Level, lantern: Option<Direction>) -> bool {
        openings.faces_any(level, &self.car_calls)
            || lantern.is_some_and(|way| openings.faces_any(level, self.hall_calls.landings(way)))
    }

    /// Where a car travelling `way` comes to rest, if `first` is the first level at which it can.
    #[inline(always)]
    pub fn next_halt(&self, openings: &Openings, first: Level, way: Direction) -> Level {
        let on_the_way = openings.levels_for(self.car_calls | *self.hall_calls.landings(way));
        if on_the_way.contains(first) {
            return first;
        }
        let turning_point =
            || self.levels(openings).last(way).filter(|it| it.is_beyond(first, way));
        on_the_way.next(first, way).or_else(turning_point).unwrap_or(first)
    }

    #[inline]
    fn levels(&self, openings: &Openings) -> LevelSet {
        let called = |way| *self.hall_calls.landings(way);
        let mut levels =
            openings.levels_for(self.car_calls | called(Direction::Up) | called(Direction::Down));
        if let Some(level) = self.run_to {
            levels.insert(level);
        }
        levels
    }
}

/// The way to the nearest other level of the set; up on a tie.
#[inline]
fn nearest(levels: &LevelSet, from: Level) -> Option<Direction> {
    match (levels.next(from, Direction::Up), levels.next(from, Direction::Down)) {
        (Some(up), Some(down)) if down.distance(from) < up.distance(from) => Some(Direction::Down),
        (Some(_), _) => Some(Direction::Up),
        (None, down) => down.map(|_| Direction::Down),
    }
}
