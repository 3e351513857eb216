//! The little of the journal that the dashboard shows all the time.

use std::{
    collections::{HashMap, VecDeque},
    sync::Arc,
};

use hoistway_journal::{Entry, Kind, Zone};

const LATEST: usize = 20;
const WORST: usize = 5;

/// By group. The events of the whole controller are under the empty name.
#[derive(Debug, Default)]
pub(crate) struct Recent(HashMap<String, Kept>);

#[derive(Debug, Default)]
struct Kept {
    /// Apart, so that traffic does not push out the rest. Oldest first.
    routine: VecDeque<Arc<Entry>>,
    notable: VecDeque<Arc<Entry>>,
    /// The ends of the longest waits of one day, longest first.
    worst: Vec<Arc<Entry>>,
}

impl Recent {
    pub(super) fn add(&mut self, entry: &Arc<Entry>, zone: &Zone) {
        let name = entry.group.as_deref().unwrap_or_default();
        if !self.0.contains_key(name) {
            self.0.insert(name.to_owned(), Kept::default());
        }
        let Some(kept) = self.0.get_mut(name) else { return };
        let latest =
            if entry.event.kind.is_routine() { &mut kept.routine } else { &mut kept.notable };
        latest.drain(..(latest.len() + 1).saturating_sub(LATEST));
        latest.push_back(entry.clone());
        kept.rank(entry, zone);
    }

    /// Puts what was gathered from an earlier time before all that is here.
    pub(super) fn follow_on(&mut self, earlier: Self, zone: &Zone) {
        for later in std::mem::replace(self, earlier).0.into_values() {
            later.routine.iter().chain(&later.notable).for_each(|entry| self.add(entry, zone));
            for answer in &later.worst {
                let name = answer.group.clone().unwrap_or_default();
                self.0.entry(name).or_default().rank(answer, zone);
            }
        }
    }

    /// The latest entries under these names, newest first.
    pub(crate) fn latest(&self, names: &[&str], with_routine: bool) -> Vec<Arc<Entry>> {
        let kept = names.iter().filter_map(|name| self.0.get(*name));
        let mut all: Vec<Arc<Entry>> = kept
            .flat_map(|kept| {
                kept.notable.iter().chain(kept.routine.iter().filter(|_| with_routine))
            })
            .cloned()
            .collect();
        all.sort_by(|a, b| a.unix_s.total_cmp(&b.unix_s));
        all.into_iter().rev().take(LATEST).collect()
    }

    /// The ends of the group's longest waits since this time, which is a midnight.
    pub(crate) fn worst(&self, group: &str, since_s: f64) -> Vec<Arc<Entry>> {
        let all = self.0.get(group).into_iter().flat_map(|kept| &kept.worst);
        all.filter(|answer| answer.unix_s >= since_s).cloned().collect()
    }
}

impl Kept {
    fn rank(&mut self, entry: &Arc<Entry>, zone: &Zone) {
        let ends_a_wait = entry.event.waited_s.is_some()
            && matches!(
                entry.event.kind,
                Kind::Answered | Kind::ReservationReady | Kind::ReservationEnded
            );
        if !ends_a_wait || self.worst.iter().any(|it| Arc::ptr_eq(it, entry)) {
            return;
        }
        let midnight_s = zone.midnight_before(entry.unix_s);
        self.worst.retain(|end| end.unix_s >= midnight_s && !carries_on(entry, end));
        let place =
            self.worst.partition_point(|answer| answer.event.waited_s >= entry.event.waited_s);
        self.worst.insert(place, entry.clone());
        self.worst.truncate(WORST);
    }
}

/// Whether both answer one wait at a button, which a car had left behind at the `earlier` one.
fn carries_on(later: &Entry, earlier: &Entry) -> bool {
    let button = |Entry { event, .. }: &Entry| {
        event
            .direction
            .filter(|_| event.destination.is_none())
            .map(|way| (event.floor.clone(), way))
    };
    let began_s = later.building_s - later.event.waited_s.unwrap_or_default();
    button(later).is_some()
        && button(later) == button(earlier)
        && (began_s..=later.building_s).contains(&earlier.building_s)
        && later.event.waited_s >= earlier.event.waited_s
}

#[cfg(test)]
mod tests {
    use hoistway_journal::Event;

    use super::*;

    fn recent(answers: impl IntoIterator<Item = (f64, f64)>) -> Recent {
        let mut recent = Recent::default();
        for (at_s, waited_s) in answers {
            let event = Event { waited_s: Some(waited_s), ..Event::new(Kind::Answered) };
            recent.add(&Arc::new(Entry::new(at_s, at_s, Some("a"), event)), &Zone::local());
        }
        recent
    }

    #[test]
    fn the_worst_waits_are_the_longest_of_the_day_before_a_restart_or_since() {
        let today_s = Zone::local().midnight_before(1e9);
        let mut since = recent((0..40).map(|n| (today_s + 100.0, f64::from(40 - n))));
        since.follow_on(recent([(today_s - 1.0, 500.0), (today_s, 38.5)]), &Zone::local());
        let worst = since.worst("a", today_s).into_iter().filter_map(|it| it.event.waited_s);
        assert_eq!(Vec::from_iter(worst), [40.0, 39.0, 38.5, 38.0, 37.0]);
        assert_eq!(since.worst("a", today_s + 86_400.0), []);
    }

    #[test]
    fn a_reservation_is_among_the_worst_waits_and_a_wait_that_goes_on_is_there_once() {
        let mut recent = Recent::default();
        for (kind, at_s, waited_s) in [
            (Kind::Answered, 100.0, 20.0),
            (Kind::Answered, 300.0, 100.0),
            (Kind::Lit, 305.0, 105.0),
            (Kind::Answered, 350.0, 150.0),
            (Kind::ReservationReady, 360.0, 170.0),
        ] {
            let direction =
                (kind != Kind::ReservationReady).then_some(hoistway_model::Direction::Up);
            let event = Event { waited_s: Some(waited_s), direction, ..Event::new(kind) };
            recent.add(&Arc::new(Entry::new(at_s, at_s, Some("a"), event)), &Zone::local());
        }
        let worst = recent.worst("a", 0.0).into_iter().filter_map(|it| it.event.waited_s);
        assert_eq!(Vec::from_iter(worst), [170.0, 150.0, 20.0]);
    }

    #[test]
    fn traffic_does_not_push_out_an_act() {
        let mut all = recent((2..100).map(|n| (n.into(), 1.0)));
        let mut earlier = Recent::default();
        earlier
            .add(&Arc::new(Entry::new(1.0, 1.0, None, Event::new(Kind::Reloaded))), &Zone::local());
        all.follow_on(earlier, &Zone::local());
        assert_eq!(all.latest(&["a", ""], false).len(), 1);
        assert_eq!(all.latest(&["a"], false), []);
        let latest = all.latest(&["a", ""], true);
        assert_eq!((latest.len(), latest[0].unix_s), (LATEST, 99.0));
    }
}
