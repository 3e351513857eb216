//! Results: on standard output, and in files.

use std::{
    fmt::Display,
    fs::{File, OpenOptions},
    io::{self, BufWriter, ErrorKind, Write},
    path::{Path, PathBuf},
};

use comfy_table::{Row, Table, presets};
use serde::Serialize;

use crate::failure::Failure;

/// Prints a result for people, or as one JSON document.
pub(crate) fn show(result: &(impl Display + Serialize), json: bool) -> Result<(), Failure> {
    if json { print_json(result) } else { print(result.to_string().trim_end()) }
}

pub(crate) fn print_json(result: &impl Serialize) -> Result<(), Failure> {
    print(serde_json::to_string_pretty(result).map_err(Failure::other)?)
}

/// Prints a line.
pub(crate) fn print(text: impl Display) -> Result<(), Failure> {
    write(|stdout| writeln!(stdout, "{text}"))
}

/// Writes to standard output. A reader that has gone, as `head` does, is no failure.
pub(crate) fn write(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match fill(&mut stdout).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Other(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints text, and says whether anyone is still there to read it.
pub(crate) fn is_read(text: impl Display) -> bool {
    let mut stdout = io::stdout().lock();
    write!(stdout, "{text}").and_then(|()| stdout.flush()).is_ok()
}

/// A [`table`] with a header.
pub(crate) fn titled_table<const N: usize>(
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    table([header.map(str::to_owned)].into_iter().chain(rows))
}

/// Rows in aligned columns, with no rules between them.
pub(crate) fn table(rows: impl IntoIterator<Item = impl Into<Row>>) -> String {
    Table::new().load_style(presets::NOTHING).add_rows(rows).trim_fmt()
}

/// A file that is opened before the work, so that a bad path is refused at once, and emptied only
/// after it, so that an interrupted run loses nothing.
pub(crate) struct OutputFile {
    path: PathBuf,
    file: File,
}

impl OutputFile {
    /// Opens it for a command that reads `inputs`, which must not be overwritten.
    pub(crate) fn beside<'a>(
        path: &Path,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<Self, Failure> {
        let is_it = |input: &PathBuf| {
            input
                .canonicalize()
                .is_ok_and(|input| path.canonicalize().is_ok_and(|output| output == input))
        };
        if inputs.into_iter().any(is_it) {
            let name = path.display();
            return Err(Failure::BadInput(format!("{name} is an input, and would be overwritten")));
        }
        let file = OpenOptions::new().write(true).create(true).truncate(false).open(path);
        Ok(Self { path: path.to_owned(), file: file.map_err(unwritable(path))? })
    }

    /// Leaves the file as it was, if the text could not be made.
    pub(crate) fn write_text(self, text: io::Result<String>) -> Result<(), Failure> {
        let text = text.map_err(|error| Failure::Other(cannot_write(&self.path, &error)))?;
        self.write(|out| out.write_all(text.as_bytes()))
    }

    pub(crate) fn write(
        self,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let write = || {
            // A pipe or a device has no length to set.
            if self.file.metadata()?.is_file() {
                self.file.set_len(0)?;
            }
            let mut out = BufWriter::new(&self.file);
            fill(&mut out).and_then(|()| out.flush())
        };
        write().map_err(|error| Failure::Other(cannot_write(&self.path, &error)))
    }
}

/// For a path that the user chose, and can put right.
pub(crate) fn unwritable(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::BadInput(cannot_write(path, &error))
}

pub(crate) fn cannot_write(path: &Path, error: &io::Error) -> String {
    format!("cannot write {}: {error}", path.display())
}
