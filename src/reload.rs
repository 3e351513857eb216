//! On SIGHUP, a controller reads its settings and its building files again.

use std::{ffi::OsString, io};

use clap::{ArgMatches, CommandFactory, FromArgMatches};
use hoistway_controller::{Config, Reload};
use tokio::{
    signal::unix::{SignalKind, signal},
    sync::{mpsc, oneshot},
    task::spawn_blocking,
};

use crate::{
    Cli,
    failure::Failure,
    logging::{LogFlags, LogLevel},
};

/// The flags that a reload takes up, besides those of dispatch.
const RELOADED: [&str; 2] = ["building", "log-level"];

/// Makes a configuration of the flags of the `controller` command.
type Configure = fn(&ArgMatches) -> Result<Config, Failure>;

/// Makes a request of each signal. `argv` is the command line at start, with its settings added.
pub(crate) fn on_sighup(
    argv: Vec<OsString>,
    level: LogLevel,
    configure: Configure,
) -> io::Result<mpsc::Receiver<Reload>> {
    let (mut hangups, (requests, reloads)) = (signal(SignalKind::hangup())?, mpsc::channel(1));
    tokio::spawn(async move {
        while hangups.recv().await.is_some() {
            let before = argv.clone();
            let read = spawn_blocking(move || read(&before, configure)).await;
            let read =
                read.map_err(Failure::other).flatten().map_err(|failure| failure.to_string());
            let (log, (accepted, verdict)) =
                (read.as_ref().ok().map(|it| it.1), oneshot::channel());
            let also = log.and_then(|log| level.change_to(log));
            let _ = requests.send(Reload { config: read.map(|it| it.0), also, accepted }).await;
            if let (Ok(()), Some(log)) = (verdict.await, log) {
                level.set(log);
            }
        }
    });
    Ok(reloads)
}

fn read(before: &[OsString], configure: Configure) -> Result<(Config, LogFlags), Failure> {
    let arguments = crate::arguments()?;
    let read = || {
        let all = Cli::command().try_get_matches_from(arguments.argv())?;
        let own = all.subcommand_matches("controller");
        let own = own.ok_or_else(|| Failure::other("this is no controller"))?;
        match needs_restart(before, arguments.argv())? {
            Some(flag) => {
                Err(Failure::Other(format!("--{flag} has changed, which needs a restart")))
            }
            None => Ok((configure(own)?, LogFlags::from_arg_matches(&all)?)),
        }
    };
    read().map_err(|failure| arguments.name_sources(failure))
}

/// The first flag that differs between two command lines, and that a reload cannot take up.
fn needs_restart(before: &[OsString], after: &[OsString]) -> Result<Option<String>, Failure> {
    let mut cli = Cli::command();
    let (before, after) =
        (cli.try_get_matches_from_mut(before)?, cli.try_get_matches_from_mut(after)?);
    let flags =
        cli.find_subcommand("controller").into_iter().flat_map(clap::Command::get_arguments);
    let mut fixed = flags.filter(|flag| {
        flag.get_help_heading() != Some("Dispatch")
            && flag.get_long().is_some_and(|long| !RELOADED.contains(&long))
    });
    let differs = |flag: &&clap::Arg| {
        let [before, after] = [&before, &after].map(|matches| {
            Some(Vec::from_iter(matches.subcommand()?.1.try_get_raw(flag.get_id().as_str()).ok()??))
        });
        before != after
    };
    Ok(fixed.find(differs).and_then(clap::Arg::get_long).map(str::to_owned))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_buildings_the_dispatch_and_the_log_level_change_without_a_restart() {
        let argv = |flags| {
            format!("hoistway controller --building office {flags}")
                .split(' ')
                .map(Into::into)
                .collect::<Vec<_>>()
        };
        for (flags, expected) in [
            ("hotel --dispatcher ga --deadline-ms 5 --log-level debug", None),
            ("--listen 127.0.0.1:7400", None),
            ("--listen 127.0.0.1:1", Some("listen")),
            ("--log-format json", Some("log-format")),
            ("--journal-mb 5", Some("journal-mb")),
        ] {
            assert_eq!(
                needs_restart(&argv("--seed 3"), &argv(flags)).unwrap().as_deref(),
                expected
            );
        }
    }
}
