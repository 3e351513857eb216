//! What it costs that cars cannot give a call back, and cannot park.

use anyhow::Result;
use hoistway_model::Imperfections;
use hoistway_study::{Figure, Study};

use crate::{Options, cases, heading, row};

pub(crate) fn print(options: &Options) -> Result<()> {
    let keeping = Imperfections { keeps_calls: true, ..Imperfections::default() };
    let coarse = Imperfections { coarse_position: true, ..keeping };
    heading(
        "Cars that keep their calls: mean wait / mean journey, s",
        "case | ordinary cars | cars that keep their calls | and know only the floor that they last passed",
    );
    for case in cases::ALL {
        let study = case.study(options)?;
        let cell = |imperfections| {
            let trials =
                cases::play(&Study { imperfections, ..study.clone() }, &options.defaults())?;
            let [wait, journey] = [Figure::WAIT, Figure::JOURNEY].map(|it| trials.estimate(it));
            Ok(format!("{wait:.1} / {:.1}", journey.mean))
        };
        let cells = [Imperfections::default(), keeping, coarse].into_iter().map(cell);
        row(case.name, cells.collect::<Result<Vec<_>>>()?);
    }
    Ok(())
}
