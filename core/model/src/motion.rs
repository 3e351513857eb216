//! How long a car takes between two floors.

/// How a car's drive behaves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    /// An S-curve, limited in speed, acceleration and jerk.
    JerkLimited {
        /// Rated speed.
        speed_m_s: f64,
        /// The most that it speeds up or slows down.
        acceleration_m_s2: f64,
        /// The fastest change of acceleration.
        jerk_m_s3: f64,
        /// From doors closed until the car moves.
        start_delay_s: f64,
    },
    /// A fixed time for each floor, as in most papers.
    Simple {
        /// The time to pass one floor.
        floor_s: f64,
        /// Added at the end of each flight.
        overhead_s: f64,
        /// Added on reversing without having stood idle.
        turn_s: f64,
    },
}

/// One flight from rest to rest, timed from when the car begins to move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flight {
    /// The last moment at which this stop can be chosen.
    pub brake_s: f64,
    /// When the car is level at the floor.
    pub arrive_s: f64,
}

impl Motion {
    /// The flight over this many floors, which span `distance_m`.
    pub fn flight(&self, floors: u8, distance_m: f64) -> Flight {
        match *self {
            _ if floors == 0 => Flight { brake_s: 0.0, arrive_s: 0.0 },
            Self::Simple { floor_s, overhead_s, .. } => {
                let travel_s = f64::from(floors) * floor_s;
                Flight { brake_s: travel_s - floor_s / 2.0, arrive_s: travel_s + overhead_s }
            }
            Self::JerkLimited { speed_m_s: v, acceleration_m_s2: a, jerk_m_s3: j, .. } => {
                let d = distance_m;
                let reaches_a = v >= a * a / j;
                let speed_up_s = if reaches_a { v / a + a / j } else { 2.0 * (v / j).sqrt() };
                if d >= v * speed_up_s {
                    return Flight { brake_s: d / v, arrive_s: d / v + speed_up_s };
                }
                let arrive_s = if reaches_a && d >= 2.0 * a.powi(3) / (j * j) {
                    a / j + (a * a / (j * j) + 4.0 * d / a).sqrt()
                } else {
                    (32.0 * d / j).cbrt()
                };
                Flight { brake_s: arrive_s / 2.0, arrive_s }
            }
        }
    }

    /// From doors closed until the car moves.
    #[inline]
    pub fn delay_s(&self, reverses: bool) -> f64 {
        match *self {
            Self::JerkLimited { start_delay_s, .. } => start_delay_s,
            Self::Simple { turn_s, .. } if reverses => turn_s,
            Self::Simple { .. } => 0.0,
        }
    }

    /// The share of a flight's distance covered after `elapsed_s`.
    ///
    /// Only the reported position uses this, so the corners of the S-curve are not modelled.
    pub fn progress(&self, flight: Flight, elapsed_s: f64) -> f64 {
        let t = elapsed_s.clamp(0.0, flight.arrive_s);
        match *self {
            Self::Simple { floor_s, .. } => (t / (flight.brake_s + floor_s / 2.0)).min(1.0),
            Self::JerkLimited { .. } => {
                let ramp_s = flight.arrive_s - flight.brake_s;
                let ramp = |t: f64| t * t / (2.0 * ramp_s * flight.brake_s);
                if t < ramp_s {
                    ramp(t)
                } else if t < flight.brake_s {
                    (t - ramp_s / 2.0) / flight.brake_s
                } else {
                    1.0 - ramp(flight.arrive_s - t)
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drive(speed_m_s: f64) -> Motion {
        Motion::JerkLimited {
            speed_m_s,
            acceleration_m_s2: 1.0,
            jerk_m_s3: 1.2,
            start_delay_s: 0.5,
        }
    }

    #[test]
    fn each_shape_of_flight_takes_its_textbook_time() {
        for (speed, distance, expected) in [
            (2.5, 40.0, 19.333),
            (2.5, 4.0, 4.919),
            (2.5, 1.0, 2.988),
            (0.5, 4.0, 9.291),
            (0.5, 0.5, 2.371),
        ] {
            let arrive_s = drive(speed).flight(1, distance).arrive_s;
            assert!((arrive_s - expected).abs() < 1e-3, "{speed} m/s, {distance} m: {arrive_s}");
        }
    }

    #[test]
    fn times_grow_smoothly_with_distance() {
        for speed in [0.3, 1.0, 2.5, 10.0] {
            let flights: Vec<_> =
                (20..20_000).map(|cm| drive(speed).flight(1, f64::from(cm) / 100.0)).collect();
            for pair in flights.windows(2) {
                assert!((0.0..0.05).contains(&(pair[1].arrive_s - pair[0].arrive_s)));
                assert!((0.0..0.05).contains(&(pair[1].brake_s - pair[0].brake_s)));
            }
        }
    }
}
