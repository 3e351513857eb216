//! Brings a set to a later format, a group at a time, so that it can be stopped and taken up again.
//!
//! The first transaction raises the format, which keeps older controllers out. Each that follows
//! converts one group's records, and keeps them as they were under `format-N/`. So a record is in
//! the new format exactly if it has such a copy. The last transaction ends the upgrade.

use std::collections::BTreeMap;

use hoistway_store::{Bytes, Formats, Key, Records};

use super::keys::{FORMAT, Stored, UPGRADING, copies_of};

/// A key without the prefix, and what to put there, or with `None` that it is to be deleted.
pub(super) type Write = (String, Option<Bytes>);

impl Stored {
    /// The format that the set has, or is being upgraded to.
    pub(super) fn format(&self, formats: Formats) -> u32 {
        self.format.unwrap_or(if self.records.0.is_empty() { formats.latest() } else { 1 })
    }

    /// The records in the latest format, whichever each has in etcd.
    pub(super) fn latest_records(&self, formats: Formats) -> Records {
        let upgraded = |(key, json): (&Key, _)| {
            let from = self.unconverted(key).unwrap_or(self.format(formats));
            (key.clone(), formats.upgrade(key, json, from, formats.latest()))
        };
        Records(self.records.0.iter().map(upgraded).collect())
    }

    /// The transactions to make next. Once they are made, read again and ask again.
    pub(super) fn upgrade_plan(&self, formats: Formats) -> Vec<Vec<Write>> {
        let number =
            |key: &str, format: u32| (key.to_owned(), Some(format.to_string().as_bytes().into()));
        let (format, latest) = (self.format(formats), formats.latest());
        match self.upgrading {
            _ if self.format.is_none() => vec![vec![number(FORMAT, format)]],
            None if format < latest => {
                let stale = self
                    .copies
                    .0
                    .keys()
                    .map(|key| vec![(format!("{}{key}", copies_of(format)), None)]);
                stale.chain([vec![number(FORMAT, latest), number(UPGRADING, format)]]).collect()
            }
            None => Vec::new(),
            Some(_) => {
                let end = vec![(UPGRADING.to_owned(), None)];
                self.conversions(formats).into_values().chain([end]).collect()
            }
        }
    }

    fn conversions(&self, formats: Formats) -> BTreeMap<Option<&str>, Vec<Write>> {
        let mut by_group = BTreeMap::<_, Vec<Write>>::new();
        for (key, json) in self.records.0.iter().filter(|(key, _)| !matches!(key, Key::Damaged(_)))
        {
            let Some(from) = self.unconverted(key) else { continue };
            let converted = formats.upgrade(key, json, from, self.format(formats));
            // What cannot be converted may be another program's, so it is not touched.
            if converted == *json {
                continue;
            }
            by_group.entry(key.group()).or_default().extend([
                (format!("{}{key}", copies_of(from)), Some(json.clone())),
                (key.to_string(), Some(converted)),
            ]);
        }
        by_group
    }

    /// The format of a record that an unfinished upgrade has not reached.
    fn unconverted(&self, key: &Key) -> Option<u32> {
        self.upgrading.filter(|_| !self.copies.0.contains_key(key))
    }
}
