//! What a reader must know before trusting the findings.

use hoistway_journal::Zone;
use hoistway_model::{CarId, text::some_of};

use super::{CarTimes, Record, record::SeenStop, replay::Draw, times::LEAST_STOPS};

/// With fewer people, chance moves a mean wait by more than most dispatchers differ.
const LEAST_PEOPLE: usize = 200;
/// A watch that is shorter has not seen each part of a working day.
const WORKING_DAY_S: f64 = 8.0 * 3600.0;
/// Those who queue wait many times as long as others, so this share of them is much of the mean.
const GRAVE_QUEUED_SHARE: f64 = 0.05;
/// What holds for less than this share of the stops makes little difference.
const NOTABLE_SHARE: f64 = 0.05;

pub(super) struct Caution {
    pub(super) text: String,
    /// Whether the figures decide nothing.
    pub(super) is_grave: bool,
}

/// The grave ones come first.
pub(super) fn all(
    record: &Record,
    draws: &[Draw],
    times: &[CarTimes],
    zone: &Zone,
) -> Vec<Caution> {
    let mild = |text: Option<String>| text.map(|text| Caution { text, is_grave: false });
    let found = [
        mild(record.coverage.has_dispatched.then(|| {
            "this journal is not from a watch: Hoistway gave the cars their calls, so the wait now is its own".to_owned()
        })),
        draws.first().and_then(little_data),
        draws.first().and_then(queues),
        undelivered(draws),
        hidden_riders(record),
        unmatched_buttons(record),
        mild(unweighed(record)),
        mild(plain_doors(record)),
        mild(gaps(record, zone)),
        mild(absent_cars(record)),
        mild(untimed(times)),
    ];
    let mut found = Vec::from_iter(found.into_iter().flatten());
    found.sort_by_key(|caution| !caution.is_grave);
    found
}

fn little_data(draw: &Draw) -> Option<Caution> {
    let is_grave = draw.people < LEAST_PEOPLE;
    let text = match () {
        () if is_grave => format!(
            "there is too little data: the journal shows {} trips, and an estimate needs at least {LEAST_PEOPLE}; watch for a week",
            draw.people
        ),
        () if draw.span_s < WORKING_DAY_S => format!(
            "the journal covers only {:.0} minutes of traffic, so the figures hold for that traffic alone; watch for a week",
            (draw.span_s / 60.0).ceil()
        ),
        () => return None,
    };
    Some(Caution { text, is_grave })
}

fn queues(draw: &Draw) -> Option<Caution> {
    let (words, people) = draw.queue.as_ref()?;
    let share = *people as f64 / draw.people as f64;
    let text = format!(
        "{words}, and {:.0}% of people stood in such queues. They may have come sooner than the journal can tell. Then the waits come out too short, and the ± does not cover that",
        (100.0 * share).ceil()
    );
    Some(Caution { text, is_grave: share >= GRAVE_QUEUED_SHARE })
}

fn undelivered(draws: &[Draw]) -> Option<Caution> {
    let counts = draws.iter().flat_map(|it| [it.gateway.undelivered, it.protocol.undelivered]);
    let most = counts.max().filter(|&most| most > 0)?;
    let text = format!("a replay left {most} people undelivered, and their waits are not counted");
    Some(Caution { text, is_grave: true })
}

fn hidden_riders(record: &Record) -> Option<Caution> {
    let cars = cars_for_which(record, |car| {
        let mut own = record.stops.iter().filter(|stop| stop.car == car);
        own.clone().count() >= LEAST_STOPS && own.all(|stop| !stop.has_press)
    })?;
    let text = format!(
        "the journal has no car calls from {cars}, so those who rode there are left out; map car_calls, and watch again"
    );
    Some(Caution { text, is_grave: true })
}

/// At an entrance, many people find a car open and press nothing.
fn unmatched_buttons(record: &Record) -> Option<Caution> {
    let building = &record.building;
    let boardings = record.stops.iter().filter(|stop| {
        stop.has_press && !building.is_entrance(stop.landing) && !building.has_keypad(stop.landing)
    });
    let (all, called) = (boardings.clone().count(), boardings.filter(|it| it.was_called).count());
    let text = "most people got in where no button had lit for their way; check that the map has the hall buttons right, and has not swapped up and down".to_owned();
    (all >= LEAST_STOPS && 2 * called < all).then_some(Caution { text, is_grave: true })
}

fn unweighed(record: &Record) -> Option<String> {
    let cars = cars_that_often(record, |stop| !stop.is_weighed)?;
    Some(format!(
        "there is no load signal from {cars}, so people are counted by their buttons and by how long the doors stood open. That takes the file's doors.transfer_s on trust, and the ± is wider"
    ))
}

fn plain_doors(record: &Record) -> Option<String> {
    let cars = cars_that_often(record, SeenStop::lacks_door_movement)?;
    Some(format!(
        "the doors of {cars} are only open or closed in the journal. So only a whole stop could be timed, and the wait now is probably longer than it seems"
    ))
}

fn gaps(record: &Record, zone: &Zone) -> Option<String> {
    let coverage = &record.coverage;
    let longest = coverage.restarts_s.iter().max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    let causes = [
        longest.map(|&[from_s, to_s]| {
            let (count, from, to) = (coverage.restarts_s.len(), zone.full(from_s), zone.full(to_s));
            let how_often =
                if count > 1 { format!(" {count} times, at the longest") } else { String::new() };
            format!("the controller was not running{how_often} from {from} to {to}")
        }),
        coverage
            .dropped_at_s
            .map(|at_s| format!("events were dropped, first before {}", zone.full(at_s))),
        coverage.is_damaged.then(|| "some of it is damaged or missing".to_owned()),
    ];
    let causes = Vec::from_iter(causes.into_iter().flatten()).join("; ");
    (!causes.is_empty())
        .then(|| format!("the journal has gaps, so some trips are left out: {causes}"))
}

fn absent_cars(record: &Record) -> Option<String> {
    let cars = cars_for_which(record, |car| {
        let missed = record.coverage.stops_missed[car.index()];
        missed as f64 > NOTABLE_SHARE * record.stops.len() as f64
            || record.stops.iter().all(|stop| stop.car != car)
    })?;
    Some(format!(
        "the journal shows no service from {cars} for some or all of the time. The replay has every car throughout, so it may flatter Hoistway"
    ))
}

fn untimed(times: &[CarTimes]) -> Option<String> {
    let few = times.iter().filter(|times| times.timed_stops < LEAST_STOPS);
    let cars = named(few.flat_map(|times| &times.cars).map(String::as_str).collect())?;
    Some(format!(
        "the journal has timed too few stops of {cars} to check the building file, so the replay takes its times on trust"
    ))
}

fn cars_that_often(record: &Record, holds: fn(&SeenStop) -> bool) -> Option<String> {
    cars_for_which(record, |car| {
        let own = record.stops.iter().filter(|stop| stop.car == car);
        own.clone().filter(|stop| holds(stop)).count() as f64 > NOTABLE_SHARE * own.count() as f64
    })
}

fn cars_for_which(record: &Record, holds: impl Fn(CarId) -> bool) -> Option<String> {
    let building = &record.building;
    named(building.car_ids().filter(|&car| holds(car)).map(|car| &*building.car(car).id).collect())
}

/// `car A`, or `cars A, B`.
fn named(ids: Vec<&str>) -> Option<String> {
    let noun = if ids.len() > 1 { "cars" } else { "car" };
    (!ids.is_empty()).then(|| format!("{noun} {}", some_of(ids)))
}
