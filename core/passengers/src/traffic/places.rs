//! Where people belong, and where they come in.

use hoistway_model::{Building, ByLanding, Landing};

use super::{
    Mix, TrafficError,
    routes::{Routes, Unjoined},
};

/// The floors that trips begin and end at, each with a weight above 0.
pub(super) struct Places<'a> {
    building: &'a Building,
    pub(super) homes: ByLanding,
    /// Empty if nobody has said how much each is used.
    pub(super) entrances: ByLanding,
}

impl<'a> Places<'a> {
    /// Where a list is empty the building's takes its place. Failing that, people belong alike on
    /// every floor that has a lift and is no entrance.
    pub(super) fn new(building: &'a Building, homes: &ByLanding, entrances: &ByLanding) -> Self {
        let people = building.occupancy();
        let mut homes = first_given(homes, &people.population);
        if homes.is_empty() {
            let upper = building.served().iter().filter(|&floor| !building.is_entrance(floor));
            homes = upper.map(|floor| (floor, 1.0)).collect();
        }
        homes.retain(|home| home.1 > 0.0);
        Self { building, homes, entrances: first_given(entrances, &people.entrance_share) }
    }

    /// The trips in and out: between a home, and an entrance or an amenity floor.
    pub(super) fn outside(&self, mix: Mix) -> Result<Routes, TrafficError> {
        let ends = |home| self.with_amenities(self.entrances_for(home), mix.amenity_part());
        let routes = Routes::new(self.building, &self.homes, ends);
        let routes = self.idle_entrance().map_or(routes, Err).map_err(|unjoined| {
            self.refusal(unjoined, "Check the cars' serves, the population and the shares")
        })?;
        routes.ok_or_else(|| {
            let name = self.building.name();
            TrafficError(format!("nobody in {name} needs a lift to come in or go out"))
        })
    }

    /// The trips between two homes. There are none if there is only one.
    pub(super) fn inside(&self, mix: Mix) -> Result<Option<Routes>, TrafficError> {
        Routes::new(self.building, &self.homes, |_| self.homes.clone()).map_err(|unjoined| {
            let mix = mix.without_trips_between();
            self.refusal(
                unjoined,
                &format!("Give a mix with no trips between floors, such as {mix}"),
            )
        })
    }

    /// Where no shares are given, people use the entrances that their own cars serve.
    fn entrances_for(&self, home: Landing) -> ByLanding {
        if !self.entrances.is_empty() {
            return self.entrances.clone();
        }
        let all = &self.building.layout().entrances;
        let is_joined = |&entrance: &Landing| self.building.connects(home, entrance);
        let has_any = all.iter().any(is_joined);
        all.iter().filter(|it| is_joined(it) || !has_any).map(|&entrance| (entrance, 1.0)).collect()
    }

    /// An entrance with no given share, whose people no car could take to any home.
    fn idle_entrance(&self) -> Option<Unjoined> {
        let all = self.building.layout().entrances.iter().filter(|_| self.entrances.is_empty());
        all.copied().find_map(|entrance| {
            let mut homes = self.homes.iter().map(|it| it.0).filter(|&home| home != entrance);
            let first = homes.clone().next()?;
            (!homes.any(|home| self.building.connects(home, entrance)))
                .then_some(Unjoined(first, entrance))
        })
    }

    /// Gives the amenity floors this part of their shares, and leaves the entrances the rest.
    fn with_amenities(&self, entrances: ByLanding, part: f64) -> ByLanding {
        let amenities = self.building.occupancy().amenity_share.iter();
        let amenities =
            ByLanding::from_iter(amenities.map(|&(floor, share)| (floor, part * share)));
        let [all, taken] =
            [&entrances, &amenities].map(|shares| shares.iter().map(|it| it.1).sum::<f64>());
        if taken == 0.0 {
            return entrances;
        }
        let rest =
            entrances.into_iter().map(|(floor, share)| (floor, share / all * (100.0 - taken)));
        rest.chain(amenities).collect()
    }

    fn refusal(&self, Unjoined(one, other): Unjoined, advice: &str) -> TrafficError {
        let (name, label) = (self.building.name(), |floor| self.building.label(floor));
        TrafficError(format!(
            "this traffic has trips between floors {:?} and {:?}, but no one car of {name} serves \
             both, and people do not change cars. {advice}",
            label(one.min(other)),
            label(one.max(other))
        ))
    }
}

/// The building's numbers are scaled, so that floors which are alike draw the same trips as they
/// would with no numbers.
fn first_given(ours: &ByLanding, buildings: &ByLanding) -> ByLanding {
    if !ours.is_empty() {
        return ours.clone();
    }
    let most = buildings.iter().map(|it| it.1).fold(0.0, f64::max);
    buildings.iter().map(|&(floor, number)| (floor, number / most)).collect()
}
