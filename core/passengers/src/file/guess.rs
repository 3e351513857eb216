//! Which columns a refused file probably has, going by what is in them.

use std::collections::HashSet;

use hoistway_model::Building;

use super::{
    cell::{cell, floor},
    choices::{Column, Columns, Role},
    line::{Line, ROW_DELIMITERS},
    moment::{Form, Moment},
    name::Name,
};

/// A file wider than this is not guessed at.
const MAX_COLUMNS: usize = 100;

/// `chosen`, with the positions of a time, an origin and a destination.
pub(super) fn columns(
    head: &str,
    delimiter: Option<u8>,
    building: &Building,
    chosen: &Columns,
) -> Option<Columns> {
    let delimiters = delimiter.as_ref().map_or(ROW_DELIMITERS, std::slice::from_ref);
    delimiters.iter().find_map(|&delimiter| {
        let mut lines = Line::all(head, delimiter);
        lines.retain(|line| (3..=MAX_COLUMNS).contains(&line.cells.len()));
        let first = lines.iter().position(|line| is_passenger(line, building))?;
        let (above, rows) = lines.split_at(first);
        let header = above.last().filter(|line| line.cells.len() == rows[0].cells.len());
        let guess = Guess { header, rows, building }.required()?;
        let position = |at| Column::Position(rows[0].position_of(at));
        let roles = Role::REQUIRED.into_iter().zip(guess);
        Some(roles.fold(chosen.clone(), |all, (role, at)| all.with(role, position(at))))
    })
}

fn is_passenger(line: &Line, building: &Building) -> bool {
    let cells = (0..line.cells.len()).map(|at| cell(&line.cells, at));
    cells.filter(|cell| floor(building, cell).is_ok()).count() >= 2
}

struct Guess<'a> {
    header: Option<&'a Line>,
    rows: &'a [Line],
    building: &'a Building,
}

impl Guess<'_> {
    /// Each role gets the column with the best name, or else the likeliest, or else the first.
    fn required(&self) -> Option<[usize; 3]> {
        let all = 0..self.rows[0].cells.len();
        let is_floors = |at| self.mostly(at, |cell| floor(self.building, cell).is_ok());
        let is_times = |&at: &usize| self.mostly(at, |cell| form(cell).is_some());
        // One part of a time that is spread over columns is no good alone.
        if self.header.is_some_and(Line::spreads_the_time) {
            return None;
        }
        let time = all.clone().filter(is_times).min_by_key(|&at| {
            let is_number = self.mostly(at, |cell| form(cell) == Some(Form::Number));
            (
                self.rank(at, Role::Time),
                self.is_numbering(at),
                self.is_constant(at),
                is_number,
                is_floors(at),
            )
        })?;
        let pick = |role, taken: usize| {
            let free = all.clone().filter(|&at| at != time && at != taken && is_floors(at));
            let is_for_later = |at| self.rank(at, Role::Destination) < self.rank(at, role);
            free.min_by_key(|&at| (self.rank(at, role), is_for_later(at), self.is_numbering(at)))
        };
        let origin = pick(Role::Origin, time)?;
        Some([time, origin, pick(Role::Destination, origin)?])
    }

    fn rank(&self, at: usize, role: Role) -> usize {
        let name = self.header.map(|header| Name::new(cell(&header.cells, at)));
        name.and_then(|name| name.rank(role)).unwrap_or(usize::MAX)
    }

    fn cells(&self, at: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| cell(&row.cells, at))
    }

    fn mostly(&self, at: usize, is_so: impl Fn(&str) -> bool) -> bool {
        5 * self.cells(at).filter(|cell| is_so(cell)).count() >= 4 * self.rows.len()
    }

    fn is_constant(&self, at: usize) -> bool {
        self.cells(at).collect::<HashSet<_>>().len() == 1
    }

    /// Whether it counts the rows, from 0 or from 1.
    fn is_numbering(&self, at: usize) -> bool {
        let counts_from =
            |first: usize| self.cells(at).zip(first..).all(|(cell, n)| cell.parse() == Ok(n));
        self.rows.len() > 1 && (counts_from(0) || counts_from(1))
    }
}

fn form(time: &str) -> Option<Form> {
    Moment::of(time).map(|moment| moment.form)
}
