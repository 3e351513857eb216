use std::path::PathBuf;

use clap::Args;
use hoistway_controller::{StoreError, StoreFile};

use crate::{failure::Failure, flags::StoreFlags, output};

/// Copy the store to a new SQLite file; its controller may be running
#[derive(Args)]
#[command(mut_arg("etcd", |etcd| etcd.help("The store is in etcd, at these addresses")))]
#[command(after_help = "Example:\n  hoistway backup monday.db --data-dir /var/lib/hoistway")]
pub(crate) struct Backup {
    /// The file to make; it must not exist
    file: PathBuf,

    #[command(flatten)]
    store: StoreFlags,
}

impl Backup {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let copy = StoreFile(self.file);
        let problems = match self.store.etcd()? {
            Some(etcd) => copy.create(etcd.records().await?).map(|()| Vec::new())?,
            None => copy_file(&self.store.folder.file(), &copy)?,
        };
        let survey = copy.check()?;
        if let Some(problem) = problems.iter().chain(&survey.problems).next() {
            return Err(Failure::Other(format!("{copy} is written, but {problem}")));
        }
        let count = survey.groups.len();
        let groups = if count == 1 { "group" } else { "groups" };
        output::print(format_args!("{copy} is written and checked, and holds {count} {groups}"))
    }
}

/// Gives what is wrong with the store. The copy alone would not show that writes have been lost.
fn copy_file(store: &StoreFile, copy: &StoreFile) -> Result<Vec<String>, Failure> {
    let problems = store.check()?.problems;
    match (store.back_up(&copy.0), problems.first()) {
        (Err(StoreError::Fault(_)), Some(problem)) => {
            Err(Failure::Other(format!("no backup could be made: {problem}")))
        }
        (outcome, _) => Ok(outcome.map(|()| problems)?),
    }
}
