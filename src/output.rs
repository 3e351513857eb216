//! Results, on standard output.

use std::{
    fmt::Display,
    io::{self, ErrorKind, Write},
};

use serde::Serialize;

use crate::failure::Failure;

/// Prints a result for people, or as one JSON document.
pub(crate) fn show(result: &(impl Display + Serialize), json: bool) -> Result<(), Failure> {
    if json {
        print(serde_json::to_string_pretty(result).map_err(Failure::other)?)
    } else {
        print(result.to_string().trim_end())
    }
}

/// Prints a line. A reader that has gone, as `head` does, is no failure.
pub(crate) fn print(text: impl Display) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match writeln!(stdout, "{text}").and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Other(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}
