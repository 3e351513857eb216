//! The names of a store's records, such as `state/office`.

use std::{fmt, ops::RangeInclusive};

/// Names a record.
///
/// Keys sort in an order that is safe to write in, wherever the writing stops. A damaged record is
/// copied, and its alert raised, before it is replaced.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    /// No controller has given out an epoch or an id beyond this.
    Epoch,
    /// A copy of a record that could not be read.
    Damaged(String),
    /// A record of the group with this name.
    Of(String, Part),
    /// Which controller wrote last, and the groups that it ran.
    Run,
    /// In the folder of a controller on etcd, the prefix under which its state is.
    InEtcd,
}

/// One of a group's records. Calls and receipts come before the state, which held them in format 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    /// Its alerts.
    Alerts,
    /// The open destination call with this id.
    Call(u64),
    /// One page of the receipts of destination calls that have ended.
    Receipts(u64),
    /// The rest of its [`SavedState`](crate::SavedState).
    State,
    /// A second copy of its fire recall, its locks and its cars that are out, while it has any.
    Restrictions,
    /// Its [`SavedDemand`](crate::SavedDemand).
    Demand,
}

impl Part {
    /// The key of this record of a group.
    pub fn of(self, group: &str) -> Key {
        Key::Of(group.to_owned(), self)
    }

    /// The keys of all the records that a group may have.
    pub(crate) fn all_of(group: &str) -> RangeInclusive<Key> {
        Self::Alerts.of(group)..=Self::Demand.of(group)
    }
}

impl Key {
    /// How each key of a set in etcd begins.
    pub const FOLDERS: &[&str] = &[
        "epoch/",
        "damaged/",
        "alerts/",
        "call/",
        "receipts/",
        "state/",
        "restrictions/",
        "demand/",
        "run/",
    ];

    /// The key that is written in this way, if it is one of ours.
    pub fn parse(text: &str) -> Option<Self> {
        let numbered = |part: fn(u64) -> Part, rest: &str| {
            let (number, group) = rest.split_once('/')?;
            Some(part(number.parse().ok()?).of(group)).filter(|key| key.to_string() == text)
        };
        match text.split_once('/')? {
            ("epoch", "") => Some(Self::Epoch),
            ("run", "") => Some(Self::Run),
            ("etcd", "") => Some(Self::InEtcd),
            (_, "") => None,
            ("damaged", rest) => Some(Self::Damaged(rest.to_owned())),
            ("alerts", group) => Some(Part::Alerts.of(group)),
            ("call", rest) => numbered(Part::Call, rest),
            ("receipts", rest) => numbered(Part::Receipts, rest),
            ("state", group) => Some(Part::State.of(group)),
            ("restrictions", group) => Some(Part::Restrictions.of(group)),
            ("demand", group) => Some(Part::Demand.of(group)),
            _ => None,
        }
    }

    /// The group that the record belongs to.
    pub fn group(&self) -> Option<&str> {
        if let Self::Of(group, _) = self { Some(group) } else { None }
    }

    /// Which of a group's records it is.
    pub fn part(&self) -> Option<Part> {
        if let Self::Of(_, part) = self { Some(*part) } else { None }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Epoch => f.write_str("epoch/"),
            Self::Damaged(rest) => write!(f, "damaged/{rest}"),
            Self::Of(group, Part::Alerts) => write!(f, "alerts/{group}"),
            Self::Of(group, Part::Call(id)) => write!(f, "call/{id}/{group}"),
            Self::Of(group, Part::Receipts(page)) => write!(f, "receipts/{page}/{group}"),
            Self::Of(group, Part::State) => write!(f, "state/{group}"),
            Self::Of(group, Part::Restrictions) => write!(f, "restrictions/{group}"),
            Self::Of(group, Part::Demand) => write!(f, "demand/{group}"),
            Self::Run => f.write_str("run/"),
            Self::InEtcd => f.write_str("etcd/"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_read_as_it_is_written_whatever_the_name() {
        let others = [Key::Epoch, Key::Run, Key::Damaged("state/a".into())];
        let parts = [
            Part::Alerts,
            Part::Call(7),
            Part::Receipts(0),
            Part::State,
            Part::Restrictions,
            Part::Demand,
        ];
        for key in parts.map(|part| part.of("east/é")).into_iter().chain(others) {
            assert!(Key::FOLDERS.iter().any(|folder| key.to_string().starts_with(folder)));
            assert_eq!(Key::parse(&key.to_string()), Some(key));
        }
        for foreign in
            ["active", "east/state/office", "epoch/x", "state/", "call/07/a", "call/x/a", ""]
        {
            assert_eq!(Key::parse(foreign), None, "{foreign}");
        }
    }
}
