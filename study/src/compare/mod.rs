//! Every dispatcher on the same passengers.

mod page;

use std::sync::Arc;

use hoistway_dispatch::{Kind, Objective, Settings};
use hoistway_model::Building;
use strum::IntoEnumIterator;

use crate::{Estimate, Figure, Progress, Study, Trials};

/// One dispatcher's runs.
#[derive(Clone, Debug)]
pub struct Row {
    /// What sets it apart from the other rows.
    pub name: String,
    /// The building, with its keypads or without.
    pub building: Arc<Building>,
    /// How it was set.
    pub settings: Settings,
    /// How it did.
    pub trials: Trials,
}

/// The first row is the one that the others are measured against.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// There is at least one.
    pub rows: Vec<Row>,
}

/// What to compare.
#[derive(Clone, Copy, Debug)]
pub struct Contest {
    /// The dispatcher that the others are measured against.
    pub chosen: Settings,
    /// Whether the others park. Unset, each does whatever suits it.
    pub others_park: Option<bool>,
}

/// How many times a comparison plays the study.
pub fn plays(building: &Arc<Building>, contest: &Contest) -> usize {
    contenders(building, contest).iter().map(|it| if tries_both(&it.1) { 2 } else { 1 }).sum()
}

/// Plays a baseline with parking and without, and gives whichever has the shorter mean wait.
pub fn play_at_best(
    study: &Study,
    settings: &Settings,
    progress: Progress<'_>,
) -> (Settings, Trials) {
    let play = |settings: Settings| (settings, study.play(&settings, progress));
    if !tries_both(settings) {
        return play(*settings);
    }
    let [on, off] = [true, false].map(|parks| play(Settings { parking: Some(parks), ..*settings }));
    let rank = |trials: &Trials| (trials.undelivered(), trials.estimate(Figure::WAIT).mean);
    if rank(&off.1) < rank(&on.1) { off } else { on }
}

/// Our own searches are played as they come, and so is a choice of parking that the user has made.
fn tries_both(settings: &Settings) -> bool {
    let is_ours = settings.dispatcher.searches() && settings.objective == Objective::Wait;
    settings.parking.is_none() && !is_ours
}

/// What is compared. A building with keypads is played with them under `chosen` and the two
/// simpler ways to choose a car, and then with buttons under every dispatcher.
fn contenders(building: &Arc<Building>, contest: &Contest) -> Vec<(Arc<Building>, Settings)> {
    let (all, chosen) = (dispatchers(contest), &contest.chosen);
    let is_apart =
        |it: &&Settings| *it == chosen || matches!(it.dispatcher, Kind::Eta | Kind::Nearest);
    let with_keypads = all.iter().filter(|_| building.has_keypads()).filter(is_apart);
    let buttons = Arc::new(Building::clone(building).with_buttons());
    let with_buttons = all.iter().map(|settings| (buttons.clone(), *settings));
    with_keypads.map(|settings| (building.clone(), *settings)).chain(with_buttons).collect()
}

/// `chosen`, then each other dispatcher, then the paper's own method: the GA with `span`.
fn dispatchers(Contest { chosen, others_park }: &Contest) -> Vec<Settings> {
    let with = |dispatcher, objective| Settings {
        dispatcher,
        objective,
        parking: *others_park,
        ..*chosen
    };
    let mut all = vec![*chosen];
    let kinds = Kind::iter().filter(|&kind| kind != Kind::Exact);
    let others =
        kinds.map(|kind| with(kind, Objective::Wait)).chain([with(Kind::Ga, Objective::Span)]);
    all.extend(others.filter(|other| other.name() != chosen.name()));
    all
}

impl Comparison {
    /// Plays the study under each dispatcher, at its best.
    pub fn run(study: &Study, contest: &Contest, progress: Progress<'_>) -> Self {
        let mut played = study.clone();
        let row = |(building, settings): (Arc<Building>, Settings)| {
            let landings = match () {
                () if building.has_keypads() => ", keypads",
                () if study.building.has_keypads() => ", buttons",
                () => "",
            };
            played.building = building.clone();
            let (settings, trials) = play_at_best(&played, &settings.in_force(&building), progress);
            Row { name: settings.name() + landings, trials, building, settings }
        };
        Self { rows: contenders(&study.building, contest).into_iter().map(row).collect() }
    }

    /// How much higher the figure is in `row` than in the first, run by run.
    pub fn excess(&self, row: &Row, figure: Figure) -> Estimate {
        Estimate::of_differences(&row.trials.samples(figure), &self.rows[0].trials.samples(figure))
    }

    /// The figures, then the differences, each under a title and with a header row.
    pub fn tables(&self) -> [(String, Vec<Vec<String>>); 2] {
        let table = |rows: &[Row], cell: &dyn Fn(&Row, Figure) -> String| {
            let header = ["Dispatcher", "Parking"].into_iter().chain(Figure::ALL.map(|f| f.title));
            let body = rows.iter().map(|row| {
                let parking = if row.settings.parks() { "on" } else { "off" };
                let is_empty = |figure| row.trials.samples(figure).is_empty();
                let cells =
                    Figure::ALL.map(|f| if is_empty(f) { "-".to_owned() } else { cell(row, f) });
                [row.name.clone(), parking.to_owned()].into_iter().chain(cells).collect()
            });
            [header.map(str::to_owned).collect()].into_iter().chain(body).collect()
        };
        let mean = |row: &Row, f: Figure| format!("{:.*}", f.digits, row.trials.estimate(f));
        let excess = |row: &Row, figure: Figure| {
            let excess = self.excess(row, figure);
            format!(
                "{excess:+.*}{}",
                figure.digits,
                if excess.is_significant() { " *" } else { "" }
            )
        };
        let (runs, first) = (self.rows[0].trials.0.len(), &self.rows[0].name);
        let title = match runs {
            1 => "One run, which gives no confidence intervals".to_owned(),
            _ => format!("Means of {runs} runs, with 95% confidence intervals"),
        };
        [
            (title, table(&self.rows, &mean)),
            (
                format!("Paired differences from {first}; * marks an interval that leaves out 0"),
                table(&self.rows[1..], &excess),
            ),
        ]
    }

    /// What a reader must know before trusting a row.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for row in &self.rows {
            let (name, left) = (&row.name, row.trials.undelivered());
            let lost = format!("{name} left {left} undelivered, who are not in its figures");
            for warning in row.trials.warnings(name).into_iter().chain((left > 0).then_some(lost)) {
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
        }
        warnings
    }
}
