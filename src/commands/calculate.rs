use std::{fmt, path::PathBuf};

use clap::Args;
use hoistway_model::{BuildingFile, CarId, people_a_trip};
use hoistway_study::calculate::{Calculation, Exception, Flights, UpPeak};
use serde::Serialize;

use crate::{
    building_facts::{self, BuildingFacts},
    failure::Failure,
    output,
    warnings::Warnings,
};

/// Give the classical up-peak figures: the round trip, the interval and the handling capacity
#[derive(Args)]
#[command(after_help = "\
Example:
  hoistway calculate --building office")]
pub(crate) struct Calculate {
    /// A building file, or office, flats or hotel
    #[arg(long, value_name = "B")]
    building: PathBuf,

    /// The people in each car as it leaves the entrance [default: what is usual for its capacity]
    #[arg(long, value_name = "PEOPLE", value_parser = load)]
    load: Option<f64>,

    /// Use the plain formula, in which each stop costs a one-floor flight; it flatters express runs
    #[arg(long)]
    textbook: bool,

    /// Print the figures as one JSON document
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Calculated {
    inputs: BuildingFacts,
    warnings: Warnings,
    #[serde(flatten)]
    figures: UpPeak,
    percent_per_5_min: Option<f64>,
    textbook: bool,
    applies: bool,
    exceptions: Vec<Exception>,
}

impl Calculate {
    pub(super) fn run(self) -> Result<(), Failure> {
        let mut warnings = Warnings::default();
        let building = BuildingFile::open(&self.building)?.building;
        let capacity = building.cars()[0].capacity;
        let flights = if self.textbook { Flights::Textbook } else { Flights::Real };
        let calculation = Calculation::new(&building, building.main_entrance(), flights)
            .map_err(Failure::bad_input)?;
        let figures = calculation.with_load(self.load.unwrap_or(people_a_trip(capacity)));
        let (rated_kg, person_kg) = (building.rated_load_kg(CarId(0)), building.energy().person_kg);
        let too_many = self.load.filter(|&load| load > f64::from(capacity));
        if let Some(load) = too_many.filter(|load| load * person_kg > rated_kg) {
            return Err(Failure::BadInput(format!(
                "--load {load} is more people than a car of {rated_kg:.0} kg may carry; it holds {capacity}"
            )));
        }
        warnings.add(too_many.map(|load| {
            format!("--load {load} is more than the {capacity} people who usually board such a car")
        }));
        let exceptions = Exception::all_of(&building);
        warnings.add(does_not_apply(&exceptions));
        let calculated = Calculated {
            inputs: BuildingFacts::new(&building),
            warnings,
            figures,
            textbook: self.textbook,
            percent_per_5_min: calculation
                .population()
                .map(|all| 100.0 * figures.people_per_5_min / all),
            applies: exceptions.is_empty(),
            exceptions,
        };
        output::show(&calculated, self.json)
    }
}

impl fmt::Display for Calculated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let UpPeak {
            people_a_trip,
            stops,
            highest_floor,
            round_trip_s,
            interval_s,
            people_per_5_min,
        } = self.figures;
        let share = self
            .percent_per_5_min
            .map(|percent| format!(", or {percent:.1}% of those above the entrance"));
        writeln!(f, "{}", building_facts::text(&self.inputs.lines()))?;
        writeln!(f, "People a trip      {people_a_trip:.1}")?;
        writeln!(f, "Probable stops     {stops:.2}")?;
        writeln!(f, "Highest floor      {highest_floor:.2} above the entrance")?;
        let flights =
            if self.textbook { "by the textbook formula" } else { "with real flight times" };
        writeln!(f, "Round trip         {round_trip_s:.1} s, {flights}")?;
        writeln!(f, "Interval           {interval_s:.1} s, with cars this full")?;
        writeln!(
            f,
            "Handling capacity  {people_per_5_min:.1} people in five minutes{}",
            share.unwrap_or_default()
        )?;
        does_not_apply(&self.exceptions).map_or(Ok(()), |why| writeln!(f, "\nNote that {why}."))
    }
}

fn does_not_apply(exceptions: &[Exception]) -> Option<String> {
    let all = Vec::from_iter(exceptions.iter().map(Exception::to_string)).join(" or ");
    (!all.is_empty()).then(|| {
        format!(
            "these figures are for buttons, and for people who all go up from the main entrance. \
             The calculation does not apply to a group with {all}; use simulate or size"
        )
    })
}

fn load(text: &str) -> Result<f64, &'static str> {
    let people = text.trim().parse().ok().filter(|people| (1.0..=1000.0).contains(people));
    people.ok_or("give a number of people from 1 to 1000, such as 13.1")
}
