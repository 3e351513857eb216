//! Half an hour of office lunch with cars and buttons that are not ideal.
//!
//! Each row has the same passengers, and its journeys are compared with the ideal ones run by run.
//! Car A's doors jam from minute 10 to minute 20. The down button at floor 8 sticks from minute 10
//! to the end, and in that row the cars always reopen.

use anyhow::{Result, ensure};
use hoistway_dispatch::Settings;
use hoistway_model::{
    BUILT_IN, CarId, Condition, Direction, DoorEvent, HallCall, Imperfections, Landing, MAX_CARS,
    Step, Time,
};
use hoistway_passengers::{Report, StuckButton};
use hoistway_simulator::{Event, Incident, Observer};
use hoistway_study::{Estimate, Study};
use rayon::prelude::*;

use crate::{Options, cases, heading};

const JAMMED: CarId = CarId(0);
const JAM: [Time; 2] = [Time(600.0), Time(1200.0)];
const STUCK: StuckButton = StuckButton {
    call: HallCall { landing: Landing(8), direction: Direction::Down },
    from: Time(600.0),
    until: Time::NEVER,
};

pub(crate) fn print(options: &Options) -> Result<()> {
    let ideal = cases::LUNCH.lasting(30.0, options)?;
    let cars = |load_noise_percent, coarse_position, always_reopens| Study {
        imperfections: Imperfections {
            load_noise_percent,
            coarse_position,
            always_reopens,
            ..Imperfections::default()
        },
        ..ideal.clone()
    };
    let noise = |percent| cars(percent, false, false);
    let conditions =
        [Condition::BlockedDoors, Condition::Normal].map(|it| Incident::Car(JAMMED, it));
    let jam = |study| Study { incidents: JAM.into_iter().zip(conditions).collect(), ..study };
    let early = cases::building(&BUILT_IN[0].1.replace("{ open_s", "{ pre_open_s = 1.0, open_s"))?;
    let studies = [
        ("ideal", noise(0.0)),
        ("load noise of 1%", noise(1.0)),
        ("load noise of 3%", noise(3.0)),
        ("jammed doors", jam(noise(0.0))),
        ("jammed doors, with noise of 1%", jam(noise(1.0))),
        ("a stuck button", Study { stuck_buttons: vec![STUCK], ..cars(0.0, false, true) }),
        ("coarse position", cars(0.0, true, false)),
        ("doors open 1 s early", Study { building: early, ..ideal.clone() }),
    ];
    heading(
        "Real cars",
        "what is different | wait, s | journey, s | against ideal, % | waits over 60 s, % | \
         longest journey, s | empty stops at 8 | calls kept while jammed, s",
    );

    let journey_s = |run: &Measured| run.report.journey_s.unwrap_or_default().mean;
    let baseline = play(&ideal, options)?;
    for (name, study) in studies {
        let runs = play(&study, options)?;
        let of =
            |figure: fn(&Measured) -> f64| Estimate::of(&Vec::from_iter(runs.iter().map(figure)));
        let pairs = runs.iter().zip(&baseline);
        let excess = pairs.map(|(run, ideal)| 100.0 * (journey_s(run) / journey_s(ideal) - 1.0));
        let longest_s =
            runs.iter().map(|run| run.report.journey_s.unwrap_or_default().max).fold(0.0, f64::max);
        let kept_s = of(|run| run.watch.kept_calls_s);
        println!(
            "| {name} | {:.1} | {:.1} | {:.1} | {:.1} | {longest_s:.0} | {:.0} | {} |",
            of(|run| run.report.wait_s.unwrap_or_default().mean),
            of(journey_s),
            Estimate::of(&Vec::from_iter(excess)),
            of(|run| 100.0 * run.report.share_over_60s.unwrap_or_default()).mean,
            of(|run| run.watch.empty_stops.into()).mean,
            if study.incidents.is_empty() { String::new() } else { format!("{kept_s:.0}") },
        );
    }
    Ok(())
}

struct Measured {
    report: Report,
    watch: Watch,
}

fn play(study: &Study, options: &Options) -> Result<Vec<Measured>> {
    let play_one = |(trips, seed): (&Vec<_>, u64)| {
        let settings = Settings { seed, ..Settings::default() };
        let mut watch = Watch::default();
        let (run, _) = study.observe(trips.clone(), None, &settings, &mut watch);
        ensure!(run.stall.is_none(), "the run with seed {seed} stalled");
        Ok(Measured { report: Report::new(&run.outcomes, run.stops, run.floors_travelled), watch })
    };
    Vec::from_iter(study.runs.iter().zip(options.seeds())).into_par_iter().map(play_one).collect()
}

/// What a report does not show.
#[derive(Default)]
struct Watch {
    /// For each car whose doors are open: where, since when, and whether anyone has passed.
    open: [Option<(Landing, Time, bool)>; MAX_CARS],
    /// Openings at the stuck button's landing, at which nobody got in or out.
    empty_stops: u32,
    holds_calls: bool,
    /// From when the jammed car opened until it was last left without a hall call.
    kept_calls_s: f64,
}

impl Observer for Watch {
    fn see(&mut self, event: Event<'_>, now: Time) {
        if let Some((_, opened, _)) = self.open[JAMMED.index()]
            && self.holds_calls
            && (JAM[0]..JAM[1]).contains(&now)
        {
            self.kept_calls_s = now - opened;
        }
        match event {
            Event::Assigned(JAMMED, given) => self.holds_calls = !given.hall_calls.is_empty(),
            Event::Door(car, DoorEvent::Opened { landing: floor, .. }) => {
                self.open[car.index()].get_or_insert((floor, now, false));
            }
            Event::Passed(car, passage) => {
                if let Some((.., was_used)) = &mut self.open[car.index()] {
                    *was_used |= passage.step != Step::Nobody;
                }
            }
            Event::Door(car, DoorEvent::Closing) => {
                let stop = self.open[car.index()].take();
                let is_empty = stop.is_some_and(|(at, _, used)| at == STUCK.call.landing && !used);
                self.empty_stops += u32::from(is_empty);
            }
            _ => {}
        }
    }
}
