//! The people whom keypads have told of: who rides in a car, and who is promised to it.

use hoistway_model::{CallRow, CarSpec, HallCall, Landing};

use crate::{CarView, Headcount, Party, Route, Stop, Turning};

/// Less than anything that rounding could add to a count of people.
const ROUNDING: f64 = 1e-6;

/// One car's known people. It is empty in a group with no keypads.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Manifest {
    /// Those aboard, with one entry for each car call.
    pub riders: Vec<(Landing, Headcount)>,
    /// Those whom it has yet to open for.
    pub promised: Vec<Party>,
    /// Whether it would wait for someone who is still walking.
    pub holds_doors: bool,
}

/// A stop on a car's route, with its known people counted.
#[derive(Clone, Copy, Debug)]
pub struct CountedStop {
    /// The hall call that it answers.
    pub answers: Option<HallCall>,
    /// When the doors begin to open.
    pub arrival_s: f64,
    /// By how much those who are promised here do not fit, in people.
    pub excess: f64,
}

impl Manifest {
    /// Of a car about which keypads have told nothing.
    pub const EMPTY: &Self = &Self { riders: Vec::new(), promised: Vec::new(), holds_doors: false };

    /// The route of the car if it keeps its promises, and is given the button calls of `row`.
    #[inline]
    pub fn route<'a>(
        &'a self,
        spec: &'a CarSpec,
        car: &CarView,
        row: CallRow,
        turning: Turning,
    ) -> Route<'a> {
        Route::new(spec, car, row, turning).promising(&self.promised)
    }

    /// The stops of that route, with time and room for each known person.
    pub fn stops<'a>(
        &'a self,
        spec: &'a CarSpec,
        car: &CarView,
        row: CallRow,
        turning: Turning,
    ) -> impl Iterator<Item = CountedStop> + use<'a> {
        let (mut aboard, mut lag_s) = (Aboard::new(self, spec), 0.0);
        self.route(spec, car, row, turning).map(move |stop| {
            let (arrival_s, out) = (stop.arrival_s + lag_s, aboard.set_down(&stop));
            let boarding: f64 = aboard.pick_up(&stop).map(|party| party.count.people).sum();
            // The route has allowed time for one of each.
            lag_s += ((out - 1.0).max(0.0) + (boarding - 1.0).max(0.0)) * spec.doors.transfer_s;
            let excess = if boarding > 0.0 { aboard.excess() } else { 0.0 };
            CountedStop { answers: stop.answers(), arrival_s, excess }
        })
    }

    /// Whether the party would fit beside the others who are promised, on every leg of their trip.
    ///
    /// It takes all who go their way to ride together. The car chooses the order of its stops, and
    /// may come too late to one of them, so nobody can be counted on to be in another sweep.
    pub(crate) fn has_room_among_promised(&self, spec: &CarSpec, party: &Party) -> bool {
        let others =
            self.promised.iter().filter(|other| other.call.direction == party.call.direction);
        let room_taken_at = |level| -> f64 {
            others
                .clone()
                .filter(|other| other.rides_on_from(spec, level))
                .map(|other| other.count_in(spec).room)
                .sum()
        };
        let origins = others.clone().chain([party]).map(|it| it.call.landing).collect();
        let mut levels = spec.openings.levels_for(origins).iter();
        let room = f64::from(spec.capacity) - party.count_in(spec).room + ROUNDING;
        levels.all(|level| !party.rides_on_from(spec, level) || room_taken_at(level) <= room)
    }

    /// Whether everyone would fit even if all were aboard at once, so that no route need be followed.
    pub fn surely_fits(&self, spec: &CarSpec) -> bool {
        self.counts().map(|count| count.room).sum::<f64>() <= f64::from(spec.capacity)
    }

    /// How many are aboard or promised.
    pub(crate) fn people(&self) -> f64 {
        self.counts().map(|count| count.people).sum()
    }

    fn counts(&self) -> impl Iterator<Item = Headcount> {
        let promised = self.promised.iter().map(|party| party.count);
        self.riders.iter().map(|riders| riders.1).chain(promised)
    }
}

/// Who is known to be in a car, as it follows its route.
pub(crate) struct Aboard<'a> {
    spec: &'a CarSpec,
    promised: &'a [Party],
    /// By landing. It is empty if nobody is known of.
    bound_for: Vec<Headcount>,
    room: f64,
}

impl<'a> Aboard<'a> {
    #[inline]
    pub(crate) fn new(manifest: &'a Manifest, spec: &'a CarSpec) -> Self {
        let riding = manifest.riders.iter().map(|riders| riders.0);
        let highest = riding.chain(manifest.promised.iter().map(|party| party.destination)).max();
        let bound_for =
            vec![Headcount::default(); highest.map_or(0, |landing| landing.index() + 1)];
        let mut aboard = Self { spec, promised: &manifest.promised, bound_for, room: 0.0 };
        manifest.riders.iter().for_each(|&(landing, count)| aboard.admit(landing, count));
        aboard
    }

    /// Lets out those who are bound for this stop, and gives how many they are.
    #[inline]
    pub(crate) fn set_down(&mut self, stop: &Stop) -> f64 {
        let leaving =
            self.bound_for.get_mut(stop.landing.index()).map(std::mem::take).unwrap_or_default();
        self.room -= leaving.room;
        leaving.people
    }

    /// Lets in the parties that are promised at this stop, each as it is given.
    #[inline]
    pub(crate) fn pick_up(&mut self, stop: &Stop) -> impl Iterator<Item = &'a Party> + use<'a, '_> {
        let (call, promised) = (stop.answers(), if stop.picks_up { self.promised } else { &[] });
        let here = promised.iter().filter(move |party| Some(party.call) == call);
        here.inspect(|party| self.admit(party.destination, party.count_in(self.spec)))
    }

    /// By how much the known people are more than the car holds.
    #[inline]
    fn excess(&self) -> f64 {
        Some(self.room - f64::from(self.spec.capacity)).filter(|&it| it > ROUNDING).unwrap_or(0.0)
    }

    #[inline]
    fn admit(&mut self, destination: Landing, count: Headcount) {
        self.bound_for[destination.index()].add(count);
        self.room += count.room;
    }
}
