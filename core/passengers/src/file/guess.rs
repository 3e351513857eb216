//! Which columns a refused file probably has, going by what is in them.

use super::{
    cell::{bare, cell},
    choices::{Column, Columns, Role},
    counts::Counts,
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
    chosen: &Columns,
    is_floor: &dyn Fn(&str) -> bool,
) -> Option<Columns> {
    let delimiters = delimiter.as_ref().map_or(ROW_DELIMITERS, std::slice::from_ref);
    delimiters.iter().find_map(|&delimiter| {
        let mut lines = Line::all(head, delimiter);
        lines.retain(|line| (3..=MAX_COLUMNS).contains(&line.cells.len()));
        let has_trip = |line: &Line| line.cells.iter().filter(|it| is_floor(bare(it))).count() >= 2;
        let (above, rows) = lines.split_at(lines.iter().position(has_trip)?);
        let header = above.last().filter(|line| line.cells.len() == rows[0].cells.len());
        // One part of a time that is spread over columns is no good alone.
        if header.is_some_and(Line::spreads_the_time) {
            return None;
        }
        let positions = required(header, rows, is_floor)?.map(|at| rows[0].position_of(at));
        let roles = Role::REQUIRED.into_iter().zip(positions.map(Column::Position));
        Some(roles.fold(chosen.clone(), |all, (role, column)| all.with(role, column)))
    })
}

/// Each role gets the column with the best name, or else the likeliest, or else the first. A column
/// whose name says that it is something else would invent trips, so it gets none.
fn required(
    header: Option<&Line>,
    rows: &[Line],
    is_floor: &dyn Fn(&str) -> bool,
) -> Option<[usize; 3]> {
    let cells = |at| rows.iter().map(move |row| cell(&row.cells, at));
    let mostly = |at, is_so: &dyn Fn(&str) -> bool| {
        5 * cells(at).filter(|it| is_so(it)).count() >= 4 * rows.len()
    };
    let name = |at| Name::new(header.map_or("", |header| cell(&header.cells, at)));
    let is_numbering = |at| Counts::of(cells(at)).number_the_rows();
    let has_floors = |at| mostly(at, is_floor) && !(at == 0 && is_numbering(at));
    let rank = |at, role| (name(at).rank(role).unwrap_or(usize::MAX), is_numbering(at));
    let columns = 0..rows[0].cells.len();

    let times = columns.clone().filter(|&at| mostly(at, &|cell| Moment::of(cell).is_some()));
    let time = times.min_by_key(|&at| {
        let is_constant = cells(at).all(|it| it == cell(&rows[0].cells, at));
        let is_number = |cell: &str| Moment::of(cell).is_some_and(|it| it.form == Form::Number);
        (rank(at, Role::Time), is_constant, mostly(at, &is_number), has_floors(at))
    })?;
    let floor = |role, taken| {
        let free = columns.clone().filter(|&at| at != time && at != taken);
        let floors = free.filter(|&at| has_floors(at) && name(at).may_be_floor(role));
        floors.min_by_key(|&at| rank(at, role))
    };
    let origin = floor(Role::Origin, time)?;
    Some([time, origin, floor(Role::Destination, origin)?])
}
