//! Floor labels as people write them: runs, numbers for text, either case.

use std::fmt;

use serde::{Deserialize, Deserializer, de};

use super::MAX_FLOORS;
use crate::Floor;

/// A label or an id in a building file, where `7` means `"7"`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label(pub String);

impl<'de> Deserialize<'de> for Label {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl de::Visitor<'_> for Visitor {
            type Value = Label;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a label, such as \"G\" or 7")
            }

            fn visit_str<E>(self, text: &str) -> Result<Label, E> {
                Ok(Label(text.trim().to_owned()))
            }

            fn visit_i64<E>(self, number: i64) -> Result<Label, E> {
                Ok(Label(number.to_string()))
            }

            fn visit_f64<E>(self, number: f64) -> Result<Label, E> {
                Ok(Label(number.to_string()))
            }
        }

        deserializer.deserialize_any(Visitor)
    }
}

impl Label {
    /// The ends of a run such as `-2..5`.
    pub(super) fn run(&self) -> Option<(&str, &str)> {
        self.0.split_once("..").map(|(first, last)| (first.trim(), last.trim()))
    }

    /// The labels that this stands for: the whole numbers of a run, or else itself.
    pub(super) fn expand(&self) -> Result<Vec<String>, String> {
        let Some((first, last)) = self.run() else { return Ok(vec![self.0.clone()]) };
        let run = &self.0;
        match (first.parse::<i64>(), last.parse::<i64>()) {
            (Ok(first), Ok(last)) if first > last => {
                Err(format!("the run {run:?} goes down; write \"{last}..{first}\""))
            }
            (Ok(first), Ok(last)) if last.abs_diff(first) >= MAX_FLOORS as u64 => {
                Err(format!("the run {run:?} is past the limit of {MAX_FLOORS} floors"))
            }
            (Ok(first), Ok(last)) => Ok((first..=last).map(|n| n.to_string()).collect()),
            _ => Err(format!("{run:?} is not a run of whole numbers, such as \"1..15\"")),
        }
    }

    /// The cars that this stands for: a run such as `1..4` or `A..D`, or else itself.
    pub(super) fn car_ids(&self) -> Vec<String> {
        let letter = |end: &str| end.parse().ok().filter(char::is_ascii_alphabetic);
        match self.run().and_then(|(first, last)| Some(letter(first)?..=letter(last)?)) {
            Some(run) if !run.is_empty() && run.clone().all(|c| c.is_ascii_alphabetic()) => {
                run.map(String::from).collect()
            }
            _ => self.expand().unwrap_or_else(|_| vec![self.0.clone()]),
        }
    }
}

/// An exact match, or else the one label that differs only in case or in how a number is written.
pub(super) fn find(labels: &[String], wanted: &str) -> Option<Floor> {
    let wanted = wanted.trim();
    let exact = labels.iter().position(|label| label == wanted);
    let index = exact.or_else(|| {
        let number = |text: &str| text.replace(',', ".").replace('−', "-").parse::<f64>().ok();
        let (lowercase, value) = (wanted.to_lowercase(), number(wanted));
        let mut alike = (0..labels.len()).filter(|&index| {
            labels[index].to_lowercase() == lowercase
                || value.is_some() && number(&labels[index]) == value
        });
        alike.next().filter(|_| alike.next().is_none())
    });
    index.map(|index| Floor(index as u8))
}

/// The labels in few words: `G, 1 to 15`.
pub(super) fn summarise(labels: &[String]) -> String {
    let follows = |a: &String, b: &String| {
        a.parse::<i32>().is_ok_and(|a| (i64::from(a) + 1).to_string() == *b)
    };
    let describe = |run: &[String]| match run {
        [first, _, .., last] => format!("{first} to {last}"),
        short => short.join(", "),
    };
    labels.chunk_by(follows).map(describe).collect::<Vec<_>>().join(", ")
}
