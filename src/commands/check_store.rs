use std::path::PathBuf;

use clap::Args;
use hoistway_controller::StoreFile;
use hoistway_store::Survey;

use crate::{failure::Failure, flags::StoreFlags, output};

/// Check the store or a backup, and show what it holds; its controller may be running
#[derive(Args)]
#[command(mut_arg("etcd", |etcd| etcd.help("The store is in etcd, at these addresses")))]
#[command(after_help = "\
Examples:
  hoistway check-store --data-dir /var/lib/hoistway
  hoistway check-store monday.db --json")]
pub(crate) struct CheckStore {
    /// A backup to check in place of the store
    file: Option<PathBuf>,

    #[command(flatten)]
    store: StoreFlags,

    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

impl CheckStore {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let survey = match (self.file, self.store.etcd()?) {
            (Some(folder), _) if folder.is_dir() => StoreFile::in_folder(&folder).check()?,
            (Some(file), _) => StoreFile(file).check()?,
            (None, Some(etcd)) => Survey::of(&etcd.records().await?),
            (None, None) => self.store.folder.file().check()?,
        };
        if self.json { output::print_json(&survey) } else { output::print(describe(&survey)) }?;
        match survey.problems.first() {
            Some(first) => Err(Failure::Other(format!("the store is not sound: {first}"))),
            None => Ok(()),
        }
    }
}

fn describe(survey: &Survey) -> String {
    let rows = survey.groups.iter().map(|group| {
        let out =
            if group.cars_out.is_empty() { "-".to_owned() } else { group.cars_out.join(", ") };
        let recall = if group.fire_recall { "ON" } else { "off" };
        [
            group.name.clone(),
            recall.to_owned(),
            group.hall_calls.to_string(),
            group.destination_calls.to_string(),
            out,
        ]
    });
    let table = output::titled_table(
        ["Group", "Fire recall", "Hall calls", "Destination calls", "Cars out"],
        rows,
    );
    let mut lines = vec![table, String::new()];
    for group in &survey.groups {
        lines.extend(group.alerts.iter().map(|alert| format!("Alert in {}: {alert}", group.name)));
    }
    lines.extend(survey.set_aside.iter().map(|key| format!("Set aside: {key}")));
    lines.extend(survey.problems.iter().map(|problem| format!("Problem: {problem}")));
    lines.extend(survey.problems.is_empty().then(|| "The store is sound.".to_owned()));
    lines.join("\n")
}
