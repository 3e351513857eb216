//! The findings for people, as a terminal and a page share them.

use super::{CarTimes, Findings, Hour, Service, times::LEAST_STOPS};

/// What the three controls are called.
pub(super) const NAMES: [&str; 3] =
    ["Now", "Hoistway, through a gateway", "Hoistway, with its protocol"];

impl Findings {
    /// What was read, each line under a heading.
    pub fn input_lines(&self) -> Vec<(&'static str, String)> {
        let Self { people, stops, runs, .. } = self;
        vec![
            (if self.is_watch { "Watched" } else { "Journal" }, self.period.clone()),
            ("People", format!("about {people}, estimated from {stops} stops, in {runs} runs")),
        ]
    }

    /// The answer, in a few sentences.
    pub fn conclusion(&self) -> Vec<String> {
        let (now, with, saving) = (self.now.wait_s, self.gateway.wait_s, self.saving_s);
        let percent = 100.0 * saving.mean.abs() / now.mean.max(f64::MIN_POSITIVE);
        let verdict = match () {
            () if self.is_unsound => {
                "These figures are not sound enough to decide by: see the warnings.".to_owned()
            }
            () if !saving.is_significant() => {
                "This shows neither a gain nor a loss: the difference is within the uncertainty."
                    .to_owned()
            }
            () if saving.mean > 0.0 => format!(
                "With Hoistway, waits would be about {percent:.0}% shorter, which is {saving:.1} s."
            ),
            () => format!(
                "The lifts do better as they are: with Hoistway, waits would be {:.1} s longer.",
                -saving.mean
            ),
        };
        let lit = self.button_lit_s.map(|lit| {
            format!("As measured, a button stays lit for {:.1} s on average, and one in twenty for over {:.0} s. That is not the wait, since many people come after it has lit.", lit.mean, lit.p95)
        });
        let answer = format!(
            "People wait {now:.1} s now. With Hoistway working these cars through a gateway, they would wait {with:.1} s."
        );
        [verdict, answer].into_iter().chain(lit).collect()
    }

    /// The waits under each control. The first row is the header.
    pub fn waits_table(&self) -> Vec<Vec<String>> {
        let row = |(name, it): (&str, Service)| {
            let over = 100.0 * it.share_over_60s;
            let (mean, p95) = (format!("{:.1}", it.wait_s), format!("{:.0}", it.p95_wait_s));
            vec![name.to_owned(), mean, p95, format!("{over:.1}")]
        };
        let rows = NAMES.into_iter().zip([self.now, self.gateway, self.protocol]).map(row);
        titled(&["Control", "Mean wait, s", "95% wait within, s", "Over 60 s, %"], rows)
    }

    /// The same for the mean waits in each hour of the day.
    pub fn hours_table(&self) -> Vec<Vec<String>> {
        let row = |it: &Hour| {
            let lit = it.button_lit_s.map(|lit_s| format!("{lit_s:.1}")).unwrap_or_default();
            let waits = [it.now_s, it.gateway_s, it.protocol_s].map(|wait| format!("{wait:.1}"));
            [[format!("{:02}:00", it.hour), it.people.to_string(), lit], waits].concat()
        };
        let header =
            ["Hour", "People", "Button lit, s", "Wait now, s", "Gateway, s", "Protocol, s"];
        titled(&header, self.hours.iter().map(row))
    }
}

impl CarTimes {
    /// Whose times they are, and whether the file has them right.
    pub fn verdict(&self) -> String {
        let (noun, cars) = (if self.cars.len() > 1 { "Cars" } else { "Car" }, self.cars.join(", "));
        let verdict = match self.timed_stops {
            ..LEAST_STOPS => "which is too few to check the building file's times",
            _ if self.differences.is_empty() => "and they bear out the building file's times",
            _ => "and they differ from the building file's times",
        };
        format!("{noun} {cars}: {} stops were timed, {verdict}.", self.timed_stops)
    }

    /// The differences. The first row is the header.
    pub fn table(&self) -> Vec<Vec<String>> {
        let rows = self.differences.iter();
        let rows =
            rows.map(|it| vec![it.key.clone(), it.file.to_string(), it.measured.to_string()]);
        titled(&["Key", "In the file", "Measured"], rows)
    }

    /// The two lines to put in the building file.
    pub fn lines(&self) -> String {
        format!("{}\n{}", self.motion, self.doors)
    }
}

fn titled(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Vec<Vec<String>> {
    [header.iter().map(|&title| title.to_owned()).collect()].into_iter().chain(rows).collect()
}
