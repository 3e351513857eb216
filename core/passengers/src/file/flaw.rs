//! Why a file is refused, and what would settle it.

use std::fmt::Display;

use super::Remedy;

/// How many of a kind of row are named.
const MAX_EXAMPLES: usize = 5;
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
        Self { message: format!("{file}: {cause}"), ..Self::default() }
    }
}

/// A [`FileError`] that has yet to be told the file's name.
#[derive(Debug, Default)]
pub(super) struct Flaw {
    pub(super) line: Option<u64>,
    pub(super) cause: String,
    pub(super) more: Vec<Flaw>,
    pub(super) readings: Vec<(&'static str, Remedy)>,
    pub(super) remedy: Option<Remedy>,
}

impl Flaw {
    pub(super) fn new(cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), ..Self::default() }
    }

    pub(super) fn at(line: u64, cause: impl ToString) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
    }

    /// The first of them, with the others under it.
    pub(super) fn first_of(flaws: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut flaws = flaws.into_iter();
        flaws.next().map(|first| Self { more: flaws.collect(), ..first })
    }

    pub(super) fn mended_by(self, remedy: impl Into<Option<Remedy>>) -> Self {
        Self { remedy: remedy.into(), ..self }
    }

    pub(super) fn or(mut self, reading: &'static str, remedy: Remedy) -> Self {
        self.readings.push((reading, remedy));
        self
    }

    /// `head` is the start of the file's text.
    pub(super) fn into_error(self, place: &Place<'_>, head: &str) -> FileError {
        let filled = head.lines().filter(|line| line.contains(char::is_alphanumeric));
        let shortened = |line: &str| line.chars().take(MAX_LINE_CHARS).collect();
        let link = if self.line.is_some() { ',' } else { ':' };
        FileError {
            message: format!("{}{link} {}", place.name(), place.tell(&self)),
            more: self.more.iter().map(|flaw| place.tell(flaw)).collect(),
            first_lines: filled.take(FIRST_LINES).map(shortened).collect(),
            readings: self.readings,
            remedy: self.remedy,
        }
    }
}

/// Where rows come from: a text file, or a sheet of a workbook.
pub(super) struct Place<'a> {
    pub(super) file: &'a str,
    pub(super) sheet: Option<&'a str>,
}

impl Place<'_> {
    pub(super) fn name(&self) -> String {
        let sheet = self.sheet.map(|sheet| format!(", sheet {sheet:?}"));
        format!("{}{}", self.file, sheet.unwrap_or_default())
    }

    /// The cause, after its line if it has one.
    pub(super) fn tell(&self, Flaw { line, cause, .. }: &Flaw) -> String {
        let word = if self.sheet.is_some() { "row" } else { "line" };
        line.map_or_else(|| cause.clone(), |line| format!("{word} {line}: {cause}"))
    }
}

/// How many rows are bad, and the first few of them.
#[derive(Default)]
pub(super) struct BadRows {
    pub(super) count: usize,
    pub(super) first: Vec<Flaw>,
}

impl BadRows {
    pub(super) fn add(&mut self, line: u64, cause: String) {
        self.count += 1;
        if self.first.len() < MAX_EXAMPLES {
            self.first.push(Flaw::at(line, cause));
        }
    }
}
