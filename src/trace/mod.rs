//! Opens the passenger file that `--trace` names.

mod advice;
mod flags;
pub(crate) mod unpacker;

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use hoistway_model::{Building, text};
use hoistway_passengers::{FileError, MAX_FILE_BYTES, PassengerFile, TOO_LARGE};

pub(crate) use self::{advice::for_shell, flags::ReadingFlags};
use crate::failure::Failure;

/// Enough of a file to tell a workbook from text.
const SIGNATURE_BYTES: u64 = 8;

pub(crate) fn read(
    path: &Path,
    building: &Building,
    flags: &ReadingFlags,
) -> Result<PassengerFile, Failure> {
    let name = path.display().to_string();
    let read = match open(path) {
        Ok((bytes, true)) => unpacker::read(&name, bytes, building, flags),
        Ok((bytes, false)) => PassengerFile::read(&name, bytes, building, &flags.choices()),
        Err(error) => Err(FileError::new(&name, error)),
    };
    read.map_err(advice::refusal)
}

/// The file's bytes, and whether they are a workbook's. It may be a pipe, which is read only once.
fn open(path: &Path) -> io::Result<(impl Read, bool)> {
    let mut file = File::open(path)?;
    if file.metadata()?.len() > MAX_FILE_BYTES {
        return Err(io::Error::other(TOO_LARGE));
    }
    let mut start = Vec::new();
    file.by_ref().take(SIGNATURE_BYTES).read_to_end(&mut start)?;
    let is_workbook = text::is_spreadsheet(&start);
    Ok((io::Cursor::new(start).chain(file), is_workbook))
}
