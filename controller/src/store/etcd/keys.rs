//! Which keys under a prefix belong to a set of controllers, and reading them.
//!
//! One set's prefix may lie within another's, as `/hoistway/east` does within `/hoistway`. So a set
//! reads only its own folders, and leaves out any set that lies within one of those.

use std::collections::BTreeMap;

use futures_util::future::try_join_all;
use hoistway_store::{Bytes, Formats, Key, Part, Records};

use super::{client::Client, failure::Failure, lineup::Lineup, messages::KeyValue};
use crate::StoreError;

/// Attached to the lease. It counts its holder's writes.
pub(super) const ACTIVE: &str = "active";
/// Attached to the lease too. It has the groups that its holder runs.
pub(super) const LINEUP: &str = "active-groups";
/// The format of the set.
pub(super) const FORMAT: &str = "format";
/// While an upgrade is unfinished, the format that it started from.
pub(super) const UPGRADING: &str = "upgrading";
const OF_EVERY_GROUP: [Part; 4] = [Part::Alerts, Part::State, Part::Restrictions, Part::Demand];
const COUNT_DIGITS: usize = 20;

/// The keys of one set.
#[derive(Clone, Debug)]
pub(super) struct Keys {
    pub(super) client: Client,
    pub(super) prefix: String,
    pub(super) formats: Formats,
}

/// What a set holds.
#[derive(Clone, Debug, Default)]
pub(super) struct Stored {
    /// Absent in a new set.
    pub(super) format: Option<u32>,
    /// The format that an unfinished upgrade started from.
    pub(super) upgrading: Option<u32>,
    /// The records that it has dealt with, as they were. Before one has begun, they are left from
    /// an upgrade that someone has undone.
    pub(super) copies: Records,
    pub(super) records: Records,
    /// The prefixes of other sets within our folders, without our own.
    pub(super) inner_sets: Vec<String>,
}

impl Keys {
    pub(super) fn full(&self, key: &str) -> String {
        format!("{}/{key}", self.prefix)
    }

    pub(super) async fn get(&self, key: &str) -> Result<Option<KeyValue>, Failure> {
        self.client.get(&self.full(key)).await
    }

    /// Refuses a set that is newer than this program.
    pub(super) async fn format(&self) -> Result<Option<u32>, StoreError> {
        let latest = self.formats.latest();
        match self.number(FORMAT).await? {
            Some(format) if format > latest => {
                Err(StoreError::newer(format_args!("{} in etcd", self.prefix), format, latest))
            }
            format => Ok(format),
        }
    }

    pub(super) async fn read(&self) -> Result<Stored, StoreError> {
        let folders = try_join_all(Key::FOLDERS.iter().map(|folder| self.list("", folder)));
        let (format, upgrading, folders) =
            tokio::try_join!(self.format(), self.number(UPGRADING), async { Ok(folders.await?) })?;
        let (records, inner_sets) = ours(folders.into_iter().flatten().collect());
        let copies = match upgrading.or(format.filter(|&it| it < self.formats.latest())) {
            Some(from) => ours(self.list(&copies_of(from), "").await?).0,
            None => Records::default(),
        };
        Ok(Stored { format, upgrading, copies, records, inner_sets })
    }

    /// The groups of the active controller, if it has published them.
    pub(super) async fn lineup(&self) -> Result<Option<Lineup>, Failure> {
        Ok(self.get(LINEUP).await?.and_then(|found| serde_json::from_slice(&found.value).ok()))
    }

    /// The groups of the last controller that led, if that is known. It refuses as [`Self::format`] does.
    pub(super) async fn groups_last_run(&self) -> Result<Option<Vec<String>>, StoreError> {
        let (format, run) = (self.format().await?, self.get(&Key::Run.to_string()).await?);
        let records = Records(run.map(|it| (Key::Run, it.value.into())).into_iter().collect());
        Ok(format.and_then(|format| self.formats.upgrade_all(&records, format).groups_last_run()))
    }

    pub(super) fn not_ours(&self, key: &str) -> String {
        let key = self.full(key);
        format!("the key {key:?} in etcd belongs to something else; give another --etcd-prefix")
    }

    async fn number(&self, key: &str) -> Result<Option<u32>, StoreError> {
        let Some(found) = self.get(key).await? else { return Ok(None) };
        parse_format(&found.value).map(Some).ok_or_else(|| StoreError::Refusal(self.not_ours(key)))
    }

    /// The keys in `base` and then `folder`, without the prefix and `base`.
    async fn list(&self, base: &str, folder: &str) -> Result<BTreeMap<String, Bytes>, Failure> {
        let base = self.full(base);
        let found = self.client.list(&format!("{base}{folder}")).await?.into_iter();
        let named = found.filter_map(|found| {
            Some((
                str::from_utf8(&found.key).ok()?.strip_prefix(&base)?.to_owned(),
                found.value.into(),
            ))
        });
        Ok(named.collect())
    }
}

impl Stored {
    /// A key that one of these groups needs, and that belongs to another set.
    pub(super) fn clash(&self, groups: &[String]) -> Option<Key> {
        let mut needed = groups.iter().flat_map(|name| OF_EVERY_GROUP.map(|part| part.of(name)));
        needed.find(|key| is_in_any(&self.inner_sets, &key.to_string()))
    }
}

/// The folder in which an upgrade keeps the records as they were.
pub(super) fn copies_of(format: u32) -> String {
    format!("format-{format}/")
}

/// Padded, since etcd compares values as text.
pub(super) fn count(writes: u64) -> String {
    format!("{writes:0COUNT_DIGITS$}")
}

pub(super) fn is_count(value: &[u8]) -> bool {
    value.len() == COUNT_DIGITS && value.iter().all(u8::is_ascii_digit)
}

fn parse_format(value: &[u8]) -> Option<u32> {
    str::from_utf8(value).ok()?.trim().parse().ok().filter(|&format| format > 0)
}

/// Our records, and the prefixes of the other sets among these keys.
fn ours(found: BTreeMap<String, Bytes>) -> (Records, Vec<String>) {
    let inner_sets: Vec<String> = (found.iter())
        .filter_map(|(key, value)| match key.rsplit_once('/')? {
            (prefix, FORMAT) if parse_format(value).is_some() => Some(prefix.to_owned()),
            (prefix, ACTIVE) if is_count(value) => Some(prefix.to_owned()),
            _ => None,
        })
        .collect();
    let records = found.into_iter().filter_map(|(text, json)| match Key::parse(&text)? {
        // We never change these, and must know of them so as not to put a copy in their place.
        key @ Key::Damaged(_) => Some((key, json)),
        key => (!is_in_any(&inner_sets, &text)).then_some((key, json)),
    });
    (Records(records.collect()), inner_sets)
}

fn is_in_any(sets: &[String], key: &str) -> bool {
    let mut rests = sets.iter().filter_map(|prefix| key.strip_prefix(prefix)?.strip_prefix('/'));
    rests.any(|rest| {
        [ACTIVE, LINEUP, FORMAT, UPGRADING].contains(&rest) || Key::parse(rest).is_some()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stored(found: &[(&str, &str)]) -> Stored {
        let found = found.iter().map(|&(key, value)| (key.to_owned(), value.as_bytes().into()));
        let (records, inner_sets) = ours(found.collect());
        Stored { records, inner_sets, ..Stored::default() }
    }

    #[test]
    fn a_set_within_one_of_our_folders_is_not_taken_for_our_groups() {
        let stored = stored(&[
            ("state/office", "{}"),
            ("state/format", "1"),
            ("state/state/hotel", "{}"),
            ("state/epoch/", "5"),
            ("demand/x/active", &count(3)),
        ]);
        assert_eq!(Vec::from_iter(stored.records.0.keys()), [&Part::State.of("office")]);
        assert_eq!(stored.clash(&["office".into()]), None);
        assert_eq!(stored.clash(&["active".into()]), Some(Part::State.of("active")));
    }

    #[test]
    fn a_group_may_be_called_format_or_have_a_slash_in_its_name() {
        let stored =
            stored(&[("state/format", "{}"), ("state/active", "{}"), ("state/state/a", "{}")]);
        assert_eq!((stored.records.0.len(), stored.inner_sets.len()), (3, 0));
    }
}
