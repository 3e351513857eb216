//! Workbooks (.xlsx, .xls and .ods), turned into text that reads like any passenger file.
//!
//! A few hundred bytes of a workbook can ask for gigabytes of cells, and its library takes that
//! memory before it shows us a cell. So call [`unpack`] in a process that has a limit on its memory.

mod value;

use std::io::{self, Cursor, Write};

use calamine::{Data, Ods, Reader, SheetType, Sheets, Xls, Xlsx};
use zip::ZipArchive;

use super::{
    Choices, MAX_FILE_BYTES,
    cell::{has_digit, quoted},
    header::Header,
};

pub(super) const DELIMITER: u8 = b'\t';
/// How much of each sheet is looked at, to choose one.
const HEAD_BYTES: usize = 1 << 16;
/// The most sheets that a message names.
const MAX_NAMES: usize = 20;
/// The most rows and columns that any spreadsheet has.
const MAX_CELL: (u32, u32) = (1 << 24, 1 << 14);

/// Why a workbook cannot be turned into text.
#[derive(Debug, thiserror::Error)]
pub enum UnpackError {
    /// It is damaged, locked, too large, or no workbook at all.
    #[error("{0}")]
    Unreadable(String),
    /// It is not clear which sheet to read.
    #[error("{cause}")]
    Sheet {
        /// Why not.
        cause: String,
        /// The sheet that is most likely meant.
        likeliest: String,
    },
    /// Its bytes could not be read, or the text could not be written.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// How many bytes a workbook holds, once its archive is unpacked. It refuses one past the limit.
///
/// This reads only the archive's directory. The zip crate holds each part to its stated size.
pub fn unpacked_bytes(bytes: &[u8]) -> Result<u64, UnpackError> {
    if !is_zip(bytes) {
        return Ok(bytes.len() as u64);
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut total = 0_u64;
    for part in 0..archive.len() {
        total = total.saturating_add(archive.by_index_raw(part).map_err(unreadable)?.size());
    }
    if total > MAX_FILE_BYTES {
        let cause = "this unpacks to more than the limit of 1 GiB for a passenger file";
        return Err(UnpackError::Unreadable(cause.to_owned()));
    }
    Ok(total)
}

/// Chooses a sheet, and writes each of its rows on a line. A line before them has its name, and
/// those of any other sheets that might have been meant.
pub fn unpack(bytes: &[u8], choices: &Choices, mut out: impl Write) -> Result<(), UnpackError> {
    let mut book = Book::open(bytes)?;
    let (sheet, others) = book.choose(choices)?;
    let names = [&sheet]
        .into_iter()
        .chain(others.iter().take(MAX_NAMES))
        .map(|name| value::on_one_line(name));
    writeln!(out, "{}", Vec::from_iter(names).join(&char::from(DELIMITER).to_string()))?;
    book.write(&sheet, usize::MAX, &mut out)?;
    Ok(out.flush()?)
}

fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK")
}

fn unreadable(error: impl ToString) -> UnpackError {
    let cause: String = error.to_string().chars().take(200).collect();
    UnpackError::Unreadable(format!(
        "this cannot be read as an .xlsx, .xls or .ods workbook ({cause}); save it as CSV"
    ))
}

struct Book<'a>(Sheets<Cursor<&'a [u8]>>);

impl<'a> Book<'a> {
    /// The contents give the kind, since a file's name may be wrong.
    fn open(bytes: &'a [u8]) -> Result<Self, UnpackError> {
        let source = Cursor::new(bytes);
        if !is_zip(bytes) {
            return match Xls::new(source.clone()) {
                Ok(book) => Ok(Self(Sheets::Xls(book))),
                // An .xlsx with a password is wrapped as an .xls is.
                Err(error) => Err(match Xlsx::new(source) {
                    Err(locked @ calamine::XlsxError::Password) => unreadable(locked),
                    _ => unreadable(error),
                }),
            };
        }
        let archive = ZipArchive::new(source.clone()).map_err(unreadable)?;
        Ok(Self(match archive.index_for_name("mimetype") {
            Some(_) => Sheets::Ods(Ods::new(source).map_err(unreadable)?),
            None => Sheets::Xlsx(Xlsx::new(source).map_err(unreadable)?),
        }))
    }

    /// The sheet that the user named, or else the only one that holds passengers. Failing that it
    /// is the fullest, whose refusal will show its rows. The others are sheets of numbers.
    fn choose(&mut self, choices: &Choices) -> Result<(String, Vec<String>), UnpackError> {
        let sheets = self.0.sheets_metadata().iter().filter(|s| s.typ == SheetType::WorkSheet);
        let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
        if let Some(name) = choices.sheet.as_ref().and_then(|wanted| named(&names, wanted)) {
            return Ok((name.clone(), Vec::new()));
        }
        let (mut numeric, mut fitting) = (Vec::new(), Vec::new());
        for name in &names {
            let mut head = Vec::new();
            self.write(name, HEAD_BYTES, &mut head)?;
            let head = String::from_utf8_lossy(&head);
            let is_row =
                |line: &&str| has_digit(line) && line.trim().contains(char::from(DELIMITER));
            numeric.push((head.lines().filter(is_row).count(), name.clone()));
            fitting.extend(holds_passengers(&head, choices).then(|| name.clone()));
        }
        let fullest = numeric.iter().rev().max_by_key(|sheet| sheet.0).map(|sheet| &sheet.1);
        let empty = || UnpackError::Unreadable("the workbook has no sheets".to_owned());
        let likeliest = fitting.first().or(fullest).cloned().ok_or_else(empty)?;
        let cause = match &choices.sheet {
            Some(wanted) => {
                format!("no sheet {} (the sheets are {})", quoted(wanted), list(&names))
            }
            None if fitting.len() > 1 => {
                format!("several sheets hold passengers: {}", list(&fitting))
            }
            None => {
                numeric.retain(|(rows, name)| *rows > 0 && *name != likeliest);
                return Ok((likeliest, numeric.into_iter().map(|sheet| sheet.1).collect()));
            }
        };
        Err(UnpackError::Sheet { cause, likeliest })
    }

    /// Writes a sheet's text, up to the first cell that takes it past `most_bytes`.
    fn write(
        &mut self,
        sheet: &str,
        most_bytes: usize,
        out: &mut impl Write,
    ) -> Result<(), UnpackError> {
        let (mut last, mut bytes) = (None, 0);
        let mut add = |cell: (u32, u32), data: &Data| {
            let gap = gap(last.replace(cell), cell);
            let gap =
                gap.ok_or_else(|| unreadable("its cells are out of order or out of range"))?;
            let text = gap + &value::text(data);
            out.write_all(text.as_bytes())?;
            bytes = text.len().saturating_add(bytes);
            Ok::<_, UnpackError>(bytes < most_bytes)
        };
        if let Sheets::Xlsx(book) = &mut self.0 {
            // Only this kind can be read without holding the whole sheet.
            let mut cells = book.worksheet_cells_reader(sheet).map_err(unreadable)?;
            while let Some(cell) = cells.next_cell().map_err(unreadable)? {
                let data = Data::from(cell.get_value().clone());
                if data != Data::Empty && !add(cell.get_position(), &data)? {
                    break;
                }
            }
            return Ok(());
        }
        let range = self.0.worksheet_range(sheet).map_err(unreadable)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            if !add((top.saturating_add(row as u32), left.saturating_add(column as u32)), data)? {
                break;
            }
        }
        Ok(())
    }
}

/// The line ends and delimiters that lead from one cell to a later one.
fn gap(from: Option<(u32, u32)>, to: (u32, u32)) -> Option<String> {
    if from.is_some_and(|from| from >= to) || to.0 >= MAX_CELL.0 || to.1 >= MAX_CELL.1 {
        return None;
    }
    let (row, column) = from.unwrap_or_default();
    let columns = if to.0 == row { to.1 - column } else { to.1 };
    let delimiter = char::from(DELIMITER).to_string();
    Some("\n".repeat((to.0 - row) as usize) + &delimiter.repeat(columns as usize))
}

/// An empty form with only a header holds none.
fn holds_passengers(head: &str, choices: &Choices) -> bool {
    let may_be_floor = |cell: &str| (1..=4).contains(&cell.len());
    Header::find(head, Some(DELIMITER), choices, &may_be_floor).is_ok_and(|header| {
        head[header.top.start..].lines().skip(usize::from(header.has_names)).any(has_digit)
    })
}

fn named<'a>(names: &'a [String], wanted: &str) -> Option<&'a String> {
    let is_alike = |name: &&String| name.trim().to_lowercase() == wanted.trim().to_lowercase();
    names.iter().find(|name| *name == wanted).or(names.iter().find(is_alike))
}

fn list(names: &[String]) -> String {
    Vec::from_iter(names.iter().take(MAX_NAMES).map(|name| quoted(name))).join(", ")
}
