//! Numbers, with either decimal mark and with or without grouped thousands.

/// What a number shows about its file's decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mark {
    /// Nothing: it is a plain whole number.
    None,
    /// It is this character.
    Sure(char),
    /// It was taken to be this, but as in `1,234` it could be grouping thousands.
    Doubtful(char),
}

pub(super) fn parse(text: &str) -> Option<(f64, Mark)> {
    let Some((last, mark)) = text.char_indices().rfind(|(_, c)| matches!(c, '.' | ',')) else {
        return Some((finite(text).or_else(|| finite(&ungroup(text)?))?, Mark::None));
    };
    let (whole, fraction) = (&text[..last], &text[last + 1..]);
    if whole.contains(mark) {
        return Some((finite(&ungroup(text)?)?, Mark::Sure(if mark == '.' { ',' } else { '.' })));
    }
    let Some(value) = finite(text).or_else(|| finite(&text.replace(',', "."))) else {
        return Some((finite(&format!("{}.{fraction}", ungroup(whole)?))?, Mark::Sure(mark)));
    };
    let could_group = groups([whole, fraction].into_iter());
    Some((value, if could_group { Mark::Doubtful(mark) } else { Mark::Sure(mark) }))
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

fn ungroup(text: &str) -> Option<String> {
    let parts = text.split([',', '.', '\'', '’', ' ', '\u{a0}', '\u{202f}']);
    groups(parts.clone()).then(|| parts.collect())
}

/// Whether the parts could be the thousands of one number.
fn groups<'a>(mut parts: impl Iterator<Item = &'a str>) -> bool {
    let leads = |part: &str| (1..=3).contains(&part.len()) && !part.starts_with('0');
    parts.next().is_some_and(|part| leads(part) && is_digits(part))
        && parts.all(|part| part.len() == 3 && is_digits(part))
}
