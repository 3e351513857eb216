//! Which columns a refused file probably has, going by what is in them.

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
    let is_floor = |cell: &str| floor(building, cell).is_ok();
    let delimiters = delimiter.as_ref().map_or(ROW_DELIMITERS, std::slice::from_ref);
    delimiters.iter().find_map(|&delimiter| {
        let mut lines = Line::all(head, delimiter);
        lines.retain(|line| (3..=MAX_COLUMNS).contains(&line.cells.len()));
        let first = lines.iter().position(|line| {
            (0..line.cells.len()).filter(|&at| is_floor(cell(&line.cells, at))).count() >= 2
        })?;
        let (above, rows) = lines.split_at(first);
        let header = above.last().filter(|line| line.cells.len() == rows[0].cells.len());
        // One part of a time that is spread over columns is no good alone.
        if header.is_some_and(Line::spreads_the_time) {
            return None;
        }
        let look = |at| Look::new(at, header, rows, &is_floor);
        let found = required(&Vec::from_iter((0..rows[0].cells.len()).map(look)))?;
        let position = |at| Column::Position(rows[0].position_of(at));
        let roles = Role::REQUIRED.into_iter().zip(found);
        Some(roles.fold(chosen.clone(), |all, (role, at)| all.with(role, position(at))))
    })
}

/// What a column looks like.
struct Look {
    at: usize,
    name: Name,
    has_times: bool,
    has_numbers: bool,
    has_floors: bool,
    is_constant: bool,
    /// It counts the rows, from 0 or from 1.
    is_numbering: bool,
}

impl Look {
    fn new(
        at: usize,
        header: Option<&Line>,
        rows: &[Line],
        is_floor: &dyn Fn(&str) -> bool,
    ) -> Self {
        let cells = rows.iter().map(|row| cell(&row.cells, at));
        let mostly = |is_so: &dyn Fn(&str) -> bool| {
            5 * cells.clone().filter(|it| is_so(it)).count() >= 4 * rows.len()
        };
        let counts_from =
            |first: usize| cells.clone().zip(first..).all(|(it, n)| it.parse() == Ok(n));
        let is_numbering = rows.len() > 1 && (counts_from(0) || counts_from(1));
        Self {
            at,
            name: Name::new(header.map_or("", |header| cell(&header.cells, at))),
            has_times: mostly(&|cell| Moment::of(cell).is_some()),
            has_numbers: mostly(&|cell| Moment::of(cell).is_some_and(|it| it.form == Form::Number)),
            has_floors: mostly(is_floor) && !(is_numbering && at == 0),
            is_constant: cells.clone().all(|it| it == cell(&rows[0].cells, at)),
            is_numbering,
        }
    }

    fn rank(&self, role: Role) -> usize {
        self.name.rank(role).unwrap_or(usize::MAX)
    }
}

/// Each role gets the column with the best name, or else the likeliest, or else the first. A column
/// whose name says that it is something else would invent trips, so it gets none.
fn required(columns: &[Look]) -> Option<[usize; 3]> {
    let times = columns.iter().filter(|it| it.has_times);
    let time = times
        .min_by_key(|it| {
            (it.rank(Role::Time), it.is_numbering, it.is_constant, it.has_numbers, it.has_floors)
        })?
        .at;
    let pick = |role, taken: usize| {
        let free = columns.iter().filter(|it| it.at != time && it.at != taken);
        let floors = free.filter(|it| it.has_floors && it.name.may_be_floor(role));
        Some(floors.min_by_key(|it| (it.rank(role), it.is_numbering))?.at)
    };
    let origin = pick(Role::Origin, time)?;
    Some([time, origin, pick(Role::Destination, origin)?])
}
