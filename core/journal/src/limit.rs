//! Which events of a kind are recorded, so that a flood cannot push the rest out of the journal.

/// The limits hold in each period of this length.
const PERIOD_S: f64 = 600.0;

/// Counts the events of the current period.
#[derive(Debug)]
pub struct Limit {
    /// The same text from the same source.
    most_alike: usize,
    /// From one source, which leaves room for others.
    most_of_a_source: usize,
    most_in_all: usize,
    since_s: f64,
    /// The source and the text of each that has been recorded.
    recorded: Vec<(String, String)>,
}

impl Limit {
    /// For refusals, and for acts that change nothing. The source is the client.
    pub fn for_requests() -> Self {
        Self::new(5, 40, 120)
    }

    /// For one group's cars, as they connect and change. The source is the car.
    pub fn for_cars() -> Self {
        Self::new(30, 100, 1600)
    }

    /// For one group's reservations. The source is the client, or else the car.
    pub fn for_reservations() -> Self {
        Self::new(100, 400, 8000)
    }

    fn new(most_alike: usize, most_of_a_source: usize, most_in_all: usize) -> Self {
        Self { most_alike, most_of_a_source, most_in_all, since_s: 0.0, recorded: Vec::new() }
    }

    /// Whether to record this event. The time must never go back.
    pub fn admit(&mut self, source: &str, text: &str, now_s: f64) -> bool {
        if self.recorded.is_empty() || now_s - self.since_s >= PERIOD_S {
            (self.since_s, self.recorded) = (now_s, Vec::new());
        }
        let theirs = self.recorded.iter().filter(|(other, _)| other == source);
        let has_room = self.recorded.len() < self.most_in_all
            && theirs.clone().count() < self.most_of_a_source
            && theirs.filter(|(_, other)| other == text).count() < self.most_alike;
        self.recorded.extend(has_room.then(|| (source.to_owned(), text.to_owned())));
        has_room
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn admitted(limit: &mut Limit, event: impl Fn(usize) -> (String, String), now_s: f64) -> usize {
        (0..1000).map(event).filter(|(source, text)| limit.admit(source, text, now_s)).count()
    }

    #[test]
    fn a_flood_leaves_room_for_other_events_and_other_sources() {
        let limit = &mut Limit::for_requests();
        assert_eq!(admitted(limit, |_| ("a".into(), "no".into()), 7.0), 5);
        assert_eq!(admitted(limit, |n| ("a".into(), n.to_string()), 7.0), 40 - 5);
        assert_eq!(admitted(limit, |n| (n.to_string(), "no".into()), 7.0), 120 - 40);
    }

    #[test]
    fn each_period_starts_afresh() {
        let limit = &mut Limit::for_requests();
        let mut at = |now_s| admitted(limit, |_| ("a".into(), "no".into()), now_s);
        assert_eq!([at(7.0), at(606.0), at(607.0)], [5, 0, 5]);
    }
}
