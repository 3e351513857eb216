//! What priority calls and reservations gain, and what they cost everyone else, in the office at lunch.

use anyhow::Result;
use hoistway_model::KeypadChoice;
use hoistway_passengers::{Habits, Summary};
use hoistway_study::{Figure, Robots, Study};

use crate::{Options, cases, heading};

pub(crate) fn print(options: &Options) -> Result<()> {
    let buttons = cases::LUNCH.study(options)?;
    let landings = [
        ("buttons", buttons.clone()),
        ("keypads", cases::with_usual_keypads(&buttons, &KeypadChoice::All)?),
    ];
    heading(
        "Priority calls: waits, s",
        "landings | with priority | priority, mean | ordinary, mean | ratio | \
         ordinary, 95% | ordinary, longest",
    );
    for (name, study) in &landings {
        for priority in [1.0, 5.0, 20.0, 80.0] {
            let study = Study { habits: Habits { priority, ..Habits::default() }, ..study.clone() };
            let report = cases::play(&study, &options.defaults())?.report();
            let first_s = report.priority_wait_s.unwrap_or_default().mean;
            let Summary { mean, p95, max, .. } = report.ordinary_wait_s.unwrap_or_default();
            let ratio = first_s / mean;
            println!(
                "| {name} | {priority}% | {first_s:.1} | {mean:.1} | {ratio:.2} | {p95:.0} | {max:.0} |"
            );
        }
    }

    heading(
        "Ten robot trips an hour: s",
        "landings | reservations | until the car, mean | 95% | longest | completed | \
         people's wait | people's journey",
    );
    for (name, study) in &landings {
        for (kind, per_hour, are_urgent) in
            [("none", 0.0, false), ("ordinary", 10.0, false), ("urgent", 10.0, true)]
        {
            let robots = Robots { per_hour, are_urgent, ..Robots::default() };
            let trials = cases::play(&Study { robots, ..study.clone() }, &options.defaults())?;
            let rides = trials.robots().map_or(" |  |  | ".to_owned(), |it| {
                let Summary { mean, p95, max, .. } = it.wait_s.unwrap_or_default();
                format!("{mean:.1} | {p95:.0} | {max:.0} | {} of {}", it.completed, it.asked)
            });
            let [wait_s, journey_s] =
                [Figure::WAIT, Figure::JOURNEY].map(|it| trials.estimate(it).mean);
            println!("| {name} | {kind} | {rides} | {wait_s:.1} | {journey_s:.1} |");
        }
    }
    Ok(())
}
