//! What a floor's label says about how far up it is.

use crate::text::lists;

const GROUND: &str = "g gf g/f gr ground";
const LOBBY: &str = "l lobby main street entrance reception foyer atrium e eg rc rdc pb bg";
const BELOW_GROUND: &str = "b lg basement cellar p parking garage lower";

/// `B2` and `B2F` as `B` and 2, and `1st` as nothing and 1.
pub(super) fn split_number(label: &str) -> Option<(&str, i32)> {
    let label = label.strip_suffix("/F").unwrap_or(label);
    let short = label.trim_end_matches(|c: char| c.is_alphabetic() || c == ' ');
    let mut endings = label[short.len()..].split_whitespace();
    let label = if endings.all(|end| lists("f st nd rd th floor", end)) { short } else { label };
    let number = label.trim_start_matches(|c: char| c.is_alphabetic() || c == ' ');
    Some((label[..label.len() - number.len()].trim(), number.parse().ok()?))
}

/// How far above the ground each label says that it is, if it says.
pub(super) fn storeys(labels: &[String]) -> Vec<Option<i64>> {
    let shared = shared_word(labels);
    let is_level = |word| lists("l level f floor", word) || shared == Some(word);
    // `L-2, L-1` are basements, but in `L-1, L-2` the dash is no minus.
    let numbers = labels.iter().filter_map(|label| split_number(label));
    let dashed = Vec::from_iter(numbers.filter(|&(word, n)| is_level(word) && n < 0));
    let has_hyphens = dashed.len() > 1 && dashed.is_sorted_by(|a, b| a.1 > b.1);
    let storey = |label| match split_number(label).map(|(word, n)| (word, i64::from(n))) {
        Some(("", n)) => Some(n),
        Some((word, n)) if is_level(word) => Some(if has_hyphens { n.abs() } else { n }),
        Some((word, n)) if lists("b basement", word) => Some(-n.abs()),
        _ => lists(GROUND, label).then_some(0),
    };
    labels.iter().map(String::as_str).map(storey).collect()
}

/// The word that every label has before its number, as in `Deck 1` to `Deck 9`.
fn shared_word(labels: &[String]) -> Option<&str> {
    let mut words = labels.iter().map(|label| Some(split_number(label)?.0));
    let word = words.next()??;
    (words.all(|other| other == Some(word)) && !names_a_basement(word)).then_some(word)
}

/// Whether it is a name for the floor at street level, such as `G`, `EG` or `Main hall`.
pub(super) fn names_the_ground(label: &str) -> bool {
    let first_word = label.split(' ').next().unwrap_or_default();
    (lists(GROUND, first_word) || lists(LOBBY, first_word))
        && split_number(label).is_none()
        && !names_a_basement(label)
}

/// The same, wherever the label stands. Out of its place, a letter but `G` may mean anything.
pub(super) fn surely_names_the_ground(label: &str) -> bool {
    names_the_ground(label) && (label.len() > 1 || lists("g", label))
}

/// Whether it is a name for a floor that is usually below the street, such as `P2` or `Cellar`.
pub(super) fn names_a_basement(label: &str) -> bool {
    let name = split_number(label).map_or(label, |(word, _)| word);
    name.split(' ').any(|word| lists(BELOW_GROUND, word))
}
