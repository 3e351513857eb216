//! What the user should check. Each warning is logged at once, and kept for the report's JSON.

use std::path::Path;

use hoistway_model::BuildingFile;
use serde::Serialize;

use crate::failure::{Failure, one_line};

#[derive(Default, Serialize)]
pub(crate) struct Warnings(Vec<String>);

impl Warnings {
    pub(crate) fn add(&mut self, warnings: impl IntoIterator<Item = impl AsRef<str>>) {
        for warning in warnings {
            let warning = one_line(warning.as_ref());
            tracing::warn!("{warning}");
            self.0.push(warning);
        }
    }

    pub(crate) fn all(&self) -> &[String] {
        &self.0
    }
}

/// Reads a building file, and warns of what is doubtful in it.
pub(crate) fn open_building(name: &Path, warnings: &mut Warnings) -> Result<BuildingFile, Failure> {
    let file = BuildingFile::open(name)?;
    warnings.add(&file.warnings);
    Ok(file)
}
