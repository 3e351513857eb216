//! Columns that may have been guessed wrongly, whether they are read or not.

use hoistway_model::Building;

use super::Table;
use crate::file::{
    Choices, Remedy,
    cell::quoted,
    choices::{Column, Role},
    flaw::Doubt,
    moment::{Form, Moment, When},
    name::Name,
};

impl Table {
    /// There is no doubt about what the user has chosen.
    pub(in crate::file) fn doubts(&self, choices: &Choices, building: &Building) -> Vec<Doubt> {
        let has_no_dates = matches!(self.usual_form(), Some(Form::Clock { has_date: false, .. }));
        let mut found =
            Vec::from_iter(self.people.and_then(|at| self.read_as_people(at, building)));
        found.extend(self.date.and_then(|at| self.read_as_date(at)));
        found.extend(self.unread().filter_map(|at| {
            (self.other_time(at))
                .or_else(|| self.other_head_count(at))
                .or_else(|| self.other_date(at).filter(|_| has_no_dates))
        }));
        found.retain(|doubt| choices.columns.get(doubt.role).is_none());
        let settle = |Open { role, doubt, otherwise }: Open| match otherwise {
            Some((reading, column)) => {
                doubt.or(reading, Remedy::Columns(choices.columns.clone().with(role, column)))
            }
            None => doubt,
        };
        found.into_iter().map(settle).collect()
    }

    fn read_as_people(&self, at: usize, building: &Building) -> Option<Open> {
        let counts = self.head_counts(at);
        let largest_car = building.cars().iter().map(|car| car.capacity as usize).max()?;
        let total = counts.iter().fold(0_usize, |total, &count| total.saturating_add(count));
        let seen = match &counts[..] {
            _ if self.rank(at, Role::People) == Some(0) => return None,
            [1, 2, 3] | [1, 2, 3, 4] | [1, 2, 3, 4, 5] => "it may only number the rows",
            _ if total > 2 * largest_car * counts.len() => "its parties would fill several cars",
            _ => return None,
        };
        let text = format!("{} is read as a head count, but {seen}", self.quoted_title(at));
        Some(Open::new(Role::People, text).or("For one person a row", Column::Absent))
    }

    fn read_as_date(&self, at: usize) -> Option<Open> {
        let is_named = self.rank(at, Role::Date).is_some_and(|rank| rank < 2);
        let differs = self.cells(at).any(|cell| Some(cell) != self.cells(at).next());
        let text = format!("{} is read as the date of each trip", self.quoted_title(at));
        (!is_named && differs)
            .then(|| Open::new(Role::Date, text).or("If it is not", Column::Absent))
    }

    fn other_time(&self, at: usize) -> Option<Open> {
        let time = self.header.required[0];
        let is_time = |time| Moment::parse(When { time, ..When::default() }, None).is_ok();
        self.rank(at, Role::Time)?;
        if self.names[time].is_time_s() || !self.cells(at).any(is_time) {
            return None;
        }
        let (own, other) = (self.quoted_title(time), self.quoted_title(at));
        let text = format!(
            "both {own} and {other} could be when people come to the landing, and the first is played"
        );
        Some(Open::new(Role::Time, text).or(format!("To play {other}"), self.header.pointer(at)))
    }

    fn other_head_count(&self, at: usize) -> Option<Open> {
        let could_be = self.names.get(at).is_none_or(Name::may_count_people)
            && self.head_counts(at).iter().any(|&count| count > 1);
        let text = format!("{} may be a head count, but is not read as one", self.quoted_title(at));
        could_be.then(|| Open::new(Role::People, text).or("If it is one", self.header.pointer(at)))
    }

    fn other_date(&self, at: usize) -> Option<Open> {
        self.rank(at, Role::Date)?;
        let title = self.quoted_title(at);
        let text = format!("{title} is not read as dates, so all the rows are played on one day");
        Some(match self.days(at) {
            Some(_) => Open::new(Role::Date, text).or("To read it", self.header.pointer(at)),
            None => Open::new(Role::Date, text + "; write dates as 2025-03-31"),
        })
    }

    fn quoted_title(&self, at: usize) -> String {
        quoted(&self.header.title(at))
    }
}

/// A doubt about the column for one role.
struct Open {
    role: Role,
    doubt: Doubt,
    otherwise: Option<(String, Column)>,
}

impl Open {
    fn new(role: Role, text: String) -> Self {
        Self { role, doubt: Doubt::new(text), otherwise: None }
    }

    fn or(self, reading: impl Into<String>, column: Column) -> Self {
        Self { otherwise: Some((reading.into(), column)), ..self }
    }
}
