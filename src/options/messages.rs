//! Messages about flags, for users who typed no flags: those of a project file, and those of Python.

/// A message that was written for the command line, with other names in place of its flags.
///
/// `rename` is given a flag's name without its dashes. Where it gives `None`, the flag stays.
pub fn rename_flags(message: &str, rename: impl Fn(&str) -> Option<String>) -> String {
    let mut text = String::new();
    let mut rest = message;
    while let Some((before, after)) = rest.split_once("--") {
        text += before;
        let is_of_name = |letter: char| letter.is_ascii_lowercase() || letter.is_ascii_digit() || letter == '-';
        let (name, after) = after.split_at(after.find(|letter| !is_of_name(letter)).unwrap_or(after.len()));
        let begins_word = text.chars().next_back().is_none_or(|last| last.is_whitespace() || "'(".contains(last));
        let Some(renamed) = rename(name).filter(|_| begins_word) else {
            text += &format!("--{name}");
            rest = after;
            continue;
        };

        rest = after_placeholder(after);
        if text.ends_with('\'') && rest.starts_with('\'') {
            text.pop();
            rest = &rest[1..];
        }
        text += &renamed;
    }
    text + rest
}

/// The parser writes a placeholder for a flag's value after the flag, such as ` <METRES>` or `[=<BOOL>]`.
fn after_placeholder(text: &str) -> &str {
    let inside = [" <", " [<", "[=<"].into_iter().find_map(|opening| text.strip_prefix(opening));
    let after = inside.and_then(|inside| inside.split_once('>')).map(|(_, after)| after.trim_start_matches(']'));
    after.unwrap_or(text)
}

/// The parser's message, without its advice on usage.
pub fn parser_message(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines: Vec<&str> = text.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
    lines.join(" ").trim_start_matches("error: ").into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_known_flags_that_begin_a_word_are_renamed() {
        let rename = |name: &str| ["tvu", "s128"].contains(&name).then(|| format!("`{name}`"));
        for (message, expected) in [
            ("give --tvu or --vessel", "give `tvu` or --vessel"),
            ("invalid value 'x' for '--tvu <METRES>': no", "invalid value 'x' for `tvu`: no"),
            ("'--s128[=<BOOL>]' (--tvu)", "`s128` (`tvu`)"),
            ("line--tvu.csv", "line--tvu.csv"),
        ] {
            assert_eq!(rename_flags(message, rename), expected);
        }
    }
}
