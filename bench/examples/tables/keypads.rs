//! Keypads beside buttons, and what walking and untidy people cost.

use anyhow::Result;
use hoistway_dispatch::Kind;
use hoistway_model::{Imperfections, KeypadChoice, Keypads};
use hoistway_passengers::Habits;
use hoistway_study::{Figure, Study, Trials};

use crate::{
    Options,
    cases::{self, Case, with_keypads, with_usual_keypads},
    heading, row,
};

pub(crate) fn print(options: &Options) -> Result<()> {
    heading(
        "Mean wait / mean journey, s",
        "case | buttons | keypads at the entrance | keypads everywhere | \
         the same, by nearest car | everywhere, with no walk",
    );
    let nearest = options.under(Kind::Nearest);
    for case in cases::ALL.into_iter().chain(cases::HEAVY) {
        let buttons = case.study(options)?;
        let entrance = with_usual_keypads(&buttons, &KeypadChoice::Entrances)?;
        let all = with_usual_keypads(&buttons, &KeypadChoice::All)?;
        let no_walk = with_keypads(&buttons, &KeypadChoice::All, 0.0)?;
        let by_default = [&buttons, &entrance, &all].map(|study| (study, options.defaults()));
        let cells = by_default.into_iter().chain([(&all, nearest), (&no_walk, options.defaults())]);
        let cells = cells.map(|(study, settings)| Ok(cell(&cases::play(study, &settings)?)));
        row(case.name, cells.collect::<Result<Vec<_>>>()?);
    }
    Ok(())
}

pub(crate) fn print_habits(options: &Options) -> Result<()> {
    let played = [cases::MORNING, cases::LUNCH, cases::UP_200];
    let columns = format!("what is different | {}", played.map(|case| case.name).join(" | "));
    heading("With keypads everywhere: mean wait / mean journey, s", &columns);
    let tidy = Habits::default();
    let parties = Habits { companions: 30.0, ..tidy };
    let everything = Habits {
        key_for_all: 50.0,
        key_repeatedly: 10.0,
        walk_away: 10.0,
        tailgate: 20.0,
        accessible: 5.0,
        ..parties
    };
    let usual_s = Keypads::default().walk_s;
    let print = |name, habits, walk_s, no_door_hold| -> Result<()> {
        let imperfections = Imperfections { no_door_hold, ..Imperfections::default() };
        let measure = |case: &Case| {
            let study = with_keypads(&case.study(options)?, &KeypadChoice::All, walk_s)?;
            Ok(cell(&cases::play(&Study { habits, imperfections, ..study }, &options.defaults())?))
        };
        row(name, played.iter().map(measure).collect::<Result<Vec<_>>>()?);
        Ok(())
    };
    print("nothing", tidy, usual_s, false)?;
    print("a walk of 10 s", tidy, 10.0, false)?;
    print("the same, and cars cannot hold their doors", tidy, 10.0, true)?;
    for (name, habits) in [
        ("`--companions 30`", parties),
        ("the same, and `--key-for-all 50`", Habits { key_for_all: 50.0, ..parties }),
        ("`--key-repeatedly 10`", Habits { key_repeatedly: 10.0, ..tidy }),
        ("`--walk-away 10`", Habits { walk_away: 10.0, ..tidy }),
        ("`--tailgate 20`", Habits { tailgate: 20.0, ..tidy }),
        ("`--accessible-calls 5`", Habits { accessible: 5.0, ..tidy }),
        ("all six habits at once", everything),
    ] {
        print(name, habits, usual_s, false)?;
    }
    Ok(())
}

/// Where queues pile up the means say little, and are put in brackets with the count of such runs.
fn cell(trials: &Trials) -> String {
    let [wait_s, journey_s] = [Figure::WAIT, Figure::JOURNEY].map(|figure| trials.estimate(figure));
    match trials.saturated() {
        0 => format!("{:.1} / {journey_s:.1}", wait_s.mean),
        runs => format!("({:.0} / {:.0}; {runs})", wait_s.mean, journey_s.mean),
    }
}
