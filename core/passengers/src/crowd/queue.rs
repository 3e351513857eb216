//! The people who wait at one button.

use std::collections::VecDeque;

use hoistway_model::{CarId, CarSet, Landing, Time};

/// Someone in the building.
#[derive(Clone, Copy, Debug)]
pub(super) struct Person {
    /// Their place among the outcomes.
    pub(super) index: usize,
    pub(super) destination: Landing,
    /// When they joined their queue.
    pub(super) since: Time,
    pub(super) has_priority: bool,
}

/// First come, first served, among those who can use the car.
#[derive(Clone, Debug, Default)]
pub(super) struct Queue {
    /// One line for each set of cars that would do, so that boarding never searches a long queue.
    lines: Vec<(CarSet, VecDeque<Person>)>,
    /// The button has been pressed since a car last showed this direction here.
    pub(super) pressed: bool,
    /// That was a priority call.
    pub(super) pressed_with_priority: bool,
    /// How many of them have priority.
    pub(super) with_priority: usize,
}

impl Queue {
    /// Adds someone who can use `cars`, and says whether they are the first such.
    pub(super) fn join(&mut self, person: Person, cars: CarSet) -> bool {
        let line = self.lines.iter().position(|line| line.0 == cars).unwrap_or_else(|| {
            self.lines.push((cars, VecDeque::new()));
            self.lines.len() - 1
        });
        let people = &mut self.lines[line].1;
        people.push_back(person);
        self.with_priority += usize::from(person.has_priority);
        people.len() == 1
    }

    /// Takes out the next person for this car.
    pub(super) fn take(&mut self, car: CarId) -> Option<Person> {
        let usable = self.lines.iter_mut().filter(|line| line.0.contains(car));
        let heads = usable.filter_map(|(_, people)| Some((*people.front()?, people)));
        let first = heads
            .min_by(|(a, _), (b, _)| a.since.0.total_cmp(&b.since.0).then(a.index.cmp(&b.index)));
        let person = first?.1.pop_front()?;
        self.with_priority -= usize::from(person.has_priority);
        Some(person)
    }

    /// The sets of cars that someone is waiting for.
    pub(super) fn wants(&self) -> impl Iterator<Item = CarSet> {
        self.lines.iter().filter(|line| !line.1.is_empty()).map(|line| line.0)
    }
}
