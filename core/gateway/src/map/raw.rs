//! An entry as it is written, and the checks that make it one of the kinds of entry.

use std::collections::BTreeMap;

use hoistway_model::{Direction, Doors};
use serde::Deserialize;

use super::entry::{Choice, Entry, Floors, Load, Numbering};
use crate::modbus::Table;

/// How `values` may call each thing.
pub(super) type Words<T> = &'static [(&'static str, T)];

pub(super) const WAYS: Words<Option<Direction>> =
    &[("none", None), ("up", Some(Direction::Up)), ("down", Some(Direction::Down))];
pub(super) const DOORS: Words<Option<Doors>> = &[
    ("closed", Some(Doors::Closed)),
    ("opening", Some(Doors::Opening)),
    ("open", Some(Doors::Open)),
    ("closing", Some(Doors::Closing)),
    ("unknown", None),
];
pub(super) const TRUTHS: Words<bool> =
    &[("true", true), ("false", false), ("yes", true), ("no", false)];

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an entry such as { input = 0 }")]
pub(super) struct Keys {
    coil: Option<i64>,
    discrete: Option<i64>,
    input: Option<i64>,
    holding: Option<i64>,
    bit: Option<i64>,
    bits: Option<i64>,
    lowest: Option<i64>,
    idle: Option<i64>,
    rated: Option<f64>,
    values: Option<BTreeMap<String, toml::Value>>,
}

/// Each kind takes the keys that it knows, so that any which are left can be refused.
pub(super) struct Raw {
    pub(super) name: &'static str,
    pub(super) line: usize,
    pub(super) keys: Keys,
}

type Checked<T> = Result<T, String>;

impl Raw {
    /// A bit for each landing.
    pub(super) fn row(mut self) -> Checked<Entry> {
        let entry = self.place()?;
        self.finish(entry)
    }

    /// One bit, or a whole register.
    pub(super) fn heartbeat(mut self) -> Checked<Entry> {
        let bits = self.usual_bits();
        let entry = writable(Entry { bits: Some(bits), ..self.place()? })?;
        self.finish(entry)
    }

    pub(super) fn floor(mut self) -> Checked<Floors> {
        let is_row = self.usual_bits() == 1 && self.keys.bits.is_none();
        let entry = if is_row { self.place()? } else { self.number()? };
        let floors = Floors { numbering: self.numbering(is_row)?, entry, idle: 0 };
        self.finish(floors)
    }

    /// An output that presses a button.
    pub(super) fn give(mut self) -> Checked<Floors> {
        let is_row = self.usual_bits() == 1;
        let entry = writable(Entry { bits: (!is_row).then_some(16), ..self.place()? })?;
        let idle =
            self.keys.idle.take_if(|_| !is_row).map(|it| register("idle", it)).transpose()?;
        let floors = Floors { numbering: self.numbering(is_row)?, entry, idle: idle.unwrap_or(0) };
        self.finish(floors)
    }

    pub(super) fn load(mut self) -> Checked<Load> {
        let rated = self.keys.rated.take().unwrap_or(100.0);
        if !(1.0..=32767.0).contains(&rated) {
            return Err("rated is what a full car reads, from 1 to 32767".to_owned());
        }
        let load = Load { entry: self.number()?, rated };
        self.finish(load)
    }

    pub(super) fn direction(mut self) -> Checked<Choice<Option<Direction>>> {
        let example = r#"give its values, as in values = { 0 = "none", 1 = "up", 2 = "down" }"#;
        let entry = self.number()?;
        let values = self.words(WAYS, &entry)?.ok_or(example)?;
        self.finish(Choice { entry, values, otherwise: None })
    }

    /// It needs values even as one bit, since a door contact is as often on for shut as for open.
    pub(super) fn doors(mut self) -> Checked<Choice<Option<Doors>>> {
        let example = r#"give its values, as in values = { 0 = "closed", 1 = "open" }"#;
        let entry = self.number()?;
        let doors =
            Choice { values: self.words(DOORS, &entry)?.ok_or(example)?, entry, otherwise: None };
        let has = |doors_are| doors.number_for(Some(doors_are)).is_some();
        if !has(Doors::Closed) || !has(Doors::Open) {
            return Err(r#"its values need both "closed" and "open""#.to_owned());
        }
        self.finish(doors)
    }

    /// Where the values all say the same, any other number says the opposite.
    pub(super) fn flag(mut self) -> Checked<Choice<bool>> {
        let entry = self.number()?;
        let values = self.words(TRUTHS, &entry)?.unwrap_or(vec![(0, false)]);
        let otherwise =
            [true, false].into_iter().find(|&it| values.iter().all(|value| value.1 != it));
        self.finish(Choice { entry, values, otherwise })
    }

    fn usual_bits(&self) -> u32 {
        let Keys { coil, discrete, bit, .. } = self.keys;
        if coil.or(discrete).or(bit).is_some() { 1 } else { 16 }
    }

    fn place(&mut self) -> Checked<Entry> {
        let Keys { coil, discrete, input, holding, .. } = self.keys;
        let named = [
            (Table::Coil, coil),
            (Table::Discrete, discrete),
            (Table::Input, input),
            (Table::Holding, holding),
        ];
        let named = Vec::from_iter(named.into_iter().filter_map(|it| Some((it.0, it.1?))));
        let [(table, address)] = named[..] else {
            return Err(
                "give one of coil, discrete, input and holding, with its address".to_owned()
            );
        };
        let address = u16::try_from(address).map_err(|_| "an address is from 0 to 65535")?;
        let bit = match self.keys.bit.take() {
            None => 0,
            Some(bit @ 0..=15) if table.width() > 1 => bit as u32,
            Some(_) => {
                return Err("bit is from 0 to 15, and only input and holding have it".to_owned());
            }
        };
        let first_bit = u32::from(address) * table.width() + bit;
        Ok(Entry { name: self.name, line: self.line, table, first_bit, bits: None })
    }

    fn number(&mut self) -> Checked<Entry> {
        let bits = match self.keys.bits.take() {
            None => self.usual_bits(),
            Some(bits @ 1..=16) => bits as u32,
            Some(_) => return Err("bits is from 1 to 16".to_owned()),
        };
        Ok(Entry { bits: Some(bits), ..self.place()? })
    }

    fn numbering(&mut self, is_row: bool) -> Checked<Numbering> {
        if is_row {
            return Ok(Numbering::Row);
        }
        match (self.keys.lowest.take(), self.values()?) {
            (Some(lowest), None) => register("lowest", lowest).map(Numbering::From),
            (None, Some(values)) => Ok(Numbering::Labels(values)),
            _ => {
                Err("give either lowest, which is the number of the lowest floor, or values"
                    .to_owned())
            }
        }
    }

    fn words<T: Copy>(&mut self, words: Words<T>, entry: &Entry) -> Checked<Option<Vec<(u16, T)>>> {
        let bits = entry.bits.unwrap_or_default();
        let meaning = |(number, word): (u16, String)| {
            if u32::from(number) >> bits != 0 {
                return Err(format!(
                    "it can never read {number}; say how many bits it has, with bits"
                ));
            }
            let known = words.iter().find(|it| it.0.eq_ignore_ascii_case(&word));
            let all = || Vec::from_iter(words.iter().map(|it| it.0)).join(", ");
            known.map(|it| (number, it.1)).ok_or_else(|| format!("{word:?} is none of {}", all()))
        };
        self.values()?.map(|values| values.into_iter().map(meaning).collect()).transpose()
    }

    fn values(&mut self) -> Checked<Option<Vec<(u16, String)>>> {
        let Some(given) = self.keys.values.take() else { return Ok(None) };
        let mut values = BTreeMap::new();
        for (key, value) in given {
            let number = key
                .parse()
                .map_err(|_| format!("{key:?} is no number; values go as 1 = \"{key}\""))?;
            let text =
                value.as_str().map_or_else(|| value.to_string(), |text| text.trim().to_owned());
            if values.insert(register("a value", number)?, text).is_some() {
                return Err(format!("its values have {number} twice"));
            }
        }
        if values.is_empty() {
            Err("its values are empty".to_owned())
        } else {
            Ok(Some(values.into_iter().collect()))
        }
    }

    fn finish<T>(self, entry: T) -> Checked<T> {
        let Keys { bits, lowest, idle, rated, values, .. } = self.keys;
        let left = [
            ("bits", bits.is_some()),
            ("lowest", lowest.is_some()),
            ("idle", idle.is_some()),
            ("rated", rated.is_some()),
            ("values", values.is_some()),
        ];
        match left.into_iter().find(|key| key.1) {
            Some((key, _)) => Err(format!("{key} means nothing in such an entry")),
            None => Ok(entry),
        }
    }
}

fn writable(entry: Entry) -> Checked<Entry> {
    if entry.table.is_writable() {
        return Ok(entry);
    }
    Err(format!("an output is a coil or a holding register, and {} cannot be written", entry.table))
}

/// A negative number is held as its two's complement.
fn register(what: &str, number: i64) -> Checked<u16> {
    match number {
        -32768..=65535 => Ok(number as u16),
        _ => Err(format!("{what} is from -32768 to 65535, not {number}")),
    }
}
