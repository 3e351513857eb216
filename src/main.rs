//! The `hoistway` command.

mod building_facts;
mod commands;
mod environment;
mod failure;
mod flags;
mod inputs;
mod journal;
mod logging;
mod output;
mod play;
mod progress;
mod reload;
mod remote;
mod runtime;
mod settings;
mod simulated_journal;
mod trace;
mod typed_time;
mod warnings;

use std::{env, path::PathBuf, process::ExitCode};

use clap::{CommandFactory, Parser};

use crate::{commands::Command, failure::Failure, logging::LogFlags, settings::Arguments};

/// A lift group controller, with simulated cars and passengers.
#[derive(Parser)]
// A negative number is a value: a basement, or a mistake for that flag's own check to name.
#[command(mut_subcommands = |command: clap::Command| command.allow_negative_numbers(true))]
#[command(version = env!("BUILD_VERSION"), max_term_width = 100, after_help = "\
Example:
  hoistway demo

A flag such as --time-scale can also be set by HOISTWAY_TIME_SCALE, or by time_scale in the \
--config file. Exit status: 0 on success, 2 for bad input, 1 otherwise.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// A TOML file of settings; flags and HOISTWAY_* variables override it
    #[arg(long, global = true, value_name = "FILE", help_heading = "General")]
    config: Option<PathBuf>,
    #[command(flatten)]
    log: LogFlags,
}

fn main() -> ExitCode {
    run().map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn run() -> Result<(), Failure> {
    let arguments = arguments()?;
    let outcome = Cli::try_parse_from(arguments.argv())
        .map_err(Failure::from)
        .and_then(|cli| cli.command.run(cli.log, &arguments));
    outcome.map_err(|failure| arguments.name_sources(failure))
}

/// The command line, with what the environment and the settings file say now.
fn arguments() -> Result<Arguments, Failure> {
    Arguments::gather(Cli::command(), env::args_os().collect(), env::vars_os().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_help_of_every_dispatch_flag_gives_its_default() {
        let cli = Cli::command();
        let flags = cli.get_subcommands().flat_map(clap::Command::get_arguments);
        let mut flags = flags.filter(|flag| flag.get_help_heading() == Some("Dispatch")).peekable();
        assert!(flags.peek().is_some());
        for flag in flags {
            assert!(flag.get_help().unwrap().to_string().contains("[default: "), "{flag:?}");
        }
    }

    #[test]
    fn every_command_has_an_example_that_parses() {
        Cli::command().debug_assert();
        for command in Cli::command().get_subcommands() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<_> = help.lines().filter(|l| l.starts_with("  hoistway ")).collect();
            assert!(!examples.is_empty(), "{} has no example", command.get_name());
            for example in examples {
                let words = example.split_whitespace().take_while(|&word| word != ">");
                assert_eq!(Cli::try_parse_from(words).err().map(|e| e.to_string()), None);
            }
        }
    }
}
