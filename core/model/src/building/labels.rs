//! Floor labels as people write them: runs, numbers for text, either case.

use std::{fmt, ops::RangeInclusive};

use serde::{Deserialize, Deserializer, de};

use super::{MAX_CARS, MAX_FLOORS};
use crate::Landing;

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

    /// The floors that this stands for: the whole numbers of a run, or else itself.
    pub(super) fn floor_labels(&self) -> Result<Vec<String>, String> {
        let Some((first, last)) = self.run() else { return Ok(vec![self.0.clone()]) };
        let (Ok(first), Ok(last)) = (first.parse::<i64>(), last.parse()) else {
            return Err(format!("{:?} is not a run of whole numbers, such as \"1..15\"", self.0));
        };
        self.expand(first..=last, MAX_FLOORS, "floors")
    }

    /// The cars that this stands for: a run such as `1..4` or `A..D`, or else itself.
    pub(super) fn car_ids(&self) -> Result<Vec<String>, String> {
        let Some((first, last)) = self.run() else { return Ok(vec![self.0.clone()]) };
        let letter = |end: &str| end.parse().ok().filter(char::is_ascii_alphabetic);
        if let (Ok(first), Ok(last)) = (first.parse::<i64>(), last.parse()) {
            self.expand(first..=last, MAX_CARS, "cars")
        } else if let (Some(first), Some(last)) = (letter(first), letter(last))
            && first.is_uppercase() == last.is_uppercase()
        {
            self.expand(first..=last, MAX_CARS, "cars")
        } else {
            Err(format!(
                "{:?} is not a run such as \"1..4\" or \"A..D\"; for other ids, name each in its own quotes",
                self.0
            ))
        }
    }

    fn expand<T: fmt::Display>(
        &self,
        run: RangeInclusive<T>,
        most: usize,
        things: &str,
    ) -> Result<Vec<String>, String>
    where
        RangeInclusive<T>: Iterator<Item = T> + Clone,
    {
        let names = Vec::from_iter(run.clone().take(most + 1).map(|name| name.to_string()));
        if names.is_empty() {
            Err(format!("the run {:?} goes down; write \"{}..{}\"", self.0, run.end(), run.start()))
        } else if names.len() > most {
            Err(format!("the run {:?} is past the limit of {most} {things}", self.0))
        } else {
            Ok(names)
        }
    }
}

/// An exact match, or else the one label that differs only in case or in how a number is written.
pub(super) fn find(labels: &[String], wanted: &str) -> Option<Landing> {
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
    index.map(|index| Landing(index as u8))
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
