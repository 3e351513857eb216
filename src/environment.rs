//! Our variables in the environment.

use std::{env, ffi::OsString, io, process};

/// The start of every variable's name, before the underscore.
pub(crate) const ENV_PREFIX: &str = "HOISTWAY";

/// A command that runs this program again, with none of our settings in its environment.
pub(crate) fn child_command() -> io::Result<process::Command> {
    let is_ours = |name: &OsString| name.to_string_lossy().to_uppercase().starts_with(ENV_PREFIX);
    let mut command = process::Command::new(env::current_exe()?);
    command.env_clear().envs(env::vars_os().filter(|(name, _)| !is_ours(name)));
    Ok(command)
}
