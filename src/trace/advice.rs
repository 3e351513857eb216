//! Tells the user what to type, to have a passenger file read another way.

use std::env;

use hoistway_passengers::{FileError, Remedy};

use super::flags::flag_for;
use crate::failure::Failure;

/// The cause, then any others, how the file begins, the flag for each reading, and a command to try.
pub(super) fn refusal(error: FileError) -> Failure {
    let FileError { message, more, first_lines, readings, remedy } = error;
    let indented = |line: String| format!("    {line}");
    let mut help = Vec::new();
    for (title, lines) in [("Also:", more), ("The file begins:", first_lines)] {
        help.extend((!lines.is_empty()).then(|| title.to_owned()));
        help.extend(lines.into_iter().map(indented));
    }
    for (reading, remedy) in readings {
        help.push(format!("{reading}, add {}", for_shell(&flag_for(&remedy))));
    }
    if let Some(remedy) = remedy {
        let title = match remedy {
            Remedy::SkipBadRows => "To play the other rows:",
            Remedy::Columns(_) => "This would probably read it; check which column is which:",
            _ => "This would probably read it:",
        };
        let typed = env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
        help.extend([title.to_owned(), indented(for_shell(&with_flag(typed, &remedy)))]);
    }
    Failure::BadFile { cause: message, help }
}

/// The command line with the remedy's flag, in place of any value that it had.
fn with_flag(mut words: Vec<String>, remedy: &Remedy) -> Vec<String> {
    let mut flag = flag_for(remedy);
    let joined = format!("{}=", flag[0]);
    if let Some(at) = words.iter().position(|word| *word == flag[0]) {
        words.drain(at..words.len().min(at + flag.len()));
    }
    words.retain(|word| !word.starts_with(&joined));
    if flag.get(1).is_some_and(|value| value.starts_with('-')) {
        flag = vec![flag.join("=")];
    }
    [words, flag].concat()
}

/// Names come from the file, so a shell must take each as one word and nothing more.
pub(crate) fn for_shell(words: &[String]) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_=,.:/".contains(c);
    let quote = |word: &String| match !word.is_empty() && word.chars().all(is_plain) {
        true => word.clone(),
        false => shlex::try_quote(word).unwrap_or_default().into_owned(),
    };
    words.iter().map(quote).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_command_to_try_has_the_new_value_alone_and_runs_nothing_else() {
        let name = "-May's $(calls)";
        for typed in ["x --sheet old --json", "x --sheet=old --json", "x --json"] {
            let typed = typed.split(' ').map(str::to_owned).collect();
            let line = for_shell(&with_flag(typed, &Remedy::Sheet(name.to_owned())));
            assert_eq!(shlex::split(&line).unwrap(), ["x", "--json", &format!("--sheet={name}")]);
        }
    }
}
