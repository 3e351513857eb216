//! What is wrong with a file, and what is only doubtful.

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
    /// The next few bad rows, each with its line and cause.
    pub more_bad_rows: Vec<String>,
    /// How the file begins.
    pub first_lines: Vec<String>,
    /// What would probably have it read.
    pub remedy: Option<Remedy>,
}

impl FileError {
    /// An error for which the whole file is to blame.
    pub fn new(file: &str, cause: impl Display) -> Self {
        Self { message: format!("{file}: {cause}"), ..Self::default() }
    }
}

/// Something in a file that was read, which may not be what its author meant.
#[derive(Clone, Debug, PartialEq)]
pub struct Doubt {
    /// What was seen, and what was made of it.
    pub text: String,
    /// The other reading, in words such as "If they are days", and how to choose it.
    pub otherwise: Option<(String, Remedy)>,
}

impl Doubt {
    pub(super) fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), otherwise: None }
    }

    pub(super) fn or(self, reading: impl Into<String>, remedy: Remedy) -> Self {
        Self { otherwise: Some((reading.into(), remedy)), ..self }
    }
}

/// A [`FileError`] that has yet to be told the file's name.
#[derive(Debug, Default)]
pub(super) struct Flaw {
    pub(super) line: Option<u64>,
    pub(super) cause: String,
    pub(super) more: Vec<(u64, String)>,
    pub(super) remedy: Option<Remedy>,
}

impl Flaw {
    pub(super) fn new(cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), ..Self::default() }
    }

    pub(super) fn at(line: u64, cause: impl ToString) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
    }

    pub(super) fn mended_by(self, remedy: Option<Remedy>) -> Self {
        Self { remedy, ..self }
    }

    pub(super) fn or_mended_by(self, remedy: impl FnOnce() -> Option<Remedy>) -> Self {
        Self { remedy: self.remedy.or_else(remedy), ..self }
    }

    /// `head` is the start of the file's text.
    pub(super) fn into_error(self, place: &Place<'_>, head: &str) -> FileError {
        let (Self { line, cause, more, remedy }, word) = (self, place.line_word());
        let line = line.map(|line| format!(", {word} {line}")).unwrap_or_default();
        let filled = head.lines().filter(|line| line.contains(char::is_alphanumeric));
        let shortened = |line: &str| line.chars().take(MAX_LINE_CHARS).collect();
        FileError {
            message: format!("{}{line}: {cause}", place.name()),
            more_bad_rows: more.iter().map(|example| place.example(example)).collect(),
            first_lines: filled.take(FIRST_LINES).map(shortened).collect(),
            remedy,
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

    pub(super) fn line_word(&self) -> &'static str {
        if self.sheet.is_some() { "row" } else { "line" }
    }

    fn example(&self, (line, cause): &(u64, String)) -> String {
        format!("{} {line}: {cause}", self.line_word())
    }
}

/// How many rows are of some kind, and the first few of them.
#[derive(Default)]
pub(super) struct Examples {
    pub(super) count: usize,
    pub(super) first: Vec<(u64, String)>,
}

impl Examples {
    pub(super) fn add(&mut self, line: u64, cause: String) {
        self.count += 1;
        if self.first.len() < MAX_EXAMPLES {
            self.first.push((line, cause));
        }
    }

    /// The first few, in one line.
    pub(super) fn list(&self, place: &Place<'_>) -> String {
        let more = (self.count > self.first.len()).then(|| "and more".to_owned());
        let named = self.first.iter().map(|example| place.example(example));
        Vec::from_iter(named.chain(more)).join("; ")
    }
}
