//! The formats that a store can have, and the steps between them.

use serde::de::IgnoredAny;

use crate::{Bytes, Key, Records, checksum};

/// Every format of this program. To add one, add the step that leads to it.
pub const FORMATS: Formats = Formats(&[
    // Format 2 only adds fields.
    Step { sql: "", up: |_, json| json },
    Step { sql: HISTORY_GAPS, up: add_checksum },
]);

const HISTORY_GAPS: &str = "CREATE TABLE IF NOT EXISTS history_gaps \
                            (first_unix_s REAL NOT NULL, last_unix_s REAL NOT NULL) STRICT";

/// The steps from format 1 to the latest, in order.
#[derive(Clone, Copy, Debug)]
pub struct Formats(pub &'static [Step]);

/// The difference between one format and the next.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// What changes in the tables of an SQLite store.
    pub sql: &'static str,
    /// Turns a record into one of the newer format.
    pub up: fn(&Key, Bytes) -> Bytes,
}

impl Formats {
    /// The format that a new store gets.
    pub fn latest(self) -> u32 {
        1 + self.0.len() as u32
    }

    /// The steps that lead from one format to a later one.
    pub fn steps(self, from: u32, to: u32) -> &'static [Step] {
        let index = |format: u32| format.saturating_sub(1) as usize;
        self.0.get(index(from)..index(to)).unwrap_or_default()
    }

    /// A record of format `from`, in the later format `to`.
    pub fn upgrade(self, key: &Key, json: &Bytes, from: u32, to: u32) -> Bytes {
        // A damaged record stays as it is, to be set aside, and so does the copy of one.
        let is_sound = || {
            !matches!(key, Key::Damaged(_)) && serde_json::from_slice::<IgnoredAny>(json).is_ok()
        };
        let steps = self.steps(from, to).iter().filter(|_| is_sound());
        steps.fold(json.clone(), |json, step| (step.up)(key, json))
    }

    /// Records of format `from`, in the latest.
    pub fn upgrade_all(self, records: &Records, from: u32) -> Records {
        let upgraded =
            |(key, json): (&Key, _)| (key.clone(), self.upgrade(key, json, from, self.latest()));
        Records(records.0.iter().map(upgraded).collect())
    }
}

/// Anything but a sound record of format 2 stays as it is. That includes one that has its checksum
/// already, as when a flipped bit has lowered the number of the format.
fn add_checksum(key: &Key, json: Bytes) -> Bytes {
    Some(checksum::add(key, &json)).filter(|stored| key.check(stored).is_ok()).unwrap_or(json)
}

#[cfg(test)]
mod tests {
    use super::*;

    const WRAP: Step = Step { sql: "", up: |_, json| [b"[", &*json, b"]"].concat().into() };
    const THREE: Formats = Formats(&[WRAP, WRAP]);

    fn bytes(text: &str) -> Bytes {
        text.as_bytes().into()
    }

    #[test]
    fn a_record_takes_only_the_steps_between_two_formats() {
        let upgraded = [(1, 3), (2, 3), (1, 2), (3, 3)]
            .map(|(from, to)| THREE.upgrade(&Key::Epoch, &bytes("7"), from, to));
        assert_eq!(upgraded, ["[[7]]", "[7]", "[7]", "7"].map(bytes));
    }

    #[test]
    fn a_record_of_an_older_format_gets_one_checksum() {
        let upgrade = |json: &Bytes| FORMATS.upgrade(&Key::Epoch, json, 2, 3);
        let once = upgrade(&bytes("7"));
        assert_eq!(checksum::decode(&Key::Epoch, &once), Ok(7));
        assert_eq!(upgrade(&once), once);
        assert_eq!(upgrade(&bytes("[7]")), bytes("[7]"));
    }

    #[test]
    fn a_damaged_record_and_a_copy_stay_as_they_are() {
        assert_eq!(THREE.upgrade(&Key::Epoch, &bytes("{"), 1, 3), bytes("{"));
        assert_eq!(THREE.upgrade(&Key::Damaged("epoch/".into()), &bytes("7"), 1, 3), bytes("7"));
    }
}
