//! The limits on a car's stream, which `check-car` applies just as a controller does.

use std::time::Duration;

use hoistway_proto::v1::Hello;

use crate::{Allowance, BadField, decode};

/// How long a car has in which to say hello.
pub const HELLO_TIMEOUT: Duration = Duration::from_secs(5);
const MAX_INSTANCE_BYTES: usize = 128;
const MAX_URL_BYTES: usize = 512;
const STATES_PER_S: u32 = 200;
const STATES_PER_BUILDING_S: f64 = 10.0;

/// Checks the fields of a hello that do not depend on the building.
pub fn check_hello(hello: &Hello) -> Result<(), BadField> {
    if decode::text("hello.instance", &hello.instance, MAX_INSTANCE_BYTES)?.is_empty() {
        return Err(BadField::missing("hello.instance"));
    }
    decode::text("hello.passenger_url", &hello.passenger_url, MAX_URL_BYTES).map(drop)
}

/// The states that a car may send: so many a wall second, or more where time runs fast.
pub fn state_allowance(time_scale: f64) -> Allowance {
    Allowance::per_second(STATES_PER_S.max((STATES_PER_BUILDING_S * time_scale) as u32))
}
