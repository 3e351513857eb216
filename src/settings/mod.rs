//! Settings from the environment and from `--config`.
//!
//! They are turned into flags, so that each flag of each command can be set from any source and is
//! checked in one way, with no list to keep up.

mod layer;
#[cfg(test)]
mod tests;

use std::{ffi::OsString, path::PathBuf};

use clap::{Arg, ArgAction, Command, parser::ValueSource};

use self::layer::{Layer, Setting};
use crate::failure::Failure;

/// Flags that no variable or file may set. One settings file serves every command, and a value
/// that was meant for another must not name, renew or revoke a certificate, hide events, claim
/// a right, change a sizing, overwrite a result, or keep a controller from running.
const TYPED_ONLY: &[(&str, &[&str])] = &[
    ("controller", &["check"]),
    ("gateway", &["check", "follow", "building"]),
    ("call", &["to", "people", "accessible", "priority", "authorised"]),
    ("loadgen", &["without-badges"]),
    ("reserve", &["to", "car", "urgent", "authorised"]),
    ("explain", &["to"]),
    ("certs", &["name", "role", "browser", "renew", "revoke"]),
    ("events", &["car"]),
    ("simulate", &["html", "passengers", "journal"]),
    ("compare", &["html"]),
    ("trial", &["html"]),
    ("tune", &["out"]),
    ("size", &["html", "cars", "rated-load", "capacity", "speed", "keypads", "runs", "minutes"]),
];

/// The command line, with a flag added for each setting that it left open.
pub(crate) struct Arguments {
    argv: Vec<OsString>,
    /// The settings that became flags, by long name.
    added: Vec<(String, Setting)>,
    /// What the settings file says in vain.
    pub(crate) warnings: Vec<String>,
}

impl Arguments {
    /// A setting is dropped if a higher layer gives the same flag, or one that conflicts with it.
    pub(crate) fn gather(
        mut root: Command,
        argv: Vec<OsString>,
        variables: Vec<(OsString, OsString)>,
    ) -> Result<Self, Failure> {
        let mut arguments = Self { argv, added: Vec::new(), warnings: Vec::new() };
        // A required flag may yet come from a layer. The real parse reports any other mistake.
        let typed = root.clone().ignore_errors(true).try_get_matches_from(&arguments.argv)?;
        root.build();
        let (mut command, mut typed) = (&root, &typed);
        while let Some((name, matches)) = typed.subcommand() {
            let Some(subcommand) = command.find_subcommand(name) else { break };
            (command, typed) = (subcommand, matches);
        }
        if command.has_subcommands() {
            return Ok(arguments);
        }

        let environment = Layer::environment(variables, command)?;
        let named = typed.try_get_one::<PathBuf>("config").ok().flatten().cloned();
        let path = named.or_else(|| environment.get("config").map(|s| s.values.concat().into()));
        let file = path.map(|path| Layer::file(&path, &root)).transpose()?;
        arguments.warnings.extend(file.iter().flat_map(|file| file.unused_keys(&root)));

        let mut decided: Vec<&Arg> = (command.get_arguments())
            .filter(|arg| arg.get_long().is_some() && !arg.is_hide_set())
            .filter(|arg| {
                typed.value_source(arg.get_id().as_str()) == Some(ValueSource::CommandLine)
            })
            .collect();
        for layer in [Some(environment), file].iter().flatten() {
            let higher = decided.clone();
            for (arg, long) in settable(command) {
                let overruled = higher.iter().any(|other| excludes(command, arg, other));
                if let Some(setting) = layer.get(long).filter(|_| !overruled) {
                    arguments.add(arg, long, setting)?;
                    decided.push(arg);
                }
            }
        }
        Ok(arguments)
    }

    pub(crate) fn argv(&self) -> &[OsString] {
        &self.argv
    }

    /// Says where a flag came from, if the failure speaks of one that the user did not type.
    pub(crate) fn name_sources(&self, failure: Failure) -> Failure {
        match failure {
            Failure::BadInput(cause) => Failure::BadInput(self.with_sources(cause)),
            Failure::BadFile { cause, help } => {
                Failure::BadFile { cause: self.with_sources(cause), help }
            }
            other => other,
        }
    }

    fn with_sources(&self, message: String) -> String {
        let words: Vec<_> =
            message.split(|c: char| !c.is_alphanumeric() && !"-_".contains(c)).collect();
        let names =
            |long: &str| words.iter().any(|w| w.trim_start_matches("--").replace('_', "-") == long);
        // A shorter value would turn up in a message by chance.
        let quotes = |value: &String| value.len() > 3 && message.contains(value);
        let notes: String = (self.added.iter())
            .filter(|(long, setting)| names(long) || setting.values.iter().any(quotes))
            .map(|(long, setting)| format!(" (--{long} comes from {})", setting.source))
            .collect();
        message + &notes
    }

    fn add(&mut self, arg: &Arg, long: &str, setting: &Setting) -> Result<(), Failure> {
        let flags = match arg.get_action() {
            ArgAction::SetTrue if setting.is_on()? => vec![format!("--{long}")],
            ArgAction::SetTrue => Vec::new(),
            ArgAction::Append => setting.values.iter().map(|v| format!("--{long}={v}")).collect(),
            _ => vec![format!("--{long}={}", setting.values.join(","))],
        };
        let end = self.argv.iter().position(|word| word == "--").unwrap_or(self.argv.len());
        self.argv.splice(end..end, flags.into_iter().map(OsString::from));
        self.added.push((long.to_owned(), setting.clone()));
        Ok(())
    }
}

/// The flags that a layer may set, with their long names.
fn settable(command: &Command) -> impl Iterator<Item = (&Arg, &str)> {
    command.get_arguments().filter(|arg| !arg.is_hide_set()).filter_map(|arg| {
        let long = arg.get_long().filter(|long| !["help", "version"].contains(long))?;
        let mut own = TYPED_ONLY.iter().filter(|it| it.0 == command.get_name());
        (!own.any(|it| it.1.contains(&long))).then_some((arg, long))
    })
}

/// Clap records a conflict only on the side that declared it.
fn excludes(command: &Command, a: &Arg, b: &Arg) -> bool {
    let declares = |a, b| command.get_arg_conflicts_with(a).contains(&b);
    let mut choices = command.get_groups().filter(|&group| !group.clone().is_multiple());
    let among = |group: &clap::ArgGroup, arg: &Arg| group.get_args().any(|id| id == arg.get_id());
    a == b || declares(a, b) || declares(b, a) || choices.any(|g| among(g, a) && among(g, b))
}
