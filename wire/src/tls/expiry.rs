//! When certificates run out, and when to say so.

use std::{
    collections::{BTreeMap, btree_map::Entry},
    time::Instant,
};

use time::{Duration, OffsetDateTime};

use super::Certificate;

/// How long before its end a certificate is warned of.
const NOTICE: Duration = Duration::days(30);
const REMIND_EVERY: Duration = Duration::DAY;
/// Clients come and go, so their warnings need a bound of their own.
const CLIENT_GAP: Duration = Duration::MINUTE;

/// Whose certificate it is.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::EnumIter, strum::IntoStaticStr,
)]
#[strum(serialize_all = "lowercase")]
pub enum Whose {
    /// This process's.
    Own,
    /// That of the authority that peers must be signed by.
    Authority,
    /// That of a connected client.
    Client,
}

/// The time for which a certificate is good. The one that ends first sorts first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Expiry {
    not_after: OffsetDateTime,
    not_before: OffsetDateTime,
    pub(super) name: String,
    /// Whose it is.
    pub whose: Whose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    NotYetValid,
    Good,
    EndsSoon,
    Expired,
}

impl Expiry {
    pub(super) fn of(whose: Whose, certificate: &Certificate) -> Self {
        let Certificate { not_after, not_before, .. } = *certificate;
        Self { not_after, not_before, name: certificate.name.clone(), whose }
    }

    /// For how much longer it can be used: 0 if it has expired or is not yet valid.
    pub fn seconds_left(&self) -> i64 {
        self.left(OffsetDateTime::now_utc()).whole_seconds()
    }

    /// Why it cannot be used now, if it cannot.
    pub fn fault(&self) -> Option<String> {
        let now = OffsetDateTime::now_utc();
        self.warning(now).filter(|_| self.stage(now) != Stage::EndsSoon)
    }

    pub(super) fn ends_soon(&self, now: OffsetDateTime) -> bool {
        self.not_after - now < NOTICE
    }

    fn left(&self, now: OffsetDateTime) -> Duration {
        match self.stage(now) {
            Stage::Good | Stage::EndsSoon => self.not_after - now,
            Stage::NotYetValid | Stage::Expired => Duration::ZERO,
        }
    }

    fn stage(&self, now: OffsetDateTime) -> Stage {
        match self.not_after - now {
            _ if now < self.not_before => Stage::NotYetValid,
            left if left.is_negative() => Stage::Expired,
            _ if self.ends_soon(now) => Stage::EndsSoon,
            _ => Stage::Good,
        }
    }

    fn warning(&self, now: OffsetDateTime) -> Option<String> {
        let (from, until, today) = (self.not_before.date(), self.not_after.date(), now.date());
        let whose = match self.whose {
            Whose::Own => "this process's",
            Whose::Authority => "the authority's",
            Whose::Client => "a client's",
        };
        let what = match self.stage(now) {
            Stage::Good => return None,
            Stage::NotYetValid => format!("is not valid before {from}; the clock says {today}"),
            Stage::EndsSoon => format!("expires on {until}; renew it"),
            Stage::Expired => format!("expired on {until}; the clock says {today}"),
        };
        Some(format!("{whose} certificate {:?} {what}", self.name))
    }
}

/// Gives each warning once, and again each day while it holds.
#[derive(Default)]
pub(super) struct Reminders {
    given: BTreeMap<(Expiry, Stage), Instant>,
    last_of_a_client: Option<Instant>,
}

impl Reminders {
    pub(super) fn due(
        &mut self,
        expiries: &[Expiry],
        now: OffsetDateTime,
        instant: Instant,
    ) -> Vec<String> {
        self.given.retain(|_, at| instant.duration_since(*at) < REMIND_EVERY);
        let due = |expiry: &Expiry| {
            let is_client = expiry.whose == Whose::Client;
            let is_too_soon = |at: Instant| instant.duration_since(at) < CLIENT_GAP;
            if is_client && self.last_of_a_client.is_some_and(is_too_soon) {
                return None;
            }
            let warning = expiry.warning(now)?;
            let Entry::Vacant(entry) = self.given.entry((expiry.clone(), expiry.stage(now))) else {
                return None;
            };
            entry.insert(instant);
            self.last_of_a_client = is_client.then_some(instant).or(self.last_of_a_client);
            Some(warning)
        };
        expiries.iter().filter_map(due).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn day(number: i64) -> OffsetDateTime {
        OffsetDateTime::UNIX_EPOCH + Duration::days(number)
    }

    fn good_for(days: i64) -> Expiry {
        Expiry { not_before: day(0), not_after: day(days), name: "east".into(), whose: Whose::Own }
    }

    #[test]
    fn notice_is_thirty_days() {
        let stages = [335, 336].map(|now| good_for(365).stage(day(now)));
        assert_eq!(stages, [Stage::Good, Stage::EndsSoon]);
    }

    #[test]
    fn no_time_is_left_outside_its_life() {
        let left = [-1, 5, 10].map(|now| good_for(9).left(day(now)).whole_days());
        assert_eq!(left, [0, 4, 0]);
    }

    #[test]
    fn clients_are_named_one_a_minute_and_none_hides_another() {
        let (mut reminders, start) = (Reminders::default(), Instant::now());
        let clients = [1, 9].map(|days| Expiry { whose: Whose::Client, ..good_for(days) });
        let mut due = |second| reminders.due(&clients, day(5), start + Duration::seconds(second));
        assert!(matches!(&due(0)[..], [only] if only.contains("expired on 1970-01-02")));
        assert!(due(59).is_empty());
        assert!(matches!(&due(60)[..], [only] if only.contains("expires on 1970-01-10")));
        assert!(due(120).is_empty());
    }

    #[test]
    fn a_warning_is_repeated_daily_and_a_worse_one_is_given_at_once() {
        let (mut reminders, start) = (Reminders::default(), Instant::now());
        let mut due =
            |now, hours| reminders.due(&[good_for(9)], day(now), start + Duration::hours(hours));
        let soon = ["this process's certificate \"east\" expires on 1970-01-10; renew it"];
        assert_eq!(due(7, 0), soon);
        assert!(due(7, 23).is_empty());
        assert_eq!(due(8, 24), soon);
        assert!(due(10, 24)[0].contains("expired on 1970-01-10; the clock says 1970-01-11"));
    }
}
