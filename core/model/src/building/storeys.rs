//! What a floor's label says about how far up it is.

use crate::text::lists;

/// `B2` and `B2F` as `B` and 2, and `1st` as nothing and 1.
pub(super) fn split_number(label: &str) -> Option<(&str, i32)> {
    let short = label.trim_end_matches(|c: char| c.is_alphabetic() || c == ' ');
    let mut endings = label[short.len()..].split_whitespace();
    let label = if endings.all(|end| lists("f st nd rd th floor", end)) { short } else { label };
    let number = label.trim_start_matches(|c: char| c.is_alphabetic() || c == ' ');
    Some((label[..label.len() - number.len()].trim(), number.parse().ok()?))
}

/// How far above the ground a label says that it is, if it says.
pub(super) fn storey(label: &str) -> Option<i64> {
    match split_number(label) {
        Some((word, n)) if word.is_empty() || lists("l level f floor", word) => Some(n.into()),
        Some((word, n)) if lists("b basement", word) => Some(-i64::from(n)),
        _ => lists("g gf ground", label).then_some(0),
    }
}
