//! A record is stored with a checksum, as in `{"crc":"0f3a55c1","data":7}`.
//!
//! It covers the key too, so a record that turns up under another key is damaged.

use std::sync::Arc;

use serde::{Serialize, de::DeserializeOwned};

use crate::Key;

/// A record as it is stored. A damaged one need not be text.
pub type Bytes = Arc<[u8]>;

const HEAD_BYTES: usize = r#"{"crc":"00000000","data":"#.len();

/// A record as it is stored.
pub(crate) fn encode(key: &Key, record: &impl Serialize) -> Bytes {
    // Our types have no map and no custom serialiser, which alone could make this fail.
    add(key, &serde_json::to_vec(record).unwrap_or_default())
}

/// The record, or what is wrong with it.
pub(crate) fn decode<R: DeserializeOwned>(key: &Key, stored: &[u8]) -> Result<R, String> {
    let json = verify(key, stored).ok_or("it does not match its checksum")?;
    serde_json::from_slice(json).map_err(|error| error.to_string())
}

pub(crate) fn add(key: &Key, json: &[u8]) -> Bytes {
    [head(key, json).as_bytes(), json, b"}"].concat().into()
}

/// The data, if no bit of the record has changed.
fn verify<'a>(key: &Key, stored: &'a [u8]) -> Option<&'a [u8]> {
    let (found, json) = stored.strip_suffix(b"}")?.split_at_checked(HEAD_BYTES)?;
    (found == head(key, json).as_bytes()).then_some(json)
}

fn head(key: &Key, json: &[u8]) -> String {
    let mut crc = crc32fast::Hasher::new();
    crc.update(key.to_string().as_bytes());
    crc.update(json);
    format!(r#"{{"crc":"{:08x}","data":"#, crc.finalize())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Part, SavedState, saved::samples::in_recall};

    #[test]
    fn every_flipped_bit_is_found() {
        let key = Part::State.of("office");
        let stored = encode(&key, &in_recall());
        assert_eq!(decode(&key, &stored), Ok(in_recall()));
        for bit in 0..8 * stored.len() {
            let mut flipped = stored.to_vec();
            flipped[bit / 8] ^= 1 << (bit % 8);
            assert!(decode::<SavedState>(&key, &flipped).is_err(), "{bit}");
        }
    }

    #[test]
    fn a_record_under_another_key_is_damaged() {
        let stored = encode(&Part::State.of("office"), &in_recall());
        assert_eq!(verify(&Part::State.of("offica"), &stored), None);
    }
}
