//! What the user should check. Each warning is logged at once, and kept for the report's JSON.

use serde::Serialize;

use crate::failure::one_line;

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
