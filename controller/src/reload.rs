//! Takes up another configuration while the controller runs, all of it or none.

use std::collections::BTreeMap;

use hoistway_journal::{Event, Kind};
use hoistway_model::text::NAMES_SHOWN;
use tokio::sync::{mpsc, oneshot, watch};

use crate::{Config, Etcd, GroupConfig, journal::Journal};

const ASKER: &str = "SIGHUP";

/// A request to reload.
#[derive(Debug)]
pub struct Reload {
    /// What the files now say, or why they cannot be used.
    pub config: Result<Config, String>,
    /// What else the sender will change if it is accepted, in words.
    pub also: Option<String>,
    /// Is told if the reload is accepted, and dropped if it is not.
    pub accepted: oneshot::Sender<()>,
}

/// Serves requests until there are no more.
pub(crate) async fn serve(
    mut reloads: mpsc::Receiver<Reload>,
    current: &watch::Sender<Config>,
    etcd: Option<&Etcd>,
    journal: &Journal,
) {
    while let Some(Reload { config, also, accepted }) = reloads.recv().await {
        let checked = async {
            let (old, new) = (current.borrow().clone(), config?);
            let changes = changes(&old, &new)?;
            if let Some(etcd) = etcd.filter(|_| old.names() != new.names()) {
                etcd.check_names(&new.names()).await.map_err(|error| error.to_string())?;
            }
            Ok::<_, String>((new, changes))
        };
        match checked.await {
            Ok((config, changes)) => {
                if current.borrow().groups.len() == 1 && config.groups.len() > 1 {
                    tracing::warn!(
                        "there are now several groups; each car and panel must name its own before the next restart"
                    );
                }
                current.send_replace(config);
                let changes = Vec::from_iter(also.into_iter().chain([changes])).join("; ");
                journal.record_own(Event::new(Kind::Reloaded).because(changes).asked_by(ASKER));
                let _ = accepted.send(());
            }
            Err(cause) => {
                tracing::error!(cause, "the reload is refused, and the old settings stay in force");
                journal.record_own(
                    Event::new(Kind::Refused).because(format!("reload: {cause}")).asked_by(ASKER),
                );
            }
        }
    }
}

/// What a reload would change, in words, or else why it needs a restart.
fn changes(old: &Config, new: &Config) -> Result<String, String> {
    if old.time_scale != new.time_scale {
        return Err("the time scale has changed, which needs a restart".to_owned());
    }
    if old.is_watching != new.is_watching {
        return Err("--watch-only has changed, which needs a restart".to_owned());
    }
    let mut gone: BTreeMap<&str, &GroupConfig> =
        old.groups.iter().map(|it| (it.building.name(), it)).collect();
    let (mut added, mut retimed, mut reset) = (Vec::new(), Vec::new(), Vec::new());
    let mut recounted = Vec::new();
    for GroupConfig { building, settings } in &new.groups {
        let name = building.name();
        let Some(before) = gone.remove(name) else {
            added.push(name);
            continue;
        };
        if let Some(key) = before.building.first_difference(building) {
            return Err(format!(
                "{key} of {name} has changed, which needs a restart, since its cars and panels \
                 learnt the floors and cars when they connected"
            ));
        }
        let runs_alike = before.building.runs_like(building);
        retimed.extend((!runs_alike).then_some(name));
        recounted.extend((runs_alike && before.building != *building).then_some(name));
        reset.extend((before.settings != *settings).then_some(name));
    }
    let kinds = [
        ("added", added),
        ("removed", gone.into_keys().collect()),
        ("new times or locks in", retimed),
        ("new people or energy figures in", recounted),
        ("new dispatch settings in", reset),
    ];
    let told = kinds.into_iter().filter(|(_, names)| !names.is_empty()).map(|(what, names)| {
        match names.len() {
            count if count > NAMES_SHOWN => format!("{what} {count} groups"),
            _ => format!("{what} {}", names.join(", ")),
        }
    });
    let told = Vec::from_iter(told).join("; ");
    Ok(if told.is_empty() { "no group has changed".to_owned() } else { told })
}

#[cfg(test)]
mod tests {
    use hoistway_dispatch::Settings;
    use hoistway_model::{BUILT_IN, BuildingFile};

    use super::*;

    /// The built-in buildings with these names, after one change to their text.
    fn config(names: &[&str], [from, to]: [&str; 2], seed: u64) -> Config {
        let groups =
            BUILT_IN.iter().filter(|it| names.contains(&it.0)).map(|(name, text)| GroupConfig {
                building: BuildingFile::parse(name, text.replace(from, to).as_bytes())
                    .unwrap()
                    .building,
                settings: Settings { seed, ..Settings::default() },
            });
        Config::new(groups.collect(), 1.0).unwrap()
    }

    #[test]
    fn a_reload_says_what_it_changes() {
        let old = config(&["office", "flats"], [""; 2], 1);
        assert_eq!(changes(&old, &old).unwrap(), "no group has changed");
        assert_eq!(
            changes(&old, &config(&["office", "hotel"], ["dwell_s = 2.0", "dwell_s = 3.0"], 2))
                .unwrap(),
            "added hotel; removed flats; new times or locks in office; new dispatch settings in office"
        );
    }

    #[test]
    fn other_floors_or_another_time_scale_need_a_restart() {
        let old = config(&["office"], [""; 2], 1);
        let error = changes(&old, &config(&["office"], ["1..15", "1..16"], 1)).unwrap_err();
        assert!(error.starts_with("building.floors of office has changed, which needs a restart"));
        assert!(changes(&old, &Config { time_scale: 2.0, ..old.clone() }).is_err());
        assert!(changes(&old, &old.clone().watching(true)).is_err());
    }
}
