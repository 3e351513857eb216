//! The heights of the floors, as a building file gives them.

use std::{fmt, iter};

use serde::{Deserialize, Deserializer, de};

/// In metres, from each floor to the next.
pub(super) enum Heights {
    Even(f64),
    Each(Vec<f64>),
}

impl Heights {
    /// The height of each floor above the lowest.
    pub(super) fn levels_m(&self, floors: usize) -> Vec<f64> {
        let gaps_m = match self {
            Self::Even(gap_m) => vec![*gap_m; floors.saturating_sub(1)],
            Self::Each(gaps_m) => gaps_m.clone(),
        };
        let above = gaps_m.into_iter().scan(0.0, |level_m, gap_m| {
            *level_m += gap_m;
            Some(*level_m)
        });
        iter::once(0.0).chain(above).collect()
    }
}

/// An untagged enum would not say what is wrong with a value.
impl<'de> Deserialize<'de> for Heights {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl<'de> de::Visitor<'de> for Visitor {
            type Value = Heights;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a number, without quotes, or a list with one for each gap")
            }

            fn visit_i64<E>(self, gap_m: i64) -> Result<Heights, E> {
                Ok(Heights::Even(gap_m as f64))
            }

            fn visit_f64<E>(self, gap_m: f64) -> Result<Heights, E> {
                Ok(Heights::Even(gap_m))
            }

            fn visit_seq<A: de::SeqAccess<'de>>(self, gaps_m: A) -> Result<Heights, A::Error> {
                Vec::deserialize(de::value::SeqAccessDeserializer::new(gaps_m)).map(Heights::Each)
            }
        }

        deserializer.deserialize_any(Visitor)
    }
}
