//! Reads a workbook in a child process, whose memory and time have limits.
//!
//! The child takes the workbook on its standard input, and writes a sheet's text to its standard
//! output. If it refuses, its error is a [`Refusal`] in JSON.

use std::{
    io::{self, BufReader, BufWriter, Read},
    process::{Child, ExitStatus, Stdio},
    thread,
};

use hoistway_model::Building;
use hoistway_passengers::{
    Choices, FileError, MAX_FILE_BYTES, PassengerFile, Remedy, TOO_LARGE,
    workbook::{self, UnpackError},
};
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use serde::{Deserialize, Serialize};

use super::ReadingFlags;
use crate::{environment, failure::Failure};

/// The hidden command that the child runs.
pub(crate) const COMMAND: &str = "unpack-workbook";
const MIB: u64 = 1 << 20;

#[derive(Deserialize, Serialize)]
struct Refusal {
    cause: String,
    likeliest_sheet: Option<String>,
}

/// The parent's side.
pub(super) fn read(
    name: &str,
    bytes: impl Read,
    building: &Building,
    flags: &ReadingFlags,
) -> Result<PassengerFile, FileError> {
    let failed = |error| FileError::new(name, format!("cannot unpack it: {error}"));
    let mut child = start(flags).map_err(failed)?;
    // A long error would fill its pipe, and block the child while we wait for the end of its text.
    let said = child.stderr.take().map(|said| thread::spawn(|| io::read_to_string(said)));
    // The child reads all of its input before it writes, so neither side waits for the other.
    let mut bytes = bytes.take(MAX_FILE_BYTES + 1);
    let sent = child.stdin.take().map(|mut input| io::copy(&mut bytes, &mut input));
    let read = child.stdout.take().map(|text| {
        PassengerFile::read_unpacked(name, BufReader::new(text), building, &flags.choices())
    });
    let status = child.wait().map_err(failed)?;
    if !status.success() {
        let said = said.and_then(|said| said.join().ok()?.ok()).unwrap_or_default();
        let Refusal { cause, likeliest_sheet } = why(status, &said);
        let remedy = likeliest_sheet.map(Remedy::Sheet);
        return Err(FileError { remedy, ..FileError::new(name, cause) });
    }
    sent.transpose().map_err(failed)?;
    read.unwrap_or_else(|| Err(failed(io::ErrorKind::BrokenPipe.into())))
}

fn start(flags: &ReadingFlags) -> io::Result<Child> {
    environment::child_command()?
        .arg(COMMAND)
        .args(flags.for_child())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
}

/// A child that met a limit or a fault of the library could not say so itself.
fn why(status: ExitStatus, said: &str) -> Refusal {
    serde_json::from_str(said.trim_start_matches("error: ")).unwrap_or_else(|_| {
        let cause = match status.code() {
            Some(_) => "this workbook is damaged; save it again, or as CSV",
            None => {
                "this workbook unpacks past the limit of memory or time for a file of its size; \
                 look for a stray cell far from the table, or save it as CSV"
            }
        };
        Refusal { cause: cause.to_owned(), likeliest_sheet: None }
    })
}

/// The child's side.
pub(crate) fn unpack(choices: &Choices) -> Result<(), Failure> {
    let (cause, likeliest_sheet) = match unpack_within_limits(choices) {
        Ok(()) => return Ok(()),
        // The parent has read enough to refuse the file itself.
        Err(UnpackError::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe => return Ok(()),
        Err(UnpackError::Sheet { cause, likeliest }) => (cause, Some(likeliest)),
        Err(error) => (error.to_string(), None),
    };
    Err(Failure::bad_input(serde_json::json!(Refusal { cause, likeliest_sheet })))
}

fn unpack_within_limits(choices: &Choices) -> Result<(), UnpackError> {
    let mut bytes = Vec::new();
    if io::stdin().read_to_end(&mut bytes)? as u64 > MAX_FILE_BYTES {
        return Err(UnpackError::Unreadable(TOO_LARGE.to_owned()));
    }
    bytes.shrink_to_fit();
    limit(Resource::RLIMIT_CORE, 0);
    allow_for(bytes.len() as u64, MAX_FILE_BYTES);
    allow_for(bytes.len() as u64, workbook::unpacked_bytes(&bytes)?);
    workbook::unpack(&bytes, choices, BufWriter::new(io::stdout().lock()))
}

/// An honest workbook takes memory and time in step with what it unpacks to.
fn allow_for(file_bytes: u64, unpacked_bytes: u64) {
    limit(Resource::RLIMIT_AS, file_bytes + (256 * MIB + 16 * unpacked_bytes).min(2048 * MIB));
    limit(Resource::RLIMIT_CPU, 10 + 4 * unpacked_bytes / MIB);
}

/// Lowers a limit. Where the system has none to lower, a sound workbook is still read.
fn limit(resource: Resource, most: u64) {
    if let Ok((soft, _)) = getrlimit(resource) {
        let _ = setrlimit(resource, soft.min(most), soft.min(most));
    }
}
