//! Which refusals are recorded, so that a flood of them cannot push the rest out of the journal.

/// The limits hold in each period of this length.
const PERIOD_S: f64 = 600.0;
/// The same refusal, of the same client.
const MOST_ALIKE: usize = 5;
/// Of one client, which leaves room for those of others.
const MOST_OF_A_CLIENT: usize = 40;
const MOST_IN_ALL: usize = 120;

/// Counts the refusals of the current period.
#[derive(Debug, Default)]
pub struct RefusalLimit {
    since_s: f64,
    /// The client and the text of each that has been recorded.
    recorded: Vec<(String, String)>,
    left_out: u64,
}

impl RefusalLimit {
    /// Whether to record this refusal. The time must never go back.
    pub fn admit(&mut self, client: &str, text: &str, now_s: f64) -> bool {
        if self.recorded.is_empty() || now_s - self.since_s >= PERIOD_S {
            (self.since_s, self.recorded) = (now_s, Vec::new());
        }
        let theirs = self.recorded.iter().filter(|(other, _)| other == client);
        let has_room = self.recorded.len() < MOST_IN_ALL
            && theirs.clone().count() < MOST_OF_A_CLIENT
            && theirs.filter(|(_, other)| other == text).count() < MOST_ALIKE;
        if has_room {
            self.recorded.push((client.to_owned(), text.to_owned()));
        } else {
            self.left_out += 1;
        }
        has_room
    }

    /// How many have been left out since this was last called.
    pub fn take_left_out(&mut self) -> u64 {
        std::mem::take(&mut self.left_out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn admitted(
        limit: &mut RefusalLimit,
        refusal: impl Fn(usize) -> (String, String),
        now_s: f64,
    ) -> usize {
        (0..1000).map(refusal).filter(|(client, text)| limit.admit(client, text, now_s)).count()
    }

    #[test]
    fn a_flood_leaves_room_for_other_refusals_and_other_clients() {
        let limit = &mut RefusalLimit::default();
        assert_eq!(admitted(limit, |_| ("a".into(), "no".into()), 7.0), MOST_ALIKE);
        assert_eq!(
            admitted(limit, |n| ("a".into(), n.to_string()), 7.0),
            MOST_OF_A_CLIENT - MOST_ALIKE
        );
        assert_eq!(
            admitted(limit, |n| (n.to_string(), "no".into()), 7.0),
            MOST_IN_ALL - MOST_OF_A_CLIENT
        );
        assert_eq!((limit.take_left_out(), limit.take_left_out()), (3000 - MOST_IN_ALL as u64, 0));
    }

    #[test]
    fn each_period_starts_afresh() {
        let limit = &mut RefusalLimit::default();
        let mut at = |now_s| admitted(limit, |_| ("a".into(), "no".into()), now_s);
        assert_eq!([at(7.0), at(606.0), at(607.0)], [MOST_ALIKE, 0, MOST_ALIKE]);
    }
}
