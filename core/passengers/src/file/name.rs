//! What the name of a column says about it.

use hoistway_model::text::lists;

use super::{TimeUnit, cell::words, choices::Role};

/// What each column may be called, best first. A better name wins; a tie is ambiguous.
const TIME: [&str; 4] = [
    "times",
    "time arrival arrivaltime timeofarrival arrive arrives arrived arrivedat calltime timestamp \
     datetime dateandtime timeofday starttime",
    "t at when clock elapsed s sec secs seconds date",
    "requesttime requested requestedat presstime pressed pressedat calledat registered \
     registrationtime spawntime",
];
/// A name with one of these words ranks after those.
const TIME_WORDS: &str =
    "time timestamp datetime ts epoch unix unixtime zeit uhrzeit heure hora tiempo temps";
/// Unless it has one of these, which speak of a duration or of a later moment.
const NOT_ARRIVAL_WORDS: &str = "wait waiting journey travel transit trip ride riding duration \
     total service response board boarding boarded pickup alight alighting exit end finish served \
     dropoff drop destination dest door zone queue taken";
const ORIGIN: [&str; 5] = [
    "origin",
    "from source src orig",
    "start entry pickup call boarding",
    "departure current initial starting landing hall von origen origine départ depart",
    "arrival",
];
const DESTINATION: [&str; 5] = [
    "destination",
    "to dest dst target",
    "end exit dropoff alighting",
    "requested desired goal final ending ziel nach destino arrivée arrivee",
    "arrival",
];
/// A head count has a word for people, a word for an amount, or both.
const PEOPLE_WORDS: &str = "people persons pax passengers riders heads headcount \
     personen personnes personas ppl pers 人数";
const AMOUNT_WORDS: &str = "count size qty quantity groupsize partysize anzahl";
const PERSON_WORDS: &str = "person passenger rider head group party batch";
const NUMBER_WORDS: &str = "n no nr num number nb of total in the";
/// A column with one of these words may count people, or say something else about them.
const CROWD_WORDS: &str = "occupants adults children guests staff visitors users employees \
     residents customers boarding boarded entering entered";
/// Beside a word for dates, these keep it the date of the trip. `Hire date` is another.
const TRIP_WORDS: &str = "call arrival trip journey event survey request start log local record of \
     the week no nr number sim simulation";
/// A time with one of these words may count from the row above.
const GAP_WORDS: &str = "inter interarrival gap delta diff between interval headway";
const DATE_WORDS: &str = "date datum fecha";
const DAY_WORDS: &str = "day weekday dow jour";
/// A log of button calls has a column with one of these words.
const BUTTON_WORDS: &str = "direction dir button called hall demand";
/// Such a column may hold small numbers, but they are not where a passenger gets in or out.
const NOT_FLOOR_WORDS: &str = "car lift elevator cab cabin position resting id direction dir type \
     status state weight load age";
/// Words that describe how a time is written, and not which time it is.
const FORMAT_WORDS: &str = "in utc hh mm ss dd yy yyyy";

/// A column's name, reduced to what it means.
pub(super) struct Name {
    words: Vec<String>,
    /// The words run together, without a unit, `floor` or `level`.
    stem: String,
    is_floor: bool,
    /// It ends as `Pax No.` and `Pax #` do.
    is_serial: bool,
    pub(super) unit: Option<TimeUnit>,
}

impl Name {
    pub(super) fn new(cell: &str) -> Self {
        let mut words = words(cell);
        words.retain(|word| !lists(FORMAT_WORDS, word));
        let unit = TimeUnit::mentioned_in(cell);
        let ends_in_unit = match &words[..] {
            [.., of, day] if of == "of" && day == "day" => false,
            [_, .., last] => TimeUnit::named(last).is_some(),
            _ => false,
        };
        let whole = words[..words.len() - usize::from(ends_in_unit)].concat();
        let stem = whole.replace("floor", "").replace("level", "").replace("etage", "");
        let is_serial = cell.trim_end().ends_with('#')
            || words.last().is_some_and(|last| lists("no nr number", last));
        Self { is_floor: stem != whole, is_serial, words, stem, unit }
    }

    /// How well it suits the role; 0 is best.
    pub(super) fn rank(&self, role: Role) -> Option<usize> {
        let among = |ranks: &[&str]| ranks.iter().position(|names| lists(names, &self.stem));
        match role {
            Role::Time if self.is_floor => None,
            Role::Time if self.is_time_s() => Some(0),
            Role::Time => among(&TIME).or_else(|| self.may_be_time().then_some(TIME.len())),
            // Without `floor`, an arrival is a time.
            Role::Origin | Role::Destination if self.stem == "arrival" && !self.is_floor => None,
            Role::Origin if self.stem.is_empty() && self.is_floor => Some(3),
            Role::Origin => among(&ORIGIN),
            Role::Destination => among(&DESTINATION),
            Role::People if self.stem == "people" => Some(0),
            Role::People => (self.is_head_count() && !self.is_serial).then_some(1),
            Role::Date if !self.has(DATE_WORDS) && !self.has(DAY_WORDS) => None,
            Role::Date if !self.has_only(&[DATE_WORDS, DAY_WORDS, TRIP_WORDS]) => Some(2),
            Role::Date => Some(usize::from(!self.has(DATE_WORDS))),
        }
    }

    /// Whether it is the name that we write ourselves, which leaves no doubt.
    pub(super) fn is_time_s(&self) -> bool {
        self.stem == "time" && self.unit == Some(TimeUnit::Second)
    }

    /// Whether it is no more than a pattern such as `hh:mm:ss`, or a dash.
    pub(super) fn is_format(&self) -> bool {
        self.words.iter().all(|word| lists("sss f t z", word))
    }

    /// Whether it is a name such as `party` or `n`, which may count people or only number them.
    pub(super) fn may_count_people(&self) -> bool {
        let vague = "group party batch n num number total load howmany nombre";
        let is_of_people = self.has(PEOPLE_WORDS) || self.has(CROWD_WORDS) || self.is_head_count();
        (lists(vague, &self.stem) || is_of_people) && !self.is_floor && !self.has("id kg lb weight")
    }

    /// Whether it suits the origin or destination, or at least does not say that it is another thing.
    pub(super) fn may_be_floor(&self, role: Role) -> bool {
        let is_other = self.has(NOT_FLOOR_WORDS) && self.stem != "carcall"
            || [Role::Time, Role::Origin, Role::Destination]
                .iter()
                .any(|&it| self.rank(it).is_some())
            || self.may_count_people()
            || role == Role::Destination && self.is_of_a_button();
        self.rank(role).is_some() || !is_other
    }

    /// Whether it speaks of the button at a landing.
    pub(super) fn is_of_a_button(&self) -> bool {
        self.has(BUTTON_WORDS) || self.is_floor && self.stem == "call"
    }

    /// Whether it is one of the commonest names for the role, which a title seldom has.
    pub(super) fn is_usual(&self, role: Role) -> bool {
        self.rank(role).is_some_and(|rank| rank < 3)
    }

    /// Whether it is no more than a unit of the clock, as `Hour` is.
    pub(super) fn is_part_of_a_time(&self) -> bool {
        TimeUnit::named(&self.stem).is_some_and(|unit| unit != TimeUnit::Day)
    }

    pub(super) fn is_month(&self) -> bool {
        self.stem == "month"
    }

    pub(super) fn is_of_units(&self) -> bool {
        self.has("unit units")
    }

    /// Whether it speaks of the gaps between arrivals.
    pub(super) fn is_of_gaps(&self) -> bool {
        self.has(GAP_WORDS) || self.has("since after from") && self.has("last previous")
    }

    fn may_be_time(&self) -> bool {
        let is_unit = self.words.first().is_some_and(|word| word.len() > 1 && word != "day")
            && self.words.first().and_then(|word| TimeUnit::named(word)).is_some();
        (self.has(TIME_WORDS) || is_unit) && !self.has(NOT_ARRIVAL_WORDS)
    }

    fn is_head_count(&self) -> bool {
        let run_together = |prefix| self.stem.strip_prefix(prefix);
        self.has_only(&[PEOPLE_WORDS, AMOUNT_WORDS, PERSON_WORDS, NUMBER_WORDS])
            && (self.has(PEOPLE_WORDS) || self.has(AMOUNT_WORDS))
            || ["n", "num"].into_iter().filter_map(run_together).any(|w| lists(PEOPLE_WORDS, w))
            || lists("passengercount peoplecount personcount paxcount", &self.stem)
    }

    fn has_only(&self, kinds: &[&str]) -> bool {
        self.words.iter().all(|word| kinds.iter().any(|kind| lists(kind, word)))
    }

    fn has(&self, listed: &str) -> bool {
        self.words.iter().any(|word| lists(listed, word))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_head_count_is_told_from_a_passengers_number() {
        let counts = |name| Name::new(name).rank(Role::People).is_some();
        for name in ["PAX", "group_size", "No. of people", "# passengers", "numPersons", "Count"] {
            assert!(counts(name), "{name}");
        }
        for name in ["Passenger", "Passenger No", "person_id", "No", "Group", "Stop count"] {
            assert!(!counts(name), "{name}");
        }
    }

    #[test]
    fn a_duration_or_a_floor_is_not_the_time() {
        let is_time = |name| Name::new(name).rank(Role::Time).is_some();
        for name in ["request_time", "Unix time (ms)", "Minutes", "Time of day", "event_ts"] {
            assert!(is_time(name), "{name}");
        }
        for name in ["Waiting time", "boarding_time", "Arrival floor", "Day", "Time zone"] {
            assert!(!is_time(name), "{name}");
        }
    }
}
