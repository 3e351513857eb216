//! Mean waits in the standard cases, and what they cost the riders.

use anyhow::Result;
use hoistway_dispatch::{Kind, Objective, Settings};
use hoistway_study::{Figure, Trials};

use crate::{Options, cases, heading, row};

pub(crate) fn print(options: &Options) -> Result<()> {
    let default = options.defaults();
    let [sweep, collective, nearest, eta, ga] =
        [Kind::Sweep, Kind::Collective, Kind::Nearest, Kind::Eta, Kind::Ga]
            .map(|it| options.under(it));
    let span = Settings { objective: Objective::Span, ..ga };
    let ahead = Settings { lookahead: true, ..default };
    let columns = [sweep, collective, nearest, eta, span, ga, default, ahead];
    heading("Mean wait, s", &format!("case | {}", columns.map(|it| it.name()).join(" | ")));

    let mut riders = Vec::new();
    for case in cases::ALL {
        let study = case.study(options)?;
        let trials = columns.iter().map(|settings| cases::play(&study, settings));
        let trials = trials.collect::<Result<Vec<_>>>()?;
        row(case.name, trials.iter().map(wait));
        let pair = [nearest, default].map(|it| columns.iter().position(|&column| column == it));
        let figures = [Figure::JOURNEY, Figure::OVER_60S, Figure::TRAVEL].map(|figure| {
            let cell =
                |column: usize| format!("{:.*}", figure.digits, trials[column].estimate(figure));
            pair.into_iter().flatten().map(cell).collect::<Vec<_>>().join(" / ")
        });
        riders.push((case.name, figures));
    }
    heading(
        "Under nearest / the default",
        "case | journey, s | waits over 60 s, % | floors travelled",
    );
    riders.into_iter().for_each(|(name, figures)| row(name, figures));
    Ok(())
}

/// Where queues pile up the mean says little, and is put in brackets.
fn wait(trials: &Trials) -> String {
    let wait_s = trials.estimate(Figure::WAIT);
    if trials.saturated() > 0 { format!("({:.0})", wait_s.mean) } else { format!("{wait_s:.1}") }
}
