//! Finds the call that someone means.

use std::{fmt, ops::Range};

use hoistway_model::Direction;

use crate::{Entry, Event, Kind};

/// Which call to tell of.
#[derive(Clone, Debug)]
pub struct Query {
    /// The group's name.
    pub group: String,
    /// The floor's label, in any case.
    pub floor: String,
    /// Which of the calls there.
    pub wanted: Wanted,
    /// When it was lit, in Unix time: all of the minute, for `09:00`. Otherwise the latest call.
    pub at_s: Option<Range<f64>>,
}

/// What a call asked for.
#[derive(Clone, Debug)]
pub enum Wanted {
    /// The button for this direction.
    Button(Direction),
    /// The floor with this label, in any case.
    Destination(String),
}

impl fmt::Display for Wanted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Button(direction) => direction.fmt(f),
            Self::Destination(floor) => write!(f, "to {floor}"),
        }
    }
}

/// One lighting, by its first and last entries.
pub(super) struct Found {
    pub(super) first: Entry,
    pub(super) last: Entry,
    /// Nothing has ended it, and no later call has taken its place.
    pub(super) is_open: bool,
    /// When the controller started again without it. A call that is stored is recorded anew then.
    pub(super) restart_s: Option<f64>,
    /// What its callers may have been through already.
    pub(super) before: Option<Before>,
}

/// How the calls before one at the same button ended, if their people are likely to be there still.
#[derive(Clone, Copy)]
pub(super) enum Before {
    /// So many cars in a row have left people behind, full or with room. The first of those calls was
    /// lit then.
    Cars { full: usize, with_room: usize, since_s: f64 },
    /// The last was lit and put out by fire recall at these times.
    Recalled { lit_s: f64, out_s: f64 },
}

impl Query {
    /// The call that was lit then for longest, or else the nearest.
    pub(super) fn find(&self, journal: impl Iterator<Item = Entry>) -> Option<Found> {
        let entries = journal.filter(|entry| {
            self.is_about_such_a_call(entry)
                || (entry.event.kind == Kind::Started && entry.concerns(&self.group))
        });
        match self.wanted {
            Wanted::Button(_) => self.find_lighting(entries),
            Wanted::Destination(_) => self.find_keying(entries),
        }
    }

    /// Several can be open at once, and they may end in any order.
    fn find_keying(&self, entries: impl Iterator<Item = Entry>) -> Option<Found> {
        let (mut best, mut open): (Option<Found>, Vec<Found>) = (None, Vec::new());
        let mut offer = |call: Found| {
            let mut pair = [best.take(), Some(call)];
            pair.sort_by_key(|call| call.as_ref().map(|call| call.first.event.call_id));
            let [earlier, later] = pair;
            best = self.better(earlier, later);
        };
        for last in entries {
            if last.event.kind == Kind::Started {
                open.iter_mut().for_each(|call| call.see_restart(last.unix_s));
                continue;
            }
            let known = open.extract_if(.., |call| call.is_own(&last.event)).next();
            let first = known.map_or_else(|| last.clone(), |call| call.first);
            let call = Found::new(first, last, None);
            if call.is_open { open.push(call) } else { offer(call) }
        }
        open.into_iter().for_each(offer);
        best
    }

    /// A button has one call at a time.
    fn find_lighting(&self, entries: impl Iterator<Item = Entry>) -> Option<Found> {
        let (mut best, mut current): (Option<Found>, Option<Found>) = (None, None);
        for entry in entries {
            if entry.event.kind == Kind::Started {
                current.iter_mut().for_each(|call| call.see_restart(entry.unix_s));
                continue;
            }
            current = Some(match current {
                Some(call) if call.is_own(&entry.event) => {
                    Found::new(call.first, entry, call.before)
                }
                over => {
                    let before = over.as_ref().and_then(|last| last.leads_to(&entry.event));
                    best = self.better(best, over.map(|call| Found { is_open: false, ..call }));
                    Found::new(entry.clone(), entry, before)
                }
            });
        }
        self.better(best, current)
    }

    /// How long before or after the time asked for the call was lit.
    pub(super) fn distance_s(&self, call: &Found) -> f64 {
        let last_s = call.restart_s.unwrap_or(call.last.unix_s);
        let end_s = if call.is_open { f64::INFINITY } else { last_s };
        self.at_s
            .as_ref()
            .map_or(0.0, |at_s| (call.first.unix_s - at_s.end).max(at_s.start - end_s).max(0.0))
    }

    fn is_about_such_a_call(&self, Entry { group, event, .. }: &Entry) -> bool {
        let is_wanted = match (&self.wanted, &event.destination) {
            (Wanted::Button(direction), None) => event.direction == Some(*direction),
            (Wanted::Destination(wanted), Some(floor)) => floor.eq_ignore_ascii_case(wanted),
            _ => false,
        };
        event.call_id.is_some()
            && is_wanted
            && event.floor.as_ref().is_some_and(|floor| floor.eq_ignore_ascii_case(&self.floor))
            && group.as_ref() == Some(&self.group)
    }

    fn better(&self, earlier: Option<Found>, later: Option<Found>) -> Option<Found> {
        let rank = |call: &Found| (self.distance_s(call), call.first.unix_s - call.last.unix_s);
        match (earlier, later) {
            (Some(earlier), Some(later))
                if self.at_s.is_some() && rank(&earlier) < rank(&later) =>
            {
                Some(earlier)
            }
            (earlier, later) => later.or(earlier),
        }
    }
}

impl Found {
    fn new(first: Entry, last: Entry, before: Option<Before>) -> Self {
        Self { is_open: !last.event.kind.ends_a_call(), first, last, restart_s: None, before }
    }

    fn see_restart(&mut self, at_s: f64) {
        if std::mem::take(&mut self.is_open) {
            self.restart_s = Some(at_s);
        }
    }

    /// Whether its story ends with this entry.
    pub(super) fn ends_with(&self, entry: &Entry) -> bool {
        match self.restart_s {
            Some(at_s) => entry.event.kind == Kind::Started && entry.unix_s == at_s,
            None => *entry == self.last && !self.is_open,
        }
    }

    fn leads_to(&self, next: &Event) -> Option<Before> {
        let lit_s = self.first.unix_s;
        if self.last.event.kind == Kind::Recalled {
            return Some(Before::Recalled { lit_s, out_s: self.last.unix_s });
        }
        let (full, with_room, since_s) = match self.before {
            Some(Before::Cars { full, with_room, since_s }) => (full, with_room, since_s),
            _ => (0, 0, lit_s),
        };
        if next.follows_full_car {
            Some(Before::Cars { full: full + 1, with_room, since_s })
        } else {
            let goes_on = next.kind == Kind::Lit && next.waited_s.is_some();
            goes_on.then_some(Before::Cars { full, with_room: with_room + 1, since_s })
        }
    }

    pub(super) fn is_own(&self, event: &Event) -> bool {
        let own = &self.first.event;
        (event.call_id, &event.floor, event.direction) == (own.call_id, &own.floor, own.direction)
    }
}
