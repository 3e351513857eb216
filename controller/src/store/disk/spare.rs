//! The file that has each group's restrictions once more, for when the database is damaged or gone.
//!
//! It is written before the database, so it is never the older of the two.

use std::{collections::BTreeMap, fs, io, path::PathBuf};

use hoistway_store::{Change, Key, Part, Records};

use super::{StoreFile, file::put_in_place};

#[derive(Debug, Default)]
pub(super) struct Spare {
    path: PathBuf,
    pub(super) records: Records,
}

impl Spare {
    /// One that cannot be read is empty, and is replaced at the next write.
    pub(super) fn read(store: &StoreFile) -> Self {
        let path = store.with_suffix("-restrictions");
        let texts: BTreeMap<String, String> =
            serde_json::from_slice(&fs::read(&path).unwrap_or_default()).unwrap_or_default();
        let records =
            texts.iter().filter_map(|(key, json)| Some((Key::parse(key)?, json.as_bytes().into())));
        Self { path, records: Records(records.collect()) }
    }

    /// Makes those of these changes that are to restrictions.
    pub(super) fn write(&mut self, changes: &[Change]) -> io::Result<()> {
        let is_ours = |(key, _): &&Change| key.part() == Some(Part::Restrictions);
        let differs = |(key, json): &&Change| self.records.0.get(key) != json.as_ref();
        let changes = Vec::from_iter(changes.iter().filter(is_ours).filter(differs).cloned());
        if changes.is_empty() {
            return Ok(());
        }
        let mut records = self.records.clone();
        records.apply(&changes);
        let texts =
            records.0.iter().map(|(key, json)| (key.to_string(), String::from_utf8_lossy(json)));
        let draft = self.path.with_added_extension("draft");
        fs::write(&draft, serde_json::to_vec(&BTreeMap::from_iter(texts))?)?;
        put_in_place(&draft, &self.path)?;
        self.records = records;
        Ok(())
    }
}
