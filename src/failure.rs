//! Why a command ended early: one line for the user, and an exit status for scripts.

use std::{
    fmt::{self, Display},
    io::{self, Write},
    process::ExitCode,
};

use clap::error::ErrorKind;
use hoistway_controller::StoreError;
use hoistway_dispatch::SettingsError;
use hoistway_model::{BuildingError, CallError};
use hoistway_passengers::Report;
use hoistway_wire::{ListenError, describe};
use tonic::{Code, Status};

#[derive(Debug)]
pub(crate) enum Failure {
    /// The user can put it right by changing a flag, a file or an address.
    BadInput(String),
    /// Bad input too, with further lines that help to put a file right.
    BadFile { cause: String, help: Vec<String> },
    /// Anything else.
    Other(String),
    /// Help or the version, which clap delivers as an error.
    Help(clap::Error),
}

impl Failure {
    pub(crate) fn bad_input(cause: impl Display) -> Self {
        Self::BadInput(cause.to_string())
    }

    pub(crate) fn other(cause: impl Display) -> Self {
        Self::Other(cause.to_string())
    }

    pub(crate) fn undelivered(report: &Report, why: impl Display) -> Self {
        let (left, all) = (report.undelivered(), report.passengers);
        Self::Other(format!("{left} of {all} passengers were not delivered: {why}"))
    }

    pub(crate) fn interrupted() -> Self {
        Self::other("interrupted")
    }

    /// Tells the user. If the stream is closed, the exit status is all that is left to say.
    pub(crate) fn report(self) -> ExitCode {
        let status = match &self {
            Self::BadInput(_) | Self::BadFile { .. } => 2,
            Self::Other(_) => 1,
            Self::Help(help) => {
                let _ = help.print();
                return ExitCode::from(if help.use_stderr() { 2 } else { 0 });
            }
        };
        let _ = writeln!(io::stderr(), "error: {self}");
        ExitCode::from(status)
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BadInput(message) | Self::Other(message) => f.write_str(&one_line(message)),
            Self::BadFile { cause, help } => {
                f.write_str(&one_line(cause))?;
                let is_harmful = |c: char| c.is_control() && c != '\t';
                help.iter().try_for_each(|line| write!(f, "\n{}", line.replace(is_harmful, " ")))
            }
            Self::Help(help) => help.fmt(f),
        }
    }
}

/// Messages quote users' text, which may hold line breaks or terminal escapes.
pub(crate) fn one_line(message: &str) -> String {
    let parts = message.split(char::is_control).map(str::trim).filter(|part| !part.is_empty());
    parts.collect::<Vec<_>>().join(" ")
}

impl From<clap::Error> for Failure {
    fn from(error: clap::Error) -> Self {
        if !error.use_stderr()
            || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
        {
            return Self::Help(error);
        }
        let text = error.to_string();
        let paragraphs = text.trim_start_matches("error: ").split("\n\n").map(str::trim);
        let causes = paragraphs
            .take_while(|p| !p.starts_with("Usage:") && !p.starts_with("For more information"));
        Self::BadInput(causes.collect::<Vec<_>>().join("; "))
    }
}

impl From<Status> for Failure {
    fn from(status: Status) -> Self {
        match status.code() {
            Code::InvalidArgument
            | Code::NotFound
            | Code::OutOfRange
            | Code::AlreadyExists
            | Code::Unauthenticated
            | Code::PermissionDenied => Self::bad_input(status.message()),
            _ => Self::Other(describe(&status)),
        }
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Refusal(cause) => Self::BadInput(cause),
            StoreError::Fault(cause) => Self::Other(cause),
        }
    }
}

impl From<ListenError> for Failure {
    fn from(error: ListenError) -> Self {
        let flags = match error {
            ListenError::Unprotected(_) => " (--tls-ca, --tls-cert and --tls-key), or --insecure",
            ListenError::Failed(..) => "",
        };
        Self::BadInput(format!("{error}{flags}"))
    }
}

impl From<BuildingError> for Failure {
    fn from(error: BuildingError) -> Self {
        Self::bad_input(error)
    }
}

impl From<CallError> for Failure {
    fn from(error: CallError) -> Self {
        Self::bad_input(error)
    }
}

impl From<SettingsError> for Failure {
    fn from(error: SettingsError) -> Self {
        Self::bad_input(error)
    }
}
