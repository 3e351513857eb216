//! The building, as it was read. Every report begins with it.

use hoistway_model::Building;
use serde::Serialize;

use crate::failure::one_line;

/// Lines for people, each under a heading.
pub(crate) type Lines = Vec<(&'static str, String)>;

#[derive(Serialize)]
pub(crate) struct BuildingFacts {
    building: String,
    floors: usize,
    entrances: Vec<String>,
    /// Those who belong in it, if that is known.
    pub(crate) population: Option<f64>,
    /// They need no lift, and are left out of the population.
    people_on_entrance_floor: f64,
    keypads: Vec<String>,
    walk_s: f64,
    cars: usize,
    capacity: u32,
    /// For the lines that people read.
    #[serde(skip)]
    whole: Building,
}

impl BuildingFacts {
    pub(crate) fn new(building: &Building) -> Self {
        let label = |floor| building.label(floor).to_owned();
        Self {
            building: building.name().to_owned(),
            floors: building.landing_count(),
            entrances: building.layout().entrances.iter().copied().map(label).collect(),
            population: building.population(),
            people_on_entrance_floor: building.people_on_entrance_floor(),
            keypads: building.keypads().landings.iter().map(label).collect(),
            walk_s: building.keypads().walk_s,
            cars: building.cars().len(),
            capacity: building.capacity(),
            whole: building.clone(),
        }
    }

    /// For traffic that has a population of its own.
    pub(crate) fn with_population(self, population: Option<f64>) -> Self {
        Self { population, ..self }
    }

    /// What holds whichever lifts it has.
    pub(crate) fn lines_without_lifts(&self) -> Lines {
        let people = self.people_on_entrance_floor;
        let left_out = (people > 0.0)
            .then(|| format!("the {people} people on the main entrance floor, who need no lift"));
        filled([
            ("Building", Some(self.building.clone())),
            ("Floors", Some(format!("{} ({})", self.floors, self.whole.labels_in_short()))),
            ("Entrances", Some(self.entrances.join(", "))),
            ("Population", self.population.map(|people| format!("{people:.0}"))),
            ("Left out", left_out),
        ])
    }

    pub(crate) fn lines(&self) -> Lines {
        let alike = self.whole.cars().chunk_by(|a, b| a.capacity == b.capacity);
        let sizes = Vec::from_iter(
            alike.map(|cars| format!("{} for {} people", cars.len(), cars[0].capacity)),
        );
        let each = if self.cars > sizes.len() { " each" } else { "" };
        let floors = self.whole.some_labels_in_short(self.whole.keypads().landings);
        let keypads = (!self.keypads.is_empty())
            .then(|| format!("{floors}; {} s from the cars", self.walk_s));
        let lifts = filled([("Keypads", keypads), ("Cars", Some(sizes.join(", ") + each))]);
        [self.lines_without_lifts(), lifts].concat()
    }
}

/// Those of the lines that have something to say.
pub(crate) fn filled(lines: impl IntoIterator<Item = (&'static str, Option<String>)>) -> Lines {
    let filled = |(heading, text): (_, Option<String>)| Some((heading, one_line(&text?)));
    lines.into_iter().filter_map(filled).filter(|line| !line.1.is_empty()).collect()
}

/// The lines, with their headings in a column.
pub(crate) fn text(lines: &[(&str, String)]) -> String {
    lines.iter().map(|(heading, text)| format!("{heading:<10} {text}\n")).collect()
}
