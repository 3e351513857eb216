//! Why a file is refused, and what would settle it.

use std::fmt::Display;

use super::Remedy;

const FIRST_LINES: usize = 5;
const MAX_LINE_CHARS: usize = 120;

/// Why a passenger file cannot be used.
#[derive(Debug, Default, thiserror::Error)]
#[error("{message}")]
pub struct FileError {
    /// In one line: the file, the line and the cause.
    pub message: String,
    /// The next few causes, each with its line.
    pub more: Vec<String>,
    /// How the file begins.
    pub first_lines: Vec<String>,
    /// What the file may mean, in words such as "If they are seconds", and how to say so.
    pub readings: Vec<(&'static str, Remedy)>,
    /// What would probably have it read, if one choice is likelier than those.
    pub remedy: Option<Remedy>,
}

impl FileError {
    /// An error for which the whole file is to blame.
    pub fn new(file: &str, cause: impl Display) -> Self {
        Self::because(format!("{file}: {cause}"))
    }

    /// [`Place::locate`] adds the file's name later.
    pub(super) fn because(cause: impl ToString) -> Self {
        Self { message: cause.to_string(), ..Self::default() }
    }

    pub(super) fn at(line: u64, cause: impl Display) -> Self {
        Self::because(format!("line {line}: {cause}"))
    }

    /// The first of them, with the others under it.
    pub(super) fn first_of(errors: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut errors = errors.into_iter();
        errors.next().map(|first| Self { more: errors.map(|it| it.message).collect(), ..first })
    }

    pub(super) fn mended_by(self, remedy: impl Into<Option<Remedy>>) -> Self {
        Self { remedy: remedy.into(), ..self }
    }

    pub(super) fn or(mut self, reading: &'static str, remedy: Remedy) -> Self {
        self.readings.push((reading, remedy));
        self
    }
}

/// Where rows come from: a text file, or a sheet of a workbook.
pub(super) struct Place<'a> {
    pub(super) file: &'a str,
    pub(super) sheet: Option<&'a str>,
}

impl Place<'_> {
    /// Adds where an error is, and how `head`, the start of the text, begins.
    pub(super) fn locate(&self, error: FileError, head: &str) -> FileError {
        let filled = head.lines().filter(|line| line.contains(char::is_alphanumeric));
        let shortened = |line: &str| line.chars().take(MAX_LINE_CHARS).collect();
        let sheet = self.sheet.map(|sheet| format!(", sheet {sheet:?}")).unwrap_or_default();
        let link = if error.message.starts_with("line ") { ',' } else { ':' };
        FileError {
            message: format!("{}{sheet}{link} {}", self.file, self.tell(&error.message)),
            more: error.more.iter().map(|message| self.tell(message)).collect(),
            first_lines: filled.take(FIRST_LINES).map(shortened).collect(),
            ..error
        }
    }

    /// A sheet has rows where a text has lines.
    pub(super) fn tell(&self, message: &str) -> String {
        let row = self.sheet.and(message.strip_prefix("line "));
        row.map_or_else(|| message.to_owned(), |rest| format!("row {rest}"))
    }
}
