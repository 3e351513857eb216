//! A comparison as a page.

use std::io;

use super::{Comparison, Row};
use crate::{
    Estimate, Figure, Study,
    page::{
        Page, Preface,
        charts::{self, Periods},
        terms,
    },
};

impl Comparison {
    /// The page. `study` is the one that was compared.
    pub fn html(&self, study: &Study, preface: &Preface) -> io::Result<String> {
        let mut page =
            Page::open("Dispatchers compared", &study.building, &self.conclusion(), preface);
        page.heading("Figures");
        page.paragraph("Every dispatcher carried the same passengers. The second table compares them run by run, so judge by that one. Unless parking was set, each baseline was played with it and without, and is shown at its best.");
        for (title, rows) in self.tables() {
            page.subheading(&title);
            page.table(&rows, None);
        }
        page.heading("Plots");
        let named = self.rows.iter().map(|row| (row.name.as_str(), &row.trials));
        let spread = charts::spread(named.clone());
        page.chart("How long people waited", charts::HOW_TO_READ_SPREAD, &spread)?;
        let periods = Periods::of(&self.rows[0].trials);
        let how = format!("The mean wait of those who came in each {} minutes.", periods.minutes);
        page.chart("Waits through the day", &how, &periods.means(named))?;
        let mut played = study.clone();
        for (place, row) in self.rows.iter().enumerate() {
            played.building = row.building.clone();
            let title = format!("Where the cars were, under {}", row.name);
            let paths = charts::paths(&played, &row.settings);
            match place {
                0 => page.chart(&title, charts::HOW_TO_READ_PATHS, &paths)?,
                _ => page.folded_chart(&title, &paths)?,
            }
        }
        Ok(page.close(&[terms::COMMON, terms::DISPATCHERS]))
    }

    fn conclusion(&self) -> Vec<String> {
        let found =
            [self.leader("wait", Figure::WAIT), self.leader("journey", Figure::JOURNEY)].concat();
        if found.is_empty() {
            vec!["Nobody boarded, so there is nothing to compare.".to_owned()]
        } else {
            found
        }
    }

    /// Says which row is best in this figure, and then whether its lead could be chance.
    fn leader(&self, name: &str, figure: Figure) -> Vec<String> {
        let counts =
            |row: &&Row| row.trials.undelivered() == 0 && !row.trials.samples(figure).is_empty();
        let mean = |row: &Row| row.trials.estimate(figure).mean;
        let mut rows = Vec::from_iter(self.rows.iter().filter(counts));
        rows.sort_by(|a, b| mean(a).total_cmp(&mean(b)));
        let Some((best, others)) = rows.split_first() else { return Vec::new() };
        let samples = best.trials.samples(figure);
        let lead = |row: &Row| Estimate::of_differences(&row.trials.samples(figure), &samples);
        let (behind, level): (Vec<&Row>, Vec<&Row>) =
            others.iter().partition(|row| lead(row).is_significant());
        let level = Vec::from_iter(level.iter().map(|row| format!("“{}”", row.name))).join(", ");
        let doubt = match samples.len() {
            1 => Some("One run cannot tell that from chance.".to_owned()),
            _ => {
                (!level.is_empty()).then(|| format!("Chance could explain its lead over {level}."))
            }
        };
        let clear = behind.first().map(|row| {
            format!("It is clearly ahead of “{}”, by {:.1} s.", row.name, lead(row).mean)
        });
        vec![
            format!("The shortest mean {name} is {:.1} s, under “{}”.", mean(best), best.name),
            Vec::from_iter(doubt.into_iter().chain(clear)).join(" "),
        ]
    }
}
