//! The rows of a table, without the lines that hold no passenger.

use std::io::{Chain, Read, Take};

use csv::StringRecord;

use super::{
    cell::{bare, cell, has_digit},
    error::FileError,
    header::Header,
    line::records,
    moment::Moment,
};

const MAX_ROW_BYTES: u64 = 1 << 22;
const MAX_REMARK_BYTES: usize = 1 << 12;

/// Reads rows one at a time, from the top of a table.
pub(super) struct Rows<'a, R> {
    header: &'a Header,
    reader: csv::Reader<Take<Chain<R, &'static [u8]>>>,
    row: StringRecord,
    /// Whether a Markdown fence has closed the table, so that prose may follow.
    is_past_fence: bool,
    /// The first comments and prose.
    pub(super) remarks: String,
}

impl<'a, R: Read> Rows<'a, R> {
    /// `text` starts at the header's line.
    pub(super) fn new(text: R, header: &'a Header) -> Self {
        let reader = records(text.chain(&b"\n"[..]).take(0), header.top.delimiter);
        Self {
            header,
            reader,
            row: StringRecord::new(),
            is_past_fence: false,
            remarks: String::new(),
        }
    }

    /// The next row that should hold a passenger, and its line.
    pub(super) fn next(&mut self) -> Result<Option<(u64, &StringRecord)>, FileError> {
        while let Some(line) = self.read()? {
            if self.has_open_quote() {
                let cause = "a quote (\") opens here, and takes in the rows that follow";
                return Err(FileError::at(line, cause));
            }
            let is_fence = ["```", "~~~"].iter().any(|fence| self.cell(0).starts_with(fence));
            self.is_past_fence ^= is_fence;
            if is_fence || self.is_filler() || self.is_prose() {
                if self.remarks.len() < MAX_REMARK_BYTES {
                    self.remarks.extend(self.row.iter().flat_map(|cell| [cell, " "]));
                }
            } else if !self.is_heading() {
                return Ok(Some((line, &self.row)));
            }
        }
        Ok(None)
    }

    fn read(&mut self) -> Result<Option<u64>, FileError> {
        self.reader.get_mut().set_limit(MAX_ROW_BYTES);
        let after_last = self.reader.position().line();
        let is_there = self.reader.read_record(&mut self.row).map_err(FileError::because)?;
        // The reader starts a row before the blank lines that precede it, so count from its end.
        let inner_ends = self.row.as_slice().bytes().filter(|&byte| byte == b'\n').count() as u64;
        let start = self.reader.position().line().saturating_sub(inner_ends + 1).max(after_last);
        let line = self.header.top.number + start - 1;
        if self.reader.get_ref().limit() == 0 {
            let cause = "past the limit of 4 MiB for a row; is a quote (\") left open?";
            return Err(FileError::at(line, cause));
        }
        if self.header.top.delimiter == b' ' {
            self.row = self.row.iter().filter(|cell| !cell.is_empty()).collect();
        }
        Ok(is_there.then_some(line))
    }

    fn cell(&self, at: usize) -> &str {
        cell(&self.row, at)
    }

    /// A quote that is left open takes in the rows below it, and their passengers would vanish.
    fn has_open_quote(&self) -> bool {
        let delimiter = char::from(self.header.top.delimiter);
        let is_row = |line: &str| line.split(delimiter).count() >= 3 && has_digit(line);
        self.row.as_slice().contains('\n')
            && self.row.iter().any(|cell| cell.lines().skip(1).any(is_row))
    }

    /// An empty row, a rule such as `|---|:-:|`, or a comment.
    fn is_filler(&self) -> bool {
        let is_rule = |cell| bare(cell).bytes().all(|byte| b"-:=+ ".contains(&byte));
        let first = self.cell(0);
        self.row.iter().all(is_rule)
            || first.starts_with("# ")
            || first.starts_with('#') && (self.row.len() == 1 || self.header.top.delimiter == b' ')
    }

    /// What follows a table in Markdown.
    fn is_prose(&self) -> bool {
        let has_time =
            || self.row.len() >= 3 && Moment::of(self.cell(self.header.required[0])).is_some();
        let is_under_bars = self.header.top.delimiter == b'|' && self.row.len() == 1;
        self.is_past_fence && !has_time() || is_under_bars && self.cell(0).contains(' ')
    }

    /// The header or its units, at the top or again where files were joined.
    fn is_heading(&self) -> bool {
        let header = self.header;
        header.has_names && header.required.iter().all(|&at| self.cell(at) == header.name(at))
            || header.units == self.row
    }
}
