//! How long a simulation takes. Each figure is a median, on one thread.

use std::time::Instant;

use anyhow::Result;
use hoistway_dispatch::{Kind, Settings};
use hoistway_model::KeypadChoice;
use hoistway_study::Study;

use crate::{
    Options,
    cases::{LUNCH, with_keypads},
    heading, peer,
};

const RUNS: u64 = 3;

pub(crate) fn print(options: &Options) -> Result<()> {
    let options = &options.with_runs(RUNS);
    let hour = LUNCH.study(options)?;

    heading("A simulated hour of office lunch", " | ms | times faster than its fastest");
    let mut peer_ms = f64::MAX;
    for kind in peer::KINDS {
        let ms = median_ms(hour.runs.iter().map(|trips| {
            let started = Instant::now();
            peer::simulate(&peer::Strategy::plain(kind.clone()), trips)?;
            Ok(started.elapsed().as_secs_f64())
        }))?;
        println!("| elevator-core at 10 Hz, {kind} | {ms:.0} |  |");
        peer_ms = peer_ms.min(ms);
    }
    let default = options.defaults();
    let ahead = Settings { lookahead: true, ..default };
    for settings in [default, options.under(Kind::Ga), options.under(Kind::Eta), ahead] {
        let ms = time_ms(&hour, &settings)?;
        println!("| {} | {ms:.1} | {:.1} |", settings.name(), peer_ms / ms);
    }
    let ms = time_ms(&with_keypads(&hour, &KeypadChoice::All, 0.0)?, &default)?;
    println!("| sa, keypads | {ms:.1} | {:.1} |", peer_ms / ms);

    heading("Ten times the passengers", "hours of lunch | ms | times as long");
    let mut before_ms = None;
    for hours in [1.0, 10.0] {
        let ms = time_ms(&LUNCH.lasting(60.0 * hours, options)?, &default)?;
        let ratio = before_ms.replace(ms).map(|before_ms| format!("{:.1}", ms / before_ms));
        println!("| {hours} | {ms:.0} | {} |", ratio.unwrap_or_default());
    }
    Ok(())
}

fn time_ms(study: &Study, settings: &Settings) -> Result<f64> {
    median_ms(
        (0..study.runs.len()).map(|run| Ok(study.play_one(run, settings, &|_| {}).computing_s)),
    )
}

fn median_ms(times_s: impl Iterator<Item = Result<f64>>) -> Result<f64> {
    let mut times_s = times_s.collect::<Result<Vec<_>>>()?;
    times_s.sort_by(f64::total_cmp);
    Ok(1e3 * times_s[times_s.len() / 2])
}
