//! How a car's rated load and its count of people go together.
//!
//! The rows are after the method of ISO 8100-32 and CIBSE Guide D. Fewer people board than the
//! rating plate allows, and fewer still on the average trip.

/// The least rated load that a car may have.
pub(super) const LEAST_LOAD_KG: f64 = 100.0;
/// The greatest.
pub(super) const MOST_LOAD_KG: f64 = 200_000.0;

/// The rated load in kilograms, the people on an average up-peak trip, and the most who board.
const ROWS: [[f64; 3]; 9] = [
    [630.0, 6.3, 6.0],
    [800.0, 7.6, 8.0],
    [1000.0, 9.1, 10.0],
    [1275.0, 11.2, 13.0],
    [1350.0, 11.8, 14.0],
    [1600.0, 13.6, 16.0],
    [1800.0, 14.8, 18.0],
    [2000.0, 16.0, 20.0],
    [2500.0, 19.0, 23.0],
];
const RATED_KG: usize = 0;
const PEOPLE_A_TRIP: usize = 1;
const CAPACITY: usize = 2;

/// The standard loads below the first row.
const SMALL_LOADS_KG: [f64; 2] = [320.0, 450.0];
/// Beyond the last row, loads go up by this much.
const LARGE_STEP_KG: f64 = 500.0;

/// How large a car is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CarSize {
    /// What its plate says.
    pub rated_load_kg: f64,
    /// The most people who board.
    pub capacity: u32,
}

impl CarSize {
    /// A car of this rated load.
    pub fn rated(rated_load_kg: f64) -> Self {
        Self { rated_load_kg, capacity: capacity(rated_load_kg) }
    }

    /// A car that so many people board, of the least standard load that has room for them.
    pub fn holding(people: u32) -> Self {
        let mut standard = SMALL_LOADS_KG.into_iter().chain(ROWS.map(|row| row[RATED_KG]));
        let larger = || LARGE_STEP_KG * (rated_load_kg(people) / LARGE_STEP_KG).ceil();
        let rated_load_kg = standard.find(|&kg| capacity(kg) >= people).unwrap_or_else(larger);
        Self { rated_load_kg, capacity: people }
    }
}

/// The most people who board a car of this rated load.
pub(super) fn capacity(rated_load_kg: f64) -> u32 {
    (look_up(RATED_KG, rated_load_kg, CAPACITY).round() as u32).max(1)
}

/// The rated load of a car that so many people board.
pub(super) fn rated_load_kg(capacity: u32) -> f64 {
    look_up(CAPACITY, capacity.into(), RATED_KG)
}

/// The people on an average up-peak trip of a car that so many board at most.
pub fn people_a_trip(capacity: u32) -> f64 {
    let people = f64::from(capacity);
    if people < ROWS[0][CAPACITY] { people } else { look_up(CAPACITY, people, PEOPLE_A_TRIP) }
}

/// Interpolates between two rows. Beyond the table, it keeps the proportions of the nearest.
fn look_up(known: usize, value: f64, wanted: usize) -> f64 {
    match ROWS.partition_point(|row| row[known] < value) {
        0 => value / ROWS[0][known] * ROWS[0][wanted],
        next => match (ROWS[next - 1], ROWS.get(next)) {
            (low, Some(high)) => {
                let share = (value - low[known]) / (high[known] - low[known]);
                low[wanted] + share * (high[wanted] - low[wanted])
            }
            (last, None) => value / last[known] * last[wanted],
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_of_people_gets_a_load_that_is_built() {
        let loads_kg = [2, 4, 5, 13, 17, 21, 24].map(|it| CarSize::holding(it).rated_load_kg);
        assert_eq!(loads_kg, [320.0, 450.0, 630.0, 1275.0, 1800.0, 2500.0, 3000.0]);
    }

    #[test]
    fn a_car_is_looked_up_in_the_table_between_its_rows_and_beyond_its_ends() {
        assert_eq!([320.0, 1000.0, 1700.0, 5000.0].map(capacity), [3, 10, 17, 46]);
        assert_eq!([3, 13, 17].map(rated_load_kg), [315.0, 1275.0, 1700.0]);
        let tenths = [4, 6, 13, 17, 46].map(|capacity| (10.0 * people_a_trip(capacity)).round());
        assert_eq!(tenths, [40.0, 63.0, 112.0, 142.0, 380.0]);
    }
}
