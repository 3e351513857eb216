//! Flags whose values can be read only once the building is known.

use std::error::Error;

use crate::failure::Failure;

/// Reads each value of a flag. A refusal quotes the flag and the value.
pub(super) fn read_each<T>(
    flag: &str,
    values: &[String],
    mut read: impl FnMut(&str) -> Result<T, Box<dyn Error>>,
) -> Result<Vec<T>, Failure> {
    let refusal = |text, cause| Failure::BadInput(format!("{flag} {text:?}: {cause}"));
    values.iter().map(|text| read(text).map_err(|cause| refusal(text, cause))).collect()
}
