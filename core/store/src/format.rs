//! The formats that a store can have, and the steps between them.

use serde_json::Value;

use crate::{Bytes, Key, Records, records::encode};

/// Every format of this program. To add one, add the step that leads to it.
pub const FORMATS: Formats = Formats(&[Step { sql: "", up: |_, _| {}, down: to_format_1 }]);
/// The first format that holds destination calls.
pub const FORMAT_WITH_KEYPADS: u32 = 2;

/// The steps from format 1 to the latest, in order.
#[derive(Clone, Copy, Debug)]
pub struct Formats(pub &'static [Step]);

/// The difference between one format and the next.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// What changes in the tables of an SQLite store.
    pub sql: &'static str,
    /// Turns a record into one of the newer format.
    pub up: fn(&Key, &mut Value),
    /// Turns it back, for a store that older controllers still share, or says what it holds that
    /// the older format cannot.
    pub down: fn(&Key, &mut Value) -> Result<(), String>,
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
        let steps = self.steps(from, to);
        let Some(mut value) = to_convert(key, json, steps) else { return json.clone() };
        steps.iter().for_each(|step| (step.up)(key, &mut value));
        encode(&value)
    }

    /// Records of format `from`, in the latest.
    pub fn upgrade_all(self, records: &Records, from: u32) -> Records {
        let upgraded =
            |(key, json): (&Key, _)| (key.clone(), self.upgrade(key, json, from, self.latest()));
        Records(records.0.iter().map(upgraded).collect())
    }

    /// A record of the latest format, in the format `to`, or why that cannot hold it.
    pub fn downgrade(self, key: &Key, json: &Bytes, to: u32) -> Result<Bytes, String> {
        let steps = self.steps(to, self.latest());
        let Some(mut value) = to_convert(key, json, steps) else { return Ok(json.clone()) };
        steps.iter().rev().try_for_each(|step| (step.down)(key, &mut value))?;
        Ok(encode(&value))
    }
}

/// Format 2 only adds fields to a group's state, and leaves them out while they are empty. A program
/// that reads format 1 would drop them. No operator can set a lock in such a store, so its locks are
/// those of the building file.
fn to_format_1(key: &Key, record: &mut Value) -> Result<(), String> {
    let (Key::State(_), Some(state)) = (key, record.as_object_mut()) else { return Ok(()) };
    state.remove("receipts");
    state.remove("locks");
    let mut calls = state.get("hall_calls").and_then(Value::as_array).into_iter().flatten();
    if state.contains_key("destination_calls") {
        Err("destination calls".to_owned())
    } else if state.contains_key("reservations") {
        Err("reservations".to_owned())
    } else if calls.any(|call| call.get("priority").is_some()) {
        Err("priority calls".to_owned())
    } else {
        Ok(())
    }
}

/// A damaged record stays as it is, to be set aside, and so does the copy of one.
fn to_convert(key: &Key, json: &[u8], steps: &[Step]) -> Option<Value> {
    let is_due = !steps.is_empty() && !matches!(key, Key::Damaged(_));
    is_due.then(|| serde_json::from_slice(json).ok())?
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const WRAP: Step = Step {
        sql: "",
        up: |_, value| *value = json!([value]),
        down: |_, value| {
            let [inner] = &value.as_array().unwrap()[..] else { return Err("two values".into()) };
            *value = inner.clone();
            Ok(())
        },
    };
    const THREE: Formats = Formats(&[WRAP, WRAP]);

    fn bytes(text: &str) -> Bytes {
        text.as_bytes().into()
    }

    #[test]
    fn a_record_takes_only_the_steps_between_two_formats() {
        let upgraded = [(1, 3), (2, 3), (1, 2), (3, 3)]
            .map(|(from, to)| THREE.upgrade(&Key::Epoch, &bytes("7"), from, to));
        assert_eq!(upgraded, ["[[7]]", "[7]", "[7]", "7"].map(bytes));
        assert_eq!(THREE.downgrade(&Key::Epoch, &bytes("[[7]]"), 1), Ok(bytes("7")));
    }

    #[test]
    fn what_an_older_format_cannot_hold_is_refused_with_the_reason() {
        assert_eq!(THREE.downgrade(&Key::Epoch, &bytes("[[7,8]]"), 1), Err("two values".into()));
    }

    #[test]
    fn format_1_holds_a_state_only_while_it_has_nothing_newer() {
        let down = |json| FORMATS.downgrade(&Key::State("office".into()), &bytes(json), 1);
        assert_eq!(down(r#"{"cars":[],"receipts":[1],"locks":[1]}"#), Ok(bytes(r#"{"cars":[]}"#)));
        assert_eq!(down(r#"{"destination_calls":[1]}"#), Err("destination calls".into()));
        assert_eq!(down(r#"{"reservations":[1]}"#), Err("reservations".into()));
        assert_eq!(down(r#"{"hall_calls":[{"priority":true}]}"#), Err("priority calls".into()));
    }

    #[test]
    fn a_damaged_record_and_a_copy_stay_as_they_are() {
        assert_eq!(THREE.upgrade(&Key::Epoch, &bytes("{"), 1, 3), bytes("{"));
        assert_eq!(THREE.upgrade(&Key::Damaged("epoch/".into()), &bytes("7"), 1, 3), bytes("7"));
    }
}
