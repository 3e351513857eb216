//! One source of settings, read with the `config` crate.

use std::{collections::BTreeMap, ffi::OsString, fs::File, io::Read, path::Path};

use clap::{ArgAction, Args, Command};
use config::{Environment, FileFormat, Map, Source, Value, ValueKind};
use hoistway_model::text;

use super::{TYPED_ONLY, settable};
use crate::{environment::ENV_PREFIX, failure::Failure, flags::LiveDispatchFlags};

const MAX_BYTES: u64 = 1 << 20;

/// Settings by the long name of their flag.
#[derive(Default)]
pub(super) struct Layer(BTreeMap<String, Setting>);

#[derive(Clone)]
pub(super) struct Setting {
    pub(super) values: Vec<String>,
    /// The variable, or the file and key, for messages.
    pub(super) source: String,
}

impl Setting {
    pub(super) fn is_on(&self) -> Result<bool, Failure> {
        let value = self.values.join(",");
        Value::from(value.as_str()).into_bool().map_err(|_| {
            Failure::BadInput(format!("{}: {value:?} is neither true nor false", self.source))
        })
    }
}

impl Layer {
    pub(super) fn get(&self, long: &str) -> Option<&Setting> {
        self.0.get(long)
    }

    /// Variables that name no flag of `command` are ignored, since Kubernetes injects some.
    pub(super) fn environment(
        variables: Vec<(OsString, OsString)>,
        command: &Command,
    ) -> Result<Self, Failure> {
        let lossy = |text: OsString| text.to_string_lossy().trim().to_owned();
        let variables = variables.into_iter().map(|(name, value)| (lossy(name), lossy(value)));
        let environment = Environment::with_prefix(ENV_PREFIX).ignore_empty(true);
        let found = environment.source(Some(variables.collect())).collect();
        let found = found.map_err(Failure::bad_input)?;
        let settings = settable(command).filter_map(|(arg, long)| {
            let key = long.replace('-', "_");
            let value = found.get(&key)?.to_string();
            let values = match arg.get_action() {
                ArgAction::Append => value.split(',').map(|item| item.trim().to_owned()).collect(),
                _ => vec![value],
            };
            let source = format!("{ENV_PREFIX}_{}", key.to_uppercase());
            Some((long.to_owned(), Setting { values, source }))
        });
        Ok(Self(settings.collect()))
    }

    /// A key may be any command's flag, so that one file can serve a whole installation.
    pub(super) fn file(path: &Path, root: &Command) -> Result<Self, Failure> {
        let name = path.display().to_string();
        let read = || {
            let mut table = read_toml(path)?;
            let mut layer = Self::default();
            if let Some(dispatch) = table.remove("dispatch") {
                let dispatch = dispatch.into_table().map_err(|_| "dispatch must be a table")?;
                let flags = LiveDispatchFlags::augment_args(Command::new("dispatch"));
                layer.take(dispatch, &name, "dispatch.", &flags)?;
            }
            layer.take(table, &name, "", root)?;
            Ok(layer)
        };
        read().map_err(|cause: String| Failure::BadInput(format!("{name}: {cause}")))
    }

    /// A warning for each key whose flag every command reads from the command line alone.
    pub(super) fn unused_keys(&self, root: &Command) -> Vec<String> {
        let settable = long_names(root);
        let unused = self.0.iter().filter(|(long, _)| !settable.contains(&long.as_str()));
        let warning = |(long, setting): (_, &Setting)| {
            format!(
                "{} is not used, since --{long} is read from the command line alone",
                setting.source
            )
        };
        unused.map(warning).collect()
    }

    fn take(
        &mut self,
        table: Map<String, Value>,
        file: &str,
        prefix: &str,
        flags: &Command,
    ) -> Result<(), String> {
        let known = long_names(flags);
        for (key, value) in BTreeMap::from_iter(table) {
            let (long, key) = (key.replace('_', "-"), format!("{prefix}{key}"));
            let is_typed_only =
                prefix.is_empty() && TYPED_ONLY.iter().any(|it| it.1.contains(&&*long));
            if !known.contains(&long.as_str()) && !is_typed_only {
                return Err(format!("unknown key {key:?}; {}", advice(&long, &known)));
            }
            let items = match value.kind {
                ValueKind::Array(items) => items,
                _ => vec![value],
            };
            let values: Result<_, _> = items.into_iter().map(Value::into_string).collect();
            let values =
                values.map_err(|_| format!("{key} must be a value or a list of values"))?;
            let setting = Setting { values, source: format!("{key} in {file}") };
            if self.0.insert(long, setting).is_some() {
                return Err(format!("{key} is set twice"));
            }
        }
        Ok(())
    }
}

fn read_toml(path: &Path) -> Result<Map<String, Value>, String> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| error.to_string())? as u64 > MAX_BYTES {
        return Err("larger than the limit of 1 MiB for a settings file".to_owned());
    }
    let text = text::decode(&bytes).map_err(|error| error.to_string())?;
    text::read_toml(&text, |text| config::File::from_str(text, FileFormat::Toml).collect()).map_err(
        |error| {
            // The parser draws the line with a marker under it, between the place and the cause.
            let drawn = |line: &&str| {
                line.trim_start_matches(|c: char| c.is_numeric() || c == ' ').starts_with('|')
            };
            error.to_string().lines().filter(|line| !drawn(line)).collect::<Vec<_>>().join(": ")
        },
    )
}

fn long_names(command: &Command) -> Vec<&str> {
    let own = settable(command).map(|(_, long)| long).filter(|&long| long != "config");
    own.chain(command.get_subcommands().flat_map(long_names)).collect()
}

fn advice(long: &str, known: &[&str]) -> String {
    match known.iter().min_by_key(|name| strsim::damerau_levenshtein(long, name)) {
        Some(name) if strsim::damerau_levenshtein(long, name) <= 2 => {
            format!("did you mean {:?}?", name.replace('-', "_"))
        }
        _ => "keys are the names of flags, such as time_scale for --time-scale".to_owned(),
    }
}
