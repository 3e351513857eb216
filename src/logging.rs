//! Logs, as text or JSON lines on standard error.

use std::{
    env,
    io::{self, IsTerminal},
};

use clap::{
    Args, ValueEnum,
    builder::{PossibleValuesParser, TypedValueParser},
};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::{Registry, filter::Targets, fmt, prelude::*, reload};

const LEVELS: [&str; 6] = ["off", "error", "warn", "info", "debug", "trace"];

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "General")]
pub(crate) struct LogFlags {
    /// How logs are written to standard error
    #[arg(long, global = true, value_name = "FORMAT", default_value = "text")]
    log_format: Format,
    /// The least severe events to log [default: info, but warn for demo]
    #[arg(long, global = true, value_name = "LEVEL", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(LEVELS).try_map(|name| name.parse::<LevelFilter>()))]
    log_level: Option<LevelFilter>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

/// Changes the level of a log that is running.
pub(crate) struct LogLevel(reload::Handle<Targets, Registry>);

impl LogLevel {
    /// What [`Self::set`] would change, in words.
    pub(crate) fn change_to(&self, flags: LogFlags) -> Option<String> {
        let level = flags.log_level.unwrap_or(LevelFilter::INFO);
        (self.0.clone_current()? != flags.filter()).then(|| format!("the log level is now {level}"))
    }

    pub(crate) fn set(&self, flags: LogFlags) {
        let _ = self.0.reload(flags.filter());
    }
}

impl LogFlags {
    /// Logs only warnings and errors, unless the user chose a level.
    pub(crate) fn quiet(self) -> Self {
        Self { log_level: self.log_level.or(Some(LevelFilter::WARN)), ..self }
    }

    pub(crate) fn install(self) -> LogLevel {
        let (filter, level) = reload::Layer::new(self.filter());
        // The subscriber reports its own errors with `eprintln!`, which panics on a closed stream.
        let layer = fmt::layer().with_writer(io::stderr).log_internal_errors(false);
        let colour = io::stderr().is_terminal() && env::var_os("NO_COLOR").is_none();
        let layer = match self.log_format {
            Format::Text => layer.with_ansi(colour).with_target(false).boxed(),
            Format::Json => layer.json().flatten_event(true).boxed(),
        };
        tracing_subscriber::registry().with(filter).with(layer).init();
        LogLevel(level)
    }

    fn filter(self) -> Targets {
        let level = self.log_level.unwrap_or(LevelFilter::INFO);
        // Below `warn`, the libraries log every HTTP/2 frame.
        Targets::new().with_default(level.min(LevelFilter::WARN)).with_target("hoistway", level)
    }

    /// The flags that make a child process log in the same way.
    pub(crate) fn for_child(self) -> impl Iterator<Item = String> {
        let format =
            self.log_format.to_possible_value().map(|it| format!("--log-format={}", it.get_name()));
        format.into_iter().chain(self.log_level.map(|level| format!("--log-level={level}")))
    }
}
