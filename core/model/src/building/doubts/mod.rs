//! What a building file may say without meaning it.
//!
//! A doubtful value makes a sound building too, so only its author can settle it. The file is
//! refused until they correct the value, or list its key in `building.as_written`.

pub(super) mod names;
pub(super) mod units;

use serde::Deserialize;

use super::BuildingError;
use crate::text::NAMES_SHOWN;

/// The keys whose values can be doubtful.
const KEYS: [&str; 11] = [
    "building.floors",
    "building.floor_height_m",
    "building.population",
    "building.amenity_share",
    "cars.ids",
    "cars.capacity",
    "cars.rated_load_kg",
    "cars.motion.speed_m_s",
    "cars.motion.acceleration_m_s2",
    "energy.balance_percent",
    "energy.regeneration_percent",
];

/// A value that is more likely a slip than meant.
pub(super) struct Doubt {
    /// One of [`KEYS`].
    key: &'static str,
    /// What it looks like, and what to write instead.
    why: String,
}

/// The keys whose values the file's author vouches for.
#[derive(Default, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub(super) struct AsWritten(Vec<&'static str>);

impl TryFrom<Vec<String>> for AsWritten {
    type Error = String;

    fn try_from(written: Vec<String>) -> Result<Self, String> {
        if let Some(other) = written.iter().find(|key| !KEYS.contains(&key.as_str())) {
            return Err(format!("as_written cannot list {other:?} (only {})", KEYS.join(", ")));
        }
        Ok(Self(KEYS.into_iter().filter(|key| written.iter().any(|it| it == key)).collect()))
    }
}

impl AsWritten {
    /// Refuses the first doubtful key that is not listed. To list a key settles every doubt about
    /// it, so the refusal gives them together.
    pub(super) fn settle(
        &self,
        doubts: impl IntoIterator<Item = Doubt>,
    ) -> Result<(), BuildingError> {
        let mut open = doubts.into_iter().filter(|doubt| !self.0.contains(&doubt.key));
        let Some(Doubt { key, why }) = open.next() else { return Ok(()) };
        let mut reasons = vec![why];
        reasons.extend(open.filter(|doubt| doubt.key == key).map(|doubt| doubt.why));
        reasons.dedup();
        reasons.truncate(NAMES_SHOWN);
        let (reasons, keys) = (reasons.join(". Also, "), [&self.0[..], &[key]].concat());
        Err(BuildingError(format!(
            "{key}: {reasons}. If the file is right as it is, write as_written = {keys:?} under [building]"
        )))
    }
}
